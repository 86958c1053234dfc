//! Why one certificate is not the issuer of another.

use super::failure::Account;
use super::{defects, words};
use crate::cert::{Certificate, oid};
use crate::verify::VerifyError;

/// Whether a person could take `issuer` for the issuer of `subject`.
pub(super) fn is_plausible(issuer: &Certificate, subject: &Certificate) -> bool {
    let common_name = |name: crate::cert::name::Name| {
        name.find(oid::COMMON_NAME).next().and_then(|found| found.utf8()).map(|text| text.to_ascii_lowercase())
    };
    let wanted_key = subject.profile().authority_key_id.as_ref().and_then(|id| id.key_id.as_ref());
    issuer.canonical_subject() == subject.canonical_issuer()
        || (wanted_key.is_some() && wanted_key == issuer.profile().subject_key_id.as_ref())
        || common_name(subject.issuer()).is_some_and(|wanted| Some(wanted) == common_name(issuer.subject()))
}

/// Says of `issuer`, as "it", why path building gave `error` for it.
pub(super) fn mismatch(issuer: &Certificate, subject: &Certificate, error: VerifyError) -> Account {
    let authority = subject.profile().authority_key_id.as_ref();
    let hex = |bytes: Option<&Vec<u8>>| bytes.map_or("none".to_owned(), |bytes| words::hex(bytes));
    let another = "get the CA certificate that did issue it: the CA has been made again, or has several keys";
    match error {
        VerifyError::SUBJECT_ISSUER_MISMATCH => Account::new(
            format!(
                "its subject is {}, and the issuer wanted is {}",
                words::title(issuer),
                words::name(subject.issuer())
            ),
            "the two names must be equal, attribute by attribute and in order",
        ),
        VerifyError::AKID_SKID_MISMATCH => Account::new(
            format!(
                "its key identifier is {}, and the one wanted is {}",
                hex(issuer.profile().subject_key_id.as_ref()),
                hex(authority.and_then(|id| id.key_id.as_ref()))
            ),
            another,
        ),
        VerifyError::AKID_ISSUER_SERIAL_MISMATCH => Account::new(
            format!(
                "it has the serial number {} from {}, and the authority key identifier wants the number {} from {}",
                words::hex(issuer.serial().0),
                words::name(issuer.issuer()),
                hex(authority.and_then(|id| id.serial.as_ref())),
                words::list(
                    authority.iter().flat_map(|id| &id.issuer).flat_map(|names| names.iter()).map(words::general_name)
                ),
            ),
            "get that very CA certificate, or have the one below reissued with only a key identifier, which survives a renewal",
        ),
        VerifyError::NO_ISSUER_PUBLIC_KEY => Account::new(
            format!("its key, {}, is malformed or of a kind that this library lacks", words::key(issuer)),
            super::keys::USE_COMMON_ALGORITHM,
        ),
        VerifyError::UNSUPPORTED_SIGNATURE_ALGORITHM => Account::new(
            format!("the signature uses {}, which this library lacks", words::signature(subject)),
            super::keys::USE_COMMON_ALGORITHM,
        ),
        VerifyError::SIGNATURE_ALGORITHM_MISMATCH => Account::new(
            format!(
                "its key is {}, which cannot have made a signature with {}",
                words::key(issuer),
                words::signature(subject)
            ),
            another,
        ),
        _ => match defects::of_certificate(issuer) {
            Some(defect) => Account::new(
                format!("it is invalid: {defect}"),
                "have that CA certificate reissued with this corrected",
            ),
            None => Account::new(
                format!(
                    "the certificate below it is invalid: {}",
                    defects::of_certificate(subject).unwrap_or_default()
                ),
                "have that certificate reissued with this corrected",
            ),
        },
    }
}
