//! Which signatures the host checks, even when the chain is ours to judge.
//!
//! Its cryptographic policy stands, so we keep only those that every host accepts, and as we do.

use std::ops::RangeInclusive;

use crate::cert::algorithm::{Hash, SignatureAlgorithm};
use crate::cert::key::{PublicKey, RsaUse};
use crate::cert::{Certificate, Signed, oid};

const RSA_BITS: RangeInclusive<usize> = 2048..=8192;
const RSA_EXPONENT_BITS: RangeInclusive<usize> = 2..=32;

pub fn is_for_host(signed: Option<Signed>, signer: &Certificate) -> bool {
    let is_sha2 = |hash| matches!(hash, Hash::Sha256 | Hash::Sha384 | Hash::Sha512);
    let is_ours =
        match signer.public_key().zip(signed.and_then(|signed| SignatureAlgorithm::identify(signed.algorithm))) {
            Some((PublicKey::Rsa { n, e, usage: RsaUse::Any, .. }, algorithm)) => {
                let hash = match algorithm {
                    SignatureAlgorithm::RsaPkcs1(hash) => Some(hash),
                    SignatureAlgorithm::RsaPss(Some(pss)) if pss.mask_hash == pss.hash => Some(pss.hash),
                    _ => None,
                };
                hash.is_some_and(is_sha2) && RSA_BITS.contains(&n.bit_len()) && RSA_EXPONENT_BITS.contains(&e.bit_len())
            }
            Some((PublicKey::Ec { curve, .. }, SignatureAlgorithm::Ecdsa(hash))) => {
                is_sha2(hash) && matches!(curve, Some(oid::P256 | oid::P384 | oid::P521))
            }
            Some((PublicKey::Ed25519(_), SignatureAlgorithm::Ed25519)) => true,
            _ => false,
        };
    !is_ours
}
