//! An OpenSSL in the process, reached through its public functions.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use super::functions::{Crypto, Opaque, RawKeys, Ssl, Version};
use super::store::Stores;
use super::verifier::Verifier;
use crate::ffi::environment::warn;
use crate::ffi::loader::{Object, Scope};
use crate::identity::ip::Grammar;
use crate::preload::release::Release;

/// A libcrypto whose rules we know: OpenSSL 3 or 4.
pub struct Host {
    pub crypto: Crypto,
    pub raw_keys: Option<RawKeys>,
    pub ssl: OnceLock<Ssl>,
    /// Whether we may defer its bundles and judge its chains.
    pub is_tested: bool,
    pub stores: Option<Stores>,
    pub verifier: OnceLock<Option<Verifier>>,
    pub scope: Scope,
    pub release: Release,
    pub ip_grammar: Grammar,
    pub addresses: Range<usize>,
    /// The address of its built-in object for subjectAltName.
    pub alt_name_object: usize,
    /// Its place in [`HOSTS`].
    pub number: usize,
    /// Where its `X509_STORE_CTX` keeps our state.
    pub context_index: OnceLock<c_int>,
    /// The same for its `SSL`.
    pub connection_index: OnceLock<c_int>,
    /// The program has made a context with properties, or in a library context for FIPS.
    pub restricts_algorithms: AtomicBool,
    /// The program has added an address to a list of them.
    pub lists_addresses: AtomicBool,
    /// The program has asked for a mailbox with a NUL in it, of which the getter shows only the start.
    pub hides_mailboxes: AtomicBool,
    /// The program has changed what a certificate or CRL means, in a way that neither its bytes nor a getter shows.
    pub alters_objects: AtomicBool,
    /// The program has made a lookup method.
    pub has_own_lookups: AtomicBool,
}

const NID_SUBJECT_ALT_NAME: c_int = 85;
pub const MAX_HOSTS: usize = 16;
static HOSTS: [OnceLock<Box<Host>>; MAX_HOSTS] = [const { OnceLock::new() }; MAX_HOSTS];

/// The copy of a `callback<const HOST: usize>` that belongs to `$host`.
/// The host passes a callback nothing but its own object, which only that host can read.
macro_rules! callback_for {
    ($host:expr, $callback:ident as $type:ty) => {
        $crate::ffi::hosted::host::callback_for!($host, $callback as $type, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($host:expr, $callback:ident as $type:ty, $($number:literal)*) => {{
        const COPIES: [$type; $crate::ffi::hosted::host::MAX_HOSTS] = [$($callback::<$number>),*];
        COPIES[$host.number]
    }};
}
pub(super) use callback_for;

impl Host {
    /// `None` for a library that we do not know.
    pub fn of(library: &Object) -> Option<&'static Self> {
        for (number, place) in HOSTS.iter().enumerate() {
            if place.get().is_none() {
                // Another thread may take the place first, for this library or another.
                _ = place.set(Box::new(Self::new(library, number)?));
            }
            if let Some(host) = place.get().filter(|host| host.addresses == library.addresses) {
                return Some(host);
            }
        }
        warn(&format!("the process has over {MAX_HOSTS} copies of OpenSSL; no setting applies to the others"));
        None
    }

    pub fn numbered(number: usize) -> Option<&'static Self> {
        HOSTS[number].get().map(Box::as_ref)
    }

    fn new(library: &Object, number: usize) -> Option<Self> {
        let scope = library.scope()?;
        let release = release_of(scope).filter(|release| release.is_known())?;
        let crypto = Crypto::resolve(scope)?;
        // Distributions backport the strict grammar, so the version does not tell.
        // SAFETY: the argument is a C string, and the host frees its own result.
        let is_loose = unsafe {
            let address = (crypto.a2i_IPADDRESS)(c"+1.0.0.1".as_ptr());
            (crypto.ASN1_OCTET_STRING_free)(address);
            !address.is_null()
        };
        // SAFETY: it takes any number.
        let alt_name_object = unsafe { (crypto.OBJ_nid2obj)(NID_SUBJECT_ALT_NAME) }.addr();
        // Without symbol versions, calls reach only the hooks that have a standalone twin.
        let is_tested = release.is_tested() && library.has_versions;
        Some(Self {
            is_tested,
            crypto,
            raw_keys: RawKeys::resolve(scope),
            ssl: OnceLock::new(),
            stores: is_tested.then(|| Stores::resolve(scope)).flatten(),
            verifier: OnceLock::new(),
            scope,
            release,
            ip_grammar: if is_loose { Grammar::Loose } else { Grammar::Strict },
            addresses: library.addresses.clone(),
            alt_name_object,
            number,
            context_index: OnceLock::new(),
            connection_index: OnceLock::new(),
            restricts_algorithms: AtomicBool::new(false),
            lists_addresses: AtomicBool::new(false),
            hides_mailboxes: AtomicBool::new(false),
            alters_objects: AtomicBool::new(false),
            has_own_lookups: AtomicBool::new(false),
        })
    }

    /// Runs `body`, and drops what it adds to the host's error queue.
    pub fn quietly<T>(&self, body: impl FnOnce() -> T) -> T {
        // SAFETY: both act on this thread's queue, and take no arguments.
        unsafe {
            (self.crypto.ERR_set_mark)();
            let result = body();
            (self.crypto.ERR_pop_to_mark)();
            result
        }
    }

    /// The items of a stack.
    ///
    /// # Safety
    /// `stack` is NULL or a stack of this host, and outlives the iterator.
    pub unsafe fn items(&self, stack: Opaque) -> impl Iterator<Item = Opaque> + use<'_> {
        // SAFETY: the caller's promise.
        unsafe { (0..(self.crypto.OPENSSL_sk_num)(stack)).map(move |at| (self.crypto.OPENSSL_sk_value)(stack, at)) }
    }
}

pub fn release_of(scope: Scope) -> Option<Release> {
    let version = Version::resolve(scope)?;
    // SAFETY: they take no arguments.
    Some(unsafe { Release((version.OPENSSL_version_major)(), (version.OPENSSL_version_minor)()) })
}
