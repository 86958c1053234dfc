//! Algorithm identifiers, and what they mean for a signature.

use super::der::{self, Element, Reader, Result};
pub use super::hash::{Digest, Hash};
use super::oid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AlgorithmId<'a> {
    pub oid: &'a [u8],
    pub parameters: Option<Element<'a>>,
}

impl<'a> AlgorithmId<'a> {
    #[inline]
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let mut fields = reader.sequence()?;
        let oid = fields.oid()?;
        let parameters = if fields.is_empty() { None } else { Some(fields.any_field()?) };
        fields.finish()?;
        Ok(Self { oid, parameters })
    }
}

/// The parameter sets of FIPS 204. A key and its signatures have one OID (RFC 9881, 2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MlDsa {
    Level44,
    Level65,
    Level87,
}

impl MlDsa {
    pub fn from_oid(oid: &[u8]) -> Option<Self> {
        match oid {
            oid::ML_DSA_44 => Some(Self::Level44),
            oid::ML_DSA_65 => Some(Self::Level65),
            oid::ML_DSA_87 => Some(Self::Level87),
            _ => None,
        }
    }

    pub fn key_len(self) -> usize {
        [1312, 1952, 2592][self as usize]
    }

    pub fn security_bits(self) -> usize {
        [128, 192, 256][self as usize]
    }
}

/// RSASSA-PSS-params (RFC 4055, 3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PssParameters {
    pub hash: Hash,
    pub mask_hash: Hash,
    pub salt_len: usize,
}

impl PssParameters {
    pub fn parse(parameters: Element) -> Option<Self> {
        let hash = |reader: &mut Reader| {
            Hash::from_oid_with_sha3(AlgorithmId::read(reader)?.oid).ok_or(der::Error::InvalidValue)
        };
        let mask = |reader: &mut Reader| match AlgorithmId::read(reader)? {
            AlgorithmId { oid: oid::MGF1, parameters: Some(inner) } => der::read_all(inner.raw, hash),
            _ => Err(der::Error::InvalidValue),
        };
        let mut fields = Reader::new(parameters.raw).sequence().ok()?;
        let hash = fields.explicit(0, hash).ok()?.unwrap_or(Hash::Sha1);
        let mask_hash = fields.explicit(1, mask).ok()?.unwrap_or(Hash::Sha1);
        let salt_len = fields.explicit(2, Reader::integer).ok()?.map_or(Some(20), der::Integer::to_i64)?;
        let trailer = fields.explicit(3, Reader::integer).ok()?.map_or(Some(1), der::Integer::to_i64)?;
        (trailer == 1 && fields.is_empty()).then_some(Self {
            hash,
            mask_hash,
            salt_len: u16::try_from(salt_len).ok()?.into(),
        })
    }
}

/// A signature algorithm that we recognise, whether or not we can verify it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignatureAlgorithm {
    RsaPkcs1(Hash),
    /// A hash that we lack, such as MD5. Old roots carry these in their self-signature, which nobody checks.
    RsaBrokenHash,
    /// `None` when the parameters are unusable.
    RsaPss(Option<PssParameters>),
    Ecdsa(Hash),
    Dsa(Hash),
    Ed25519,
    Ed448,
    MlDsa(MlDsa),
}

impl SignatureAlgorithm {
    pub fn identify(id: AlgorithmId) -> Option<Self> {
        Some(match id.oid {
            oid::RSA_SHA256 => Self::RsaPkcs1(Hash::Sha256),
            oid::RSA_SHA384 => Self::RsaPkcs1(Hash::Sha384),
            oid::RSA_SHA512 => Self::RsaPkcs1(Hash::Sha512),
            oid::RSA_SHA224 => Self::RsaPkcs1(Hash::Sha224),
            oid::RSA_SHA1 | oid::RSA_SHA1_OIW => Self::RsaPkcs1(Hash::Sha1),
            oid::RSA_SHA3_224 => Self::RsaPkcs1(Hash::Sha3_224),
            oid::RSA_SHA3_256 => Self::RsaPkcs1(Hash::Sha3_256),
            oid::RSA_SHA3_384 => Self::RsaPkcs1(Hash::Sha3_384),
            oid::RSA_SHA3_512 => Self::RsaPkcs1(Hash::Sha3_512),
            oid::RSA_MD5 | oid::RSA_MD5_OIW | oid::RSA_MD4 | oid::RSA_MD2 | oid::RSA_RIPEMD160 => Self::RsaBrokenHash,
            oid::RSA_PSS => Self::RsaPss(id.parameters.and_then(PssParameters::parse)),
            oid::ECDSA_SHA256 => Self::Ecdsa(Hash::Sha256),
            oid::ECDSA_SHA384 => Self::Ecdsa(Hash::Sha384),
            oid::ECDSA_SHA512 => Self::Ecdsa(Hash::Sha512),
            oid::ECDSA_SHA224 => Self::Ecdsa(Hash::Sha224),
            oid::ECDSA_SHA1 => Self::Ecdsa(Hash::Sha1),
            oid::ECDSA_SHA3_224 => Self::Ecdsa(Hash::Sha3_224),
            oid::ECDSA_SHA3_256 => Self::Ecdsa(Hash::Sha3_256),
            oid::ECDSA_SHA3_384 => Self::Ecdsa(Hash::Sha3_384),
            oid::ECDSA_SHA3_512 => Self::Ecdsa(Hash::Sha3_512),
            oid::DSA_SHA1 => Self::Dsa(Hash::Sha1),
            oid::DSA_SHA224 => Self::Dsa(Hash::Sha224),
            oid::DSA_SHA256 => Self::Dsa(Hash::Sha256),
            oid::ED25519 => Self::Ed25519,
            oid::ED448 => Self::Ed448,
            other => Self::MlDsa(MlDsa::from_oid(other)?),
        })
    }

    /// The work needed to forge a signature through a hash collision, as OpenSSL rates it.
    pub fn security_bits(self) -> usize {
        match self {
            Self::RsaPkcs1(hash)
            | Self::Ecdsa(hash)
            | Self::Dsa(hash)
            | Self::RsaPss(Some(PssParameters { hash, .. })) => {
                if hash == Hash::Sha1 {
                    63
                } else {
                    hash.output_len() * 4
                }
            }
            Self::RsaBrokenHash | Self::RsaPss(None) => 0,
            Self::Ed25519 => 128,
            Self::Ed448 => 224,
            Self::MlDsa(level) => level.security_bits(),
        }
    }
}
