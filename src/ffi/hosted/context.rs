//! A host's `X509_STORE_CTX`, and the state that we keep in it.
//!
//! A callback may leave for another coroutine or thread, or never return, so nothing about a
//! verification lives anywhere else. `X509_STORE_CTX_cleanup` frees the state.

#![expect(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;

use super::ex_data::{self, Class};
use super::functions::{Opaque, VerifyCallback};
use super::host::Host;
use super::param;
use super::store::Store;
use crate::preload::names::Wanted;
use crate::preload::pending::{Pending, Refusal};
use crate::verify::{VerifyError, VerifyFlags};

#[derive(Default)]
pub struct State {
    /// The application's callback, while ours stands in front of it.
    pub relayed: Cell<Option<VerifyCallback>>,
    pub pending: Cell<Pending>,
    /// The first error that was not about the leaf's names.
    pub first_chain_failure: Cell<Option<Refusal>>,
    pub last_failure: Cell<Option<Refusal>>,
    /// What the setters were given that has no getter.
    pub crls: Cell<Opaque>,
    pub trusted_stack: Cell<Option<Opaque>>,
    pub has_dane: Cell<bool>,
    /// Present once our verifier has shown something.
    pub progress: Cell<Option<Progress>>,
}

/// What the getters are to answer that has no setter.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub issuer: Opaque,
    pub crl: Opaque,
    pub untrusted: c_int,
}

/// A context that is live, and is not cleaned up, for as long as this value is used.
#[derive(Clone, Copy)]
pub struct Context {
    pub host: &'static Host,
    raw: Opaque,
}

/// Defines methods that call a function of the host on the context alone.
macro_rules! getters {
    ($($method:ident = $function:ident -> $result:ty;)*) => {$(
        pub fn $method(self) -> $result {
            // SAFETY: the context is live.
            unsafe { (self.host.crypto.$function)(self.raw) }
        }
    )*};
}

impl Context {
    /// # Safety
    /// `raw` is NULL or a context of `host` that lives as long as the result is used.
    pub unsafe fn new(host: &'static Host, raw: Opaque) -> Option<Self> {
        (!raw.is_null()).then_some(Self { host, raw })
    }

    pub fn raw(self) -> Opaque {
        self.raw
    }

    getters! {
        leaf = X509_STORE_CTX_get0_cert -> Opaque;
        untrusted = X509_STORE_CTX_get0_untrusted -> Opaque;
        chain = X509_STORE_CTX_get0_chain -> Opaque;
        param = X509_STORE_CTX_get0_param -> Opaque;
        depth = X509_STORE_CTX_get_error_depth -> c_int;
        current = X509_STORE_CTX_get_current_cert -> Opaque;
        callback = X509_STORE_CTX_get_verify_cb -> VerifyCallback;
        verify_in_host = X509_verify_cert -> c_int;
    }

    /// The context for which this one checks the path of a CRL's signer.
    pub fn parent(self) -> Option<Self> {
        // SAFETY: the context is live, and its parent outlives it.
        unsafe { Self::new(self.host, (self.host.crypto.X509_STORE_CTX_get0_parent_ctx)(self.raw)) }
    }

    pub fn tracked_store(&self) -> Option<Store<'_>> {
        // SAFETY: the context is live, and the application keeps its store alive.
        unsafe { Store::of(self.host, (self.host.crypto.X509_STORE_CTX_get0_store)(self.raw)) }
    }

    pub fn has_raw_key(self) -> bool {
        // SAFETY: the context is live.
        self.host.raw_keys.as_ref().is_some_and(|keys| !unsafe { (keys.X509_STORE_CTX_get0_rpk)(self.raw) }.is_null())
    }

    pub fn error(self) -> VerifyError {
        // SAFETY: the context is live.
        VerifyError(unsafe { (self.host.crypto.X509_STORE_CTX_get_error)(self.raw) })
    }

    pub fn set_error(self, error: VerifyError) {
        // SAFETY: the context is live.
        unsafe { (self.host.crypto.X509_STORE_CTX_set_error)(self.raw, error.0) }
    }

    /// Sets what the callback is told about. The context only lends `certificate` out again.
    pub fn point_at(self, depth: c_int, certificate: Opaque) {
        // SAFETY: the context is live, and neither call reads the certificate.
        unsafe {
            (self.host.crypto.X509_STORE_CTX_set_error_depth)(self.raw, depth);
            (self.host.crypto.X509_STORE_CTX_set_current_cert)(self.raw, certificate);
        }
    }

    pub fn set_callback(self, callback: VerifyCallback) {
        // SAFETY: the context is live.
        unsafe { (self.host.crypto.X509_STORE_CTX_set_verify_cb)(self.raw, callback) }
    }

    /// Calls a callback that the application has set for contexts like this one.
    pub fn ask(self, callback: VerifyCallback, ok: c_int) -> c_int {
        // SAFETY: the context is live.
        callback.map_or(ok, |callback| unsafe { callback(ok, self.raw) })
    }

    /// The time that the application wants the chain checked at, if it has set one.
    pub fn check_time(self) -> Option<i64> {
        let (crypto, param) = (&self.host.crypto, self.param());
        // SAFETY: the context owns its parameters.
        let (flags, time) =
            unsafe { ((crypto.X509_VERIFY_PARAM_get_flags)(param), (crypto.X509_VERIFY_PARAM_get_time)(param)) };
        VerifyFlags::from_bits_truncate(flags).contains(VerifyFlags::USE_CHECK_TIME).then_some(time)
    }

    pub fn forget_peername(self) {
        // SAFETY: the context owns its parameters, and no source means no name.
        unsafe { (self.host.crypto.X509_VERIFY_PARAM_move_peername)(self.param(), ptr::null_mut()) }
    }

    pub fn state(&self) -> Option<&State> {
        let index = *self.host.context_index.get()?;
        // SAFETY: the context is live, and holds NULL or our state at this index.
        unsafe { (self.host.crypto.X509_STORE_CTX_get_ex_data)(self.raw, index).cast::<State>().as_ref() }
    }

    /// `None` only if the host is out of memory.
    pub fn state_or_new(&self) -> Option<&State> {
        self.state().or_else(|| {
            let host = self.host;
            let index = *host.context_index.get_or_init(|| ex_data::new_index::<State>(host, Class::StoreContext));
            // SAFETY: the context is live, and has no state yet.
            unsafe { ex_data::attach(host.crypto.X509_STORE_CTX_set_ex_data, self.raw, index, State::default()) }
        })
    }

    /// Runs `read` on the identities asked for. It must call no callback.
    pub fn with_wanted<T>(self, read: impl FnOnce(&Wanted) -> T) -> T {
        // SAFETY: the context owns its parameters.
        read(&unsafe { param::wanted(self.host, self.param()) })
    }
}
