//! TLS alerts (RFC 8446, 6).

use crate::verify::VerifyError;

/// An alert's description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alert(pub u8);

impl Alert {
    pub const CLOSE_NOTIFY: Self = Self(0);
    pub const UNEXPECTED_MESSAGE: Self = Self(10);
    pub const RECORD_OVERFLOW: Self = Self(22);
    pub const HANDSHAKE_FAILURE: Self = Self(40);
    pub const BAD_CERTIFICATE: Self = Self(42);
    pub const UNSUPPORTED_CERTIFICATE: Self = Self(43);
    pub const CERTIFICATE_REVOKED: Self = Self(44);
    pub const CERTIFICATE_EXPIRED: Self = Self(45);
    pub const CERTIFICATE_UNKNOWN: Self = Self(46);
    pub const UNKNOWN_CA: Self = Self(48);
    pub const DECODE_ERROR: Self = Self(50);
    pub const DECRYPT_ERROR: Self = Self(51);
    pub const PROTOCOL_VERSION: Self = Self(70);
    pub const INTERNAL_ERROR: Self = Self(80);
    pub const INAPPROPRIATE_FALLBACK: Self = Self(86);
    pub const BAD_STATUS_RESPONSE: Self = Self(113);
    pub const CERTIFICATE_REQUIRED: Self = Self(116);
    pub const NO_APPLICATION_PROTOCOL: Self = Self(120);

    /// The level of an alert that ends the connection.
    pub const FATAL: u8 = 2;

    /// What OpenSSL tells a peer whose chain it refused with `error`.
    pub fn for_refusal(error: VerifyError) -> Self {
        use VerifyError as E;
        match error {
            E::UNABLE_TO_GET_ISSUER_CERT
            | E::UNABLE_TO_GET_ISSUER_CERT_LOCALLY
            | E::UNABLE_TO_VERIFY_LEAF_SIGNATURE
            | E::DEPTH_ZERO_SELF_SIGNED_CERT
            | E::SELF_SIGNED_CERT_IN_CHAIN
            | E::CERT_CHAIN_TOO_LONG
            | E::PATH_LENGTH_EXCEEDED
            | E::INVALID_CA
            | E::UNABLE_TO_GET_CRL
            | E::UNABLE_TO_GET_CRL_ISSUER => Self::UNKNOWN_CA,
            E::HOSTNAME_MISMATCH
            | E::EMAIL_MISMATCH
            | E::IP_ADDRESS_MISMATCH
            | E::DANE_NO_MATCH
            | E::CERT_NOT_YET_VALID
            | E::CRL_NOT_YET_VALID
            | E::CERT_UNTRUSTED
            | E::CERT_REJECTED
            | E::EE_KEY_TOO_SMALL
            | E::CA_KEY_TOO_SMALL
            | E::CA_MD_TOO_WEAK
            | E::EC_KEY_EXPLICIT_PARAMS
            | E::UNABLE_TO_DECRYPT_CERT_SIGNATURE
            | E::UNABLE_TO_DECRYPT_CRL_SIGNATURE
            | E::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY
            | E::ERROR_IN_CERT_NOT_BEFORE_FIELD
            | E::ERROR_IN_CERT_NOT_AFTER_FIELD
            | E::ERROR_IN_CRL_LAST_UPDATE_FIELD
            | E::ERROR_IN_CRL_NEXT_UPDATE_FIELD => Self::BAD_CERTIFICATE,
            E::CERT_SIGNATURE_FAILURE | E::CRL_SIGNATURE_FAILURE => Self::DECRYPT_ERROR,
            E::CERT_HAS_EXPIRED | E::CRL_HAS_EXPIRED => Self::CERTIFICATE_EXPIRED,
            E::CERT_REVOKED => Self::CERTIFICATE_REVOKED,
            E::INVALID_PURPOSE => Self::UNSUPPORTED_CERTIFICATE,
            E::APPLICATION_VERIFICATION => Self::HANDSHAKE_FAILURE,
            E::UNSPECIFIED | E::OUT_OF_MEM | E::INVALID_CALL | E::STORE_LOOKUP => Self::INTERNAL_ERROR,
            _ => Self::CERTIFICATE_UNKNOWN,
        }
    }
}
