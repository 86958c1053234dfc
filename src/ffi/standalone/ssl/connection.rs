//! `SSL`: its lifetime, its role and its context.

use std::sync::{Mutex, MutexGuard, TryLockError};

use super::cipher::SSL_CIPHER;
use super::prelude::*;
use super::session::SSL_SESSION;
use super::settings::Settings;
use super::staple::Staple;
use super::transport::Bios;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_SSL};
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::tls::Connection;
use crate::tls::application::{Direction, Message};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Before,
    /// The handshake has started, and this was its last message.
    Handshake(Option<(Direction, Message)>),
    Established,
    Failed,
}

/// What `SSL_clear` forgets.
#[derive(Default)]
pub struct Progress {
    pub stage: Stage,
    /// What the last operation stopped for, as `SSL_want` tells it.
    pub want: Option<c_int>,
    pub shutdown: c_int,
    pub got_close_notify: bool,
    /// The buffer of the last write.
    pub write_buffer: *const c_void,
    pub suite: Option<&'static SSL_CIPHER>,
    pub resumed: bool,
    pub protocol: Option<Vec<u8>>,
    pub peer: Option<Arc<X509>>,
    pub peer_chain: Option<OwnedStack<X509>>,
    pub verified_chain: Option<OwnedStack<X509>>,
    pub verify_result: c_long,
    /// What a server has read in the ClientHello.
    pub client_suites: Option<Box<Stack<SSL_CIPHER>>>,
    pub client_wants_staple: bool,
    pub client_server_name: Option<CString>,
}

pub struct State {
    pub context: Arc<SSL_CTX>,
    pub is_server: bool,
    pub has_role: bool,
    pub bios: Bios,
    /// The SNI name that the application has set.
    pub server_name: Option<CString>,
    pub staple: Option<Staple>,
    pub session: Option<Arc<SSL_SESSION>>,
    pub progress: Progress,
}

/// Callbacks re-enter with the same pointer. They reach the settings and the state, which are
/// locked only briefly, and never the connection, which is locked for a whole operation.
pub struct SSL {
    /// The context of `SSL_new`. It keeps the sessions, even after `SSL_set_SSL_CTX`.
    pub first_context: Arc<SSL_CTX>,
    settings: Mutex<Settings>,
    state: Mutex<State>,
    connection: Mutex<Option<Connection>>,
    param: X509_VERIFY_PARAM,
    ex_data: CRYPTO_EX_DATA,
}

// SAFETY: every connection is made by `SSL_new`.
unsafe impl Counted for SSL {}
// SAFETY: its raw pointers are behind locks, and are either its own or only handed back to the application.
unsafe impl Send for SSL {}
// SAFETY: as above.
unsafe impl Sync for SSL {}

impl SSL {
    /// The application must not be called while this is held.
    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn context(&self) -> Arc<SSL_CTX> {
        self.state().context.clone()
    }

    /// Fails inside an operation, and for good after a panic in one.
    pub fn connection(&self) -> Result<MutexGuard<'_, Option<Connection>>, Fault> {
        self.connection.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => {
                common(ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED).with("another operation is running on this connection")
            }
            TryLockError::Poisoned(_) => common(ERR_R_INTERNAL_ERROR).into(),
        })
    }

    fn reset(&self) -> Result<(), Fault> {
        *self.connection()? = None;
        self.state().progress = Progress::default();
        self.param.edit(|fields| fields.peername = None);
        Ok(())
    }

    pub fn set_role(&self, is_server: bool) -> Result<(), Fault> {
        self.reset()?;
        let mut state = self.state();
        (state.is_server, state.has_role) = (is_server, true);
        Ok(())
    }
}

impl Owner for SSL {
    fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    fn param(&self) -> &X509_VERIFY_PARAM {
        &self.param
    }
}

impl Drop for SSL {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_SSL, self);
    }
}

/// Reads the state; NULL gives the default.
pub fn state<T: Default>(ssl: Option<&SSL>, read: impl FnOnce(&mut State) -> T) -> T {
    ssl.map(|ssl| read(&mut ssl.state())).unwrap_or_default()
}

pub extern "C-unwind" fn SSL_new(context: Ptr<SSL_CTX>) -> *mut SSL {
    guard(null_mut(), || {
        let context = context.arc().ok_or(SSL_R_NULL_SSL_CTX)?;
        let settings = Settings { info_callback: None, ..context.settings().clone() };
        let param = X509_VERIFY_PARAM::default();
        param.edit(|fields| fields.params.inherit(&context.param().params()));
        let state = State {
            context: context.clone(),
            is_server: context.method.can_accept,
            has_role: false,
            bios: Bios::default(),
            server_name: None,
            staple: None,
            session: None,
            progress: Progress::default(),
        };
        let ssl = Arc::new(SSL {
            first_context: context,
            settings: settings.into(),
            state: state.into(),
            connection: None.into(),
            param,
            ex_data: CRYPTO_EX_DATA::default(),
        });
        ssl.ex_data.announce(CRYPTO_EX_INDEX_SSL, &*ssl);
        Ok(hand_over(ssl))
    })
}

pub extern "C-unwind" fn SSL_up_ref(ssl: Ptr<SSL>) -> c_int {
    ssl.up_ref()
}

pub extern "C-unwind" fn SSL_free(ssl: Released<SSL>) {
    drop(ssl);
}

/// The settings, the role, the BIOs and the session stay.
pub extern "C-unwind" fn SSL_clear(ssl: Ptr<SSL>) -> c_int {
    guard(0, || ssl.need()?.reset().map(|()| 1))
}

pub extern "C-unwind" fn SSL_set_connect_state(ssl: Ptr<SSL>) {
    guard((), || ssl.need()?.set_role(false));
}

pub extern "C-unwind" fn SSL_set_accept_state(ssl: Ptr<SSL>) {
    guard((), || ssl.need()?.set_role(true));
}

pub extern "C-unwind" fn SSL_is_server(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| state.is_server.into())
}

pub extern "C-unwind" fn SSL_get_SSL_CTX(ssl: Option<&SSL>) -> *mut SSL_CTX {
    state(ssl, |state| lend_arc(Some(&state.context)))
}

/// As in OpenSSL, this brings the context's credentials, store and callbacks, and not its verify mode.
pub extern "C-unwind" fn SSL_set_SSL_CTX(ssl: Ptr<SSL>, context: Ptr<SSL_CTX>) -> *mut SSL_CTX {
    guard(null_mut(), || {
        let ssl = ssl.need()?;
        let (old, new) = (ssl.context(), context.arc().unwrap_or_else(|| ssl.first_context.clone()));
        if !Arc::ptr_eq(&old, &new) {
            let old_session_context = old.settings().config.session_context.clone();
            let theirs = new.settings().clone();
            let ours = &mut *ssl.settings();
            ours.credentials = theirs.credentials;
            ours.verify_store = theirs.verify_store;
            ours.dh_callback = theirs.dh_callback;
            ours.config.dh_auto = theirs.config.dh_auto;
            ours.config.dh_group = theirs.config.dh_group;
            ours.config.security_level = theirs.config.security_level;
            if ours.config.session_context == old_session_context {
                ours.config.session_context = theirs.config.session_context;
            }
        }
        ssl.state().context = new.clone();
        Ok(lend_arc(Some(&new)))
    })
}

pub extern "C-unwind" fn SSL_set_ex_data(ssl: Ptr<SSL>, index: c_int, value: *mut c_void) -> c_int {
    ssl.get().map_or(0, |ssl| ssl.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_get_ex_data(ssl: Option<&SSL>, index: c_int) -> *mut c_void {
    ssl.map_or(null_mut(), |ssl| ssl.ex_data.get(index))
}
