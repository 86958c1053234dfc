//! Algorithm identifiers, and what they mean for a signature.

use aws_lc_rs::digest;

use super::der::{self, Element, Reader, Result};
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
        let parameters = if fields.is_empty() { None } else { Some(fields.any()?) };
        fields.finish()?;
        Ok(Self { oid, parameters })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hash {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    pub const ALL: [Self; 5] = [Self::Sha1, Self::Sha224, Self::Sha256, Self::Sha384, Self::Sha512];

    fn facts(self) -> (&'static [u8], &'static digest::Algorithm) {
        match self {
            Self::Sha1 => (oid::SHA1, &digest::SHA1_FOR_LEGACY_USE_ONLY),
            Self::Sha224 => (oid::SHA224, &digest::SHA224),
            Self::Sha256 => (oid::SHA256, &digest::SHA256),
            Self::Sha384 => (oid::SHA384, &digest::SHA384),
            Self::Sha512 => (oid::SHA512, &digest::SHA512),
        }
    }

    pub fn from_oid(oid: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|hash| hash.oid() == oid)
    }

    pub fn oid(self) -> &'static [u8] {
        self.facts().0
    }

    pub fn output_len(self) -> usize {
        self.facts().1.output_len()
    }

    pub fn digest(self, data: &[u8]) -> digest::Digest {
        digest::digest(self.facts().1, data)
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
        let hash = |reader: &mut Reader| Hash::from_oid(AlgorithmId::read(reader)?.oid).ok_or(der::Error::InvalidValue);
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
    /// MD2 or MD5. Old roots carry these in their self-signature, which nobody checks.
    RsaBrokenHash,
    /// `None` when the parameters are unusable.
    RsaPss(Option<PssParameters>),
    Ecdsa(Hash),
    Dsa(Hash),
    Ed25519,
    Ed448,
}

impl SignatureAlgorithm {
    pub fn identify(id: AlgorithmId) -> Option<Self> {
        Some(match id.oid {
            oid::RSA_SHA256 => Self::RsaPkcs1(Hash::Sha256),
            oid::RSA_SHA384 => Self::RsaPkcs1(Hash::Sha384),
            oid::RSA_SHA512 => Self::RsaPkcs1(Hash::Sha512),
            oid::RSA_SHA224 => Self::RsaPkcs1(Hash::Sha224),
            oid::RSA_SHA1 | oid::RSA_SHA1_OIW => Self::RsaPkcs1(Hash::Sha1),
            oid::RSA_MD5 | oid::RSA_MD2 => Self::RsaBrokenHash,
            oid::RSA_PSS => Self::RsaPss(id.parameters.and_then(PssParameters::parse)),
            oid::ECDSA_SHA256 => Self::Ecdsa(Hash::Sha256),
            oid::ECDSA_SHA384 => Self::Ecdsa(Hash::Sha384),
            oid::ECDSA_SHA512 => Self::Ecdsa(Hash::Sha512),
            oid::ECDSA_SHA224 => Self::Ecdsa(Hash::Sha224),
            oid::ECDSA_SHA1 => Self::Ecdsa(Hash::Sha1),
            oid::DSA_SHA1 => Self::Dsa(Hash::Sha1),
            oid::DSA_SHA224 => Self::Dsa(Hash::Sha224),
            oid::DSA_SHA256 => Self::Dsa(Hash::Sha256),
            oid::ED25519 => Self::Ed25519,
            oid::ED448 => Self::Ed448,
            _ => return None,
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
        }
    }
}
