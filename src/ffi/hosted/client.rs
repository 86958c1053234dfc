//! The TLS connection behind a verification, when the host's libssl started it.

use std::ffi::CStr;
use std::ptr::null_mut;

use super::context::Context;
use super::functions::{Opaque, Ssl};
use super::host::Host;
use crate::ffi::loader::{self, CRYPTO_MARKER, SSL_MARKER};
use crate::ffi::pointer::keeping_errno;
use crate::ffi::socket::peer_address;
use crate::identity::settings::ClientHints;
use crate::preload::names::Tls;

const X509_V_OK: std::ffi::c_long = 0;
const DANE_EE: u8 = 3;
const DANE_FLAG_NO_DANE_EE_NAMECHECKS: std::ffi::c_ulong = 1;

pub struct Connection {
    functions: &'static Ssl,
    ssl: Opaque,
}

/// The libssl that is built on `host`. It may be loaded later than libcrypto.
fn libssl(host: &Host) -> Option<&Ssl> {
    host.ssl.get().or_else(|| {
        let found = keeping_errno(|| {
            let objects = loader::objects();
            let scopes: Vec<_> = objects
                .iter()
                .filter(|object| object.defines(SSL_MARKER).is_some())
                .filter_map(|o| o.scope())
                .collect();
            let is_on_host = |scope: &&loader::Scope| {
                scope.symbol(CRYPTO_MARKER).is_some_and(|at| host.addresses.contains(&at.addr().get()))
            };
            Ssl::resolve(*scopes.iter().find(is_on_host)?)
        })?;
        Some(host.ssl.get_or_init(|| found))
    })
}

impl Connection {
    pub fn of(context: Context) -> Option<Self> {
        let functions = libssl(context.host)?;
        // SAFETY: libssl keeps the connection at this index, and nobody else uses it.
        let ssl = unsafe {
            let index = (functions.SSL_get_ex_data_X509_STORE_CTX_idx)();
            (context.host.crypto.X509_STORE_CTX_get_ex_data)(context.raw(), index)
        };
        (!ssl.is_null()).then_some(Self { functions, ssl })
    }

    /// What a client knows of its server; `None` on the server side.
    pub fn client_hints(&self) -> Option<ClientHints> {
        // SAFETY: the connection is live, and its server name is NULL or a C string.
        unsafe {
            ((self.functions.SSL_is_server)(self.ssl) == 0).then(|| ClientHints {
                server_name: (self.functions.SSL_get_servername)(self.ssl, 0)
                    .as_ref()
                    .map(|name| CStr::from_ptr(name).to_bytes().to_vec()),
                peer_address: peer_address((self.functions.SSL_get_fd)(self.ssl)),
            })
        }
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
