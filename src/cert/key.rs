//! Public keys.

use super::algorithm::{AlgorithmId, Hash, MlDsa, PssParameters, SignatureAlgorithm};
use super::curve::Curve;
use super::der::{self, Bits, Integer, Reader, Result};
use super::oid;

/// SubjectPublicKeyInfo, with the key still encoded.
#[derive(Clone, Copy, Debug)]
pub struct KeyInfo<'a> {
    pub algorithm: AlgorithmId<'a>,
    pub key: Bits<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DsaGroup<'a> {
    pub p: Integer<'a>,
    pub q: Integer<'a>,
    pub g: Integer<'a>,
}

/// What an RSA key may sign with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RsaUse {
    Any,
    /// Only PSS, and with these parameters if there are any (RFC 4055, 3.3).
    Pss(Option<PssParameters>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PublicKey<'a> {
    Rsa {
        n: Integer<'a>,
        e: Integer<'a>,
        usage: RsaUse,
        der: &'a [u8],
    },
    /// `curve` is `None` for explicit parameters, which RFC 5480 forbids.
    Ec {
        curve: Option<&'a [u8]>,
        /// The curve, whether it is named or written out.
        known: Option<Curve>,
        bits: usize,
        point: &'a [u8],
    },
    /// Without a group, the key takes its issuer's (RFC 3279, 2.3.2).
    Dsa {
        group: Option<DsaGroup<'a>>,
        y: Integer<'a>,
    },
    Ed25519(&'a [u8]),
    Ed448(&'a [u8]),
    MlDsa {
        level: MlDsa,
        key: &'a [u8],
    },
    /// X25519 or X448, which cannot sign.
    Agreement {
        security_bits: usize,
    },
}

impl<'a> KeyInfo<'a> {
    #[inline]
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let mut fields = reader.sequence()?;
        let info = Self { algorithm: AlgorithmId::read(&mut fields)?, key: fields.bits()? };
        fields.finish()?;
        Ok(info)
    }

    /// `None` if the key is malformed or of an unknown kind.
    pub fn decode(self) -> Option<PublicKey<'a>> {
        // OpenSSL clears unused bits, and would work with another key than these bytes.
        let key = (self.key.unused == 0).then_some(self.key.bytes)?;
        let rsa = |usage| {
            let element = Reader::new(key).tagged(der::SEQUENCE).ok()?;
            let (n, e) = der::read_all(element.value, |fields| Ok((fields.integer()?, fields.integer()?))).ok()?;
            Some(PublicKey::Rsa { n, e, usage, der: element.raw })
        };
        match (self.algorithm.oid, self.algorithm.parameters, key.len()) {
            (oid::RSA, ..) => rsa(RsaUse::Any),
            (oid::RSA_PSS, None, _) => rsa(RsaUse::Pss(None)),
            (oid::RSA_PSS, Some(parameters), _) => {
                let is_allowed =
                    |pss: &PssParameters| [pss.hash, pss.mask_hash].iter().all(|hash| Hash::ALL.contains(hash));
                rsa(RsaUse::Pss(Some(PssParameters::parse(parameters).filter(is_allowed)?)))
            }
            (oid::EC_PUBLIC_KEY, Some(parameters), _) => decode_ec(parameters, key),
            (oid::DSA, parameters, _) => {
                let group = match parameters.filter(|parameters| parameters.tag != der::NULL) {
                    Some(parameters) => Some(read_dsa_group(parameters.raw).ok()?),
                    None => None,
                };
                Some(PublicKey::Dsa { group, y: Reader::new(key).integer().ok()? })
            }
            (oid::ED25519, None, 32) => Some(PublicKey::Ed25519(key)),
            (oid::ED448, None, 57) => Some(PublicKey::Ed448(key)),
            (oid::X25519, None, 32) => Some(PublicKey::Agreement { security_bits: 128 }),
            (oid::X448, None, 56) => Some(PublicKey::Agreement { security_bits: 224 }),
            (other, None, length) => MlDsa::from_oid(other)
                .filter(|level| level.key_len() == length)
                .map(|level| PublicKey::MlDsa { level, key }),
            _ => None,
        }
    }
}

fn read_dsa_group(encoded: &[u8]) -> Result<DsaGroup<'_>> {
    der::read_all(Reader::new(encoded).value(der::SEQUENCE)?, |fields| {
        Ok(DsaGroup { p: fields.integer()?, q: fields.integer()?, g: fields.integer()? })
    })
}

fn decode_ec<'a>(parameters: der::Element<'a>, point: &'a [u8]) -> Option<PublicKey<'a>> {
    let coordinate_len = match point {
        [4, both @ ..] if both.len().is_multiple_of(2) => both.len() / 2,
        [2 | 3, x @ ..] => x.len(),
        _ => return None,
    };
    let (curve, known) = match parameters.tag {
        der::OID => (Some(parameters.value), Some(Curve::from_oid(parameters.value)?)),
        der::SEQUENCE => (None, Curve::from_parameters(parameters.raw)),
        _ => return None,
    };
    let bits = known.map_or(coordinate_len * 8, Curve::bits);
    (coordinate_len == bits.div_ceil(8)).then_some(PublicKey::Ec { curve, known, bits, point })
}

impl PublicKey<'_> {
    /// Strength in the steps of NIST SP 800-57, part 1, table 2.
    pub fn security_bits(&self) -> usize {
        let step = |bits, least: [usize; 5]| [0, 80, 112, 128, 192, 256][least.partition_point(|least| *least <= bits)];
        match *self {
            // OpenSSL rates RSA by the SP 800-56B formula, which reaches each step a little early.
            Self::Rsa { n, .. } => step(n.bit_len(), [920, 1963, 2671, 6947, 13914]),
            Self::Dsa { group: Some(group), .. } => {
                step(group.p.bit_len(), [1024, 2048, 3072, 7680, 15360]).min(group.q.bit_len() / 2)
            }
            Self::Dsa { group: None, .. } => 0,
            Self::Ec { bits, .. } => step(bits, [160, 224, 256, 384, 512]),
            Self::Ed25519(_) => 128,
            Self::Ed448(_) => 224,
            Self::MlDsa { level, .. } => level.security_bits(),
            Self::Agreement { security_bits } => security_bits,
        }
    }

    /// Whether this kind of key makes that kind of signature.
    pub fn suits(&self, algorithm: SignatureAlgorithm) -> bool {
        use SignatureAlgorithm as Algorithm;
        matches!(
            (self, algorithm),
            (Self::Rsa { usage: RsaUse::Any, .. }, Algorithm::RsaPkcs1(_) | Algorithm::RsaBrokenHash)
                | (Self::Rsa { .. }, Algorithm::RsaPss(_))
                | (Self::Ec { .. }, Algorithm::Ecdsa(_))
                | (Self::Dsa { .. }, Algorithm::Dsa(_))
                | (Self::Ed25519(_), Algorithm::Ed25519)
                | (Self::Ed448(_), Algorithm::Ed448)
        ) || matches!(self, Self::MlDsa { level, .. } if algorithm == Algorithm::MlDsa(*level))
    }
}
