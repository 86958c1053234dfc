//! A server's callbacks on a ClientHello, and what they can read of it.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::tls::alert::Alert;
use crate::tls::{ClientHello, Failure, Pause, Stop};

fn refusal(alert: c_int) -> Failure {
    Failure::ClientRefused(alert.try_into().map_or(Alert::INTERNAL_ERROR, Alert))
}

/// Runs the ClientHello callback.
pub fn inspect(ssl: &SSL, message: &[u8]) -> Result<(), Stop> {
    let (Some(callback), argument) = ssl.callbacks().client_hello else { return Ok(()) };
    ssl.state().shown.client_hello.get_or_insert_with(|| message.to_vec());
    let mut alert = SSL_AD_INTERNAL_ERROR;
    // SAFETY: the application set this callback and its argument.
    let result = unsafe { callback(lend(ssl), &raw mut alert, argument) };
    if result == SSL_CLIENT_HELLO_RETRY {
        return Err(Stop::Paused(Pause::Hello));
    }
    ssl.state().shown.client_hello = None;
    if result == SSL_CLIENT_HELLO_SUCCESS { Ok(()) } else { Err(refusal(alert).into()) }
}

/// Runs the SNI callback. A connection that has moved to another context counts there.
pub fn greet(ssl: &SSL) -> Result<(), Failure> {
    let own = Some(ssl.callbacks().server_name).filter(|own| own.0.is_some());
    let (callback, argument) = own.unwrap_or_else(|| ssl.first_context.resources().callbacks.server_name);
    let mut alert = SSL_AD_UNRECOGNIZED_NAME;
    // SAFETY: the application set this callback and its argument.
    let result = callback.map(|callback| unsafe { callback(lend(ssl), &raw mut alert, argument) });
    let context = ssl.context();
    if !Arc::ptr_eq(&context, &ssl.first_context) {
        ssl.first_context.resources().statistics.accepts -= 1;
        context.resources().statistics.accepts += 1;
    }
    if result == Some(SSL_TLSEXT_ERR_ALERT_FATAL) { Err(refusal(alert)) } else { Ok(()) }
}

pub extern "C-unwind" fn SSL_CTX_set_client_hello_cb(
    context: Ptr<SSL_CTX>,
    callback: SSL_client_hello_cb_fn,
    argument: *mut c_void,
) {
    callbacks(context.get(), |callbacks| callbacks.client_hello = (callback, argument));
}

/// Outside the callback this gives the default.
fn with_hello<T: Default>(ssl: Ptr<SSL>, read: impl FnOnce(ClientHello) -> T) -> T {
    state(ssl.get(), |state| state.shown.client_hello.as_deref().and_then(ClientHello::parse).map(read))
        .unwrap_or_default()
}

fn field(ssl: Ptr<SSL>, mut out: Out<*const c_uchar>, pick: for<'a> fn(ClientHello<'a>) -> &'a [u8]) -> size_t {
    with_hello(ssl, |hello| {
        let field = pick(hello);
        out.set(field.as_ptr());
        field.len()
    })
}

/// Always 0: a hello in the format of SSL 2 ends the handshake before the callback.
pub extern "C-unwind" fn SSL_client_hello_isv2(_ssl: Ptr<SSL>) -> c_int {
    0
}

pub extern "C-unwind" fn SSL_client_hello_get0_legacy_version(ssl: Ptr<SSL>) -> c_uint {
    with_hello(ssl, |hello| hello.legacy_version.into())
}

pub extern "C-unwind" fn SSL_client_hello_get0_random(ssl: Ptr<SSL>, out: Out<*const c_uchar>) -> size_t {
    field(ssl, out, |hello| hello.random)
}

pub extern "C-unwind" fn SSL_client_hello_get0_session_id(ssl: Ptr<SSL>, out: Out<*const c_uchar>) -> size_t {
    field(ssl, out, |hello| hello.session_id)
}

pub extern "C-unwind" fn SSL_client_hello_get0_ciphers(ssl: Ptr<SSL>, out: Out<*const c_uchar>) -> size_t {
    field(ssl, out, |hello| hello.encoded_suites)
}

pub extern "C-unwind" fn SSL_client_hello_get0_compression_methods(ssl: Ptr<SSL>, out: Out<*const c_uchar>) -> size_t {
    field(ssl, out, |hello| hello.compression_methods)
}

pub extern "C-unwind" fn SSL_client_hello_get0_ext(
    ssl: Ptr<SSL>,
    kind: c_uint,
    mut out: Out<*const c_uchar>,
    mut length: Out<size_t>,
) -> c_int {
    with_hello(ssl, |hello| {
        let found = kind.try_into().ok().and_then(|kind| hello.extension(kind));
        found.inspect(|data| out.set(data.as_ptr())).inspect(|data| length.set(data.len())).is_some().into()
    })
}

pub extern "C-unwind" fn SSL_client_hello_get1_extensions_present(
    ssl: Ptr<SSL>,
    mut out: Out<*mut c_int>,
    mut count: Out<size_t>,
) -> c_int {
    with_hello(ssl, |hello| {
        if !out.is_wanted() || !count.is_wanted() {
            return 0;
        }
        let kinds: Vec<_> = hello.extensions.iter().map(|found| c_int::from(found.0).to_ne_bytes()).collect();
        let copy: *mut c_int = if kinds.is_empty() { null_mut() } else { copy_for_caller(kinds.as_flattened()) };
        out.set(copy);
        count.set(kinds.len());
        (kinds.is_empty() || !copy.is_null()).into()
    })
}
