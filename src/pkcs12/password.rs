//! Passwords in the forms that files use, and keys derived from them within a budget.

use std::cell::Cell;
use std::num::NonZeroU32;

use aws_lc_rs::{hmac, pbkdf2};
use pkcs12::kdf::{Pkcs12KeyType, derive_key};
use zeroize::Zeroizing;

use super::error::{Error, Result};
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::{self, Integer, Reader};
use crate::cert::oid;

pub type Secret = Zeroizing<Vec<u8>>;

/// For all the derivations of one file together. GnuTLS, the most demanding writer, asks 600,000 for each.
pub const MAX_ITERATIONS: u32 = 10_000_000;

crate::oids! {
    PBKDF2 = "1.2.840.113549.1.5.12";
    HMAC_SHA1 = "1.2.840.113549.2.7";
    HMAC_SHA256 = "1.2.840.113549.2.9";
    HMAC_SHA384 = "1.2.840.113549.2.10";
    HMAC_SHA512 = "1.2.840.113549.2.11";
}

pub(super) struct Budget(Cell<u32>);

impl Budget {
    pub fn new(iterations: u32) -> Self {
        Self(Cell::new(iterations))
    }

    fn spend(&self, iterations: Integer) -> Result<NonZeroU32> {
        der::ensure(!iterations.is_negative())?;
        let count = iterations.to_i64().and_then(|count| u32::try_from(count).ok()).ok_or(Error::TooCostly)?;
        self.0.set(self.0.get().checked_sub(count).ok_or(Error::TooCostly)?);
        Ok(NonZeroU32::new(count).ok_or(der::Error::InvalidValue)?)
    }
}

/// The salt and the count of a derivation.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    pub salt: &'a [u8],
    pub iterations: Integer<'a>,
}

/// PBKDF2-params (RFC 8018, A.2).
pub(super) struct Pbkdf2<'a> {
    stretch: Stretch<'a>,
    pub key_length: Option<i64>,
    function: pbkdf2::Algorithm,
}

impl<'a> Pbkdf2<'a> {
    pub fn read(fields: &mut Reader<'a>) -> Result<Self> {
        let id = AlgorithmId::read(fields)?;
        if id.oid != PBKDF2 {
            return Err(Error::Unsupported(id.oid.to_vec()));
        }
        let mut fields = parameters(id)?;
        let stretch = Stretch { salt: fields.value(der::OCTET_STRING)?, iterations: fields.integer()? };
        let key_length = fields.optional_integer(der::INTEGER)?.map(|length| length.to_i64().unwrap_or(i64::MAX));
        let function = if fields.is_empty() { HMAC_SHA1 } else { AlgorithmId::read(&mut fields)?.oid };
        fields.finish()?;
        Ok(Self { stretch, key_length, function: keyed_hash(function)?.0 })
    }
}

/// The fields of parameters that are a SEQUENCE.
pub(super) fn parameters(id: AlgorithmId<'_>) -> der::Result<Reader<'_>> {
    Reader::new(id.parameters.ok_or(der::Error::MissingField)?.raw).sequence()
}

pub(super) fn keyed_hash(id: &[u8]) -> Result<(pbkdf2::Algorithm, hmac::Algorithm)> {
    Ok(match id {
        HMAC_SHA1 => (pbkdf2::PBKDF2_HMAC_SHA1, hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY),
        HMAC_SHA256 => (pbkdf2::PBKDF2_HMAC_SHA256, hmac::HMAC_SHA256),
        HMAC_SHA384 => (pbkdf2::PBKDF2_HMAC_SHA384, hmac::HMAC_SHA384),
        HMAC_SHA512 => (pbkdf2::PBKDF2_HMAC_SHA512, hmac::HMAC_SHA512),
        _ => return Err(Error::Unsupported(id.to_vec())),
    })
}

pub(super) struct Password<'a> {
    /// What PBKDF2 takes.
    bytes: &'a [u8],
    /// What PKCS#12's own derivation takes: UTF-16 with a terminator, or nothing if the password is absent.
    wide: Secret,
    budget: &'a Budget,
}

impl<'a> Password<'a> {
    /// Bytes that are not UTF-8 are read as Latin-1, as OpenSSL reads them.
    pub fn new(password: Option<&'a [u8]>, budget: &'a Budget) -> Self {
        let Some(bytes) = password else { return Self { bytes: &[], wide: Secret::default(), budget } };
        match str::from_utf8(bytes) {
            Ok(text) => Self::with_units(bytes, text.encode_utf16(), budget),
            Err(_) => Self::latin1(bytes, budget),
        }
    }

    fn latin1(bytes: &'a [u8], budget: &'a Budget) -> Self {
        Self::with_units(bytes, bytes.iter().map(|byte| u16::from(*byte)), budget)
    }

    fn with_units(bytes: &'a [u8], units: impl Iterator<Item = u16>, budget: &'a Budget) -> Self {
        // Growing would leave copies behind.
        let mut wide = Secret::new(Vec::with_capacity(2 * (bytes.len() + 1)));
        wide.extend(units.chain([0]).flat_map(u16::to_be_bytes));
        Self { bytes, wide, budget }
    }

    /// Writers disagree on an empty password, and OpenSSL before 1.1 widened UTF-8 byte by byte.
    pub fn spellings(bytes: &'a [u8], budget: &'a Budget) -> Vec<Self> {
        let other = match bytes {
            [] => Some(Self::new(None, budget)),
            _ if !bytes.is_ascii() && str::from_utf8(bytes).is_ok() => Some(Self::latin1(bytes, budget)),
            _ => None,
        };
        [Self::new(Some(bytes), budget)].into_iter().chain(other).collect()
    }

    /// RFC 7292, appendix B.
    pub fn derive(&self, hash: &[u8], stretch: Stretch, purpose: Pkcs12KeyType, length: usize) -> Result<Secret> {
        let derive = match hash {
            oid::SHA1 => derive_key::<sha1::Sha1>,
            oid::SHA224 => derive_key::<sha2::Sha224>,
            oid::SHA256 => derive_key::<sha2::Sha256>,
            oid::SHA384 => derive_key::<sha2::Sha384>,
            oid::SHA512 => derive_key::<sha2::Sha512>,
            _ => return Err(Error::Unsupported(hash.to_vec())),
        };
        let rounds = i32::try_from(self.budget.spend(stretch.iterations)?.get()).map_err(|_| Error::TooCostly)?;
        let key = derive(&self.wide, stretch.salt, purpose, rounds, length).map_err(|_| der::Error::InvalidValue)?;
        Ok(Secret::new(key))
    }

    pub fn derive_pbkdf2(&self, parameters: &Pbkdf2, length: usize) -> Result<Secret> {
        let Pbkdf2 { stretch, function, .. } = *parameters;
        let mut key = Secret::new(vec![0; length]);
        pbkdf2::derive(function, self.budget.spend(stretch.iterations)?, stretch.salt, self.bytes, &mut key);
        Ok(key)
    }
}
