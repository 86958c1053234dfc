//! `SSL_SESSION`, and the settings for resumption.

use super::cipher::SSL_CIPHER;
use super::connection::{State, state};
use super::peer::server_name;
use super::prelude::*;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_SSL_SESSION};
use crate::tls::session::{Peer, Session};
use crate::tls::suite::Version;

pub type NewSessionCallback = Option<unsafe extern "C-unwind" fn(*mut SSL, *mut SSL_SESSION) -> c_int>;

pub struct SSL_SESSION {
    pub session: Arc<Session>,
    suite: Option<&'static SSL_CIPHER>,
    server_name: Option<CString>,
    time: c_long,
    ex_data: CRYPTO_EX_DATA,
}

// SAFETY: every session is made by `install`.
unsafe impl Counted for SSL_SESSION {}

impl Drop for SSL_SESSION {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_SSL_SESSION, self);
    }
}

/// Makes `session` the connection's current one.
fn install(ssl: &SSL, session: Session) -> Arc<SSL_SESSION> {
    let describe = |state: &State| (state.progress.suite, server_name(state).map(CStr::to_owned));
    let (suite, server_name) = describe(&ssl.state());
    let (time, ex_data) = (crate::cert::time::now(), CRYPTO_EX_DATA::default());
    let session = Arc::new(SSL_SESSION { session: session.into(), suite, server_name, time, ex_data });
    session.ex_data.announce(CRYPTO_EX_INDEX_SSL_SESSION, &*session);
    replace(ssl, Some(session.clone()));
    session
}

fn replace(ssl: &SSL, session: Option<Arc<SSL_SESSION>>) {
    // The old session's callbacks run after the lock is released.
    let old = std::mem::replace(&mut ssl.state().session, session);
    drop(old);
}

/// Gives a connection that has just been established a session, which waits for a ticket.
pub fn begin(ssl: &SSL, peer: &Peer, resumed: bool) {
    if !resumed || ssl.state().is_server {
        install(ssl, Session::new(peer.clone()));
    }
}

/// Takes a session that a client can resume.
pub fn receive(ssl: &Arc<SSL>, session: Session) {
    let session = install(ssl, session);
    let is_renewal =
        ssl.state().progress.resumed && session.suite.is_some_and(|suite| suite.version() == Version::Tls12);
    let callback = {
        let resources = ssl.first_context.resources();
        resources.callbacks.new_session.filter(|_| resources.cache_mode & SSL_SESS_CACHE_CLIENT != 0 && !is_renewal)
    };
    let Some(callback) = callback else { return };
    let reference = hand_over(session);
    // SAFETY: the application set this callback, which keeps the reference unless it returns 0.
    unsafe {
        if callback(lend_arc(Some(ssl)), reference) == 0 {
            drop(Released::<SSL_SESSION>::from_raw(reference));
        }
    }
}

/// It is resumed only under the names and the verify mode that it was checked under.
pub extern "C-unwind" fn SSL_set_session(ssl: Ptr<SSL>, session: Ptr<SSL_SESSION>) -> c_int {
    guard(0, || ssl.need().map(|ssl| replace(ssl, session.arc())).map(|()| 1))
}

pub extern "C-unwind" fn SSL_get_session(ssl: Option<&SSL>) -> *mut SSL_SESSION {
    state(ssl, |state| lend_arc(state.session.as_ref()))
}

pub extern "C-unwind" fn SSL_get1_session(ssl: Ptr<SSL>) -> *mut SSL_SESSION {
    state(ssl.get(), |state| state.session.clone().map_or(null_mut(), hand_over))
}

pub extern "C-unwind" fn SSL_session_reused(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| state.progress.resumed.into())
}

pub extern "C-unwind" fn SSL_SESSION_up_ref(session: Ptr<SSL_SESSION>) -> c_int {
    session.up_ref()
}

pub extern "C-unwind" fn SSL_SESSION_free(session: Released<SSL_SESSION>) {
    drop(session);
}

pub extern "C-unwind" fn SSL_SESSION_is_resumable(session: Option<&SSL_SESSION>) -> c_int {
    session.is_some_and(|session| session.session.is_resumable()).into()
}

pub extern "C-unwind" fn SSL_SESSION_get0_peer(session: Ptr<SSL_SESSION>) -> *mut X509 {
    lend_arc(session.get().and_then(|session| session.session.peer.chain.first()))
}

pub extern "C-unwind" fn SSL_SESSION_get0_cipher(session: Option<&SSL_SESSION>) -> *const SSL_CIPHER {
    session.and_then(|session| session.suite).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn SSL_SESSION_get_protocol_version(session: Option<&SSL_SESSION>) -> c_int {
    session.and_then(|session| session.suite).map_or(0, |suite| suite.version() as c_int)
}

pub extern "C-unwind" fn SSL_SESSION_get0_hostname(session: Option<&SSL_SESSION>) -> *const c_char {
    session.and_then(|session| session.server_name.as_deref()).map_or(null(), CStr::as_ptr)
}

pub extern "C-unwind" fn SSL_SESSION_get_time(session: Option<&SSL_SESSION>) -> c_long {
    session.map_or(0, |session| session.time)
}

pub extern "C-unwind" fn SSL_SESSION_set_ex_data(session: Ptr<SSL_SESSION>, index: c_int, value: *mut c_void) -> c_int {
    session.get().map_or(0, |session| session.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_SESSION_get_ex_data(session: Option<&SSL_SESSION>, index: c_int) -> *mut c_void {
    session.map_or(null_mut(), |session| session.ex_data.get(index))
}

/// It is called on clients only.
pub extern "C-unwind" fn SSL_CTX_sess_set_new_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut SSL_SESSION) -> c_int>,
) {
    context.get().inspect(|context| context.resources().callbacks.new_session = callback);
}

/// 0 means the default, and a negative number changes nothing.
pub extern "C-unwind" fn SSL_CTX_set_timeout(context: Ptr<SSL_CTX>, seconds: c_long) -> c_long {
    let Some(context) = context.get().filter(|_| seconds >= 0) else { return 0 };
    let seconds = if seconds == 0 { crate::tls::server_sessions::DEFAULT_TIMEOUT } else { seconds };
    std::mem::replace(&mut context.resources().sessions.timeout, seconds)
}

pub extern "C-unwind" fn SSL_CTX_get_timeout(context: Option<&SSL_CTX>) -> c_long {
    context.map_or(0, |context| context.resources().sessions.timeout)
}

/// # Safety
/// `value` is NULL or has that length.
unsafe fn set_context(owner: Ptr<impl Owner>, value: *const c_uchar, length: c_uint) -> c_int {
    try_set(owner, |settings| {
        if length > SSL_MAX_SID_CTX_LENGTH as c_uint {
            return Err(SSL_R_SSL_SESSION_ID_CONTEXT_TOO_LONG.into());
        }
        // SAFETY: the caller's promise.
        let value = unsafe { bytes(value, length) }.or((length == 0).then_some(&[]));
        settings.config.session_context = value.need()?.into();
        Ok(())
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_set_session_id_context(
    context: Ptr<SSL_CTX>,
    value: *const c_uchar,
    length: c_uint,
) -> c_int {
    // SAFETY: the caller passes a value of that length.
    unsafe { set_context(context, value, length) }
}

pub unsafe extern "C-unwind" fn SSL_set_session_id_context(
    ssl: Ptr<SSL>,
    value: *const c_uchar,
    length: c_uint,
) -> c_int {
    // SAFETY: the caller passes a value of that length.
    unsafe { set_context(ssl, value, length) }
}

pub extern "C-unwind" fn SSL_CTX_set_num_tickets(context: Ptr<SSL_CTX>, count: size_t) -> c_int {
    set(context, |settings| settings.config.tickets = count)
}

pub extern "C-unwind" fn SSL_set_num_tickets(ssl: Ptr<SSL>, count: size_t) -> c_int {
    set(ssl, |settings| settings.config.tickets = count)
}

pub extern "C-unwind" fn SSL_CTX_get_num_tickets(context: Option<&SSL_CTX>) -> size_t {
    get(context, |settings| settings.config.tickets)
}

pub extern "C-unwind" fn SSL_get_num_tickets(ssl: Option<&SSL>) -> size_t {
    get(ssl, |settings| settings.config.tickets)
}
