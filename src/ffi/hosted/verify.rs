//! The hooks on `X509_verify_cert` and its context.

use std::ffi::c_int;

use super::binding::{Caller, host_or_pass_on};
use super::client::Connection;
use super::context::Context;
use super::functions::{Opaque, VerifyCallback};
use super::relay;
use crate::ffi::environment::settings;
use crate::ffi::pointer::contain;
use crate::identity::log::Mode;
use crate::verify::VerifyError;

pub unsafe extern "C-unwind" fn X509_verify_cert(context: Opaque, caller: Caller) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_verify_cert"(context: Opaque) -> c_int, -1);
    // SAFETY: the caller passes NULL or a context of its own OpenSSL.
    unsafe { Context::new(host, context).map_or_else(|| (host.crypto.X509_verify_cert)(context), verify) }
}

/// With no certificate set, the first untrusted one is the leaf.
pub unsafe extern "C-unwind" fn X509_STORE_CTX_verify(context: Opaque, caller: Caller) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_verify"(context: Opaque) -> c_int, -1, |_| !context.is_null());
    // SAFETY: the caller passes a context of its own OpenSSL, which holds its untrusted certificates.
    unsafe {
        let Some(context) = Context::new(host, context) else { return -1 };
        if context.leaf().is_null() && !context.has_raw_key() {
            let first = host.items(context.untrusted()).next();
            (host.crypto.X509_STORE_CTX_set_cert)(context.raw(), first.unwrap_or_default());
        }
        verify(context)
    }
}

/// A callback that hands itself on to another context must not get ours.
pub unsafe extern "C-unwind" fn X509_STORE_CTX_get_verify_cb(context: Opaque, caller: Caller) -> VerifyCallback {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_get_verify_cb"(context: Opaque) -> VerifyCallback, None);
    // SAFETY: the caller passes a context of its own OpenSSL.
    relay::application_callback(unsafe { Context::new(host, context) }?)
}

fn verify(context: Context) -> c_int {
    contain(-1, || {
        // The host reports a context that is not ready, and checks a CRL's signer as part of another verification.
        let is_ready = context.chain().is_null() && !context.param().is_null();
        if !is_ready || context.parent().is_some() {
            return context.verify_in_host();
        }
        let Some(state) = context.state_or_new() else {
            context.set_error(VerifyError::OUT_OF_MEM);
            return -1;
        };
        note_unverified_client(context);
        relay::verify(context, state)
    })
}

/// Under `X509CHECK_REQUIRE_NAME`, logs a client that will go on whatever the verdict is.
fn note_unverified_client(context: Context) {
    let connection = settings().require_name.then(|| Connection::of(context)).flatten();
    if let Some(hints) = connection.filter(|found| !found.verifies_peer()).and_then(|found| found.client_hints()) {
        settings().note_unverified(Mode::Hosted, &hints);
    }
}
