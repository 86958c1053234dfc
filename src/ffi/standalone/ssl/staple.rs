//! OCSP stapling.

#![expect(unsafe_code)]

use super::held::Staple;
use super::prelude::*;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::tls::Failure;

fn call(ssl: &SSL) -> Option<c_int> {
    let (callback, argument) = ssl.callbacks().status;
    // SAFETY: the application set this callback and its argument.
    callback.map(|callback| unsafe { callback(lend(ssl), argument) })
}

/// A client that is used again lets go of its last server's response.
pub fn start(ssl: &SSL) {
    if !ssl.is_server() {
        ssl.state().staple = None;
    }
}

/// Shows a client the server's response, or that there is none. rustls always asks, so it may be unwanted.
pub fn check(ssl: &SSL, response: &[u8]) -> Result<(), Failure> {
    if !ssl.settings().wants_staple {
        return Ok(());
    }
    let copy = if response.is_empty() { null_mut() } else { copy_for_caller(response) };
    // SAFETY: the copy is ours, and that long.
    ssl.state().staple = unsafe { Staple::adopt(copy, response.len() as c_long) };
    match call(ssl) {
        Some(0) => Err(Failure::StapleRefused),
        Some(..0) => Err(Failure::StapleCheckFailed),
        _ => Ok(()),
    }
}

/// Asks a server for the response to send.
pub fn obtain(ssl: &SSL) -> Result<Option<Vec<u8>>, Failure> {
    /// It must fit in a TLS 1.3 extension.
    const MAX_BYTES: usize = 0xfff0;
    match call(ssl) {
        None | Some(SSL_TLSEXT_ERR_NOACK) => Ok(None),
        Some(SSL_TLSEXT_ERR_OK) => match ssl.state().staple.as_ref().and_then(Staple::bytes) {
            None | Some([]) => Ok(None),
            Some(response) if response.len() <= MAX_BYTES => Ok(Some(response.to_vec())),
            Some(_) => Err(Failure::StaplingFailed),
        },
        Some(_) => Err(Failure::StaplingFailed),
    }
}
