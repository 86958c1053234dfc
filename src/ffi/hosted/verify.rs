//! The hook on `X509_verify_cert`: the host checks the chain, and we judge the names.
//!
//! For the length of the call our callback stands in front of the application's. It adds
//! our refusals at the point where the host checks names, and leaves out those that the
//! host reports itself.

use std::cell::RefCell;
use std::ffi::{CStr, c_int};
use std::mem::ManuallyDrop;
use std::ptr;

use super::host::{Binding, Caller, Host, Opaque, VerifyCallback};
use super::identities;
use crate::ffi::pointer::contain;
use crate::verify::VerifyError;

/// One verification in progress.
struct Hook {
    context: Opaque,
    host: &'static Host,
    application: VerifyCallback,
    /// Our refusals that are still to be reported; `None` until the names are judged.
    pending: Option<Vec<VerifyError>>,
    in_callback: bool,
}

thread_local! {
    /// Innermost last. It has no destructor, so it also works in `atexit` handlers.
    static HOOKS: ManuallyDrop<RefCell<Vec<Hook>>> = const { ManuallyDrop::new(RefCell::new(Vec::new())) };
}

/// `action` must not call out: the host and the application may re-enter this module.
fn with_hook<T>(context: Opaque, action: impl FnOnce(&mut Hook) -> T) -> Option<T> {
    HOOKS.with(|hooks| hooks.borrow_mut().iter_mut().rfind(|hook| hook.context == context).map(action))
}

/// Whether the host's verifier, and not a callback of the application's, is what runs now.
pub fn is_inside_host_verification() -> bool {
    HOOKS.with(|hooks| hooks.borrow().last().is_some_and(|hook| !hook.in_callback))
}

pub unsafe extern "C-unwind" fn X509_verify_cert(context: Opaque, caller: Caller) -> c_int {
    // SAFETY: the caller passes NULL or a context of its own OpenSSL.
    contain(-1, || unsafe { verify(c"X509_verify_cert", context, caller) })
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_verify(context: Opaque, caller: Caller) -> c_int {
    // SAFETY: the caller passes NULL or a context of its own OpenSSL.
    contain(-1, || unsafe { verify(c"X509_STORE_CTX_verify", context, caller) })
}

/// # Safety
/// `context` is NULL or an `X509_STORE_CTX` of the caller's OpenSSL.
unsafe fn verify(name: &CStr, context: Opaque, caller: Caller) -> c_int {
    let Some(binding) = Binding::of(caller) else { return -1 };
    // SAFETY: both functions have this signature, and every call gets the caller's context.
    unsafe {
        let Some(original) = binding.original::<unsafe extern "C-unwind" fn(Opaque) -> c_int>(name) else { return -1 };
        let Some(host) = binding.host.as_ref().filter(|_| !context.is_null()) else { return original(context) };
        let crypto = &host.crypto;
        let is_ours =
            |callback: VerifyCallback| callback.is_some_and(|callback| ptr::fn_addr_eq(callback, relay as Relay));
        let found = (crypto.X509_STORE_CTX_get_verify_cb)(context);
        let mut application = found;
        if is_ours(found) {
            // The host is calling itself: for this context again, or for the signer of a CRL.
            if with_hook(context, |_| ()).is_some() || !(crypto.X509_STORE_CTX_get0_parent_ctx)(context).is_null() {
                return original(context);
            }
            // A callback has copied ours to another context, meaning its own.
            application = HOOKS.with(|hooks| hooks.borrow().last().and_then(|hook| hook.application));
        }

        identities::note_unverified_client(host, context);
        HOOKS.with(|hooks| {
            hooks.borrow_mut().push(Hook { context, host, application, pending: None, in_callback: false })
        });
        (crypto.X509_STORE_CTX_set_verify_cb)(context, Some(relay));
        let mut result = original(context);
        // The callback is never reached if the application has replaced it or the host's checks.
        if result > 0 && !report_refusals(host, context, None) {
            result = 0;
        }
        if is_ours((crypto.X509_STORE_CTX_get_verify_cb)(context)) {
            (crypto.X509_STORE_CTX_set_verify_cb)(context, found);
        }
        HOOKS.with(|hooks| {
            let mut hooks = hooks.borrow_mut();
            hooks.retain(|hook| hook.context != context);
            hooks.shrink_to_fit();
        });
        result
    }
}

type Relay = unsafe extern "C-unwind" fn(c_int, Opaque) -> c_int;

/// Whether the host finds this error only after it has checked the names.
fn follows_names(error: VerifyError) -> bool {
    matches!(error.0, 3..=16 | 21 | 23 | 32 | 33 | 35 | 36 | 39 | 42..=49 | 51..=54 | 56..=61 | 72)
}

unsafe extern "C-unwind" fn relay(ok: c_int, context: Opaque) -> c_int {
    // SAFETY: the host calls this with a live context on which, or on whose parent, we set it.
    contain(0, || unsafe {
        let Some(host) = with_hook(context, |hook| hook.host) else {
            let Some(host) = HOOKS.with(|hooks| hooks.borrow().last().map(|hook| hook.host)) else { return 0 };
            return call_application((host.crypto.X509_STORE_CTX_get0_parent_ctx)(context), ok, context);
        };
        let error = VerifyError((host.crypto.X509_STORE_CTX_get_error)(context));
        let is_name_error =
            ok == 0 && (VerifyError::HOSTNAME_MISMATCH.0..=VerifyError::IP_ADDRESS_MISMATCH.0).contains(&error.0);
        let names_are_due = ok != 0 || is_name_error || follows_names(error);
        if names_are_due && !report_refusals(host, context, is_name_error.then_some(error)) {
            return 0;
        }
        if ok == 0 {
            (host.crypto.X509_STORE_CTX_set_error)(context, error.0);
        }
        call_application(context, ok, context)
    })
}

/// Calls the callback that `hooked` had before ours.
///
/// # Safety
/// `context` is a live context of the host.
unsafe fn call_application(hooked: Opaque, ok: c_int, context: Opaque) -> c_int {
    let Some((application, was_in_callback)) =
        with_hook(hooked, |hook| (hook.application, std::mem::replace(&mut hook.in_callback, true)))
    else {
        return 0;
    };
    // SAFETY: the application set this callback for such contexts.
    let result = application.map_or(ok, |callback| unsafe { callback(ok, context) });
    with_hook(hooked, |hook| hook.in_callback = was_in_callback);
    result
}

/// Reports our refusals that come before the host's own error `hosts`, or all of them.
/// Returns whether verification may go on.
///
/// # Safety
/// `context` is a live, hooked context of `host`.
unsafe fn report_refusals(host: &Host, context: Opaque, hosts: Option<VerifyError>) -> bool {
    let crypto = &host.crypto;
    // SAFETY: every call gets the live context, or an object that it holds.
    unsafe {
        let pending = with_hook(context, |hook| hook.pending.take())
            .flatten()
            .unwrap_or_else(|| identities::refusals(host, context));
        let others = pending.into_iter().filter(|error| Some(*error) != hosts);
        let (due, later) = others.partition::<Vec<_>, _>(|error| hosts.is_none_or(|hosts| error.0 < hosts.0));
        with_hook(context, |hook| hook.pending = Some(later));

        let (depth, certificate) =
            ((crypto.X509_STORE_CTX_get_error_depth)(context), (crypto.X509_STORE_CTX_get_current_cert)(context));
        for error in due {
            if error == VerifyError::HOSTNAME_MISMATCH {
                (crypto.X509_VERIFY_PARAM_move_peername)((crypto.X509_STORE_CTX_get0_param)(context), ptr::null_mut());
            }
            (crypto.X509_STORE_CTX_set_error)(context, error.0);
            (crypto.X509_STORE_CTX_set_error_depth)(context, 0);
            (crypto.X509_STORE_CTX_set_current_cert)(context, (crypto.X509_STORE_CTX_get0_cert)(context));
            if call_application(context, 0, context) <= 0 {
                return false;
            }
            (crypto.X509_STORE_CTX_set_error_depth)(context, depth);
            (crypto.X509_STORE_CTX_set_current_cert)(context, certificate);
        }
    }
    true
}
