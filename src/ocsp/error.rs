//! Why a response does not vouch for a certificate.

use std::fmt;

use super::response::{reason_name, status_name};
use crate::cert::der;
use crate::cert::time::Date;
use crate::verify::VerifyError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Malformed(der::Error),
    /// The responder gave this status in place of an answer.
    Unsuccessful(i64),
    NoAnswer,
    NotBasic,
    UnknownVersion,
    UnhandledCriticalExtension,

    SignerNotFound,
    UnusableSignerKey,
    BadSignature,
    UntrustedSigner(VerifyError),
    NoEntries,
    UnknownHash,
    /// The CA issued the signer's certificate, but not for this job (RFC 6960, 4.2.2.2).
    MissingSigningUsage,
    UnauthorizedSigner,

    MissingNonce,
    WrongNonce,
    /// The caller's issuer did not sign the caller's certificate.
    WrongIssuer,
    OtherCertificate,

    BadThisUpdate,
    BadNextUpdate,
    NotYetValid,
    TooOld,
    Expired,
    EndsBeforeItStarts,

    /// The time is in seconds since 1970, and the reason is a CRLReason.
    Revoked {
        time: Option<i64>,
        reason: Option<i64>,
    },
    UnknownCertificate,
}

impl From<der::Error> for Error {
    fn from(error: der::Error) -> Self {
        Self::Malformed(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match *self {
            Self::Malformed(error) => return write!(f, "the OCSP response is malformed: {error}"),
            Self::Unsuccessful(status) => {
                let name = status_name(status).to_string_lossy();
                return write!(f, "the OCSP responder gave no answer: {name} ({status})");
            }
            Self::UntrustedSigner(error) => {
                return write!(f, "the OCSP signer is not trusted: {}", error.message().to_string_lossy());
            }
            Self::Revoked { time, reason } => {
                f.write_str("the certificate was revoked")?;
                time.map_or(Ok(()), |time| write!(f, " at {}", Date::from_seconds(time)))?;
                return reason.map_or(Ok(()), |reason| write!(f, ": {}", reason_name(reason).to_string_lossy()));
            }
            Self::NoAnswer => "the OCSP response holds no answer",
            Self::NotBasic => "the OCSP response is of an unknown type",
            Self::UnknownVersion => "the OCSP response is of an unknown version",
            Self::UnhandledCriticalExtension => "the OCSP response has an unknown critical extension",
            Self::SignerNotFound => "the certificate of the OCSP signer is missing",
            Self::UnusableSignerKey => "the key of the OCSP signer is malformed or of an unknown kind",
            Self::BadSignature => "the signature on the OCSP response is wrong, or of an unsupported kind",
            Self::NoEntries => "the OCSP response lists no certificate",
            Self::UnknownHash => "the OCSP response names a certificate with an unsupported hash",
            Self::MissingSigningUsage => "the OCSP signer's certificate lacks the OCSP signing usage",
            Self::UnauthorizedSigner => "the OCSP signer is neither the certificate's issuer nor its delegate",
            Self::MissingNonce => "the OCSP response lacks the request's nonce",
            Self::WrongNonce => "the OCSP response has another request's nonce",
            Self::WrongIssuer => "the issuer given for the OCSP check did not sign the certificate",
            Self::OtherCertificate => "the OCSP response is about another certificate",
            Self::BadThisUpdate => "the OCSP response has a malformed thisUpdate",
            Self::BadNextUpdate => "the OCSP response has a malformed nextUpdate",
            Self::NotYetValid => "the OCSP response is not yet valid",
            Self::TooOld => "the OCSP response is too old",
            Self::Expired => "the OCSP response has expired",
            Self::EndsBeforeItStarts => "the OCSP response's nextUpdate is before its thisUpdate",
            Self::UnknownCertificate => "the OCSP responder does not know the certificate",
        })
    }
}

impl std::error::Error for Error {}
