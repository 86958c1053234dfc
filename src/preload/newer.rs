//! What a newer host refuses and OpenSSL 3.0, which our verifier follows, does not.

use std::collections::BTreeSet;

use super::pending::Refusal;
use super::release::Release;
use crate::cert::{Certificate, oid};
use crate::verify::{Chain, Params, VerifyError, VerifyFlags};

const EMPTY_AUTHORITY_KEY_IDENTIFIER: VerifyError = VerifyError(102);
const AKID_ISSUER_SERIAL_NOT_PAIRED: VerifyError = VerifyError(103);
const DUPLICATE_EXTENSION: VerifyError = VerifyError(104);

/// The errors of a `chain` that our verifier has accepted.
pub fn refusals(release: Release, chain: &Chain, params: &Params) -> Vec<Refusal> {
    let mut found = Vec::new();
    if release < Release(4, 0) {
        return found;
    }
    let path = &chain.certificates;
    let is_strict = params.has(VerifyFlags::X509_STRICT) && path.len() > 1;
    for (depth, certificate) in path.iter().enumerate() {
        let mut refuse_if = |applies: bool, error| found.extend(applies.then_some(Refusal { error, depth }));
        refuse_if(repeats_an_extension(certificate), DUPLICATE_EXTENSION);
        refuse_if(constrains_utf8_mailboxes(certificate), VerifyError::INVALID_EXTENSION);
        if let Some(authority) = certificate.profile().authority_key_id.as_ref().filter(|_| is_strict) {
            let (has_issuer, has_serial) = (authority.issuer.is_some(), authority.serial.is_some());
            let is_needed = depth + 1 < path.len() && !certificate.profile().self_signed;
            refuse_if(
                is_needed && authority.key_id.is_none() && !has_issuer && !has_serial,
                EMPTY_AUTHORITY_KEY_IDENTIFIER,
            );
            refuse_if(has_issuer != has_serial, AKID_ISSUER_SERIAL_NOT_PAIRED);
        }
    }
    found
}

/// RFC 9598, 6 forbids this form in a name constraint.
fn constrains_utf8_mailboxes(certificate: &Certificate) -> bool {
    let mut constraints = certificate.extensions().iter().filter(|extension| extension.oid == oid::NAME_CONSTRAINTS);
    constraints.any(|extension| memchr::memmem::find(extension.value, oid::SMTP_UTF8_MAILBOX).is_some())
}

fn repeats_an_extension(certificate: &Certificate) -> bool {
    let mut seen = BTreeSet::new();
    !certificate.extensions().iter().all(|extension| seen.insert(extension.oid))
}
