//! Trusted certificates and CRLs, in memory and in hashed directories.
//!
//! What a store holds in memory is, at every moment, what OpenSSL's would. So a lookup takes from the
//! directories exactly what OpenSSL takes, and whatever else they say comes apart, as [`CrlDoubts`].

mod bundle;
mod directory;
mod system;

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use bundle::{Bundle, Format, LoadError, Wanted, check_private_key};
use directory::{CrlSeries, Directory};
pub use system::SystemPaths;

pub use super::builder::best_issuer;
pub use super::memory::SignatureMemory;
pub use super::source::{CrlDoubts, Origin, TrustSource};
use super::striped::StripedLock;
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};

/// Runs the reading of a directory, which happens in the middle of a verification.
pub type IoWrapper = fn(&mut dyn FnMut());

/// The position of a directory, and the hash of an issuer.
type SeriesKey = (usize, u32);

#[derive(Debug, Default)]
struct Contents {
    certificates: HashMap<CanonicalName, Vec<Arc<Certificate>>>,
    crls: HashMap<CanonicalName, Vec<Arc<Crl>>>,
    directories: Vec<Arc<Directory>>,
    /// Only for hashes that have had a file, so that a peer's names cannot fill it.
    series: HashMap<SeriesKey, CrlSeries>,
    origins: Vec<Origin>,
}

fn is_among(crl: &Arc<Crl>, others: &[Arc<Crl>]) -> bool {
    others.iter().any(|other| Arc::ptr_eq(other, crl)) || others.iter().any(|other| other.der() == crl.der())
}

impl Contents {
    fn add_certificate(&mut self, certificate: Arc<Certificate>) -> Option<Arc<Certificate>> {
        let namesakes = self.certificates.entry(certificate.canonical_subject().clone()).or_default();
        if namesakes.contains(&certificate) {
            return Some(certificate);
        }
        namesakes.push(certificate);
        None
    }

    fn add_crl(&mut self, crl: Arc<Crl>) {
        let namesakes = self.crls.entry(crl.canonical_issuer().clone()).or_default();
        if !is_among(&crl, namesakes) {
            namesakes.push(crl);
        }
    }

    fn note_file(&mut self, origin: Origin) {
        match self.origins.iter_mut().find(|known| known.file() == origin.file()) {
            Some(known) => *known = origin,
            None => self.origins.push(origin),
        }
    }
}

/// The values of a table, in OpenSSL's order of names.
fn in_order<T>(table: &HashMap<CanonicalName, Vec<Arc<T>>>) -> Vec<Arc<T>> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_unstable_by_key(|(name, _)| (name.as_bytes().len(), *name));
    entries.into_iter().flat_map(|(_, namesakes)| namesakes).cloned().collect()
}

/// A trust store that threads can share. Adding something again changes nothing.
#[derive(Debug, Default)]
pub struct Store {
    contents: StripedLock<Contents>,
    memory: SignatureMemory,
    io_wrapper: Option<IoWrapper>,
}

impl Store {
    pub fn with_io_wrapper(wrapper: IoWrapper) -> Self {
        Self { io_wrapper: Some(wrapper), ..Self::default() }
    }

    pub fn add_certificate(&self, certificate: Arc<Certificate>) {
        self.add_bundle(Bundle { certificates: vec![certificate], crls: Vec::new() });
    }

    pub fn add_crl(&self, crl: Arc<Crl>) {
        self.contents.edit(|contents| contents.add_crl(crl));
    }

    pub fn add_bundle(&self, bundle: Bundle) {
        // Freeing a certificate may call the application, so a repeated one outlives the lock.
        let mut repeated = Vec::new();
        self.contents.edit(|contents| {
            contents.certificates.reserve(bundle.certificates.len());
            repeated.extend(bundle.certificates.into_iter().filter_map(|found| contents.add_certificate(found)));
            bundle.crls.into_iter().for_each(|crl| contents.add_crl(crl));
        });
    }

    /// Adds what was read from `path`, and remembers where it came from.
    pub fn add_file(&self, path: &Path, bundle: Bundle) {
        let origin =
            Origin::File { path: path.into(), certificates: bundle.certificates.len(), crls: bundle.crls.len() };
        self.add_bundle(bundle);
        self.contents.edit(|contents| contents.note_file(origin));
    }

    /// Reads the file that the caller opened at `path`, and tells how many objects it held.
    pub fn load(
        &self,
        path: &Path,
        file: io::Result<impl Read>,
        format: Format,
        wanted: Wanted,
    ) -> Result<usize, LoadError> {
        let (bundle, outcome) = Bundle::read(file, format, wanted);
        let count = bundle.len();
        if outcome.is_ok() {
            self.add_file(path, bundle);
        } else {
            self.add_bundle(bundle);
            self.contents.edit(|contents| contents.note_file(Origin::FailedFile(path.into())));
        }
        outcome.map(|()| count)
    }

    /// Adds a directory in the layout of `openssl rehash`. Its files are read when needed.
    pub fn add_directory(&self, path: PathBuf, format: Format) {
        self.contents.edit(|Contents { directories, origins, .. }| {
            if !directories.iter().any(|known| known.path.as_os_str() == path.as_os_str()) {
                origins.push(Origin::Directory(path.clone()));
                directories.push(Directory { path, format }.into());
            }
        });
    }

    /// The certificates in memory.
    pub fn all_certificates(&self) -> Vec<Arc<Certificate>> {
        self.contents.read(|contents| in_order(&contents.certificates))
    }

    /// The CRLs in memory.
    pub fn all_crls(&self) -> Vec<Arc<Crl>> {
        self.contents.read(|contents| in_order(&contents.crls))
    }

    /// Gives `visit` each directory and its key for `name`, in order, until it says that it is done.
    fn search(&self, name: &CanonicalName, mut visit: impl FnMut(&Directory, SeriesKey) -> bool) {
        let directories = self.contents.read(|contents| contents.directories.clone());
        if directories.is_empty() {
            return;
        }
        let hash = name.directory_hash();
        let mut read = || _ = directories.iter().enumerate().any(|(at, directory)| visit(directory, (at, hash)));
        match self.io_wrapper {
            Some(wrapper) => wrapper(&mut read),
            None => read(),
        }
    }

    /// A copy, so that no lock is held while files are read.
    fn series(&self, key: SeriesKey) -> CrlSeries {
        self.contents.read(|contents| contents.series.get(&key).cloned().unwrap_or_default())
    }

    /// Of two threads that read the same files, the later one's series stands. Both add their CRLs.
    fn keep(&self, key: SeriesKey, mut series: CrlSeries, added: Vec<Arc<Crl>>) {
        if std::mem::take(&mut series.has_changed) || !added.is_empty() {
            self.contents.edit(|contents| {
                added.into_iter().for_each(|crl| contents.add_crl(crl));
                contents.series.insert(key, series);
            });
        }
    }

    fn crls_in_memory(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.contents.read(|contents| contents.crls.get(issuer).cloned().unwrap_or_default())
    }
}

impl TrustSource for Store {
    /// The directories are searched only for a subject that is not in memory, up to the first that has it.
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let in_memory = || self.contents.read(|contents| contents.certificates.get(subject).cloned());
        let mut found = in_memory();
        if found.is_none() {
            self.search(subject, |directory, (_, hash)| {
                let bundle = directory.certificates(hash);
                if !bundle.is_empty() {
                    self.add_bundle(bundle);
                }
                found = in_memory();
                found.is_some()
            });
        }
        found.unwrap_or_default()
    }

    /// The directories are searched every time, but only until the issuer has a CRL, from whatever source.
    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.search(issuer, |directory, key @ (_, hash)| {
            let mut series = self.series(key);
            let added = series.advance(directory, hash);
            self.keep(key, series, added);
            self.contents.read(|contents| contents.crls.contains_key(issuer))
        });
        self.crls_in_memory(issuer)
    }

    fn peek_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let mut found = self.contents.read(|contents| contents.certificates.get(subject).cloned().unwrap_or_default());
        if found.is_empty() {
            self.search(subject, |directory, (_, hash)| {
                let mut scratch = Contents::default();
                directory
                    .certificates(hash)
                    .certificates
                    .into_iter()
                    .for_each(|read| _ = scratch.add_certificate(read));
                found = scratch.certificates.remove(subject).unwrap_or_default();
                !found.is_empty()
            });
        }
        found
    }

    fn shadowed_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let (seen, mut found) = (self.peek_certificates(subject), Vec::new());
        if !seen.is_empty() {
            self.search(subject, |directory, (_, hash)| {
                let read = directory.certificates(hash).certificates.into_iter();
                found.extend(read.filter(|read| read.canonical_subject() == subject && !seen.contains(read)));
                false
            });
        }
        found
    }

    fn peek_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        let mut found = self.crls_in_memory(issuer);
        self.search(issuer, |directory, key @ (_, hash)| {
            let mut series = self.series(key);
            for crl in series.look_ahead(directory, hash).0 {
                if crl.canonical_issuer() == issuer && !is_among(&crl, &found) {
                    found.push(crl);
                }
            }
            self.keep(key, series, Vec::new());
            !found.is_empty()
        });
        found
    }

    fn crl_doubts(&self, issuer: &CanonicalName) -> CrlDoubts {
        let mut doubts = CrlDoubts::default();
        self.search(issuer, |directory, key @ (_, hash)| {
            let (mut series, seen) = (self.series(key), self.crls_in_memory(issuer));
            series.survey(directory, hash);
            let is_unseen = |crl: &&Arc<Crl>| crl.canonical_issuer() == issuer && !is_among(crl, &seen);
            doubts.unseen.extend(series.crls().filter(is_unseen).cloned());
            doubts.unreadable = doubts.unreadable.take().or_else(|| series.unreadable(directory, hash));
            self.keep(key, series, Vec::new());
            false
        });
        doubts
    }

    fn origins(&self) -> Vec<Origin> {
        self.contents.read(|contents| contents.origins.clone())
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        Some(&self.memory)
    }
}
