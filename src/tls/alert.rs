//! TLS alerts (RFC 8446, 6).

use std::ffi::CStr;

use crate::verify::VerifyError;

/// An alert's description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alert(pub u8);

impl Alert {
    pub const CLOSE_NOTIFY: Self = Self(0);
    pub const UNEXPECTED_MESSAGE: Self = Self(10);
    pub const BAD_RECORD_MAC: Self = Self(20);
    pub const DECRYPTION_FAILED: Self = Self(21);
    pub const RECORD_OVERFLOW: Self = Self(22);
    pub const DECOMPRESSION_FAILURE: Self = Self(30);
    pub const HANDSHAKE_FAILURE: Self = Self(40);
    pub const NO_CERTIFICATE: Self = Self(41);
    pub const BAD_CERTIFICATE: Self = Self(42);
    pub const UNSUPPORTED_CERTIFICATE: Self = Self(43);
    pub const CERTIFICATE_REVOKED: Self = Self(44);
    pub const CERTIFICATE_EXPIRED: Self = Self(45);
    pub const CERTIFICATE_UNKNOWN: Self = Self(46);
    pub const ILLEGAL_PARAMETER: Self = Self(47);
    pub const UNKNOWN_CA: Self = Self(48);
    pub const ACCESS_DENIED: Self = Self(49);
    pub const DECODE_ERROR: Self = Self(50);
    pub const DECRYPT_ERROR: Self = Self(51);
    pub const EXPORT_RESTRICTION: Self = Self(60);
    pub const PROTOCOL_VERSION: Self = Self(70);
    pub const INSUFFICIENT_SECURITY: Self = Self(71);
    pub const INTERNAL_ERROR: Self = Self(80);
    pub const INAPPROPRIATE_FALLBACK: Self = Self(86);
    pub const USER_CANCELED: Self = Self(90);
    pub const NO_RENEGOTIATION: Self = Self(100);
    pub const UNSUPPORTED_EXTENSION: Self = Self(110);
    pub const CERTIFICATE_UNOBTAINABLE: Self = Self(111);
    pub const UNRECOGNIZED_NAME: Self = Self(112);
    pub const BAD_STATUS_RESPONSE: Self = Self(113);
    pub const BAD_CERTIFICATE_HASH_VALUE: Self = Self(114);
    pub const UNKNOWN_PSK_IDENTITY: Self = Self(115);
    pub const CERTIFICATE_REQUIRED: Self = Self(116);
    pub const NO_APPLICATION_PROTOCOL: Self = Self(120);

    /// The level of an alert that ends the connection.
    pub const FATAL: u8 = 2;

    /// OpenSSL's short and long name.
    pub fn names(self) -> [&'static CStr; 2] {
        match self {
            Self::CLOSE_NOTIFY => [c"CN", c"close notify"],
            Self::UNEXPECTED_MESSAGE => [c"UM", c"unexpected_message"],
            Self::BAD_RECORD_MAC => [c"BM", c"bad record mac"],
            Self::DECRYPTION_FAILED => [c"DC", c"decryption failed"],
            Self::RECORD_OVERFLOW => [c"RO", c"record overflow"],
            Self::DECOMPRESSION_FAILURE => [c"DF", c"decompression failure"],
            Self::HANDSHAKE_FAILURE => [c"HF", c"handshake failure"],
            Self::NO_CERTIFICATE => [c"NC", c"no certificate"],
            Self::BAD_CERTIFICATE => [c"BC", c"bad certificate"],
            Self::UNSUPPORTED_CERTIFICATE => [c"UC", c"unsupported certificate"],
            Self::CERTIFICATE_REVOKED => [c"CR", c"certificate revoked"],
            Self::CERTIFICATE_EXPIRED => [c"CE", c"certificate expired"],
            Self::CERTIFICATE_UNKNOWN => [c"CU", c"certificate unknown"],
            Self::ILLEGAL_PARAMETER => [c"IP", c"illegal parameter"],
            Self::UNKNOWN_CA => [c"CA", c"unknown CA"],
            Self::ACCESS_DENIED => [c"AD", c"access denied"],
            Self::DECODE_ERROR => [c"DE", c"decode error"],
            Self::DECRYPT_ERROR => [c"CY", c"decrypt error"],
            Self::EXPORT_RESTRICTION => [c"ER", c"export restriction"],
            Self::PROTOCOL_VERSION => [c"PV", c"protocol version"],
            Self::INSUFFICIENT_SECURITY => [c"IS", c"insufficient security"],
            Self::INTERNAL_ERROR => [c"IE", c"internal error"],
            Self::USER_CANCELED => [c"US", c"user canceled"],
            Self::NO_RENEGOTIATION => [c"NR", c"no renegotiation"],
            Self::UNSUPPORTED_EXTENSION => [c"UE", c"unsupported extension"],
            Self::CERTIFICATE_UNOBTAINABLE => [c"CO", c"certificate unobtainable"],
            Self::UNRECOGNIZED_NAME => [c"UN", c"unrecognized name"],
            Self::BAD_STATUS_RESPONSE => [c"BR", c"bad certificate status response"],
            Self::BAD_CERTIFICATE_HASH_VALUE => [c"BH", c"bad certificate hash value"],
            Self::UNKNOWN_PSK_IDENTITY => [c"UP", c"unknown PSK identity"],
            Self::NO_APPLICATION_PROTOCOL => [c"UK", c"no application protocol"],
            _ => [c"UK", c"unknown"],
        }
    }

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
