//! The callbacks that set a certificate during the handshake.

#![expect(unsafe_code)]

use super::credentials::{use_certificate, use_key};
use super::key::EVP_PKEY;
use super::prelude::*;
use crate::tls::{Failure, Pause, Stop};

pub fn prepare(ssl: &SSL) -> Result<(), Stop> {
    let (callback, argument) = ssl.settings().certificate_callback;
    // SAFETY: the application set this callback and its argument.
    match callback.map(|callback| unsafe { callback(lend(ssl), argument) }) {
        Some(0) => Err(Failure::CredentialCallbackFailed.into()),
        Some(..0) => Err(Stop::Paused(Pause::Credential)),
        _ => Ok(()),
    }
}

/// As in OpenSSL, the handshake goes on without a pair that cannot be used, and the reason stays queued.
pub fn supply(ssl: &SSL) -> Result<(), Stop> {
    let Some(callback) = ssl.callbacks().client_certificate else { return Ok(()) };
    let (mut certificate, mut key) = (null_mut(), null_mut());
    // SAFETY: the application set this callback.
    let result = unsafe { callback(lend(ssl), &raw mut certificate, &raw mut key) };
    if result < 0 {
        return Err(Stop::Paused(Pause::Credential));
    }
    // SAFETY: the callback gives up a reference to each.
    let pair = unsafe { (Released::<X509>::from_raw(certificate).take(), Released::<EVP_PKEY>::from_raw(key).take()) };
    if result == 1 {
        guard((), || {
            let (certificate, key) = pair.0.zip(pair.1).ok_or(SSL_R_BAD_DATA_RETURNED_BY_CALLBACK)?;
            use_certificate(&mut ssl.settings(), certificate, None)?;
            use_key(&mut ssl.settings(), key)
        });
    }
    Ok(())
}

/// A server runs it for every client, also for one that resumes.
pub extern "C-unwind" fn SSL_CTX_set_cert_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_void) -> c_int>,
    argument: *mut c_void,
) {
    set(context, |settings| settings.certificate_callback = (callback, argument));
}

pub extern "C-unwind" fn SSL_set_cert_cb(
    ssl: Ptr<SSL>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut c_void) -> c_int>,
    argument: *mut c_void,
) {
    set(ssl, |settings| settings.certificate_callback = (callback, argument));
}

pub extern "C-unwind" fn SSL_CTX_set_client_cert_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut SSL, *mut *mut X509, *mut *mut EVP_PKEY) -> c_int>,
) {
    callbacks(context.get(), |callbacks| callbacks.client_certificate = callback);
}

pub extern "C-unwind" fn SSL_CTX_get_client_cert_cb(
    context: Ptr<SSL_CTX>,
) -> Option<unsafe extern "C-unwind" fn(*mut SSL, *mut *mut X509, *mut *mut EVP_PKEY) -> c_int> {
    callbacks(context.get(), |callbacks| callbacks.client_certificate)
}
