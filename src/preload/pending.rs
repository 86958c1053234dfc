//! When our refusals are due among the calls that the host's verifier makes to its callback.

use crate::verify::VerifyError as Error;

/// `X509_V_OK`.
pub const NO_ERROR: Error = Error(0);

/// In the order in which OpenSSL checks names.
pub const NAME_ERRORS: [Error; 3] = [Error::HOSTNAME_MISMATCH, Error::EMAIL_MISMATCH, Error::IP_ADDRESS_MISMATCH];

/// What the host finds only after it has checked the names.
const LATER_ERRORS: [Error; 40] = [
    // Revocation.
    Error::UNABLE_TO_GET_CRL,
    Error::UNABLE_TO_GET_CRL_ISSUER,
    Error::UNABLE_TO_DECRYPT_CRL_SIGNATURE,
    Error::CRL_SIGNATURE_FAILURE,
    Error::CRL_NOT_YET_VALID,
    Error::CRL_HAS_EXPIRED,
    Error::ERROR_IN_CRL_LAST_UPDATE_FIELD,
    Error::ERROR_IN_CRL_NEXT_UPDATE_FIELD,
    Error::KEYUSAGE_NO_CRL_SIGN,
    Error::UNHANDLED_CRITICAL_CRL_EXTENSION,
    Error::DIFFERENT_CRL_SCOPE,
    Error::CRL_PATH_VALIDATION_ERROR,
    Error::CERT_REVOKED,
    // Suite B.
    Error::SUITE_B_INVALID_VERSION,
    Error::SUITE_B_INVALID_ALGORITHM,
    Error::SUITE_B_INVALID_CURVE,
    Error::SUITE_B_INVALID_SIGNATURE_ALGORITHM,
    Error::SUITE_B_LOS_NOT_ALLOWED,
    Error::SUITE_B_CANNOT_SIGN_P_384_WITH_P_256,
    // Signatures and validity.
    Error::UNABLE_TO_VERIFY_LEAF_SIGNATURE,
    Error::KEYUSAGE_NO_CERTSIGN,
    Error::KEYUSAGE_NO_DIGITAL_SIGNATURE,
    Error::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY,
    Error::UNABLE_TO_DECRYPT_CERT_SIGNATURE,
    Error::CERT_SIGNATURE_FAILURE,
    Error::CERT_NOT_YET_VALID,
    Error::CERT_HAS_EXPIRED,
    Error::ERROR_IN_CERT_NOT_BEFORE_FIELD,
    Error::ERROR_IN_CERT_NOT_AFTER_FIELD,
    // Constraints on names and resources.
    Error::PROXY_SUBJECT_NAME_VIOLATION,
    Error::PERMITTED_VIOLATION,
    Error::EXCLUDED_VIOLATION,
    Error::SUBTREE_MINMAX,
    Error::UNSUPPORTED_CONSTRAINT_TYPE,
    Error::UNSUPPORTED_CONSTRAINT_SYNTAX,
    Error::UNSUPPORTED_NAME_SYNTAX,
    Error::UNSUPPORTED_EXTENSION_FEATURE,
    Error::UNNESTED_RESOURCE,
    // Policies.
    Error::INVALID_POLICY_EXTENSION,
    Error::NO_EXPLICIT_POLICY,
];

pub fn is_name_error(error: Error) -> bool {
    NAME_ERRORS.contains(&error)
}

/// An error that we add to the host's, and the depth of its certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub error: Error,
    pub depth: usize,
}

/// One of our checks. Each is made only when it falls due, since the callback may change what the next one reads.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The names of the kind that has this error.
    Names(Error),
    Revocation,
}

/// How many steps one verification has had.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pending(usize);

impl Pending {
    /// Takes the next step that the host has reached when it reports `failure`, or a success if that is `None`.
    pub fn take_due(&mut self, failure: Option<Error>) -> Option<Step> {
        let last = match failure.filter(|error| !LATER_ERRORS.contains(error)) {
            Some(error) => NAME_ERRORS.iter().position(|name| *name == error)?,
            None => NAME_ERRORS.len(),
        };
        let step = NAME_ERRORS.get(self.0).map_or(Step::Revocation, |error| Step::Names(*error));
        (self.0 <= last).then(|| self.0 += 1).map(|()| step)
    }
}
