//! Object identifiers, held as the contents of their encoding.

use std::borrow::Cow;

pub use super::oid_names::{KNOWN, KnownOid};

/// Defines byte-string constants, which can be used as patterns, from dotted text.
#[macro_export]
macro_rules! oids {
    ($($name:ident = $digits:literal;)*) => {
        $(pub const $name: &[u8] = const_oid::ObjectIdentifier::new_unwrap($digits).as_bytes();)*
    };
}

oids! {
    COMMON_NAME = "2.5.4.3";
    EMAIL_ADDRESS = "1.2.840.113549.1.9.1";
    SMTP_UTF8_MAILBOX = "1.3.6.1.5.5.7.8.9";
    SRV_NAME = "1.3.6.1.5.5.7.8.7";

    SUBJECT_KEY_ID = "2.5.29.14";
    KEY_USAGE = "2.5.29.15";
    SUBJECT_ALT_NAME = "2.5.29.17";
    ISSUER_ALT_NAME = "2.5.29.18";
    BASIC_CONSTRAINTS = "2.5.29.19";
    CRL_NUMBER = "2.5.29.20";
    CRL_REASON = "2.5.29.21";
    DELTA_CRL_INDICATOR = "2.5.29.27";
    ISSUING_DISTRIBUTION_POINT = "2.5.29.28";
    CERTIFICATE_ISSUER = "2.5.29.29";
    NAME_CONSTRAINTS = "2.5.29.30";
    CRL_DISTRIBUTION_POINTS = "2.5.29.31";
    CERTIFICATE_POLICIES = "2.5.29.32";
    ANY_POLICY = "2.5.29.32.0";
    QUALIFIER_CPS = "1.3.6.1.5.5.7.2.1";
    QUALIFIER_USER_NOTICE = "1.3.6.1.5.5.7.2.2";
    POLICY_MAPPINGS = "2.5.29.33";
    AUTHORITY_KEY_ID = "2.5.29.35";
    POLICY_CONSTRAINTS = "2.5.29.36";
    EXTENDED_KEY_USAGE = "2.5.29.37";
    FRESHEST_CRL = "2.5.29.46";
    INHIBIT_ANY_POLICY = "2.5.29.54";
    AUTHORITY_INFO_ACCESS = "1.3.6.1.5.5.7.1.1";
    IP_ADDRESS_BLOCKS = "1.3.6.1.5.5.7.1.7";
    AS_IDENTIFIERS = "1.3.6.1.5.5.7.1.8";
    PROXY_CERT_INFO = "1.3.6.1.5.5.7.1.14";
    AD_OCSP = "1.3.6.1.5.5.7.48.1";
    OCSP_NO_CHECK = "1.3.6.1.5.5.7.48.1.5";
    NETSCAPE_CERT_TYPE = "2.16.840.1.113730.1.1";

    ANY_EXTENDED_KEY_USAGE = "2.5.29.37.0";
    SERVER_AUTH = "1.3.6.1.5.5.7.3.1";
    CLIENT_AUTH = "1.3.6.1.5.5.7.3.2";
    CODE_SIGNING = "1.3.6.1.5.5.7.3.3";
    EMAIL_PROTECTION = "1.3.6.1.5.5.7.3.4";
    TIME_STAMPING = "1.3.6.1.5.5.7.3.8";
    OCSP_SIGNING = "1.3.6.1.5.5.7.3.9";
    DVCS = "1.3.6.1.5.5.7.3.10";
    MICROSOFT_SGC = "1.3.6.1.4.1.311.10.3.3";
    NETSCAPE_SGC = "2.16.840.1.113730.4.1";

    SHA1 = "1.3.14.3.2.26";
    SHA224 = "2.16.840.1.101.3.4.2.4";
    SHA256 = "2.16.840.1.101.3.4.2.1";
    SHA384 = "2.16.840.1.101.3.4.2.2";
    SHA512 = "2.16.840.1.101.3.4.2.3";
    SHA3_224 = "2.16.840.1.101.3.4.2.7";
    SHA3_256 = "2.16.840.1.101.3.4.2.8";
    SHA3_384 = "2.16.840.1.101.3.4.2.9";
    SHA3_512 = "2.16.840.1.101.3.4.2.10";
    RSA = "1.2.840.113549.1.1.1";
    RSA_MD5 = "1.2.840.113549.1.1.4";
    RSA_SHA1 = "1.2.840.113549.1.1.5";
    RSA_SHA1_OIW = "1.3.14.3.2.29";
    MGF1 = "1.2.840.113549.1.1.8";
    RSA_PSS = "1.2.840.113549.1.1.10";
    RSA_SHA256 = "1.2.840.113549.1.1.11";
    RSA_SHA384 = "1.2.840.113549.1.1.12";
    RSA_SHA512 = "1.2.840.113549.1.1.13";
    RSA_SHA224 = "1.2.840.113549.1.1.14";
    RSA_MD2 = "1.2.840.113549.1.1.2";
    RSA_MD4 = "1.2.840.113549.1.1.3";
    RSA_MD5_OIW = "1.3.14.3.2.3";
    RSA_RIPEMD160 = "1.3.36.3.3.1.2";
    RSA_SHA3_224 = "2.16.840.1.101.3.4.3.13";
    RSA_SHA3_256 = "2.16.840.1.101.3.4.3.14";
    RSA_SHA3_384 = "2.16.840.1.101.3.4.3.15";
    RSA_SHA3_512 = "2.16.840.1.101.3.4.3.16";
    DSA = "1.2.840.10040.4.1";
    DSA_SHA1 = "1.2.840.10040.4.3";
    DSA_SHA224 = "2.16.840.1.101.3.4.3.1";
    DSA_SHA256 = "2.16.840.1.101.3.4.3.2";
    EC_PUBLIC_KEY = "1.2.840.10045.2.1";
    ECDSA_SHA1 = "1.2.840.10045.4.1";
    ECDSA_SHA224 = "1.2.840.10045.4.3.1";
    ECDSA_SHA256 = "1.2.840.10045.4.3.2";
    ECDSA_SHA384 = "1.2.840.10045.4.3.3";
    ECDSA_SHA512 = "1.2.840.10045.4.3.4";
    ECDSA_SHA3_224 = "2.16.840.1.101.3.4.3.9";
    ECDSA_SHA3_256 = "2.16.840.1.101.3.4.3.10";
    ECDSA_SHA3_384 = "2.16.840.1.101.3.4.3.11";
    ECDSA_SHA3_512 = "2.16.840.1.101.3.4.3.12";
    PRIME_FIELD = "1.2.840.10045.1.1";
    P192 = "1.2.840.10045.3.1.1";
    P224 = "1.3.132.0.33";
    P256 = "1.2.840.10045.3.1.7";
    P384 = "1.3.132.0.34";
    P521 = "1.3.132.0.35";
    SECP256K1 = "1.3.132.0.10";
    BRAINPOOL_P256 = "1.3.36.3.3.2.8.1.1.7";
    BRAINPOOL_P384 = "1.3.36.3.3.2.8.1.1.11";
    BRAINPOOL_P512 = "1.3.36.3.3.2.8.1.1.13";
    X25519 = "1.3.101.110";
    X448 = "1.3.101.111";
    ED25519 = "1.3.101.112";
    ED448 = "1.3.101.113";
    ML_DSA_44 = "2.16.840.1.101.3.4.3.17";
    ML_DSA_65 = "2.16.840.1.101.3.4.3.18";
    ML_DSA_87 = "2.16.840.1.101.3.4.3.19";
}

/// Encodes dotted text; `None` if it is not an OID, or an arc is over 128 bits.
pub fn from_digits(text: &str) -> Option<Vec<u8>> {
    let number = |arc: &str| arc.bytes().all(|byte| byte.is_ascii_digit()).then(|| arc.parse::<u128>().ok())?;
    let mut arcs = text.split('.').map(number);
    let (top, second) = (arcs.next()??, arcs.next()??);
    let first = (top == 2 || (top < 2 && second < 40)).then(|| second.checked_add(top * 40))?;
    let mut out = Vec::new();
    for arc in std::iter::once(first).chain(arcs) {
        let arc = arc?;
        let groups = (arc | 1).ilog2() / 7;
        out.extend((1..=groups).rev().map(|group| (arc >> (7 * group)) as u8 | 0x80));
        out.push(arc as u8 & 0x7f);
    }
    Some(out)
}

/// The dotted text of a checked OID; `None` if an arc is over 128 bits.
pub fn to_digits(oid: &[u8]) -> Option<String> {
    let mut out = String::new();
    for arc in oid.split_inclusive(|byte| *byte < 0x80) {
        let arc = arc.iter().try_fold(0u128, |arc, byte| Some(arc.checked_mul(128)? | u128::from(byte & 0x7f)))?;
        let top = (arc / 40).min(2);
        out += &if out.is_empty() { format!("{top}.{}", arc - top * 40) } else { format!(".{arc}") };
    }
    Some(out)
}

pub fn known(oid: &[u8]) -> Option<&'static KnownOid> {
    KNOWN.iter().find(|known| known.oid == oid)
}

pub fn short_name_or_digits(oid: &[u8]) -> Cow<'static, str> {
    match known(oid) {
        Some(known) => known.short_name.to_string_lossy(),
        None => to_digits(oid).map_or("?".into(), Cow::Owned),
    }
}
