//! Signature verification: AWS-LC where it has the algorithm, RustCrypto for the rest.

mod dsa;
mod ec;
mod rsa;

use aws_lc_rs::signature::{self as aws, UnparsedPublicKey, VerificationAlgorithm};
use ed448_goldilocks::CompressedEdwardsY;

use crate::cert::algorithm::{AlgorithmId, MlDsa, SignatureAlgorithm};
use crate::cert::attachment::Attachment;
use crate::cert::key::PublicKey;
use crate::cert::{Certificate, Signed};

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

/// Whether we cannot check this algorithm with this key at all, so that a failure says nothing of the signature.
pub fn lacks(algorithm: AlgorithmId, key: PublicKey) -> bool {
    SignatureAlgorithm::identify(algorithm).is_none_or(|algorithm| !can_verify(algorithm, key))
}

fn can_verify(algorithm: SignatureAlgorithm, key: PublicKey) -> bool {
    let has_algorithm = match algorithm {
        SignatureAlgorithm::RsaBrokenHash => false,
        // Neither library takes a mask hash other than the message hash.
        SignatureAlgorithm::RsaPss(pss) => pss.is_some_and(|pss| pss.mask_hash == pss.hash),
        _ => true,
    };
    has_algorithm
        && match key {
            PublicKey::Rsa { n, e, .. } => {
                rsa::MODULUS_BITS.contains(&n.bit_len()) && e.bit_len() <= rsa::MAX_EXPONENT_BITS
            }
            PublicKey::Ec { known, .. } => known.is_some_and(ec::can_verify_on),
            PublicKey::Dsa { group, .. } => group.is_some_and(dsa::can_verify_in),
            _ => true,
        }
}

/// `slot` belongs to the certificate that `key` is from.
fn verify_prepared(signed: Signed, key: PublicKey, slot: Option<&Attachment>) -> bool {
    let Some(algorithm) = SignatureAlgorithm::identify(signed.algorithm) else { return false };
    let (message, signature) = (signed.message, signed.signature.bytes);
    if signed.signature.unused != 0 || !key.suits(algorithm) || !can_verify(algorithm, key) {
        return false;
    }
    let verified = match (key, algorithm) {
        (PublicKey::Rsa { n, e, der, .. }, SignatureAlgorithm::RsaPkcs1(hash)) => {
            rsa::verify_pkcs1(rsa::Key { n, e, der }, slot, hash, message, signature)
        }
        (PublicKey::Rsa { n, e, der, usage }, SignatureAlgorithm::RsaPss(Some(pss))) => {
            rsa::verify_pss(rsa::Key { n, e, der }, usage, pss, message, signature)
        }
        (PublicKey::Ec { known: Some(curve), point, .. }, SignatureAlgorithm::Ecdsa(hash)) => {
            ec::verify(curve, point, hash.digest(message).as_ref(), signature)
        }
        (PublicKey::Dsa { group: Some(group), y }, SignatureAlgorithm::Dsa(hash)) => {
            dsa::verify(group, y, hash.digest(message).as_ref(), signature)
        }
        // The rest have no parameters (RFC 8410, 3; RFC 9881, 2).
        _ if signed.algorithm.parameters.is_some() => None,
        (PublicKey::Ed25519(key), _) => with_aws(&aws::ED25519, key, message, signature),
        (PublicKey::Ed448(key), _) => verify_ed448(key, message, signature),
        (PublicKey::MlDsa { level, key }, _) => with_aws(ml_dsa_in_aws(level), key, message, signature),
        _ => None,
    };
    verified.is_some()
}

fn with_aws(algorithm: &'static dyn VerificationAlgorithm, key: &[u8], message: &[u8], signature: &[u8]) -> Option<()> {
    UnparsedPublicKey::new(algorithm, key).verify(message, signature).ok()
}

fn ml_dsa_in_aws(level: MlDsa) -> &'static dyn VerificationAlgorithm {
    match level {
        MlDsa::Level44 => &aws::ML_DSA_44,
        MlDsa::Level65 => &aws::ML_DSA_65,
        MlDsa::Level87 => &aws::ML_DSA_87,
    }
}

/// RFC 8032, 5.2.3 allows one encoding of a point. The crate reads others too.
fn is_canonical_ed448(point: &[u8]) -> bool {
    let decode = |point| CompressedEdwardsY(point).decompress_unchecked().into_option();
    point.try_into().ok().and_then(decode).is_some_and(|decoded| decoded.compress().0 == point)
}

fn verify_ed448(key: &[u8], message: &[u8], signature: &[u8]) -> Option<()> {
    (is_canonical_ed448(key) && is_canonical_ed448(signature.get(..key.len())?)).then_some(())?;
    let key = ed448_goldilocks::VerifyingKey::from_bytes(key.try_into().ok()?).ok()?;
    key.verify_raw(&ed448_goldilocks::Signature::from_slice(signature).ok()?, message).ok()
}

/// Whether `key` names a curve that we know, and is no point on it.
pub fn is_bad_point(key: PublicKey) -> bool {
    matches!(key, PublicKey::Ec { known: Some(curve), point, .. } if !ec::is_on_curve(curve, point))
}

/// Whether the certificate's key is a point that cannot be shown to be on a curve that we know.
pub fn is_off_curve(certificate: &Certificate) -> bool {
    let Some(PublicKey::Ec { known, point, .. }) = certificate.public_key() else { return false };
    !known.is_some_and(|curve| ec::is_on_curve(curve, point))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The key and R are both the base point, so S is 1 plus the hash of how they are written.
    #[test]
    fn ed448_takes_one_encoding_of_a_point() {
        let decode = |text| base64_simd::STANDARD.decode_to_vec(text).unwrap();
        let base = &decode("FPow8lt5CJityNdOLBO9/cQ5fOYc/9M618KgBR6ceIdAmKNsc3PqS2LHyVY3IHaIJLy2bnFGP2kA");
        let stray = &[&base[..base.len() - 1], &[1]].concat();
        let cases = [
            (base, base, "kjZnxew20Mq17O0fwZUISyNJkvlTuDOlfQLVaD4gHTQDVbHVVE5V8lBkhtkbCkybADtyE80uvRUA", true),
            (stray, base, "0r964TqXBtEWoJR78293kSkK2KEZlIKDd7Due83AK5O9GkakZnTNj/0i8B6OAzWj+IkLBPYzdDwA", false),
            (base, stray, "b1ZGD1IIOcU0ABtzZt1xIK2PyM87Mskx8T78sGhiHWR2BIjGMnld/QkH6RZKGQ+N80ZZ4x5y6BwA", false),
        ];
        for (key, r, s, is_valid) in cases {
            assert_eq!(verify_ed448(key, b"m", &[r.clone(), decode(s)].concat()).is_some(), is_valid);
        }
    }
}
