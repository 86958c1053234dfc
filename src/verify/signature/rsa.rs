//! RSA: AWS-LC for the forms in use, RustCrypto for the rest.

use std::ops::RangeInclusive;

use aws_lc_rs::signature::{self as aws, ParsedPublicKey, VerificationAlgorithm};
use rsa::{BoxedUint, Pkcs1v15Sign, Pss};

use super::with_aws;
use crate::cert::algorithm::{Hash, PssParameters};
use crate::cert::attachment::Attachment;
use crate::cert::der::Integer;
use crate::cert::key::RsaUse;

/// What both libraries take.
pub const MODULUS_BITS: RangeInclusive<usize> = 1024..=8192;
pub const MAX_EXPONENT_BITS: usize = 33;

#[derive(Clone, Copy)]
pub struct Key<'a> {
    pub n: Integer<'a>,
    pub e: Integer<'a>,
    pub der: &'a [u8],
}

/// `slot` belongs to the certificate that `key` is from.
pub fn verify_pkcs1(key: Key, slot: Option<&Attachment>, hash: Hash, message: &[u8], signature: &[u8]) -> Option<()> {
    let Some(algorithm) = pkcs1_in_aws(hash, key.n.bit_len()) else {
        return with_rust_crypto(key, hash, None, message, signature);
    };
    match slot.and_then(|slot| prepared(slot, hash, algorithm, key.der)) {
        Some(prepared) => prepared.verify_sig(message, signature).ok(),
        None => with_aws(algorithm, key.der, message, signature),
    }
}

pub fn verify_pss(key: Key, usage: RsaUse, pss: PssParameters, message: &[u8], signature: &[u8]) -> Option<()> {
    if let RsaUse::Pss(Some(only)) = usage {
        ((only.hash, only.mask_hash) == (pss.hash, pss.mask_hash) && only.salt_len <= pss.salt_len).then_some(())?;
    }
    match pss_in_aws(pss, key.n.bit_len()) {
        Some(algorithm) => with_aws(algorithm, key.der, message, signature),
        None => with_rust_crypto(key, pss.hash, Some(pss.salt_len), message, signature),
    }
}

/// Setting up an RSA key is a large part of one check, so a certificate keeps its own ready.
/// AWS-LC ties a key to a hash: the first one asked for, and `None` for any other.
fn prepared<'a>(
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
        _ => None,
    }
}

fn pss_in_aws(pss: PssParameters, bits: usize) -> Option<&'static dyn VerificationAlgorithm> {
    match pss.hash {
        _ if bits < 2048 || pss.salt_len != pss.hash.output_len() => None,
        Hash::Sha256 => Some(&aws::RSA_PSS_2048_8192_SHA256),
        Hash::Sha384 => Some(&aws::RSA_PSS_2048_8192_SHA384),
        Hash::Sha512 => Some(&aws::RSA_PSS_2048_8192_SHA512),
        _ => None,
    }
}

fn number(integer: Integer, max_bits: usize) -> Option<BoxedUint> {
    let usable = !integer.is_negative() && (1..=max_bits).contains(&integer.bit_len());
    usable.then(|| BoxedUint::from_be_slice_vartime(integer.unsigned()))
}

/// PSS if there is a salt length, else PKCS #1 v1.5.
fn with_rust_crypto(key: Key, hash: Hash, salt_len: Option<usize>, message: &[u8], signature: &[u8]) -> Option<()> {
    // A signature has one spelling: as long as the modulus (RFC 8017, 8.2.2).
    (signature.len() == key.n.unsigned().len()).then_some(())?;
    let key = rsa::PublicKey::new(number(key.n, *MODULUS_BITS.end())?, number(key.e, MAX_EXPONENT_BITS)?).ok()?;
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
        Hash::Sha3_224 => verify_with!(sha3::Sha3_224),
        Hash::Sha3_256 => verify_with!(sha3::Sha3_256),
        Hash::Sha3_384 => verify_with!(sha3::Sha3_384),
        Hash::Sha3_512 => verify_with!(sha3::Sha3_512),
    }
    .ok()
}
