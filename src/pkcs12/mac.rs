//! The MAC over a file's contents: PKCS#12's own, or PBMAC1 (RFC 9579).

use std::ops::RangeInclusive;

use aws_lc_rs::hmac;
use pkcs12::kdf::Pkcs12KeyType;

use super::error::{Error, Result};
use super::password::{Password, Pbkdf2, Stretch, keyed_hash, parameters};
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::{self, Integer, Reader};
use crate::cert::oid;

crate::oids! {
    PBMAC1 = "1.2.840.113549.1.5.14";
}

/// A file with a shorter key could be forged without the password.
const PBMAC1_KEY_BYTES: RangeInclusive<i64> = 20..=64;

/// MacData.
pub(super) struct Mac<'a> {
    algorithm: AlgorithmId<'a>,
    tag: &'a [u8],
    stretch: Stretch<'a>,
}

impl<'a> Mac<'a> {
    pub fn read(fields: &mut Reader<'a>) -> der::Result<Self> {
        let (algorithm, tag) = der::read_all(fields.value(der::SEQUENCE)?, |digest| {
            Ok((AlgorithmId::read(digest)?, digest.value(der::OCTET_STRING)?))
        })?;
        let salt = fields.value(der::OCTET_STRING)?;
        let iterations = fields.optional_integer(der::INTEGER)?.unwrap_or(Integer(&[1]));
        Ok(Self { algorithm, tag, stretch: Stretch { salt, iterations } })
    }

    pub fn verify(&self, message: &[u8], password: &Password) -> Result<()> {
        let key = if self.algorithm.oid == PBMAC1 { self.pbmac1_key(password) } else { self.classic_key(password) }?;
        hmac::verify(&key, message, self.tag).map_err(|_| Error::WrongPassword)
    }

    fn classic_key(&self, password: &Password) -> Result<hmac::Key> {
        let algorithm = match self.algorithm.oid {
            oid::SHA1 => hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
            oid::SHA224 => hmac::HMAC_SHA224,
            oid::SHA256 => hmac::HMAC_SHA256,
            oid::SHA384 => hmac::HMAC_SHA384,
            oid::SHA512 => hmac::HMAC_SHA512,
            other => return Err(Error::Unsupported(other.to_vec())),
        };
        let length = algorithm.digest_algorithm().output_len();
        Ok(hmac::Key::new(algorithm, &password.derive(self.algorithm.oid, self.stretch, Pkcs12KeyType::Mac, length)?))
    }

    fn pbmac1_key(&self, password: &Password) -> Result<hmac::Key> {
        let mut fields = parameters(self.algorithm)?;
        let derivation = Pbkdf2::read(&mut fields)?;
        let (_, algorithm) = keyed_hash(der::read_all(fields.rest(), AlgorithmId::read)?.oid)?;
        let length = derivation.key_length.filter(|length| PBMAC1_KEY_BYTES.contains(length));
        let key = password.derive_pbkdf2(&derivation, length.ok_or(der::Error::InvalidValue)? as usize)?;
        Ok(hmac::Key::new(algorithm, &key))
    }
}
