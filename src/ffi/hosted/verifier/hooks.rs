//! The hooks on what a context has no getter for, and on what it has no setter for.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::atomic::Ordering;

use super::functions::Verifier;
use crate::ffi::hosted::binding::{Caller, host_or_pass_on};
use crate::ffi::hosted::context::{Context, Progress, State};
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::host::Host;
use crate::ffi::pointer::{Text, contain};

/// # Safety
/// `context` is NULL or a context of `host`.
unsafe fn record(host: &'static Host, context: Opaque, note: impl FnOnce(&State)) {
    // SAFETY: the caller's promise. One that is not initialised would forget our state without freeing it.
    let context = unsafe { Context::new(host, context) }.filter(|context| !context.param().is_null());
    contain(None, || context.as_ref()?.state_or_new().map(note));
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_crls(context: Opaque, crls: Opaque, caller: Caller) {
    let host =
        host_or_pass_on!(caller, c"X509_STORE_CTX_set0_crls"(context: Opaque, crls: Opaque) -> (), Default::default());
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe {
        record(host, context, |state| state.crls.set(crls));
        (host.crypto.X509_STORE_CTX_set0_crls)(context, crls);
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_trusted_stack(context: Opaque, trusted: Opaque, caller: Caller) {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_set0_trusted_stack"(context: Opaque, trusted: Opaque) -> (), Default::default());
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe {
        record(host, context, |state| state.trusted_stack.set(Some(trusted)));
        (host.crypto.X509_STORE_CTX_set0_trusted_stack)(context, trusted);
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_set0_dane(context: Opaque, dane: Opaque, caller: Caller) {
    let host =
        host_or_pass_on!(caller, c"X509_STORE_CTX_set0_dane"(context: Opaque, dane: Opaque) -> (), Default::default());
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe {
        record(host, context, |state| state.has_dane.set(!dane.is_null()));
        (host.crypto.X509_STORE_CTX_set0_dane)(context, dane);
    }
}

/// Initialising a context wipes its state, so what it was made with counts for all of the host's.
pub unsafe extern "C-unwind" fn X509_STORE_CTX_new_ex(library: Opaque, properties: Text, caller: Caller) -> Opaque {
    let host =
        host_or_pass_on!(caller, c"X509_STORE_CTX_new_ex"(library: Opaque, properties: Text) -> Opaque, null_mut());
    // SAFETY: the caller passes NULL or a library context of its own OpenSSL.
    contain(null_mut(), || unsafe {
        let is_fips = |verifier: &Verifier| {
            (verifier.functions.EVP_default_properties_is_fips_enabled)(library) == 1
                || (verifier.functions.OSSL_PROVIDER_available)(library, c"fips".as_ptr()) == 1
        };
        let has_properties = properties.bytes().is_some_and(|properties| !properties.is_empty());
        if has_properties || (!library.is_null() && Verifier::of(host).is_some_and(is_fips)) {
            host.restricts_algorithms.store(true, Ordering::Relaxed);
        }
        (host.crypto.X509_STORE_CTX_new_ex)(library, properties.raw())
    })
}

/// What our verifier has shown in `context`, if it was the one to judge.
///
/// # Safety
/// `context` is NULL or a context of `host`.
unsafe fn progress(host: &'static Host, context: Opaque) -> Option<Progress> {
    // SAFETY: the caller's promise.
    unsafe { Context::new(host, context) }?.state()?.progress.get()
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_get0_current_issuer(context: Opaque, caller: Caller) -> Opaque {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_get0_current_issuer"(context: Opaque) -> Opaque, null_mut());
    // SAFETY: the caller passes a context of its own OpenSSL.
    unsafe {
        progress(host, context)
            .map_or_else(|| (host.crypto.X509_STORE_CTX_get0_current_issuer)(context), |ours| ours.issuer)
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_get0_current_crl(context: Opaque, caller: Caller) -> Opaque {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_get0_current_crl"(context: Opaque) -> Opaque, null_mut());
    // SAFETY: the caller passes a context of its own OpenSSL.
    unsafe {
        progress(host, context).map_or_else(|| (host.crypto.X509_STORE_CTX_get0_current_crl)(context), |ours| ours.crl)
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_CTX_get_num_untrusted(context: Opaque, caller: Caller) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_STORE_CTX_get_num_untrusted"(context: Opaque) -> c_int, 0);
    // SAFETY: the caller passes a context of its own OpenSSL.
    unsafe {
        progress(host, context)
            .map_or_else(|| (host.crypto.X509_STORE_CTX_get_num_untrusted)(context), |ours| ours.untrusted)
    }
}
