//! Under a policy, a required name or a folder of CRLs, a client resumes only with a certificate that would pass today.
//!
//! A resumed handshake verifies nothing, and the server name may be set after the session. So our info
//! callback stands in front of the application's, and drops an unfit session as the handshake starts.
//! The full handshake that follows is judged as any other.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::ptr::null_mut;

use super::binding::{Binding, Caller};
use super::client::{Connection, libssl};
use super::ex_data::Class;
use super::functions::{InfoCallback, InfoFunction, Opaque, Ssl};
use super::host::{Host, callback_for};
use crate::ffi::environment::{early_settings, settings};
use crate::ffi::pointer::contain;
use crate::preload::sessions;

const SSL_CB_HANDSHAKE_START: c_int = 0x10;
const SSL_CB_HANDSHAKE_DONE: c_int = 0x20;
const SSL_CB_ACCEPT_LOOP: c_int = 0x2001;
const BIO_TYPE_SSL: c_int = 0x0207;
const BIO_C_GET_SSL: c_int = 110;

impl Connection {
    /// Where the connection keeps the application's info callback while ours is in place.
    fn callback_index(&self) -> c_int {
        let new_index = self.host.crypto.CRYPTO_get_ex_new_index;
        // SAFETY: a function pointer needs no callback to be copied or freed.
        *self
            .host
            .connection_index
            .get_or_init(|| unsafe { new_index(Class::Ssl as c_int, 0, null_mut(), null_mut(), null_mut(), None) })
    }

    fn is_watched(&self) -> bool {
        // SAFETY: the connection is live.
        let callback = unsafe { (self.functions.SSL_get_info_callback)(self.ssl) };
        callback
            .is_some_and(|callback| std::ptr::fn_addr_eq(callback, callback_for!(self.host, on_state as InfoFunction)))
    }

    fn displaced_callback(&self) -> InfoCallback {
        // SAFETY: the connection holds NULL or such a function at this index.
        unsafe {
            std::mem::transmute::<Opaque, InfoCallback>((self.functions.SSL_get_ex_data)(
                self.ssl,
                self.callback_index(),
            ))
        }
    }

    fn set_displaced_callback(&self, callback: InfoCallback) -> bool {
        let (index, address) = (self.callback_index(), callback.map_or(null_mut(), |callback| callback as Opaque));
        // SAFETY: the connection is live.
        index >= 0 && unsafe { (self.functions.SSL_set_ex_data)(self.ssl, index, address) } == 1
    }

    /// Has each later handshake of this connection, and of its copies, looked at. False if memory ran out.
    pub fn watch(&self) -> bool {
        if self.is_watched() {
            return true;
        }
        // SAFETY: the connection is live.
        unsafe {
            let is_kept = self.set_displaced_callback((self.functions.SSL_get_info_callback)(self.ssl));
            if is_kept {
                (self.functions.SSL_set_info_callback)(
                    self.ssl,
                    Some(callback_for!(self.host, on_state as InfoFunction)),
                );
            }
            is_kept
        }
    }
}

unsafe extern "C-unwind" fn on_state<const HOST: usize>(ssl: Opaque, event: c_int, value: c_int) {
    // SAFETY: this host's libssl calls it with a live connection.
    let Some(connection) = Host::numbered(HOST).and_then(|host| unsafe { Connection::new(host, ssl) }) else { return };
    let functions = connection.functions;
    // SAFETY: the connection has a context, and the application set its callback for such connections.
    unsafe {
        let of_context = || (functions.SSL_CTX_get_info_callback)((functions.SSL_get_SSL_CTX)(ssl));
        if let Some(callback) = connection.displaced_callback().or_else(of_context) {
            callback(ssl, event, value);
        }
    }
    // Last, since the application's callback may set the session or the name.
    contain((), || match event {
        SSL_CB_HANDSHAKE_START => connection.drop_unfit_session(),
        SSL_CB_HANDSHAKE_DONE => connection.log_resumption(),
        // The application may have verified the client on a context of its own, which does not lead here.
        SSL_CB_ACCEPT_LOOP if !connection.peer().is_null() => connection.retire_session(),
        _ => {}
    });
}

/// # Safety
/// `F` is the signature of the function `name`.
unsafe fn original<F: Copy>(caller: Caller, name: &CStr) -> Option<F> {
    // SAFETY: the caller's promise.
    contain(None, || unsafe { Binding::of(caller)?.original_in_libssl(name) })
}

/// `None` unless the caller's libssl is the one whose connections we judge.
///
/// # Safety
/// `ssl` is NULL or a live connection of the caller's libssl.
unsafe fn connection_of(caller: Caller, ssl: Opaque, applies: impl FnOnce(&Host) -> bool) -> Option<Connection> {
    // SAFETY: the caller's promise; the function is only compared.
    contain(None, || unsafe {
        let host = Binding::of(caller)?.host.filter(|host| applies(host))?;
        let is_same = |ours: &Ssl| original::<usize>(caller, c"SSL_is_server") == Some(ours.SSL_is_server as usize);
        libssl(host).is_some_and(is_same).then(|| Connection::new(host, ssl))?
    })
}

/// Whether `ssl` may be given a session: it is watched from now on, or need not be.
///
/// # Safety
/// As for [`connection_of`].
unsafe fn prepare(caller: Caller, ssl: Opaque) -> bool {
    // SAFETY: the caller's promise.
    unsafe { connection_of(caller, ssl, |_| sessions::are_guarded(settings())) }
        .is_none_or(|connection| connection.watch())
}

/// # Safety
/// As for [`connection_of`].
unsafe fn watched(caller: Caller, ssl: Opaque) -> Option<Connection> {
    // SAFETY: the caller's promise.
    unsafe { connection_of(caller, ssl, |host| host.connection_index.get().is_some()) }.filter(Connection::is_watched)
}

/// A connection may get its session from inside its first callback, when it is too late to put ours in front.
pub unsafe extern "C-unwind" fn SSL_new(context: Opaque, caller: Caller) -> Opaque {
    type New = unsafe extern "C-unwind" fn(Opaque) -> Opaque;
    // SAFETY: this is the function's signature, and the caller passes a context of its own OpenSSL.
    unsafe {
        let ssl = original::<New>(caller, c"SSL_new").map_or(null_mut(), |new| new(context));
        // If memory has run out, `SSL_set_session` tries again, and fails.
        if let Some(connection) = connection_of(caller, ssl, |_| sessions::are_guarded(early_settings())) {
            connection.watch();
        }
        ssl
    }
}

type Pairing = unsafe extern "C-unwind" fn(Opaque, Opaque) -> c_int;

pub unsafe extern "C-unwind" fn SSL_set_session(ssl: Opaque, session: Opaque, caller: Caller) -> c_int {
    // SAFETY: this is the function's signature, and the caller passes objects of its own OpenSSL.
    unsafe {
        let set = original::<Pairing>(caller, c"SSL_set_session").filter(|_| session.is_null() || prepare(caller, ssl));
        set.map_or(0, |set| set(ssl, session))
    }
}

pub unsafe extern "C-unwind" fn SSL_copy_session_id(ssl: Opaque, source: Opaque, caller: Caller) -> c_int {
    // SAFETY: this is the function's signature, and the caller passes objects of its own OpenSSL.
    unsafe {
        original::<Pairing>(caller, c"SSL_copy_session_id")
            .filter(|_| prepare(caller, ssl))
            .map_or(0, |copy| copy(ssl, source))
    }
}

pub unsafe extern "C-unwind" fn BIO_ssl_copy_session_id(bio: Opaque, source: Opaque, caller: Caller) -> c_int {
    let mut ssl: Opaque = null_mut();
    // SAFETY: this is the function's signature, and the caller passes BIOs of its own OpenSSL.
    unsafe {
        if let Some(host) = contain(None, || Binding::of(caller)?.host) {
            let filter = (host.crypto.BIO_find_type)(bio, BIO_TYPE_SSL);
            if !filter.is_null() {
                (host.crypto.BIO_ctrl)(filter, BIO_C_GET_SSL, 0, (&raw mut ssl).cast());
            }
        }
        original::<Pairing>(caller, c"BIO_ssl_copy_session_id")
            .filter(|_| prepare(caller, ssl))
            .map_or(0, |copy| copy(bio, source))
    }
}

pub unsafe extern "C-unwind" fn SSL_set_info_callback(ssl: Opaque, callback: InfoCallback, caller: Caller) {
    type Set = unsafe extern "C-unwind" fn(Opaque, InfoCallback);
    // SAFETY: this is the function's signature, and the caller passes a connection of its own OpenSSL.
    unsafe {
        if let Some(connection) = watched(caller, ssl) {
            connection.set_displaced_callback(callback);
        } else if let Some(set) = original::<Set>(caller, c"SSL_set_info_callback") {
            set(ssl, callback);
        }
    }
}

pub unsafe extern "C-unwind" fn SSL_get_info_callback(ssl: Opaque, caller: Caller) -> InfoCallback {
    type Get = unsafe extern "C-unwind" fn(Opaque) -> InfoCallback;
    // SAFETY: this is the function's signature, and the caller passes a connection of its own OpenSSL.
    unsafe {
        match watched(caller, ssl) {
            Some(connection) => connection.displaced_callback(),
            None => original::<Get>(caller, c"SSL_get_info_callback")?(ssl),
        }
    }
}
