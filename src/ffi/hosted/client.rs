//! The TLS connection behind a verification, when the host's libssl started it.

use std::ffi::CStr;
use std::ptr;

use super::host::{Host, Opaque, Ssl};
use crate::ffi::loader::{self, CRYPTO_MARKER, SSL_MARKER};
use crate::ffi::pointer::keeping_errno;
use crate::ffi::socket::peer_address;
use crate::identity::settings::ClientHints;

const DANE_EE: u8 = 3;
const DANE_FLAG_NO_DANE_EE_NAMECHECKS: std::ffi::c_ulong = 1;

pub struct Connection<'a> {
    functions: &'a Ssl,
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

impl<'a> Connection<'a> {
    /// # Safety
    /// `context` is a live `X509_STORE_CTX` of `host`, and outlives the result.
    pub unsafe fn of(host: &'a Host, context: Opaque) -> Option<Self> {
        let functions = libssl(host)?;
        // SAFETY: libssl keeps the connection at this index, and nobody else uses it.
        let ssl = unsafe {
            (host.crypto.X509_STORE_CTX_get_ex_data)(context, (functions.SSL_get_ex_data_X509_STORE_CTX_idx)())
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
        let mut usage = 0;
        // SAFETY: the connection is live, and every place for a result may be NULL.
        let depth = unsafe {
            (self.functions.SSL_get0_dane_tlsa)(
                self.ssl,
                &mut usage,
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null_mut(),
            )
        };
        (depth >= 0).then_some(usage)
    }

    pub fn matched_dane(&self) -> bool {
        self.dane_usage().is_some()
    }

    /// Whether the key alone authenticates the peer, so that the host checks no name (RFC 7671, 5.1).
    pub fn is_exempt_from_names(&self) -> bool {
        // SAFETY: the connection is live; setting no flags only reads them.
        let flags = unsafe { (self.functions.SSL_dane_set_flags)(self.ssl, 0) };
        self.dane_usage() == Some(DANE_EE) && flags & DANE_FLAG_NO_DANE_EE_NAMECHECKS != 0
    }
}
