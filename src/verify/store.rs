//! Trusted certificates and CRLs, in memory and in hashed directories.

use std::collections::HashMap;
use std::ffi::CStr;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

pub use super::builder::best_issuer;
pub use super::memory::SignatureMemory;
use super::striped::StripedLock;
use crate::cert::crl::MAX_CRL_BYTES;
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl, der, pem};

/// Where the verifier finds trusted issuers and CRLs.
pub trait TrustSource {
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>>;

    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>>;

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        None
    }
}

/// Where the system keeps its CA certificates.
#[derive(Clone, Copy, Debug)]
pub struct SystemPaths {
    pub file: &'static CStr,
    pub directory: &'static CStr,
}

impl SystemPaths {
    /// The layout of OpenSSL on Debian, on Fedora, or on most others.
    pub fn find() -> Self {
        let (file, directory) = match ["/usr/lib/ssl", "/etc/pki/tls"].map(|base| Path::new(base).is_dir()) {
            [true, _] => (c"/usr/lib/ssl/cert.pem", c"/usr/lib/ssl/certs"),
            [_, true] => (c"/etc/pki/tls/cert.pem", c"/etc/pki/tls/certs"),
            _ => (c"/etc/ssl/cert.pem", c"/etc/ssl/certs"),
        };
        Self { file, directory }
    }
}

#[derive(Debug)]
pub enum LoadError {
    Io(io::Error),
    Pem(pem::Error),
    Der(der::Error),
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Pem(error) => error.fmt(f),
            Self::Der(error) => error.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Pem,
    Der,
}

/// What one file holds. A file is read whole before any of it is trusted.
#[derive(Debug, Default)]
pub struct Bundle {
    pub certificates: Vec<Arc<Certificate>>,
    pub crls: Vec<Arc<Crl>>,
}

impl Bundle {
    pub fn open(path: &Path, format: Format) -> Result<Self, LoadError> {
        let file = File::open(path).map_err(LoadError::Io)?;
        match format {
            Format::Pem => Self::from_pem(BufReader::with_capacity(32 << 10, file)),
            Format::Der => {
                let mut bytes = Vec::new();
                io::Read::read_to_end(&mut io::Read::take(file, MAX_CRL_BYTES as u64), &mut bytes)
                    .map_err(LoadError::Io)?;
                Self::from_der(&bytes).map_err(LoadError::Der)
            }
        }
    }

    /// Blocks of other kinds, such as keys, are passed over.
    pub fn from_pem(mut input: impl BufRead) -> Result<Self, LoadError> {
        let mut bundle = Self::default();
        while let Some(block) = pem::read_block(&mut input).map_err(LoadError::Pem)? {
            let data = || block.plain_data().map_err(LoadError::Pem);
            if block.is_certificate() {
                bundle.certificates.push(Certificate::parse_prefix(data()?).map_err(LoadError::Der)?.0.into());
            } else if block.is_certificate_with_trust() {
                bundle.certificates.push(Certificate::parse_with_trust(data()?).map_err(LoadError::Der)?.0.into());
            } else if block.is_crl() {
                bundle.crls.push(Crl::parse_prefix(data()?).map_err(LoadError::Der)?.0.into());
            }
        }
        Ok(bundle)
    }

    fn from_der(bytes: &[u8]) -> der::Result<Self> {
        match Certificate::parse_prefix(bytes) {
            Ok((certificate, _)) => Ok(Self { certificates: vec![certificate.into()], crls: Vec::new() }),
            Err(_) => Ok(Self { certificates: Vec::new(), crls: vec![Crl::parse_prefix(bytes)?.0.into()] }),
        }
    }

    pub fn len(&self) -> usize {
        self.certificates.len() + self.crls.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

#[derive(Debug, Default)]
struct Contents {
    certificates: HashMap<CanonicalName, Vec<Arc<Certificate>>>,
    crls: HashMap<CanonicalName, Vec<Arc<Crl>>>,
    directories: Vec<(PathBuf, Format)>,
    /// Files of the directories that have been read. As in OpenSSL, they are not read again.
    loaded: std::collections::HashSet<PathBuf>,
}

impl Contents {
    fn add_certificate(&mut self, certificate: Arc<Certificate>) {
        let namesakes = self.certificates.entry(certificate.canonical_subject().clone()).or_default();
        if !namesakes.contains(&certificate) {
            namesakes.push(certificate);
        }
    }

    fn add_crl(&mut self, crl: Arc<Crl>) {
        let namesakes = self.crls.entry(crl.canonical_issuer().clone()).or_default();
        if !namesakes.iter().any(|known| known.der() == crl.der()) {
            namesakes.push(crl);
        }
    }
}

/// A trust store that threads can share. Adding something again changes nothing.
#[derive(Debug, Default)]
pub struct Store {
    contents: StripedLock<Contents>,
    memory: SignatureMemory,
}

impl Store {
    pub fn add_certificate(&self, certificate: Arc<Certificate>) {
        self.contents.edit(|contents| contents.add_certificate(certificate));
    }

    pub fn add_crl(&self, crl: Arc<Crl>) {
        self.contents.edit(|contents| contents.add_crl(crl));
    }

    pub fn add_bundle(&self, bundle: Bundle) {
        self.contents.edit(|contents| {
            contents.certificates.reserve(bundle.certificates.len());
            bundle.certificates.into_iter().for_each(|certificate| contents.add_certificate(certificate));
            bundle.crls.into_iter().for_each(|crl| contents.add_crl(crl));
        });
    }

    /// Adds a directory in the layout of `openssl rehash`. Its files are read when needed.
    pub fn add_directory(&self, path: PathBuf, format: Format) {
        self.contents.edit(|Contents { directories, .. }| {
            if !directories.iter().any(|known| known.0 == path) {
                directories.push((path, format));
            }
        });
    }

    /// The certificates in memory.
    pub fn all_certificates(&self) -> Vec<Arc<Certificate>> {
        self.contents.read(|contents| contents.certificates.values().flatten().cloned().collect())
    }

    /// Reads the new files `<hash>.<marker>0`, `<hash>.<marker>1` and so on, and keeps what `select` leaves.
    fn load_hashed(&self, name: &CanonicalName, marker: &str, select: fn(&mut Bundle)) {
        let directories = self.contents.read(|contents| contents.directories.clone());
        let hash = name.directory_hash();
        for (directory, format) in directories {
            let paths = (0u32..).map(|number| directory.join(format!("{hash:08x}.{marker}{number}")));
            for path in paths.take_while(|path| fs::metadata(path).is_ok_and(|file| file.is_file())) {
                if self.contents.read(|contents| contents.loaded.contains(&path)) {
                    continue;
                }
                let Ok(mut bundle) = Bundle::open(&path, format) else { continue };
                select(&mut bundle);
                self.add_bundle(bundle);
                self.contents.edit(|contents| _ = contents.loaded.insert(path));
            }
        }
    }
}

impl TrustSource for Store {
    /// As in OpenSSL, the directories are searched only for a subject that is not in memory.
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let settled = self.contents.read(|contents| {
            contents.certificates.get(subject).cloned().or_else(|| contents.directories.is_empty().then(Vec::new))
        });
        if let Some(found) = settled {
            return found;
        }
        self.load_hashed(subject, "", |bundle| bundle.crls.clear());
        self.contents.read(|contents| contents.certificates.get(subject).cloned().unwrap_or_default())
    }

    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        if self.contents.read(|contents| !contents.directories.is_empty()) {
            self.load_hashed(issuer, "r", |bundle| bundle.certificates.clear());
        }
        self.contents.read(|contents| contents.crls.get(issuer).cloned().unwrap_or_default())
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        Some(&self.memory)
    }
}
