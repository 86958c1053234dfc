//! Reading a file of certificates and CRLs, in each of OpenSSL's ways.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use crate::cert::crl::MAX_CRL_BYTES;
use crate::cert::der::{self, Reader};
use crate::cert::pem::{self, Block, Medium};
use crate::cert::{Certificate, Crl};

const BUFFER_BYTES: usize = 32 << 10;

#[derive(Debug)]
pub enum LoadError {
    Io(io::Error),
    Pem(pem::Error),
    Der(der::Error),
    /// The file holds nothing of the kind that was wanted.
    Empty,
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Pem(error) => error.fmt(f),
            Self::Der(error) => error.fmt(f),
            Self::Empty => f.write_str("the file holds no certificate or CRL"),
        }
    }
}

impl From<pem::Error> for LoadError {
    fn from(error: pem::Error) -> Self {
        Self::Pem(error)
    }
}

impl From<der::Error> for LoadError {
    fn from(error: der::Error) -> Self {
        Self::Der(error)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Pem,
    Der,
}

/// What to take from a file. All but the last pass over blocks of other kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// A CA file: all of it or, if it is damaged, nothing. Only a `TRUSTED CERTIFICATE` has trust settings.
    Everything,
    /// The certificates ahead of any damage, with trust settings under either label.
    Certificates,
    /// The CRLs ahead of any damage.
    Crls,
    /// The certificates and CRLs ahead of any other block, with trust settings under either label. A key counts as damage.
    Leading,
}

/// What one file holds.
#[derive(Debug, Default)]
pub struct Bundle {
    pub certificates: Vec<Arc<Certificate>>,
    pub crls: Vec<Arc<Crl>>,
}

impl Bundle {
    pub fn open(path: &Path, format: Format) -> Result<Self, LoadError> {
        let mut bundle = Self::default();
        bundle.add_input(File::open(path), format, Wanted::Everything).map(|()| bundle)
    }

    pub fn from_pem(input: impl BufRead) -> Result<Self, LoadError> {
        let mut bundle = Self::default();
        bundle.add_pem(input, Wanted::Everything).map(|()| bundle)
    }

    /// What counts of a file, and whether that was all of it.
    pub(super) fn read(input: io::Result<impl Read>, format: Format, wanted: Wanted) -> (Self, Result<(), LoadError>) {
        let mut bundle = Self::default();
        match bundle.add_input(input, format, wanted) {
            Ok(()) if bundle.is_empty() => (bundle, Err(LoadError::Empty)),
            Err(error) if wanted == Wanted::Everything => (Self::default(), Err(error)),
            outcome => (bundle, outcome),
        }
    }

    fn add_input(&mut self, input: io::Result<impl Read>, format: Format, wanted: Wanted) -> Result<(), LoadError> {
        let input = input.map_err(LoadError::Io)?;
        if format == Format::Pem {
            return self.add_pem(BufReader::with_capacity(BUFFER_BYTES, input), wanted);
        }
        let mut bytes = Vec::new();
        input.take(MAX_CRL_BYTES as u64).read_to_end(&mut bytes).map_err(LoadError::Io)?;
        Ok(match wanted {
            Wanted::Certificates => self.add_certificate(Certificate::parse_prefix(&bytes)),
            Wanted::Crls => self.add_crl(&bytes),
            Wanted::Everything => self.add_either(&bytes),
            Wanted::Leading => Reader::new(&bytes).collect(|rest| self.add_either(rest.element()?.raw)).map(drop),
        }?)
    }

    fn add_either(&mut self, bytes: &[u8]) -> der::Result<()> {
        self.add_certificate(Certificate::parse_prefix(bytes)).or_else(|_| self.add_crl(bytes))
    }

    fn add_pem(&mut self, mut input: impl BufRead, wanted: Wanted) -> Result<(), LoadError> {
        while let Some(block) = pem::read_block_from(Medium::File, &mut input)? {
            match wanted {
                Wanted::Everything if block.is_certificate() => {
                    self.add_certificate(Certificate::parse_prefix(block.plain_data()?))?
                }
                _ if wanted != Wanted::Crls && block.is_certificate_with_trust() => {
                    self.add_certificate(Certificate::parse_with_trust(block.plain_data()?))?
                }
                _ if wanted != Wanted::Certificates && block.is_crl() => self.add_crl(block.plain_data()?)?,
                Wanted::Everything => check_private_key(&block)?,
                Wanted::Leading if block.label.ends_with("KEY") || block.label.ends_with("PARAMETERS") => {
                    return Err(der::Error::InvalidValue.into());
                }
                Wanted::Leading => break,
                Wanted::Certificates | Wanted::Crls => {}
            }
        }
        Ok(())
    }

    fn add_certificate(&mut self, parsed: der::Result<(Certificate, usize)>) -> der::Result<()> {
        parsed.map(|(certificate, _)| self.certificates.push(certificate.into()))
    }

    fn add_crl(&mut self, bytes: &[u8]) -> der::Result<()> {
        Crl::parse_prefix(bytes).map(|(crl, _)| self.crls.push(crl.into()))
    }

    pub fn len(&self) -> usize {
        self.certificates.len() + self.crls.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// OpenSSL refuses a CA file with a damaged private key. Each form of key is a version and further fields.
pub fn check_private_key(block: &Block) -> der::Result<()> {
    if !block.label.ends_with("PRIVATE KEY") || block.label.starts_with("ENCRYPTED") || !block.headers.is_empty() {
        return Ok(());
    }
    let mut fields = Reader::new(&block.data).sequence()?;
    fields.integer()?;
    der::ensure(!fields.collect(Reader::any_field)?.is_empty())
}
