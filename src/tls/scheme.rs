//! The schemes with which a handshake is signed, and OpenSSL's lists of them.

use rustls::SignatureScheme;

use super::suite::Version;
use crate::cert::algorithm::Hash;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Ecdsa,
    Ed25519,
    RsaPss,
    RsaPkcs1,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Scheme {
    pub(super) code: SignatureScheme,
    name: &'static str,
    pub family: Family,
    pub hash: Option<Hash>,
}

macro_rules! schemes {
    ($($code:ident $name:literal $family:ident $($hash:ident)?;)*) => {
        [$(Scheme { code: SignatureScheme::$code, name: $name, family: Family::$family, hash: schemes!(@ $($hash)?) }),*]
    };
    (@) => { None };
    (@ $hash:ident) => { Some(Hash::$hash) };
}

/// Best first.
pub static ALL: [Scheme; 10] = schemes! {
    ECDSA_NISTP256_SHA256 "ecdsa_secp256r1_sha256" Ecdsa Sha256;
    ECDSA_NISTP384_SHA384 "ecdsa_secp384r1_sha384" Ecdsa Sha384;
    ECDSA_NISTP521_SHA512 "ecdsa_secp521r1_sha512" Ecdsa Sha512;
    ED25519 "ed25519" Ed25519;
    RSA_PSS_SHA256 "rsa_pss_rsae_sha256" RsaPss Sha256;
    RSA_PSS_SHA384 "rsa_pss_rsae_sha384" RsaPss Sha384;
    RSA_PSS_SHA512 "rsa_pss_rsae_sha512" RsaPss Sha512;
    RSA_PKCS1_SHA256 "rsa_pkcs1_sha256" RsaPkcs1 Sha256;
    RSA_PKCS1_SHA384 "rsa_pkcs1_sha384" RsaPkcs1 Sha384;
    RSA_PKCS1_SHA512 "rsa_pkcs1_sha512" RsaPkcs1 Sha512;
};

impl Scheme {
    pub fn find(number: u16) -> Option<&'static Self> {
        ALL.iter().find(|scheme| u16::from(scheme.code) == number)
    }

    /// Reads IANA's name, or a pair such as `ECDSA+SHA256`, in either order.
    fn named(term: &str) -> Option<&'static Self> {
        let Some((family, hash)) = term.split_once('+') else { return ALL.iter().find(|scheme| scheme.name == term) };
        let (family, hash) = if family.starts_with("sha") { (hash, family) } else { (family, hash) };
        let family = match family {
            "ecdsa" => Family::Ecdsa,
            "rsa-pss" | "pss" => Family::RsaPss,
            "rsa" => Family::RsaPkcs1,
            _ => return None,
        };
        ALL.iter().find(|scheme| scheme.family == family && scheme.name.rsplit('_').next() == Some(hash))
    }

    /// The schemes that we have in a list with colons.
    pub fn parse_list(list: &[u8]) -> Vec<&'static Self> {
        let mut schemes = Vec::new();
        for term in String::from_utf8_lossy(list).to_ascii_lowercase().split(':') {
            schemes.extend(Self::named(term.trim().trim_start_matches('?')).filter(|new| !schemes.contains(new)));
        }
        schemes
    }

    /// Whether a list has a key or a hash that OpenSSL 3.0 signs with, and we do not.
    pub fn names_lacking(list: &[u8]) -> bool {
        let list = String::from_utf8_lossy(list).to_ascii_lowercase();
        let is_lacking = |word: &str| matches!(word.trim(), "ed448" | "dsa" | "sha1" | "sha224");
        list.contains("rsa_pss_pss_") || list.split([':', '+', '_']).any(is_lacking)
    }

    /// A hash is half as strong as it is long.
    pub(super) fn security_bits(&self) -> usize {
        self.hash.map_or(128, |hash| hash.output_len() * 4)
    }

    pub(super) fn works_in(&self, version: Version) -> bool {
        version == Version::Tls12 || self.family != Family::RsaPkcs1
    }
}
