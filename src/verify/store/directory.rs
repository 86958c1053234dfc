//! The files of one name in a hashed directory: `<hash>.0`, `<hash>.1`, and `<hash>.r0`, `<hash>.r1` for CRLs.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, UNIX_EPOCH};

use super::bundle::{Bundle, Format, LoadError, Wanted};
use crate::cert::oid::{AUTHORITY_KEY_ID, ISSUING_DISTRIBUTION_POINT};
use crate::cert::{Crl, pem};

/// Two writes this close together may get the same timestamp, since the kernel takes it from its tick.
const FINE_TIMESTAMP_STEP: Duration = Duration::from_millis(20);
/// The same on a file system that keeps only seconds.
const COARSE_TIMESTAMP_STEP: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub(super) struct Directory {
    pub path: PathBuf,
    pub format: Format,
}

/// Tells one version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stamp {
    identity: (u64, u64),
    size: u64,
    changed: Duration,
}

impl Stamp {
    fn of(file: &Metadata) -> Self {
        let changed = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        Self { identity: (file.dev(), file.ino()), size: file.size(), changed }
    }

    /// Whether any further write would give another stamp.
    fn is_settled(&self) -> bool {
        let step = if self.changed.subsec_nanos() == 0 { COARSE_TIMESTAMP_STEP } else { FINE_TIMESTAMP_STEP };
        UNIX_EPOCH.elapsed().is_ok_and(|now| now.abs_diff(self.changed) > step)
    }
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
fn open_regular(path: &Path, found: io::Result<Metadata>) -> io::Result<File> {
    if found?.is_file() { File::open(path) } else { Err(io::ErrorKind::InvalidInput.into()) }
}

impl Directory {
    /// The certificates in the files of `hash`, up to the first that is missing or damaged.
    pub fn certificates(&self, hash: u32) -> Bundle {
        let mut all = Bundle::default();
        for number in 0u32.. {
            let path = self.path.join(format!("{hash:08x}.{number}"));
            let (bundle, outcome) =
                Bundle::read(open_regular(&path, fs::metadata(&path)), self.format, Wanted::Certificates);
            all.certificates.extend(bundle.certificates);
            if outcome.is_err() {
                break;
            }
        }
        all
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
        let stamp = found.as_ref().ok().map(Stamp::of);
        if let Some(known) = known.filter(|known| stamp.is_some() && known.stamp == stamp) {
            return Some(known.clone());
        }
        let stamp = stamp.filter(Stamp::is_settled);
        let (bundle, outcome) = Bundle::read(open_regular(&path, found), self.format, Wanted::Crls);
        let may_pass = matches!(outcome, Err(LoadError::Io(_) | LoadError::Pem(pem::Error::Read(_))));
        Some(CrlFile { stamp: stamp.filter(|_| !may_pass), crls: bundle.crls, is_whole: outcome.is_ok() }.into())
    }
}

/// Whether `crl` says all that `other` does: it has the same issuer, key and scope, and is no older.
fn supersedes(crl: &Crl, other: &Crl) -> bool {
    let same = |oid| {
        let [ours, theirs] = [crl, other].map(|crl| crl.extensions().unique(oid).map(|found| found.map(|e| e.value)));
        ours == theirs
    };
    let is_delta = |crl: &Crl| crl.profile().base_number.is_some();
    crl.canonical_issuer() == other.canonical_issuer()
        && same(AUTHORITY_KEY_ID)
        && same(ISSUING_DISTRIBUTION_POINT)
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
