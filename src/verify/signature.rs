//! Signature verification: AWS-LC for what is in use, RustCrypto for the legacy rest.

use aws_lc_rs::digest::{self, Digest};
use aws_lc_rs::signature::{self as aws, ParsedPublicKey, UnparsedPublicKey, VerificationAlgorithm};
use dsa::signature::hazmat::PrehashVerifier;
use rsa::{BoxedUint, Pkcs1v15Sign, Pss};

use crate::cert::algorithm::{Hash, PssParameters, SignatureAlgorithm};
use crate::cert::attachment::Attachment;
use crate::cert::der::{self, Integer};
use crate::cert::key::{DsaGroup, PublicKey, RsaUse};
use crate::cert::{Certificate, Signed, oid};

/// The largest group in FIPS 186-4. Larger ones would let a peer choose our running time.
const MAX_DSA_BITS: (usize, usize) = (3072, 256);

/// Whether the issuer's own key signed the certificate.
pub fn is_signed_by(certificate: &Certificate, issuer: &Certificate) -> bool {
    let signed = consistently_signed(certificate).zip(issuer.public_key());
    signed.is_some_and(|(signed, key)| verify_prepared(signed, key, Some(&issuer.prepared_key)))
}

/// Whether `key` signed the certificate.
pub(super) fn verify_certificate(certificate: &Certificate, key: PublicKey) -> bool {
    consistently_signed(certificate).is_some_and(|signed| verify(signed, key))
}

/// `None` if the certificate's two copies of the algorithm disagree.
fn consistently_signed(certificate: &Certificate) -> Option<Signed<'_>> {
    certificate.signed().filter(|signed| Some(signed.algorithm) == certificate.inner_algorithm())
}

/// Whether `key` made this signature. An algorithm that we lack gives false.
pub fn verify(signed: Signed, key: PublicKey) -> bool {
    verify_prepared(signed, key, None)
}

/// `slot` belongs to the certificate that `key` is from.
fn verify_prepared(signed: Signed, key: PublicKey, slot: Option<&Attachment>) -> bool {
    let Some(algorithm) = SignatureAlgorithm::identify(signed.algorithm) else { return false };
    let (message, signature) = (signed.message, signed.signature.bytes);
    if signed.signature.unused != 0 || !key.suits(algorithm) {
        return false;
    }
    let verified = match (key, algorithm) {
        (PublicKey::Rsa { n, e, der, .. }, SignatureAlgorithm::RsaPkcs1(hash)) => match pkcs1_in_aws(hash, n.bit_len())
        {
            Some(algorithm) => match slot.and_then(|slot| prepared_rsa(slot, hash, algorithm, der)) {
                Some(prepared) => prepared.verify_sig(message, signature).ok(),
                None => with_aws(algorithm, der, message, signature),
            },
            None => with_rust_crypto(n, e, hash, None, message, signature),
        },
        (PublicKey::Rsa { n, e, der, usage }, SignatureAlgorithm::RsaPss(Some(pss))) if allows(usage, pss) => {
            match pss_in_aws(pss, n.bit_len()) {
                Some(algorithm) => with_aws(algorithm, der, message, signature),
                None => with_rust_crypto(n, e, pss.hash, Some(pss.salt_len), message, signature),
            }
        }
        (PublicKey::Ec { curve: Some(curve), point, .. }, SignatureAlgorithm::Ecdsa(hash)) => {
            verify_ecdsa(curve, point, hash.digest(message).as_ref(), signature)
        }
        (PublicKey::Ed25519(key), _) if signed.algorithm.parameters.is_none() => {
            with_aws(&aws::ED25519, key, message, signature)
        }
        (PublicKey::Dsa { group: Some(group), y }, SignatureAlgorithm::Dsa(hash)) => {
            verify_dsa(group, y, hash.digest(message).as_ref(), signature)
        }
        _ => None,
    };
    verified.is_some()
}

fn with_aws(algorithm: &'static dyn VerificationAlgorithm, key: &[u8], message: &[u8], signature: &[u8]) -> Option<()> {
    UnparsedPublicKey::new(algorithm, key).verify(message, signature).ok()
}

/// Setting up an RSA key is a large part of one check, so a certificate keeps its own ready.
/// AWS-LC ties a key to a hash: the first one asked for, and `None` for any other.
fn prepared_rsa<'a>(
    slot: &'a Attachment,
    hash: Hash,
    algorithm: &'static dyn VerificationAlgorithm,
    key: &[u8],
) -> Option<&'a ParsedPublicKey> {
    let (prepared_for, prepared) = slot.get_or_init(|| (hash, ParsedPublicKey::new(algorithm, key).ok()));
    prepared.as_ref().filter(|_| *prepared_for == hash)
}

fn pkcs1_in_aws(hash: Hash, bits: usize) -> Option<&'static dyn VerificationAlgorithm> {
    match hash {
        Hash::Sha1 => Some(&aws::RSA_PKCS1_1024_8192_SHA1_FOR_LEGACY_USE_ONLY),
        Hash::Sha256 => Some(&aws::RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY),
        Hash::Sha384 if bits >= 2048 => Some(&aws::RSA_PKCS1_2048_8192_SHA384),
        Hash::Sha512 => Some(&aws::RSA_PKCS1_1024_8192_SHA512_FOR_LEGACY_USE_ONLY),
        Hash::Sha224 | Hash::Sha384 => None,
    }
}

fn pss_in_aws(pss: PssParameters, bits: usize) -> Option<&'static dyn VerificationAlgorithm> {
    match pss.hash {
        _ if bits < 2048 || pss.salt_len != pss.hash.output_len() => None,
        Hash::Sha256 => Some(&aws::RSA_PSS_2048_8192_SHA256),
        Hash::Sha384 => Some(&aws::RSA_PSS_2048_8192_SHA384),
        Hash::Sha512 => Some(&aws::RSA_PSS_2048_8192_SHA512),
        Hash::Sha1 | Hash::Sha224 => None,
    }
}

/// Neither library takes a mask hash other than the message hash.
fn allows(usage: RsaUse, pss: PssParameters) -> bool {
    pss.mask_hash == pss.hash
        && match usage {
            RsaUse::Pss(Some(key)) => {
                (key.hash, key.mask_hash) == (pss.hash, pss.mask_hash) && key.salt_len <= pss.salt_len
            }
            RsaUse::Any | RsaUse::Pss(None) => true,
        }
}

fn number(integer: Integer, max_bits: usize) -> Option<BoxedUint> {
    let usable = !integer.is_negative() && (1..=max_bits).contains(&integer.bit_len());
    usable.then(|| BoxedUint::from_be_slice_vartime(integer.unsigned()))
}

/// PSS if there is a salt length, else PKCS #1 v1.5.
fn with_rust_crypto(
    n: Integer,
    e: Integer,
    hash: Hash,
    salt_len: Option<usize>,
    message: &[u8],
    signature: &[u8],
) -> Option<()> {
    let key = rsa::PublicKey::new(number(n, rsa::PublicKey::MAX_SIZE)?, number(e, 64)?).ok()?;
    let digest = hash.digest(message);
    macro_rules! verify_with {
        ($hash:ty) => {
            match salt_len {
                Some(salt_len) => key.verify(Pss::<$hash>::new_with_salt(salt_len), digest.as_ref(), signature),
                None => key.verify(Pkcs1v15Sign::new::<$hash>(), digest.as_ref(), signature),
            }
        };
    }
    match hash {
        Hash::Sha1 => verify_with!(sha1::Sha1),
        Hash::Sha224 => verify_with!(sha2::Sha224),
        Hash::Sha256 => verify_with!(sha2::Sha256),
        Hash::Sha384 => verify_with!(sha2::Sha384),
        Hash::Sha512 => verify_with!(sha2::Sha512),
    }
    .ok()
}

fn ecdsa_on(curve: &[u8]) -> Option<(&'static dyn VerificationAlgorithm, &'static digest::Algorithm)> {
    Some(match curve {
        oid::P256 => (&aws::ECDSA_P256_SHA256_ASN1, &digest::SHA256),
        oid::SECP256K1 => (&aws::ECDSA_P256K1_SHA256_ASN1, &digest::SHA256),
        oid::P384 => (&aws::ECDSA_P384_SHA384_ASN1, &digest::SHA384),
        oid::P521 => (&aws::ECDSA_P521_SHA512_ASN1, &digest::SHA512),
        _ => return None,
    })
}

/// Whether the certificate's key is a point that is known not to be on its curve.
pub(super) fn is_off_curve(certificate: &Certificate) -> bool {
    let Some(PublicKey::Ec { curve: Some(curve), point, .. }) = certificate.public_key() else { return false };
    ecdsa_on(curve).is_some_and(|(algorithm, _)| UnparsedPublicKey::new(algorithm, point).parse().is_err())
}

fn verify_ecdsa(curve: &[u8], point: &[u8], hash: &[u8], signature: &[u8]) -> Option<()> {
    let (algorithm, width) = ecdsa_on(curve)?;
    // ECDSA reads a hash as a number, cut to the size of the curve (FIPS 186-5, 6.4.2),
    // so a hash of any length can be given at the one length that AWS-LC names.
    let (mut fitted, length) = ([0; 64], width.output_len());
    let hash = &hash[..hash.len().min(length)];
    fitted[length - hash.len()..length].copy_from_slice(hash);
    let digest = Digest::import_less_safe(&fitted[..length], width).ok()?;
    UnparsedPublicKey::new(algorithm, point).verify_digest(&digest, signature).ok()
}

fn verify_dsa(group: DsaGroup, y: Integer, hash: &[u8], signature: &[u8]) -> Option<()> {
    let (p_bits, q_bits) = (group.p.bit_len(), group.q.bit_len());
    (p_bits <= MAX_DSA_BITS.0 && q_bits <= MAX_DSA_BITS.1 && q_bits >= 160 && p_bits >= 1024).then_some(())?;
    let sized = |integer: Integer, bits: usize| {
        BoxedUint::from_be_slice(integer.unsigned(), bits as u32).ok().filter(|_| !integer.is_negative())
    };
    let (p, q, g) = (sized(group.p, p_bits)?, sized(group.q, q_bits)?, sized(group.g, p_bits)?);
    let key =
        dsa::VerifyingKey::from_components(dsa::Components::from_components(p, q, g).ok()?, sized(y, p_bits)?).ok()?;
    let read = |pair: &mut der::Reader<'_>| Ok((sized(pair.integer()?, q_bits), sized(pair.integer()?, q_bits)));
    let (r, s) = der::read_all(signature, |outer| der::read_all(outer.value(der::SEQUENCE)?, read)).ok()?;
    key.verify_prehash(hash, &dsa::Signature::from_components(r?, s?)?).ok()
}
