//! A whole file (RFC 7292, 4: PFX).

use std::fmt;

use super::bags::{self, Contents, DATA, Opener};
use super::error::{Error, Result};
use super::mac::Mac;
use super::password::{Budget, MAX_ITERATIONS, Password, Secret};
use crate::cert::ber;
use crate::cert::der::{self, Header, Reader};

/// A trust store with every public root takes 200 KiB.
pub const MAX_BYTES: usize = 16 << 20;

const VERSION: i64 = 3;

pub struct Archive {
    encoding: Secret,
    /// The AuthenticatedSafe, which is what the MAC covers.
    safes: Secret,
    /// The fields of the MacData.
    mac: Option<Vec<u8>>,
    /// For each attempt to open it.
    pub max_iterations: u32,
}

impl Archive {
    /// Reads the outer structure of the file at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        if Header::read(input)?.length.is_some_and(|length| length > MAX_BYTES) {
            return Err(der::Error::TooLarge.into());
        }
        let size = match ber::element_size(&input[..input.len().min(MAX_BYTES)]) {
            Err(der::Error::Truncated) if input.len() > MAX_BYTES => Err(der::Error::TooLarge),
            size => size,
        }?;
        let flat = bags::flatten(&input[..size])?;
        let mut fields = Reader::new(&flat).sequence()?;
        der::ensure(fields.integer()?.to_i64() == Some(VERSION))?;
        let safes = match bags::read_typed(&mut fields)? {
            (DATA, value, _) => Secret::new(bags::octets(value)?.to_vec()),
            (other, ..) => return Err(Error::Unsupported(other.to_vec())),
        };
        let mac = fields.optional(der::SEQUENCE)?;
        mac.map(|mac| der::read_all(mac, Mac::read)).transpose()?;
        fields.finish()?;
        Ok((
            Self {
                encoding: Secret::new(input[..size].to_vec()),
                safes,
                mac: mac.map(Vec::from),
                max_iterations: MAX_ITERATIONS,
            },
            size,
        ))
    }

    /// The bytes as they were read.
    pub fn der(&self) -> &[u8] {
        &self.encoding
    }

    pub fn has_mac(&self) -> bool {
        self.mac.is_some()
    }

    /// Checks the MAC with exactly this password. An absent one differs from an empty one.
    pub fn verify_mac(&self, password: Option<&[u8]>) -> Result<()> {
        self.check(&Password::new(password, &Budget::new(self.max_iterations)))
    }

    fn check(&self, password: &Password) -> Result<()> {
        der::read_all(self.mac.as_ref().ok_or(Error::MacAbsent)?, Mac::read)?.verify(&self.safes, password)
    }

    /// Checks the MAC, if there is one, and reads everything. An empty password also stands for an absent one.
    pub fn open(&self, password: &[u8]) -> Result<Contents> {
        self.read(password, true)
    }

    /// Like [`Self::open`], but decrypts no key.
    pub fn open_without_keys(&self, password: &[u8]) -> Result<Contents> {
        self.read(password, false)
    }

    fn read(&self, password: &[u8], wants_keys: bool) -> Result<Contents> {
        let budget = Budget::new(self.max_iterations);
        let mut failure = Error::WrongPassword;
        for password in &Password::spellings(password, &budget) {
            let checked = if self.has_mac() { self.check(password) } else { Ok(()) };
            match checked.and_then(|()| Opener { password, wants_keys }.read_safes(&self.safes)) {
                Err(Error::WrongPassword) => {}
                Err(Error::Undecryptable) => failure = Error::Undecryptable,
                result => return result,
            }
        }
        Err(failure)
    }
}

/// The contents may hold a plain key.
impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Archive").field("has_mac", &self.has_mac()).finish_non_exhaustive()
    }
}
