//! DSA, from RustCrypto.

use crypto_bigint::BoxedUint;
use der::asn1::UintRef;
use der::{Decode, Sequence};
use dsa::signature::hazmat::PrehashVerifier;

use crate::cert::der::Integer;
use crate::cert::key::DsaGroup;

/// Read as strict DER, or anyone could give a certificate a new fingerprint.
#[derive(Sequence)]
struct Pair<'a> {
    r: UintRef<'a>,
    s: UintRef<'a>,
}

/// The sizes of FIPS 186-4. Larger ones would let a peer choose our running time.
pub fn can_verify_in(group: DsaGroup) -> bool {
    matches!((group.p.bit_len(), group.q.bit_len()), (1024, 160) | (2048, 224 | 256) | (3072, 256))
}

pub fn verify(group: DsaGroup, y: Integer, hash: &[u8], signature: &[u8]) -> Option<()> {
    let (p_bits, q_bits) = (group.p.bit_len(), group.q.bit_len());
    let sized = |digits: &[u8], bits: usize| BoxedUint::from_be_slice(digits, bits as u32).ok();
    let positive = |integer: Integer, bits| sized(integer.unsigned(), bits).filter(|_| !integer.is_negative());
    let (p, q, g) = (positive(group.p, p_bits)?, positive(group.q, q_bits)?, positive(group.g, p_bits)?);
    let group = dsa::Components::from_components(p, q, g).ok()?;
    let key = dsa::VerifyingKey::from_components(group, positive(y, p_bits)?).ok()?;
    let Pair { r, s } = Pair::from_der(signature).ok()?;
    let signature = dsa::Signature::from_components(sized(r.as_bytes(), q_bits)?, sized(s.as_bytes(), q_bits)?)?;
    key.verify_prehash(hash, &signature).ok()
}
