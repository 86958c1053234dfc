//! `SSL_build_cert_chain`: verifies our own certificate, and keeps the path as its chain.

use super::credentials::use_issuers;
use super::prelude::*;
use super::store_context::with_context;
use crate::ffi::standalone::crypto::error_queue::ERR_clear_error;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::ffi::standalone::x509::verify::X509_verify_cert;
use crate::verify::VerifyError;

/// Builds the current certificate's chain, from the store for chains or else from that of `context`.
pub fn build(owner: &impl Owner, context: &SSL_CTX, flags: c_long) -> Result<c_long, Fault> {
    let has = |flag| flags & flag != 0;
    let slot = owner.settings().credentials.slot().clone();
    let mut own = vec![slot.certificate.ok_or(SSL_R_NO_CERTIFICATE_SET)?];
    let given = slot.issuers.chain().unwrap_or_default();
    let store = if has(SSL_BUILD_CHAIN_FLAG_CHECK) {
        let store = X509_STORE::new();
        own.iter().chain(&given).for_each(|found| store.store.add_certificate(found.clone()));
        Some(store)
    } else {
        own.extend(given.into_iter().filter(|_| has(SSL_BUILD_CHAIN_FLAG_UNTRUSTED)));
        let store = owner.settings().chain_store.clone();
        store.or_else(|| context.resources().store.clone())
    };

    let outcome = with_context(store.as_ref(), &own, |context, handle| {
        let is_valid = X509_verify_cert(handle) > 0;
        let progress = context.progress.borrow();
        Some((is_valid, VerifyError(progress.error), progress.chain.as_ref()?.to_arcs()))
    });
    let (is_valid, error, path) = outcome.ok_or(SSL_R_CERTIFICATE_VERIFY_FAILED)?;
    if !is_valid && !has(SSL_BUILD_CHAIN_FLAG_IGNORE_ERROR) {
        return Err(SSL_R_CERTIFICATE_VERIFY_FAILED.with(error.message().to_string_lossy()));
    } else if !is_valid && has(SSL_BUILD_CHAIN_FLAG_CLEAR_ERROR) {
        ERR_clear_error();
    }
    let mut issuers: Vec<_> = path.into_iter().skip(1).collect();
    issuers.pop_if(|last| has(SSL_BUILD_CHAIN_FLAG_NO_ROOT) && last.profile().claims_self_signature);
    // The manual has 2 for every error that is ignored, but OpenSSL gives it only if it found no issuer.
    let result = if !is_valid && issuers.is_empty() { 2 } else { 1 };
    use_issuers(&mut owner.settings(), Some(issuers)).map(|()| result)
}
