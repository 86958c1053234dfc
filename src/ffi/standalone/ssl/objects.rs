//! `SSL_CTX`, `SSL` and `SSL_SESSION`, with the callbacks that they hold and that take them as arguments.
//!
//! The application is never called while one of their locks is held.

#![expect(unsafe_code)]

use std::sync::{Mutex, MutexGuard};

use super::held::{Bios, Credentials, Issuers, Lent, Names, Staple};
use super::key::{EVP_PKEY, Password};
use crate::ffi::standalone::crypto::cipher::EVP_CIPHER_CTX;
use crate::ffi::standalone::crypto::ex_data::*;
use crate::ffi::standalone::crypto::hmac::HMAC_CTX;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::context::X509_STORE_CTX;
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::tls::config::{Config, IoSettings};
use crate::tls::session::Session;
use crate::tls::session::cache::Cache;
use crate::tls::session::ticket::TicketKeys;
use crate::tls::suite::Suite;
use crate::tls::{Connection, dh};

pub type SSL_CIPHER = Suite;

pub struct DH(pub Mutex<Option<dh::Parameters>>);

// SAFETY: C gets groups only through `hand_over`.
unsafe impl Counted for DH {}

#[derive(Clone, Copy)]
pub struct SSL_METHOD {
    pub can_connect: bool,
    pub can_accept: bool,
    /// The only version that it speaks, or 0.
    pub version: u16,
}

pub type SSL_verify_cb = Option<unsafe extern "C-unwind" fn(c_int, *mut X509_STORE_CTX) -> c_int>;
pub type SSL_client_hello_cb_fn = Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_int, *mut c_void) -> c_int>;
pub type SSL_CTX_keylog_cb_func = Option<unsafe extern "C-unwind" fn(*const SSL, *const c_char)>;
pub type SSL_CTX_alpn_select_cb_func = Option<
    unsafe extern "C-unwind" fn(
        *mut SSL,
        *mut *const c_uchar,
        *mut c_uchar,
        *const c_uchar,
        c_uint,
        *mut c_void,
    ) -> c_int,
>;
pub type ChainCallback = Option<unsafe extern "C-unwind" fn(*mut X509_STORE_CTX, *mut c_void) -> c_int>;
/// For certificates and for stapling.
pub type PlainCallback = Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_void) -> c_int>;
pub type ClientCertCallback =
    Option<unsafe extern "C-unwind" fn(*mut SSL, *mut *mut X509, *mut *mut EVP_PKEY) -> c_int>;
pub type DhCallback = Option<unsafe extern "C-unwind" fn(*mut SSL, c_int, c_int) -> *mut DH>;
pub type InfoCallback = Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)>;
pub type MessageCallback =
    Option<unsafe extern "C-unwind" fn(c_int, c_int, c_int, *const c_void, size_t, *mut SSL, *mut c_void)>;
pub type TicketCallback = Option<
    unsafe extern "C-unwind" fn(
        *mut SSL,
        *mut c_uchar,
        *mut c_uchar,
        *mut EVP_CIPHER_CTX,
        *mut HMAC_CTX,
        c_int,
    ) -> c_int,
>;

/// What a context and a connection both have. A connection starts with a copy of its context's.
#[derive(Clone, Default)]
pub struct Settings {
    pub config: Config,
    pub io: IoSettings,
    /// Until a connection sets a list of its own, it uses that of its present context.
    pub has_own_suites: bool,
    pub wants_staple: bool,
    pub credentials: Credentials,
    pub certificate_callback: (PlainCallback, *mut c_void),
    pub password: Password,
    /// These go before the context's store, for the peer's chain and for our own.
    pub verify_store: Option<Arc<X509_STORE>>,
    pub chain_store: Option<Arc<X509_STORE>>,
    pub verify_callback: SSL_verify_cb,
    pub dh_callback: DhCallback,
    /// From `set0_tmp_dh_pkey`, whose caller may go on reading it.
    pub dh_key: Option<Arc<EVP_PKEY>>,
    pub message_callback: (MessageCallback, *mut c_void),
    /// A connection does not copy this, but falls back on its context's.
    pub info_callback: InfoCallback,
    pub authorities: Lent<Names>,
    pub cipher_stack: Lent<Stack<SSL_CIPHER>>,
}

/// Callbacks that a connection looks up when it needs them, some with their argument.
#[derive(Clone, Copy, Default)]
pub struct Callbacks {
    pub chain: (ChainCallback, *mut c_void),
    pub client_hello: (SSL_client_hello_cb_fn, *mut c_void),
    pub server_name: (SSL_client_hello_cb_fn, *mut c_void),
    pub protocol: (SSL_CTX_alpn_select_cb_func, *mut c_void),
    pub status: (PlainCallback, *mut c_void),
    pub client_certificate: ClientCertCallback,
    pub key_log: SSL_CTX_keylog_cb_func,
    pub new_session: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut SSL_SESSION) -> c_int>,
    pub find_session:
        Option<unsafe extern "C-unwind" fn(*mut SSL, *const c_uchar, c_int, *mut c_int) -> *mut SSL_SESSION>,
    pub remove_session: Option<unsafe extern "C-unwind" fn(*mut SSL_CTX, *mut SSL_SESSION)>,
    pub ticket_hmac: TicketCallback,
    pub ticket_mac: TicketCallback,
}

/// What `SSL_CTX_sess_connect` and its siblings tell.
#[derive(Clone, Copy, Default)]
pub struct Statistics {
    pub connects: c_long,
    pub good_connects: c_long,
    pub accepts: c_long,
    pub good_accepts: c_long,
    pub hits: c_long,
    pub callback_hits: c_long,
    pub misses: c_long,
    pub timeouts: c_long,
    pub evictions: c_long,
}

/// What only a context has.
pub struct Resources {
    pub store: Option<Arc<X509_STORE>>,
    /// Sent after a certificate that has no chain of its own.
    pub extra_chain: Issuers,
    pub callbacks: Callbacks,
    pub ticket_keys: TicketKeys,
    pub cache: Cache<Arc<SSL_SESSION>>,
    pub cache_mode: c_long,
    pub cache_size: usize,
    pub statistics: Statistics,
}

pub struct SSL_CTX {
    pub method: SSL_METHOD,
    pub(super) settings: Mutex<Settings>,
    pub(super) resources: Mutex<Resources>,
    pub(super) param: X509_VERIFY_PARAM,
    pub(super) ex_data: CRYPTO_EX_DATA,
}

/// What C has been shown of a handshake. `SSL_clear` forgets all but the verify result.
#[derive(Default)]
pub struct Shown {
    pub peer: Option<Arc<X509>>,
    pub peer_chain: Option<OwnedStack<X509>>,
    pub verified_chain: Option<OwnedStack<X509>>,
    pub verify_result: c_long,
    /// The ClientHello, during its callback.
    pub client_hello: Option<Vec<u8>>,
    pub client_suites: Option<Box<Stack<SSL_CIPHER>>>,
    /// The CA names that a server has sent.
    pub authorities: Option<Names>,
    /// The session that a server has found in a cache.
    pub cached_session: Option<Arc<SSL_SESSION>>,
}

pub struct State {
    pub context: Arc<SSL_CTX>,
    pub bios: Bios,
    /// The SNI name that the application has set.
    pub server_name: Option<CString>,
    pub staple: Option<Staple>,
    pub session: Option<Arc<SSL_SESSION>>,
    pub shown: Shown,
}

pub struct SSL {
    /// The context of `SSL_new`. It keeps the sessions, even after `SSL_set_SSL_CTX`.
    pub first_context: Arc<SSL_CTX>,
    pub connection: Connection,
    pub(super) settings: Mutex<Settings>,
    pub(super) state: Mutex<State>,
    pub(super) param: X509_VERIFY_PARAM,
    pub(super) ex_data: CRYPTO_EX_DATA,
}

pub struct SSL_SESSION {
    pub session: Arc<Session>,
    pub(super) ex_data: CRYPTO_EX_DATA,
}

// SAFETY: every context is made by `SSL_CTX_new`.
unsafe impl Counted for SSL_CTX {}
// SAFETY: its raw pointers are behind locks, and are either its own or only handed back to the application.
unsafe impl Send for SSL_CTX {}
// SAFETY: as above.
unsafe impl Sync for SSL_CTX {}
// SAFETY: every connection is made by `SSL_new`.
unsafe impl Counted for SSL {}
// SAFETY: as for a context.
unsafe impl Send for SSL {}
// SAFETY: as for a context.
unsafe impl Sync for SSL {}
// SAFETY: every session is made by `SSL_SESSION::new`.
unsafe impl Counted for SSL_SESSION {}

impl SSL_CTX {
    pub fn resources(&self) -> MutexGuard<'_, Resources> {
        lock(&self.resources)
    }

    /// Marks a session as spent, and tells the application's cache.
    pub fn discard(&self, session: &Arc<SSL_SESSION>) {
        session.session.retire();
        let callback = self.resources().callbacks.remove_session;
        // SAFETY: the application set this callback.
        callback.inspect(|callback| unsafe { callback(lend(self), lend_arc(Some(session))) });
    }

    pub fn flush_sessions(&self, is_due: impl Fn(&Session) -> bool) {
        let due = self.resources().cache.remove_where(|cached| is_due(&cached.session));
        due.iter().for_each(|session| self.discard(session));
    }
}

impl SSL {
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn context(&self) -> Arc<SSL_CTX> {
        self.state().context.clone()
    }

    /// Those of the present context. No reference is kept, so none leaks if the callback never returns.
    pub fn callbacks(&self) -> Callbacks {
        self.context().resources().callbacks
    }

    pub fn is_server(&self) -> bool {
        self.connection.status(|status| status.role.is_server)
    }
}

impl SSL_SESSION {
    pub fn new(session: impl Into<Arc<Session>>) -> Arc<Self> {
        let session = Arc::new(Self { session: session.into(), ex_data: CRYPTO_EX_DATA::default() });
        session.ex_data.announce(CRYPTO_EX_INDEX_SSL_SESSION, &*session);
        session
    }
}

impl Drop for SSL_CTX {
    fn drop(&mut self) {
        self.flush_sessions(|_| true);
        self.ex_data.release(CRYPTO_EX_INDEX_SSL_CTX, self);
    }
}

impl Drop for SSL {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_SSL, self);
    }
}

impl Drop for SSL_SESSION {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_SSL_SESSION, self);
    }
}
