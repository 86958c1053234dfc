//! Why a check refused, with the facts that it had in hand. The error code follows from the value.

use std::path::PathBuf;
use std::sync::Arc;

use super::VerifyError;
use super::budget::Limit;
use super::purpose::{Fit, Purpose, Unmet};
use super::trust::Trust;
use super::webpki_rule::Rule;
use crate::cert::Crl;
use crate::cert::profile::{KeyUsage, Subtree};
use crate::identity::Rules;
use crate::identity::peer::Peer;
use crate::identity::settings::ClientHints;

/// The certificate, the CRL and its signer are those of the [`Event`](super::Event) that carries this.
#[derive(Clone, Debug)]
pub enum Refusal {
    /// Its trust settings exclude this use.
    Distrusted(Option<Trust>),
    /// This damaged file in a hashed directory hides another copy of it, which may refuse the chain.
    HiddenCopy(PathBuf),
    /// The path reached this many certificates with no anchor.
    TooLong(usize),
    SelfSignedLeaf,
    UnknownRoot,
    /// It is in the store, but is no anchor, and its issuer is not there.
    NoRootAboveTrusted,
    NoIssuer,
    /// The path is the leaf alone, so nothing can check its signature.
    LoneLeaf,
    /// There is no anchor, and the observer has left this earlier error standing.
    Uncleared(VerifyError),

    /// With the extension's OID.
    CriticalExtension(Vec<u8>),
    Proxy,
    ProxyIssuerIsCa,
    ProxyName,
    /// The grounds that it has to be a CA, which are not enough at its place.
    NotCa(Fit),
    Purpose(Purpose, Unmet),
    PathLength {
        allowed: i64,
        found: i64,
    },
    ProxyPathLength {
        allowed: i64,
        found: i64,
    },
    Strict(StrictRule),
    Resources,
    SuiteB,
    WebPki(Rule),

    /// Its own key is malformed, or of a kind that we lack.
    UnusableKey,
    /// The same, of a key that must check a signature.
    UnusableSigningKey,
    ExplicitCurve,
    WeakLeafKey(Strength),
    WeakCaKey(Strength),
    WeakSignature(Strength),
    /// Its key usage lacks this bit, which it needs to sign the certificate below.
    MayNotSign(KeyUsage),
    Signature,
    Validity {
        error: VerifyError,
        time: i64,
    },

    Name {
        kind: NameKind,
        wanted: Vec<Vec<u8>>,
        rules: Rules,
    },
    /// The name that `X509CHECK_REQUIRE_NAME` chose.
    RequiredName {
        hints: ClientHints,
        rules: Rules,
    },
    /// A setter refused the name, and no other is left.
    NameNotSet,
    /// Says which setting is wrong.
    BadSettings(String),
    NameUnderBadSettings(NameKind, String),
    Constraint(Box<Violation>),

    MalformedPolicies,
    /// `required_by` and `lost_at` are depths: where the demand comes from, if not from the
    /// caller, and where the last policy ended, if none is left.
    NoPolicy {
        required_by: Option<usize>,
        lost_at: Option<usize>,
        accepted: Vec<Vec<u8>>,
    },

    /// `partly` if some revocation reasons are covered.
    NoCrl {
        passed_over: Vec<(Arc<Crl>, Unfit)>,
        partly: bool,
    },
    /// A file or folder that should hold CRLs.
    UnreadableCrls(PathBuf),
    CrlSignerUsage,
    CrlScope(OutOfScope),
    /// The first error on the signer's own path; `None` if it ends at another anchor or nests too deep.
    CrlSignerPath(Option<VerifyError>),
    MalformedCrl,
    CrlCriticalExtension,
    CrlValidity {
        crl: Arc<Crl>,
        error: VerifyError,
        time: i64,
    },
    CrlSignature,
    Revoked {
        date: Option<i64>,
        reason: Option<i64>,
    },

    OverBudget(Limit),
}

/// A security level, and the bits of security that it asks for.
#[derive(Clone, Copy, Debug)]
pub struct Strength {
    pub level: i32,
    pub bits: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NameKind {
    Host,
    Mailbox,
    Address,
}

/// The rules of RFC 5280, 4.1 and 4.2 that `X509_STRICT` adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrictRule {
    PathLenInLeaf,
    PathLenWithoutCertSign,
    BasicConstraintsNotCritical,
    CaWithoutKeyUsage,
    CertSignInLeaf,
    EmptyIssuer,
    EmptySubject,
    AltNamesNotCritical,
    EmptyAltNames,
    TwoAlgorithms,
    NoAuthorityKeyId,
    NoSubjectKeyId,
    ExtensionsBeforeV3,
}

/// Where in a certificate a constrained name stands. The numbers count from 0 within each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Subject,
    SubjectMail(usize),
    Alternative(usize),
    CommonName(usize),
}

/// A name that a CA's name constraints do not let through.
#[derive(Clone, Debug)]
pub struct Violation {
    pub error: VerifyError,
    pub name: Place,
    pub ca_depth: usize,
    /// The subtree at fault, or the permitted ones of the name's form.
    pub subtrees: Vec<Subtree>,
}

/// Why a CRL cannot speak for a certificate at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    OtherIssuer,
    /// No certificate at hand is the one that its authority key identifier describes.
    OtherKey,
    Delta,
    /// It is indirect or covers only some reasons, and `EXTENDED_CRL_SUPPORT` is off.
    NeedsExtendedSupport,
    ContradictoryScope,
    NoFurtherReasons,
}

/// How a CRL's issuing distribution point leaves a certificate out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfScope {
    OnlyCas,
    OnlyLeaves,
    OnlyAttributes,
    OtherPoint,
}

impl Refusal {
    /// Whether the check that refused has written a line of the log itself.
    pub fn has_own_log_line(&self) -> bool {
        matches!(
            self,
            Self::Name { .. }
                | Self::RequiredName { .. }
                | Self::NameNotSet
                | Self::BadSettings(_)
                | Self::NameUnderBadSettings(..)
                | Self::WebPki(_)
        )
    }

    pub fn error(&self) -> VerifyError {
        use VerifyError as Error;
        match self {
            Self::Distrusted(_) | Self::HiddenCopy(_) => Error::CERT_REJECTED,
            Self::TooLong(_) => Error::CERT_CHAIN_TOO_LONG,
            Self::SelfSignedLeaf => Error::DEPTH_ZERO_SELF_SIGNED_CERT,
            Self::UnknownRoot => Error::SELF_SIGNED_CERT_IN_CHAIN,
            Self::NoRootAboveTrusted => Error::UNABLE_TO_GET_ISSUER_CERT,
            Self::NoIssuer => Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY,
            Self::LoneLeaf => Error::UNABLE_TO_VERIFY_LEAF_SIGNATURE,
            Self::Uncleared(error) | Self::Validity { error, .. } | Self::CrlValidity { error, .. } => *error,
            Self::CriticalExtension(_) => Error::UNHANDLED_CRITICAL_EXTENSION,
            Self::Proxy => Error::PROXY_CERTIFICATES_NOT_ALLOWED,
            Self::ProxyIssuerIsCa => Error::INVALID_NON_CA,
            Self::ProxyName => Error::PROXY_SUBJECT_NAME_VIOLATION,
            Self::NotCa(_) => Error::INVALID_CA,
            Self::Purpose(..) => Error::INVALID_PURPOSE,
            Self::PathLength { .. } => Error::PATH_LENGTH_EXCEEDED,
            Self::ProxyPathLength { .. } => Error::PROXY_PATH_LENGTH_EXCEEDED,
            Self::Strict(rule) => rule.error(),
            Self::Resources => Error::UNSUPPORTED_EXTENSION_FEATURE,
            Self::SuiteB => Error::SUITE_B_LOS_NOT_ALLOWED,
            Self::WebPki(rule) => rule.error(),
            Self::UnusableKey | Self::OverBudget(_) => Error::UNSPECIFIED,
            Self::UnusableSigningKey => Error::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY,
            Self::ExplicitCurve => Error::EC_KEY_EXPLICIT_PARAMS,
            Self::WeakLeafKey(_) => Error::EE_KEY_TOO_SMALL,
            Self::WeakCaKey(_) => Error::CA_KEY_TOO_SMALL,
            Self::WeakSignature(_) => Error::CA_MD_TOO_WEAK,
            Self::MayNotSign(KeyUsage::DIGITAL_SIGNATURE) => Error::KEYUSAGE_NO_DIGITAL_SIGNATURE,
            Self::MayNotSign(_) => Error::KEYUSAGE_NO_CERTSIGN,
            Self::Signature => Error::CERT_SIGNATURE_FAILURE,
            Self::Name { kind, .. } | Self::NameUnderBadSettings(kind, _) => match kind {
                NameKind::Host => Error::HOSTNAME_MISMATCH,
                NameKind::Mailbox => Error::EMAIL_MISMATCH,
                NameKind::Address => Error::IP_ADDRESS_MISMATCH,
            },
            Self::NameNotSet => Error::HOSTNAME_MISMATCH,
            Self::RequiredName { hints, .. } => Error::for_required_name(hints),
            Self::BadSettings(_) => Error::APPLICATION_VERIFICATION,
            Self::Constraint(violation) => violation.error,
            Self::MalformedPolicies => Error::INVALID_POLICY_EXTENSION,
            Self::NoPolicy { .. } => Error::NO_EXPLICIT_POLICY,
            Self::NoCrl { .. } | Self::UnreadableCrls(_) => Error::UNABLE_TO_GET_CRL,
            Self::CrlSignerUsage => Error::KEYUSAGE_NO_CRL_SIGN,
            Self::CrlScope(_) => Error::DIFFERENT_CRL_SCOPE,
            Self::CrlSignerPath(_) => Error::CRL_PATH_VALIDATION_ERROR,
            Self::MalformedCrl => Error::INVALID_EXTENSION,
            Self::CrlCriticalExtension => Error::UNHANDLED_CRITICAL_CRL_EXTENSION,
            Self::CrlSignature => Error::CRL_SIGNATURE_FAILURE,
            Self::Revoked { .. } => Error::CERT_REVOKED,
        }
    }
}

impl StrictRule {
    fn error(self) -> VerifyError {
        match self {
            Self::PathLenInLeaf => VerifyError::PATHLEN_INVALID_FOR_NON_CA,
            Self::PathLenWithoutCertSign => VerifyError::PATHLEN_WITHOUT_KU_KEY_CERT_SIGN,
            Self::BasicConstraintsNotCritical => VerifyError::CA_BCONS_NOT_CRITICAL,
            Self::CaWithoutKeyUsage => VerifyError::CA_CERT_MISSING_KEY_USAGE,
            Self::CertSignInLeaf => VerifyError::KU_KEY_CERT_SIGN_INVALID_FOR_NON_CA,
            Self::EmptyIssuer => VerifyError::ISSUER_NAME_EMPTY,
            Self::EmptySubject => VerifyError::SUBJECT_NAME_EMPTY,
            Self::AltNamesNotCritical => VerifyError::EMPTY_SUBJECT_SAN_NOT_CRITICAL,
            Self::EmptyAltNames => VerifyError::EMPTY_SUBJECT_ALT_NAME,
            Self::TwoAlgorithms => VerifyError::SIGNATURE_ALGORITHM_INCONSISTENCY,
            Self::NoAuthorityKeyId => VerifyError::MISSING_AUTHORITY_KEY_IDENTIFIER,
            Self::NoSubjectKeyId => VerifyError::MISSING_SUBJECT_KEY_IDENTIFIER,
            Self::ExtensionsBeforeV3 => VerifyError::EXTENSIONS_REQUIRE_VERSION_3,
        }
    }
}

impl VerifyError {
    /// The error for a certificate that lacks the name which `X509CHECK_REQUIRE_NAME` chose.
    pub fn for_required_name(hints: &ClientHints) -> Self {
        if matches!(hints.peer(), Ok(Peer::Ip(_))) { Self::IP_ADDRESS_MISMATCH } else { Self::HOSTNAME_MISMATCH }
    }
}
