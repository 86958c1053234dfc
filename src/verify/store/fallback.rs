//! The last resort of the default paths, for a name that no hashed directory has.
//!
//! OpenSSL asks the default directory again, as an `OSSL_STORE`. That reads past gaps in the numbers, reads DER,
//! takes certificates and CRLs alike, and takes a plain file in the directory's place.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::bundle::{Bundle, Format, Wanted};
use super::directory::open_regular;
use super::stamp::Stamp;

/// The hashed files, in the directory's own order.
type Listing = Arc<[(u32, PathBuf)]>;

#[derive(Debug)]
pub(super) struct Fallback {
    pub path: PathBuf,
    /// Most verifications ask for a name that is not there, so the directory is not listed each time.
    listing: Mutex<Option<(Stamp, Listing)>>,
}

/// The hash in `<hash>.N` or `<hash>.rN`.
fn hash_in(name: &OsStr) -> Option<u32> {
    let (hash, ending) = name.to_str()?.split_once('.')?;
    let number = ending.strip_prefix('r').unwrap_or(ending);
    let is_hash = hash.len() == 8 && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    (is_hash && is_number).then(|| u32::from_str_radix(hash, 16).ok())?
}

/// What can be read of a file, and whether that is all.
fn read_file(path: &Path) -> (Bundle, bool) {
    let read = |format| Bundle::read(open_regular(path, fs::metadata(path)), format, Wanted::Leading);
    let (bundle, outcome) =
        Some(read(Format::Pem)).filter(|read| !read.0.is_empty()).unwrap_or_else(|| read(Format::Der));
    (bundle, outcome.is_ok())
}

impl Fallback {
    pub fn new(path: PathBuf) -> Self {
        Self { path, listing: Mutex::default() }
    }

    fn list(&self, stamp: Option<Stamp>) -> Listing {
        let known = || self.listing.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, listing)) = known().as_ref().filter(|known| Some(known.0) == stamp) {
            return listing.clone();
        }
        let names = fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let listing: Listing = names.filter_map(|name| Some((hash_in(&name)?, name.into()))).collect();
        *known() = stamp.map(|stamp| (stamp, listing.clone()));
        listing
    }

    /// What the files of `hash` hold, and the first of them that is empty or damaged.
    pub fn read(&self, hash: u32) -> (Bundle, Option<PathBuf>) {
        let paths = match fs::metadata(&self.path) {
            Ok(found) if found.is_dir() => {
                let listing = self.list(Stamp::of(&found));
                listing.iter().filter(|file| file.0 == hash).map(|file| self.path.join(&file.1)).collect()
            }
            Ok(_) => vec![self.path.clone()],
            Err(_) => Vec::new(),
        };
        let (mut all, mut damaged) = (Bundle::default(), None);
        for path in paths {
            let (bundle, is_whole) = read_file(&path);
            all.certificates.extend(bundle.certificates);
            all.crls.extend(bundle.crls);
            damaged = damaged.or((!is_whole).then_some(path));
        }
        (all, damaged)
    }
}
