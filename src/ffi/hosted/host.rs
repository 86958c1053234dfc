//! The OpenSSL that a caller was built on, reached through its public functions only.

use std::ffi::{CStr, c_char, c_int, c_uchar, c_uint, c_ulong, c_void};
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::OnceLock;

use crate::ffi::loader::{self, CRYPTO_MARKER, Object, Scope};
use crate::ffi::pointer::keeping_errno;
use crate::identity::ip::Grammar;
use crate::identity::{CheckFlags, MailForm, Rules};

/// Any object of the host's.
pub type Opaque = *mut c_void;
pub type VerifyCallback = Option<unsafe extern "C-unwind" fn(c_int, Opaque) -> c_int>;

/// The return address of a call, which the export's stub passes along.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Caller(usize);

/// Declares a struct of a library's functions, and `resolve`, which needs them all.
macro_rules! functions {
    ($table:ident { $(fn $name:ident($($parameter:ty),*) $(-> $result:ty)?;)* }) => {
        pub struct $table {
            $(pub $name: unsafe extern "C-unwind" fn($($parameter),*) $(-> $result)?,)*
        }

        impl $table {
            pub fn resolve(scope: $crate::ffi::loader::Scope) -> Option<Self> {
                Some(Self {$($name: {
                    let name = std::ffi::CStr::from_bytes_with_nul(concat!(stringify!($name), "\0").as_bytes()).ok()?;
                    // SAFETY: this is the function's signature in OpenSSL 3 and 4.
                    unsafe {
                        std::mem::transmute::<std::ptr::NonNull<std::ffi::c_void>, unsafe extern "C-unwind" fn($($parameter),*) $(-> $result)?>(scope.symbol(name)?)
                    }
                },)*})
            }
        }
    };
}

functions!(Version {
    fn OPENSSL_version_major() -> c_uint;
    fn OPENSSL_version_minor() -> c_uint;
});

functions!(Crypto {
    fn ASN1_OCTET_STRING_free(Opaque);
    fn ASN1_STRING_get0_data(Opaque) -> *const c_uchar;
    fn ASN1_STRING_length(Opaque) -> c_int;
    fn CRYPTO_free(*mut c_void, *const c_char, c_int);
    fn CRYPTO_strndup(*const c_char, usize, *const c_char, c_int) -> *mut c_char;
    fn ERR_pop_to_mark() -> c_int;
    fn ERR_set_mark() -> c_int;
    fn OBJ_get0_data(Opaque) -> *const c_uchar;
    fn OBJ_length(Opaque) -> usize;
    fn OPENSSL_sk_num(Opaque) -> c_int;
    fn OPENSSL_sk_value(Opaque, c_int) -> Opaque;
    fn X509_EXTENSION_get_data(Opaque) -> Opaque;
    fn X509_EXTENSION_get_object(Opaque) -> Opaque;
    fn X509_NAME_get0_der(Opaque, *mut *const c_uchar, *mut usize) -> c_int;
    fn X509_STORE_CTX_get0_cert(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_param(Opaque) -> Opaque;
    fn X509_STORE_CTX_get0_parent_ctx(Opaque) -> Opaque;
    fn X509_STORE_CTX_get_current_cert(Opaque) -> Opaque;
    fn X509_STORE_CTX_get_error(Opaque) -> c_int;
    fn X509_STORE_CTX_get_error_depth(Opaque) -> c_int;
    fn X509_STORE_CTX_get_ex_data(Opaque, c_int) -> Opaque;
    fn X509_STORE_CTX_get_verify_cb(Opaque) -> VerifyCallback;
    fn X509_STORE_CTX_set_current_cert(Opaque, Opaque);
    fn X509_STORE_CTX_set_error(Opaque, c_int);
    fn X509_STORE_CTX_set_error_depth(Opaque, c_int);
    fn X509_STORE_CTX_set_verify_cb(Opaque, VerifyCallback);
    fn X509_VERIFY_PARAM_get0_email(Opaque) -> *const c_char;
    fn X509_VERIFY_PARAM_get0_host(Opaque, c_int) -> *const c_char;
    fn X509_VERIFY_PARAM_get1_ip_asc(Opaque) -> *mut c_char;
    fn X509_VERIFY_PARAM_get_hostflags(Opaque) -> c_uint;
    fn X509_VERIFY_PARAM_move_peername(Opaque, Opaque);
    fn X509_VERIFY_PARAM_set1_ip(Opaque, *const c_uchar, usize) -> c_int;
    fn X509_get0_extensions(Opaque) -> Opaque;
    fn X509_get_subject_name(Opaque) -> Opaque;
    fn a2i_IPADDRESS(*const c_char) -> Opaque;
});

functions!(Ssl {
    fn SSL_dane_set_flags(Opaque, c_ulong) -> c_ulong;
    fn SSL_get0_dane_tlsa(Opaque, *mut u8, *mut u8, *mut u8, *mut *const c_uchar, *mut usize) -> c_int;
    fn SSL_get_ex_data_X509_STORE_CTX_idx() -> c_int;
    fn SSL_get_fd(Opaque) -> c_int;
    fn SSL_get_servername(Opaque, c_int) -> *const c_char;
    fn SSL_get_verify_mode(Opaque) -> c_int;
    fn SSL_is_server(Opaque) -> c_int;
});

/// A libcrypto whose rules we know: OpenSSL 3 or 4.
pub struct Host {
    pub crypto: Crypto,
    pub ssl: OnceLock<Ssl>,
    pub ip_grammar: Grammar,
    pub addresses: Range<usize>,
    version: (c_uint, c_uint),
}

impl Host {
    fn new(library: &Object) -> Option<Self> {
        let scope = library.scope()?;
        let version = version_of(scope).filter(|(major, _)| matches!(major, 3 | 4))?;
        let crypto = Crypto::resolve(scope)?;
        // Distributions backport the strict grammar, so the version does not tell.
        // SAFETY: the argument is a C string, and the host frees its own result.
        let is_loose = unsafe {
            let address = (crypto.a2i_IPADDRESS)(c"+1.0.0.1".as_ptr());
            (crypto.ASN1_OCTET_STRING_free)(address);
            !address.is_null()
        };
        let ip_grammar = if is_loose { Grammar::Loose } else { Grammar::Strict };
        Some(Self { crypto, ssl: OnceLock::new(), ip_grammar, addresses: library.addresses.clone(), version })
    }

    /// From 4.0 the parameters hold lists of addresses and mailboxes, and host flags apply to mail.
    pub fn has_identity_lists(&self) -> bool {
        self.version >= (4, 0)
    }

    /// The rules that the host applies for these flags. From 4.1 the subject must be asked for.
    #[inline]
    pub fn rules(&self, flags: c_uint) -> Rules {
        let mut rules = Rules::from_flags(flags);
        if self.version >= (4, 1) && !rules.has(CheckFlags::ALWAYS_CHECK_SUBJECT) {
            rules.flags |= CheckFlags::NEVER_CHECK_SUBJECT;
        }
        if self.has_identity_lists() {
            rules.mail = MailForm::InTurn;
        }
        rules
    }

    pub fn is_caller(&self, caller: Caller) -> bool {
        self.addresses.contains(&caller.0)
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
}

fn version_of(scope: Scope) -> Option<(c_uint, c_uint)> {
    let version = Version::resolve(scope)?;
    // SAFETY: they take no arguments.
    Some(unsafe { ((version.OPENSSL_version_major)(), (version.OPENSSL_version_minor)()) })
}

/// One calling object and its libcrypto. A process may hold several copies of OpenSSL.
pub struct Binding {
    callers: Range<usize>,
    scope: Scope,
    /// `None` for a library that we do not know, to which calls pass untouched.
    pub host: Option<Host>,
    next: OnceLock<&'static Binding>,
}

static BINDINGS: OnceLock<&'static Binding> = OnceLock::new();

impl Binding {
    /// `None` if the process has no libcrypto.
    #[inline]
    pub fn of(caller: Caller) -> Option<&'static Self> {
        let mut known = std::iter::successors(BINDINGS.get(), |binding| binding.next.get());
        known
            .find(|binding| binding.callers.contains(&caller.0))
            .copied()
            .or_else(|| keeping_errno(|| Self::add(caller)))
    }

    #[cold]
    fn add(caller: Caller) -> Option<&'static Self> {
        let objects = loader::objects();
        let calling = loader::containing(&objects, caller.0);
        let library_in =
            |scope: Option<Scope>| loader::containing(&objects, scope?.symbol(CRYPTO_MARKER)?.addr().get());
        let major = |library: &Object| version_of(library.scope()?).map(|(major, _)| major);
        // The loader prefers the global scope, unless its symbol versions are of another major release.
        let library = match (library_in(Scope::global()), library_in(calling.and_then(Object::scope))) {
            (Some(global), Some(own)) if major(global) != major(own) => own,
            (Some(library), _) | (_, Some(library)) => library,
            (None, None) => objects.iter().find(|object| object.defines(CRYPTO_MARKER).is_some())?,
        };
        // Code outside any object, from a JIT, is remembered by its page.
        let callers = calling.map_or(caller.0 & !0xfff..(caller.0 | 0xfff) + 1, |object| object.addresses.clone());
        let binding = Self { callers, scope: library.scope()?, host: Host::new(library), next: OnceLock::new() };
        let binding: &'static Self = Box::leak(Box::new(binding));
        let mut link = &BINDINGS;
        while link.set(binding).is_err() {
            link = &link.get()?.next;
        }
        Some(binding)
    }

    /// The host's own version of a function that we stand in for.
    ///
    /// # Safety
    /// `F` is a pointer to a function with that signature.
    pub unsafe fn original<F: Copy>(&self, name: &CStr) -> Option<F> {
        let address: NonNull<c_void> = keeping_errno(|| self.scope.symbol(name))?;
        // SAFETY: the caller's promise.
        Some(unsafe { std::mem::transmute_copy(&address) })
    }
}
