//! The hashes of signatures and identifiers.

use aws_lc_rs::digest as aws;

use super::oid;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hash {
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
    Sha3_224,
    Sha3_256,
    Sha3_384,
    Sha3_512,
}

#[derive(Clone, Copy, Debug)]
pub struct Digest {
    bytes: [u8; aws::MAX_OUTPUT_LEN],
    length: usize,
}

impl Digest {
    fn new(output: impl AsRef<[u8]>) -> Self {
        let (mut bytes, length) = ([0; aws::MAX_OUTPUT_LEN], output.as_ref().len());
        bytes[..length].copy_from_slice(output.as_ref());
        Self { bytes, length }
    }
}

impl AsRef<[u8]> for Digest {
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

impl Hash {
    /// SHA-1 and SHA-2, which are all that an OCSP id or a PSS key may name.
    pub const ALL: [Self; 5] = [Self::Sha1, Self::Sha224, Self::Sha256, Self::Sha384, Self::Sha512];
    const SHA3: [Self; 4] = [Self::Sha3_224, Self::Sha3_256, Self::Sha3_384, Self::Sha3_512];

    /// AWS-LC has all but SHA3-224.
    fn facts(self) -> (&'static [u8], Option<&'static aws::Algorithm>) {
        match self {
            Self::Sha1 => (oid::SHA1, Some(&aws::SHA1_FOR_LEGACY_USE_ONLY)),
            Self::Sha224 => (oid::SHA224, Some(&aws::SHA224)),
            Self::Sha256 => (oid::SHA256, Some(&aws::SHA256)),
            Self::Sha384 => (oid::SHA384, Some(&aws::SHA384)),
            Self::Sha512 => (oid::SHA512, Some(&aws::SHA512)),
            Self::Sha3_224 => (oid::SHA3_224, None),
            Self::Sha3_256 => (oid::SHA3_256, Some(&aws::SHA3_256)),
            Self::Sha3_384 => (oid::SHA3_384, Some(&aws::SHA3_384)),
            Self::Sha3_512 => (oid::SHA3_512, Some(&aws::SHA3_512)),
        }
    }

    /// One of [`Self::ALL`].
    pub fn from_oid(oid: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|hash| hash.oid() == oid)
    }

    pub fn from_oid_with_sha3(oid: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().chain(Self::SHA3).find(|hash| hash.oid() == oid)
    }

    pub fn oid(self) -> &'static [u8] {
        self.facts().0
    }

    pub fn output_len(self) -> usize {
        self.facts().1.map_or(224 / 8, aws::Algorithm::output_len)
    }

    pub fn digest(self, data: &[u8]) -> Digest {
        match self.facts().1 {
            Some(algorithm) => Digest::new(aws::digest(algorithm, data)),
            None => Digest::new(<sha3::Sha3_224 as sha3::Digest>::digest(data)),
        }
    }
}
