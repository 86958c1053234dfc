//! `SSL_METHOD` and `SSL_CTX`.

use std::sync::{Mutex, MutexGuard};

use super::alpn::SSL_CTX_alpn_select_cb_func;
use super::prelude::*;
use super::session::NewSessionCallback;
use super::settings::Settings;
use super::staple::StatusCallback;
use super::verify::ChainCallback;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_SSL_CTX};
use crate::ffi::standalone::crypto::init::OPENSSL_INIT_SETTINGS;
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::tls::server_sessions::ServerSessions;

#[derive(Clone, Copy)]
pub struct SSL_METHOD {
    pub can_connect: bool,
    pub can_accept: bool,
}

pub type ServerNameCallback = Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_int, *mut c_void) -> c_int>;

/// Callbacks that a connection looks up when it needs them, each with its argument.
#[derive(Clone, Copy, Default)]
pub struct Callbacks {
    pub chain: (ChainCallback, *mut c_void),
    pub server_name: (ServerNameCallback, *mut c_void),
    pub protocol: (SSL_CTX_alpn_select_cb_func, *mut c_void),
    pub status: (StatusCallback, *mut c_void),
    pub new_session: NewSessionCallback,
}

/// What only a context has.
pub struct Resources {
    pub store: Option<Arc<X509_STORE>>,
    /// Sent after a certificate that has no chain of its own.
    pub extra_chain: Vec<Arc<X509>>,
    pub sessions: ServerSessions,
    pub cache_mode: c_long,
    pub callbacks: Callbacks,
}

pub struct SSL_CTX {
    pub method: SSL_METHOD,
    settings: Mutex<Settings>,
    resources: Mutex<Resources>,
    param: X509_VERIFY_PARAM,
    ex_data: CRYPTO_EX_DATA,
}

// SAFETY: every context is made by `SSL_CTX_new`.
unsafe impl Counted for SSL_CTX {}
// SAFETY: its raw pointers are behind locks, and are either its own or only handed back to the application.
unsafe impl Send for SSL_CTX {}
// SAFETY: as above.
unsafe impl Sync for SSL_CTX {}

impl SSL_CTX {
    /// The application must not be called while this is held.
    pub fn resources(&self) -> MutexGuard<'_, Resources> {
        lock(&self.resources)
    }
}

impl Owner for SSL_CTX {
    fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    fn param(&self) -> &X509_VERIFY_PARAM {
        &self.param
    }
}

impl Drop for SSL_CTX {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_SSL_CTX, self);
    }
}

/// Everything is set up on first use, and no configuration file is read.
pub extern "C-unwind" fn OPENSSL_init_ssl(_options: u64, _settings: Option<&OPENSSL_INIT_SETTINGS>) -> c_int {
    1
}

pub extern "C-unwind" fn TLS_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: true }
}

pub extern "C-unwind" fn TLS_client_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: false }
}

pub extern "C-unwind" fn TLS_server_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: false, can_accept: true }
}

pub extern "C-unwind" fn SSL_CTX_new(method: Option<&SSL_METHOD>) -> *mut SSL_CTX {
    guard(null_mut(), || {
        let method = *method.ok_or(SSL_R_NULL_SSL_METHOD_PASSED)?;
        let resources = Resources {
            store: Some(X509_STORE::new()),
            extra_chain: Vec::new(),
            sessions: ServerSessions::new()?,
            cache_mode: SSL_SESS_CACHE_SERVER,
            callbacks: Callbacks::default(),
        };
        let context = Arc::new(SSL_CTX {
            method,
            settings: Settings { mode: SSL_MODE_AUTO_RETRY, ..Settings::default() }.into(),
            resources: resources.into(),
            param: X509_VERIFY_PARAM::default(),
            ex_data: CRYPTO_EX_DATA::default(),
        });
        context.ex_data.announce(CRYPTO_EX_INDEX_SSL_CTX, &*context);
        Ok(hand_over(context))
    })
}

pub extern "C-unwind" fn SSL_CTX_up_ref(context: Ptr<SSL_CTX>) -> c_int {
    context.up_ref()
}

pub extern "C-unwind" fn SSL_CTX_free(context: Released<SSL_CTX>) {
    drop(context);
}

pub extern "C-unwind" fn SSL_CTX_set_ex_data(context: Ptr<SSL_CTX>, index: c_int, value: *mut c_void) -> c_int {
    context.get().map_or(0, |context| context.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_CTX_get_ex_data(context: Option<&SSL_CTX>, index: c_int) -> *mut c_void {
    context.map_or(null_mut(), |context| context.ex_data.get(index))
}
