//! The TLS connection behind a verification, when the host's libssl started it.

#![expect(unsafe_code)]

use std::ffi::CStr;
use std::ptr::null_mut;

use super::context::Context;
use super::functions::{Opaque, Ssl};
use super::host::Host;
use crate::ffi::loader;
use crate::ffi::pointer::keeping_errno;
use crate::ffi::socket::peer_address;
use crate::identity::settings::ClientHints;
use crate::preload::names::Tls;

pub const X509_V_OK: std::ffi::c_long = 0;
const TLS_ST_BEFORE: std::ffi::c_int = 0;
const DANE_EE: u8 = 3;
const DANE_FLAG_NO_DANE_EE_NAMECHECKS: std::ffi::c_ulong = 1;

/// A connection that is live for as long as this value is used.
pub struct Connection {
    pub host: &'static Host,
    pub functions: &'static Ssl,
    pub ssl: Opaque,
}

/// The libssl that is built on `host`. It may be loaded later than libcrypto.
pub fn libssl(host: &Host) -> Option<&Ssl> {
    host.ssl.get().or_else(|| {
        let found = keeping_errno(|| Ssl::resolve(loader::libssl_on(&host.addresses)?))?;
        Some(host.ssl.get_or_init(|| found))
    })
}

impl Connection {
    /// # Safety
    /// `ssl` is NULL or a connection of the libssl on `host`, which lives as long as the result is used.
    pub unsafe fn new(host: &'static Host, ssl: Opaque) -> Option<Self> {
        (!ssl.is_null()).then_some(Self { host, functions: libssl(host)?, ssl })
    }

    pub fn of(context: Context) -> Option<Self> {
        let host = context.host;
        // SAFETY: libssl keeps the connection at this index, and nobody else uses it.
        unsafe {
            let index = (libssl(host)?.SSL_get_ex_data_X509_STORE_CTX_idx)();
            Self::new(host, (host.crypto.X509_STORE_CTX_get_ex_data)(context.raw(), index))
        }
    }

    pub fn is_client(&self) -> bool {
        // SAFETY: the connection is live.
        unsafe { (self.functions.SSL_is_server)(self.ssl) == 0 }
    }

    pub fn has_verify_callback(&self) -> bool {
        // SAFETY: the connection is live.
        unsafe { (self.functions.SSL_get_verify_callback)(self.ssl) }.is_some()
    }

    pub fn is_before_handshake(&self) -> bool {
        // SAFETY: the connection is live.
        unsafe { (self.functions.SSL_get_state)(self.ssl) == TLS_ST_BEFORE }
    }

    /// Before the handshake, libssl answers for a client with no name with its session's, which would vouch for itself.
    fn server_name(&self) -> Option<Vec<u8>> {
        let functions = self.functions;
        // SAFETY: the connection is live and holds its session, and each name is NULL or a C string.
        unsafe {
            let (name, session) = ((functions.SSL_get_servername)(self.ssl, 0), (functions.SSL_get_session)(self.ssl));
            let is_sessions = self.is_before_handshake()
                && !session.is_null()
                && name == (functions.SSL_SESSION_get0_hostname)(session);
            (!name.is_null() && !is_sessions).then(|| CStr::from_ptr(name).to_bytes().to_vec())
        }
    }

    /// What a client knows of its server; `None` on the server side.
    pub fn client_hints(&self) -> Option<ClientHints> {
        // SAFETY: the connection is live.
        let socket = || unsafe { (self.functions.SSL_get_fd)(self.ssl) };
        self.is_client().then(|| ClientHints { server_name: self.server_name(), peer_address: peer_address(socket()) })
    }

    pub fn verifies_peer(&self) -> bool {
        // SAFETY: the connection is live.
        unsafe { (self.functions.SSL_get_verify_mode)(self.ssl) != 0 }
    }

    /// The usage of the DANE record that matched, if one did.
    fn dane_usage(&self) -> Option<u8> {
        let (functions, mut usage) = (self.functions, 0);
        // libssl tells only while the connection's result is good, and that is still an earlier verification's.
        // SAFETY: the connection is live, and every place for a result may be NULL.
        let depth = unsafe {
            let earlier = (functions.SSL_get_verify_result)(self.ssl);
            (functions.SSL_set_verify_result)(self.ssl, X509_V_OK);
            let depth =
                (functions.SSL_get0_dane_tlsa)(self.ssl, &mut usage, null_mut(), null_mut(), null_mut(), null_mut());
            (functions.SSL_set_verify_result)(self.ssl, earlier);
            depth
        };
        (depth >= 0).then_some(usage)
    }
}

/// For a session: DANE's verdict is not kept with it.
impl Tls for Connection {
    fn is_exempt_from_names(&self) -> bool {
        false
    }

    fn unnamed_server(&self) -> Option<ClientHints> {
        self.client_hints()
    }
}

impl Tls for Context {
    fn is_exempt_from_names(&self) -> bool {
        Connection::of(*self).is_some_and(|connection| {
            // SAFETY: the connection is live; setting no flags only reads them.
            let flags = unsafe { (connection.functions.SSL_dane_set_flags)(connection.ssl, 0) };
            flags & DANE_FLAG_NO_DANE_EE_NAMECHECKS != 0 && connection.dane_usage() == Some(DANE_EE)
        })
    }

    fn unnamed_server(&self) -> Option<ClientHints> {
        Connection::of(*self).filter(|connection| connection.dane_usage().is_none())?.client_hints()
    }
}
