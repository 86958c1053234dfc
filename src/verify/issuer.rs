//! Whether one certificate can be the issuer of another, short of the signature.

use std::sync::Arc;

use super::VerifyError;
use crate::cert::Certificate;
use crate::cert::algorithm::SignatureAlgorithm;
use crate::cert::key_id::KeyIdMismatch;
use crate::cert::profile::KeyUsage;

/// The tests that path building applies: names, key identifiers and the kind of key.
pub fn could_have_issued(issuer: &Certificate, subject: &Certificate) -> Result<(), VerifyError> {
    if issuer.canonical_subject() != subject.canonical_issuer() {
        return Err(VerifyError::SUBJECT_ISSUER_MISMATCH);
    }
    if issuer.profile().invalid || subject.profile().invalid {
        return Err(VerifyError::UNSPECIFIED);
    }
    if let Some(authority) = &subject.profile().authority_key_id {
        authority.describes(issuer).map_err(|mismatch| match mismatch {
            KeyIdMismatch::KeyId => VerifyError::AKID_SKID_MISMATCH,
            KeyIdMismatch::IssuerOrSerial => VerifyError::AKID_ISSUER_SERIAL_MISMATCH,
        })?;
    }
    let (key, algorithm) = (issuer.public_key(), subject.inner_algorithm().and_then(SignatureAlgorithm::identify));
    if (key.is_none() && issuer.foreign.key_bits.is_some())
        || (algorithm.is_none() && subject.foreign.signature_bits.is_some())
    {
        return Ok(());
    }
    let key = key.ok_or(VerifyError::NO_ISSUER_PUBLIC_KEY)?;
    if key.suits(algorithm.ok_or(VerifyError::UNSUPPORTED_SIGNATURE_ALGORITHM)?) {
        Ok(())
    } else {
        Err(VerifyError::SIGNATURE_ALGORITHM_MISMATCH)
    }
}

/// Whether the issuer's key usage lets it sign `subject`.
pub fn may_sign(issuer: &Certificate, subject: &Certificate) -> Result<(), VerifyError> {
    let (usage, error) = match subject.profile().proxy {
        Some(_) => (KeyUsage::DIGITAL_SIGNATURE, VerifyError::KEYUSAGE_NO_DIGITAL_SIGNATURE),
        None => (KeyUsage::CERT_SIGN, VerifyError::KEYUSAGE_NO_CERTSIGN),
    };
    if issuer.profile().allows(usage) { Ok(()) } else { Err(error) }
}

/// What is wrong with the validity period at `time`. Both ends are inclusive (RFC 5280, 4.1.2.5).
pub fn validity_errors(certificate: &Certificate, time: Option<i64>) -> impl Iterator<Item = VerifyError> + use<> {
    let errors = time.map(|time| {
        let start = match certificate.not_before().strict_seconds() {
            None => Some(VerifyError::ERROR_IN_CERT_NOT_BEFORE_FIELD),
            Some(start) => (time < start).then_some(VerifyError::CERT_NOT_YET_VALID),
        };
        let end = match certificate.not_after().strict_seconds() {
            None => Some(VerifyError::ERROR_IN_CERT_NOT_AFTER_FIELD),
            Some(end) => (time > end).then_some(VerifyError::CERT_HAS_EXPIRED),
        };
        [start, end]
    });
    errors.unwrap_or_default().into_iter().flatten()
}

pub fn is_current(certificate: &Certificate, time: Option<i64>) -> bool {
    validity_errors(certificate, time).next().is_none()
}

/// The first candidate that is valid now, or else the one that expires last.
pub fn best_issuer<'c>(
    subject: &Certificate,
    candidates: impl Iterator<Item = &'c Arc<Certificate>>,
    time: Option<i64>,
) -> Option<&'c Arc<Certificate>> {
    let mut best: Option<&Arc<Certificate>> = None;
    for candidate in candidates.filter(|candidate| could_have_issued(candidate, subject).is_ok()) {
        if is_current(candidate, time) {
            return Some(candidate);
        }
        let end = |certificate: &Certificate| certificate.not_after().seconds();
        if best.is_none_or(|best| end(candidate).zip(end(best)).is_some_and(|(ours, theirs)| ours > theirs)) {
            best = Some(candidate);
        }
    }
    best
}
