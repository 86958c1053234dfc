//! Trusted certificates and CRLs, in memory and in hashed directories.
//!
//! What a store holds in memory is, at every moment, what OpenSSL's would. So a lookup takes from the
//! directories exactly what OpenSSL takes, and whatever else they say comes apart, as [`CrlDoubts`] and [`Hidden`].

mod bundle;
mod directory;
mod fallback;
mod lookup;
mod stamp;
mod system;

use std::collections::{HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use bundle::{Bundle, Format, LoadError, Wanted, check_private_key};
use directory::{CrlSeries, Directory};
use fallback::Fallback;
pub use stamp::Stamp;
pub use system::SystemPaths;

pub use super::issuer::best_issuer;
pub use super::memory::SignatureMemory;
pub use super::source::{CrlDoubts, Hidden, Origin, Revocation, TrustSource};
use super::striped::StripedLock;
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};

/// Runs the reading of a directory, which happens in the middle of a verification.
pub type IoWrapper = fn(&mut dyn FnMut());

/// The position of a directory, and the hash of a name. Fallbacks count down from the top.
type SeriesKey = (usize, u32);

#[derive(Debug, PartialEq, Eq)]
struct ByEncoding(Arc<Certificate>);

impl Hash for ByEncoding {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.der().hash(state);
    }
}

#[derive(Debug, Default)]
struct Contents {
    certificates: HashMap<CanonicalName, Vec<Arc<Certificate>>>,
    /// All but the first of each name, so that a repeat is found at once among thousands of namesakes.
    later_namesakes: HashSet<ByEncoding>,
    crls: HashMap<CanonicalName, Vec<Arc<Crl>>>,
    directories: Vec<Arc<Directory>>,
    fallbacks: Vec<Arc<Fallback>>,
    /// Only for hashes that have had a file, so that a peer's names cannot fill it.
    series: HashMap<SeriesKey, CrlSeries>,
    hidden: HashMap<SeriesKey, Vec<Hidden>>,
    origins: Vec<Origin>,
    /// What has come since [`Store::take_additions`], once that has been called.
    additions: Option<Bundle>,
}

fn is_among(crl: &Arc<Crl>, others: &[Arc<Crl>]) -> bool {
    others.iter().any(|other| Arc::ptr_eq(other, crl)) || others.iter().any(|other| other.der() == crl.der())
}

impl Contents {
    fn add_certificate(&mut self, certificate: Arc<Certificate>) -> Option<Arc<Certificate>> {
        let namesakes = self.certificates.entry(certificate.canonical_subject().clone()).or_default();
        let is_repeat =
            |first: &Arc<_>| *first == certificate || !self.later_namesakes.insert(ByEncoding(certificate.clone()));
        if namesakes.first().is_some_and(is_repeat) {
            return Some(certificate);
        }
        self.additions.iter_mut().for_each(|additions| additions.certificates.push(certificate.clone()));
        namesakes.push(certificate);
        None
    }

    fn add_crl(&mut self, crl: Arc<Crl>) {
        let namesakes = self.crls.entry(crl.canonical_issuer().clone()).or_default();
        if !is_among(&crl, namesakes) {
            self.additions.iter_mut().for_each(|additions| additions.crls.push(crl.clone()));
            namesakes.push(crl);
        }
    }

    /// Freeing a certificate may call the application, so the repeated ones are returned, to outlive the lock.
    #[must_use]
    fn add_bundle(&mut self, bundle: Bundle) -> Vec<Arc<Certificate>> {
        bundle.crls.into_iter().for_each(|crl| self.add_crl(crl));
        self.certificates.reserve(bundle.certificates.len());
        bundle.certificates.into_iter().filter_map(|found| self.add_certificate(found)).collect()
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

fn drain_all_but<T>(table: &mut HashMap<CanonicalName, Vec<Arc<T>>>, gone: &[Arc<T>]) -> impl Iterator<Item = Arc<T>> {
    let gone: HashSet<_> = gone.iter().map(Arc::as_ptr).collect();
    table.drain().flat_map(|(_, namesakes)| namesakes).filter(move |object| !gone.contains(&Arc::as_ptr(object)))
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
        drop(self.contents.edit(|contents| contents.add_bundle(bundle)));
    }

    /// Puts `bundle`, in its order, in place of the very objects in `gone`, in one step for other threads.
    /// [`Self::take_additions`] does not tell of it.
    pub fn exchange(&self, gone: &Bundle, mut bundle: Bundle) {
        drop(self.contents.edit(|contents| {
            let additions = contents.additions.take();
            contents.later_namesakes.clear();
            bundle.certificates.extend(drain_all_but(&mut contents.certificates, &gone.certificates));
            bundle.crls.extend(drain_all_but(&mut contents.crls, &gone.crls));
            let repeated = contents.add_bundle(bundle);
            contents.additions = additions;
            repeated
        }));
    }

    /// What has come into memory since the last call; at the first, all that is there.
    pub fn take_additions(&self) -> Bundle {
        if self.contents.read(|contents| contents.additions.as_ref().is_some_and(Bundle::is_empty)) {
            return Bundle::default();
        }
        self.contents.edit(|Contents { certificates, crls, additions, .. }| {
            let everything = || Bundle { certificates: in_order(certificates), crls: in_order(crls) };
            additions.replace(Bundle::default()).unwrap_or_else(everything)
        })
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

    /// Adds the default directory once more, as [`Fallback`] reads it, if it exists now.
    pub fn add_fallback(&self, path: PathBuf) {
        if !path.exists() {
            return;
        }
        self.contents.edit(|Contents { fallbacks, .. }| {
            if !fallbacks.iter().any(|known| known.path == path) {
                fallbacks.push(Fallback::new(path).into());
            }
        });
    }

    /// The certificates in memory.
    pub fn all_certificates(&self) -> Vec<Arc<Certificate>> {
        self.contents.read(|contents| in_order(&contents.certificates))
    }
}
