//! ECDSA, and whether a key is a point on its curve.

use aws_lc_rs::digest::{self, Digest};
use aws_lc_rs::signature::{self as aws, UnparsedPublicKey, VerificationAlgorithm};
use bp256::BrainpoolP256r1;
use bp384::BrainpoolP384r1;
use crypto_bigint::modular::{BoxedMontyForm, BoxedMontyParams};
use crypto_bigint::{BoxedUint, Odd};
use ecdsa::signature::hazmat::PrehashVerifier;
use ecdsa::{Signature, VerifyingKey};

use crate::cert::curve::{Curve, Equation};

fn in_aws(curve: Curve) -> Option<(&'static dyn VerificationAlgorithm, &'static digest::Algorithm)> {
    Some(match curve {
        Curve::P256 => (&aws::ECDSA_P256_SHA256_ASN1, &digest::SHA256),
        Curve::Secp256k1 => (&aws::ECDSA_P256K1_SHA256_ASN1, &digest::SHA256),
        Curve::P384 => (&aws::ECDSA_P384_SHA384_ASN1, &digest::SHA384),
        Curve::P521 => (&aws::ECDSA_P521_SHA512_ASN1, &digest::SHA512),
        _ => return None,
    })
}

pub fn can_verify_on(curve: Curve) -> bool {
    in_aws(curve).is_some() || matches!(curve, Curve::BrainpoolP256 | Curve::BrainpoolP384)
}

pub fn verify(curve: Curve, point: &[u8], hash: &[u8], signature: &[u8]) -> Option<()> {
    macro_rules! with_rust_crypto {
        ($curve:ty) => {{
            let key = VerifyingKey::<$curve>::from_sec1_bytes(point).ok()?;
            key.verify_prehash(hash, &Signature::<$curve>::from_der(signature).ok()?).ok()
        }};
    }
    match curve {
        Curve::BrainpoolP256 => with_rust_crypto!(BrainpoolP256r1),
        Curve::BrainpoolP384 => with_rust_crypto!(BrainpoolP384r1),
        _ => with_aws(curve, point, hash, signature),
    }
}

fn with_aws(curve: Curve, point: &[u8], hash: &[u8], signature: &[u8]) -> Option<()> {
    let (algorithm, width) = in_aws(curve)?;
    // ECDSA reads a hash as a number, cut to the size of the curve (FIPS 186-5, 6.4.2),
    // so a hash of any length can be given at the one length that AWS-LC names.
    let (mut fitted, length) = ([0; 64], width.output_len());
    let hash = &hash[..hash.len().min(length)];
    fitted[length - hash.len()..length].copy_from_slice(hash);
    let digest = Digest::import_less_safe(&fitted[..length], width).ok()?;
    UnparsedPublicKey::new(algorithm, point).verify_digest(&digest, signature).ok()
}

pub fn is_on_curve(curve: Curve, point: &[u8]) -> bool {
    match (in_aws(curve), curve) {
        (Some((algorithm, _)), _) => UnparsedPublicKey::new(algorithm, point).parse().is_ok(),
        (_, Curve::BrainpoolP256) => VerifyingKey::<BrainpoolP256r1>::from_sec1_bytes(point).is_ok(),
        (_, Curve::BrainpoolP384) => VerifyingKey::<BrainpoolP384r1>::from_sec1_bytes(point).is_ok(),
        _ => satisfies(curve.equation(), point) == Some(true),
    }
}

/// For the curves that no crate of ours has. Their keys sign nothing here, but a leaf may hold one.
fn satisfies(equation: &Equation, point: &[u8]) -> Option<bool> {
    let prime = BoxedUint::from_be_slice_vartime(&equation.prime);
    let field = BoxedMontyParams::new_vartime(Odd::new(prime.clone()).into_option()?);
    let element = |digits: &[u8]| {
        let number = BoxedUint::from_be_slice(digits, prime.bits_precision()).ok().filter(|number| *number < prime)?;
        Some(BoxedMontyForm::new(number, &field))
    };
    let (x, y) = point.get(1..)?.split_at_checked(equation.prime.len())?;
    let x = element(x)?;
    let y_squared = (x.square() + element(&equation.a)?) * x + element(&equation.b)?;
    Some(match y {
        // A compressed point exists if this has a root, which Euler's criterion tells.
        [] => y_squared.pow(&prime.shr(1)) == element(&[1])?,
        y => element(y)?.square() == y_squared,
    })
}
