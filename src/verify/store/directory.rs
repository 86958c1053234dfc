//! The files of one name in a hashed directory: `<hash>.0`, `<hash>.1`, and `<hash>.r0`, `<hash>.r1` for CRLs.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::bundle::{Bundle, Format, LoadError, Wanted};
use super::stamp::Stamp;
use crate::cert::name::CanonicalName;
use crate::cert::{Crl, der, pem};
use crate::verify::source::Hidden;

#[derive(Debug)]
pub(super) struct Directory {
    pub path: PathBuf,
    pub format: Format,
}

/// A CRL file, as it was last read.
#[derive(Debug)]
struct CrlFile {
    /// `None` if it has to be read again whatever its stamp.
    stamp: Option<Stamp>,
    crls: Vec<Arc<Crl>>,
    is_whole: bool,
}

/// What is known of the CRL files of one hash in one directory.
#[derive(Clone, Debug, Default)]
pub(super) struct CrlSeries {
    /// The number at which OpenSSL resumes. It never looks at an earlier file again.
    next: u32,
    files: BTreeMap<u32, Arc<CrlFile>>,
    /// From files that have gone or changed, the CRLs that nothing newer has replaced.
    withdrawn: Vec<Arc<Crl>>,
    pub has_changed: bool,
}

/// A pipe or a device could make a verification wait for ever.
pub(super) fn open_regular(path: &Path, found: io::Result<Metadata>) -> io::Result<File> {
    if found?.is_file() { File::open(path) } else { Err(io::ErrorKind::InvalidInput.into()) }
}

/// OpenSSL has no size limit, and opens a block that is encrypted with the empty password.
fn may_be_whole(error: &LoadError) -> bool {
    matches!(error, LoadError::Pem(pem::Error::TooLarge | pem::Error::BadHeader) | LoadError::Der(der::Error::TooLarge))
}

impl Directory {
    /// The certificates in the files of `subject` up to the first damage, and what lies behind that.
    pub fn certificates(&self, subject: &CanonicalName, hash: u32) -> (Bundle, Vec<Hidden>) {
        let (mut all, mut hidden, mut damaged) = (Bundle::default(), Vec::new(), None::<PathBuf>);
        for number in 0u32.. {
            let path = self.path.join(format!("{hash:08x}.{number}"));
            let Ok(found) = fs::metadata(&path) else { break };
            let (bundle, outcome) = Bundle::read(open_regular(&path, Ok(found)), self.format, Wanted::Certificates);
            match &damaged {
                None => all.certificates.extend(bundle.certificates),
                Some(file) => hidden.extend(bundle.certificates.into_iter().map(|certificate| Hidden {
                    subject: certificate.canonical_subject().clone(),
                    certificate: Some(certificate),
                    damaged_file: file.clone(),
                })),
            }
            let Err(error) = outcome else { continue };
            if may_be_whole(&error) {
                hidden.push(Hidden { subject: subject.clone(), certificate: None, damaged_file: path.clone() });
            }
            damaged.get_or_insert(path);
        }
        (all, hidden)
    }

    fn crl_path(&self, hash: u32, number: u32) -> PathBuf {
        self.path.join(format!("{hash:08x}.r{number}"))
    }

    /// The file as it is now, which is `known` if that has not changed; `None` if there is none.
    fn crl_file(&self, hash: u32, number: u32, series: &CrlSeries) -> Option<Arc<CrlFile>> {
        let (path, known) = (self.crl_path(hash, number), series.files.get(&number));
        let entry = fs::symlink_metadata(&path).ok()?;
        let found = if entry.is_symlink() { fs::metadata(&path) } else { Ok(entry) };
        // A link that leads nowhere is a file that cannot be read, unless it has been read and then deleted.
        if number < series.next && found.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
            return None;
        }
        let stamp = found.as_ref().ok().and_then(Stamp::of);
        if let Some(known) = known.filter(|known| stamp.is_some() && known.stamp == stamp) {
            return Some(known.clone());
        }
        let (bundle, outcome) = Bundle::read(open_regular(&path, found), self.format, Wanted::Crls);
        let may_pass = matches!(outcome, Err(LoadError::Io(_) | LoadError::Pem(pem::Error::Read(_))));
        Some(CrlFile { stamp: stamp.filter(|_| !may_pass), crls: bundle.crls, is_whole: outcome.is_ok() }.into())
    }
}

/// Whether `crl` says all that `other` does: it has the same issuer, key and scope, and is no older.
fn supersedes(crl: &Crl, other: &Crl) -> bool {
    let is_delta = |crl: &Crl| crl.profile().base_number.is_some();
    crl.is_of_series(other)
        && (is_delta(other) || !is_delta(crl))
        && (crl.this_update().seconds() > other.this_update().seconds() || crl.der() == other.der())
}

impl CrlSeries {
    /// Brings one file up to date.
    fn refresh(&mut self, directory: &Directory, hash: u32, number: u32) -> Option<Arc<CrlFile>> {
        let now = directory.crl_file(hash, number, self);
        if now.as_ref().map(Arc::as_ptr) != self.files.get(&number).map(Arc::as_ptr) {
            let before = match &now {
                Some(file) => self.files.insert(number, file.clone()),
                None => self.files.remove(&number),
            };
            self.withdrawn.extend(before.iter().flat_map(|file| file.crls.iter().cloned()));
            let present = self.files.values().flat_map(|file| &file.crls);
            self.withdrawn.retain(|old| !present.clone().any(|crl| supersedes(crl, old)));
            self.has_changed = true;
        }
        now
    }

    /// The CRLs that OpenSSL would add now, up to a missing or damaged file, and that file's number.
    pub fn look_ahead(&mut self, directory: &Directory, hash: u32) -> (Vec<Arc<Crl>>, u32) {
        let (mut added, mut number) = (Vec::new(), self.next);
        while let Some(file) = self.refresh(directory, hash, number) {
            added.extend(file.crls.iter().cloned());
            if !file.is_whole {
                break;
            }
            number += 1;
        }
        (added, number)
    }

    /// The same, and the next search resumes there.
    pub fn advance(&mut self, directory: &Directory, hash: u32) -> Vec<Arc<Crl>> {
        let (added, next) = self.look_ahead(directory, hash);
        self.has_changed |= std::mem::replace(&mut self.next, next) != next;
        added
    }

    /// Looks again at the first number, the next one, every file seen before, and whatever follows those.
    pub fn survey(&mut self, directory: &Directory, hash: u32) {
        let mut starts: Vec<u32> = self.files.keys().copied().chain([0, self.next]).collect();
        starts.sort_unstable();
        let mut unvisited = 0;
        for start in starts {
            if start >= unvisited {
                let missing = (start..).find(|number| self.refresh(directory, hash, *number).is_none());
                unvisited = missing.map_or(u32::MAX, |missing| missing + 1);
            }
        }
    }

    pub fn crls(&self) -> impl Iterator<Item = &Arc<Crl>> {
        self.files.values().flat_map(|file| &file.crls).chain(&self.withdrawn)
    }

    pub fn unreadable(&self, directory: &Directory, hash: u32) -> Option<PathBuf> {
        self.files.iter().find(|(_, file)| !file.is_whole).map(|(number, _)| directory.crl_path(hash, *number))
    }
}
