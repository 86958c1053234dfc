//! The peer's signature on the handshake, checked with the key as our own parser reads it.

use rustls::SignatureScheme as Scheme;

use crate::cert::algorithm::{AlgorithmId, Hash};
use crate::cert::der::{self, Bits, Reader};
use crate::cert::key::{PublicKey, RsaUse};
use crate::cert::{Certificate, Signed, oid};
use crate::verify::signature::verify;

use super::suite::Version;

/// Best first.
const SCHEMES: [Scheme; 10] = [
    Scheme::ECDSA_NISTP256_SHA256,
    Scheme::ECDSA_NISTP384_SHA384,
    Scheme::ECDSA_NISTP521_SHA512,
    Scheme::ED25519,
    Scheme::RSA_PSS_SHA256,
    Scheme::RSA_PSS_SHA384,
    Scheme::RSA_PSS_SHA512,
    Scheme::RSA_PKCS1_SHA256,
    Scheme::RSA_PKCS1_SHA384,
    Scheme::RSA_PKCS1_SHA512,
];

/// The schemes whose hash has the strength that a security level asks for.
pub fn schemes(security_bits: usize) -> impl Iterator<Item = Scheme> {
    SCHEMES.into_iter().filter(move |scheme| {
        security_bits
            <= match scheme {
                Scheme::ECDSA_NISTP521_SHA512 | Scheme::RSA_PSS_SHA512 | Scheme::RSA_PKCS1_SHA512 => 256,
                Scheme::ECDSA_NISTP384_SHA384 | Scheme::RSA_PSS_SHA384 | Scheme::RSA_PKCS1_SHA384 => 192,
                _ => 128,
            }
    })
}

/// RFC 8446, 4.2.3: the mask uses the same hash, and the salt is as long as that.
fn pss_identifier(hash: Hash) -> Vec<u8> {
    let identifier = |oid, parameters| der::encode(der::SEQUENCE, &[&der::encode(der::OID, &[oid]), parameters]);
    let hash_identifier = identifier(hash.oid(), &[]);
    let parameters = [
        der::encode(der::constructed(0), &[&hash_identifier]),
        der::encode(der::constructed(1), &[&identifier(oid::MGF1, &hash_identifier)]),
        der::encode(der::constructed(2), &[&[der::INTEGER, 1, hash.output_len() as u8]]),
    ];
    identifier(oid::RSA_PSS, &der::encode(der::SEQUENCE, &[&parameters.concat()]))
}

/// The scheme as an X.509 algorithm, if `version` lets `key` use it.
fn identifier(scheme: Scheme, key: PublicKey, version: Version) -> Option<Vec<u8>> {
    let is_tls12 = version == Version::Tls12;
    // Only TLS 1.3 ties a hash to a curve.
    let fits = |curve, wanted| curve == wanted || (is_tls12 && matches!(curve, oid::P256 | oid::P384 | oid::P521));
    let oid = match key {
        PublicKey::Ec { curve: Some(curve), .. } => match scheme {
            Scheme::ECDSA_NISTP256_SHA256 if fits(curve, oid::P256) => oid::ECDSA_SHA256,
            Scheme::ECDSA_NISTP384_SHA384 if fits(curve, oid::P384) => oid::ECDSA_SHA384,
            Scheme::ECDSA_NISTP521_SHA512 if fits(curve, oid::P521) => oid::ECDSA_SHA512,
            _ => return None,
        },
        PublicKey::Rsa { usage: RsaUse::Any, .. } => match scheme {
            Scheme::RSA_PSS_SHA256 => return Some(pss_identifier(Hash::Sha256)),
            Scheme::RSA_PSS_SHA384 => return Some(pss_identifier(Hash::Sha384)),
            Scheme::RSA_PSS_SHA512 => return Some(pss_identifier(Hash::Sha512)),
            Scheme::RSA_PKCS1_SHA256 if is_tls12 => oid::RSA_SHA256,
            Scheme::RSA_PKCS1_SHA384 if is_tls12 => oid::RSA_SHA384,
            Scheme::RSA_PKCS1_SHA512 if is_tls12 => oid::RSA_SHA512,
            _ => return None,
        },
        PublicKey::Ed25519(_) if scheme == Scheme::ED25519 => oid::ED25519,
        _ => return None,
    };
    Some(der::encode(der::SEQUENCE, &[&der::encode(der::OID, &[oid])]))
}

pub fn is_valid(leaf: &Certificate, version: Version, scheme: Scheme, message: &[u8], signature: &[u8]) -> bool {
    let check = || {
        let key = leaf.public_key()?;
        let identifier = identifier(scheme, key, version)?;
        let algorithm = AlgorithmId::read(&mut Reader::new(&identifier)).ok()?;
        Some(verify(Signed { message, algorithm, signature: Bits { unused: 0, bytes: signature } }, key))
    };
    check() == Some(true)
}
