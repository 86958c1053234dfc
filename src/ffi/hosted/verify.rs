//! The hooks on `X509_verify_cert` and its context.

#![expect(unsafe_code)]

use std::ffi::c_int;

use super::binding::{Binding, Caller, host_or_pass_on};
use super::client::Connection;
use super::context::{Context, State};
use super::functions::{Opaque, VerifyCallback};
use super::{relay, verifier};
use crate::ffi::environment::settings;
use crate::ffi::pointer::contain;
use crate::identity::log::{Mode, Outcome};
use crate::identity::settings::Verifier;
use crate::preload::pending::NO_ERROR;
use crate::preload::sessions;
use crate::verify::{Refused, VerifyError};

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
        let has_peer = !context.leaf().is_null() || context.has_raw_key();
        if !has_peer || !context.chain().is_null() || context.param().is_null() || context.parent().is_some() {
            return context.verify_in_host();
        }
        let settings = settings();
        let connection = sessions::are_guarded(settings).then(|| Connection::of(context)).flatten();
        let client = connection.inspect(Connection::bind_session).filter(Connection::is_client);
        // `SSL_clear` keeps the session for the connection's next handshake.
        let Some(state) = context.state_or_new().filter(|_| client.as_ref().is_none_or(Connection::watch)) else {
            context.set_error(VerifyError::OUT_OF_MEM);
            return -1;
        };
        if let Some(client) = client.filter(|client| settings.require_name && !client.verifies_peer()) {
            note_unenforced(context, &client);
        }
        if let Some(store) = context.tracked_store() {
            store.note_search();
        }
        let (result, refused) = judge(context, state);
        let is_told = settings.fault.is_none() && (settings.explain || settings.logs(Outcome::Refuse));
        if is_told
            && context.error() != NO_ERROR
            && !Connection::of(context).is_some_and(|tls| is_verification_off(context, &tls))
        {
            verifier::announce(context, refused);
        }
        result
    })
}

/// The result, and our verifier's last refusal if the verdict is its own.
fn judge(context: Context, state: &State) -> (c_int, Option<Refused>) {
    let settings = settings();
    let is_wanted = settings.verifier != Verifier::Host && settings.fault.is_none();
    let ready =
        is_wanted.then(|| verifier::prepare(context, state).map_err(|aside| aside.log(settings)).ok()).flatten();
    match ready {
        Some(ready) if settings.verifier == Verifier::Rust && !settings.audit => verifier::judge(ready, state),
        trial => {
            let result = relay::verify(context, state);
            if let Some(trial) = trial {
                verifier::compare(trial, state, result);
            }
            (result, None)
        }
    }
}

/// A client that does not make its handshake depend on the result may still read it afterwards, as nginx
/// does. Only one that has neither a callback nor anything to trust surely does not.
fn is_verification_off(context: Context, connection: &Connection) -> bool {
    let store = context.tracked_store();
    !connection.verifies_peer()
        && !connection.has_verify_callback()
        && store.is_some_and(|store| !store.loaded().has_trust())
}

fn note_unenforced(context: Context, client: &Connection) {
    let Some(hints) = client.client_hints() else { return };
    if is_verification_off(context, client) {
        settings().note_unverified(Mode::Hosted, &hints);
    } else {
        settings().note_left_to_program(Mode::Hosted, &hints);
    }
}

/// The text on the error in a context that is not ours; `None` if it has no error.
///
/// # Safety
/// `context` is NULL or an `X509_STORE_CTX` of the process's OpenSSL, whose certificates are still alive.
pub unsafe fn explain(context: Opaque) -> Option<String> {
    // SAFETY: the caller's promise.
    verifier::explanation(unsafe { Context::new(Binding::of(Caller::ourselves())?.host?, context) }?)
}
