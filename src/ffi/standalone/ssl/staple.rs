//! OCSP stapling.

use super::prelude::*;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::tls::Failure;

pub type StatusCallback = Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_void) -> c_int>;

/// An OCSP response in memory from `OPENSSL_malloc`.
pub struct Staple {
    pub data: *mut c_uchar,
    pub length: c_long,
}

impl Staple {
    /// # Safety
    /// `data` is NULL, or has that length and is given up by the caller.
    pub unsafe fn adopt(data: *mut c_uchar, length: c_long) -> Option<Self> {
        (!data.is_null()).then(|| Self { data, length })
    }

    fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: the promise made to `adopt`.
        unsafe { bytes(self.data, self.length) }
    }
}

impl Drop for Staple {
    fn drop(&mut self) {
        // SAFETY: the promise made to `adopt`.
        unsafe { libc::free(self.data.cast()) }
    }
}

fn call(ssl: &Arc<SSL>) -> Option<c_int> {
    let (callback, argument) = ssl.context().resources().callbacks.status;
    // SAFETY: the application set this callback and its argument.
    callback.map(|callback| unsafe { callback(lend_arc(Some(ssl)), argument) })
}

/// Shows a client the server's response, or that there is none. rustls always asks, so it may be unwanted.
pub fn check(ssl: &Arc<SSL>, response: &[u8]) -> Result<(), Failure> {
    if !ssl.settings().wants_staple || ssl.state().is_server {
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
pub fn obtain(ssl: &Arc<SSL>) -> Result<Option<Vec<u8>>, Failure> {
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
