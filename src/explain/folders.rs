//! Looks in trusted folders for a CA that is there under a name which no lookup tries.

use std::fs;
use std::path::{Path, PathBuf};

use super::words;
use crate::cert::Certificate;
use crate::verify::issuer::could_have_issued;
use crate::verify::store::{Bundle, Format};

/// A system's folder has about 450 entries, of 650 KiB together.
const MAX_ENTRIES: usize = 4096;
const MAX_BYTES: u64 = 16 << 20;

/// The first name that a lookup of the issuer of `subject` tries.
pub(super) fn hashed_name(subject: &Certificate) -> String {
    format!("{:08x}.0", subject.canonical_issuer().directory_hash())
}

/// What keeps this process from the folder, or from the file that would hold the issuer of `subject`.
pub(super) fn obstacle(folder: &Path, subject: &Certificate) -> Option<String> {
    if let Err(error) = fs::metadata(folder.join(".")) {
        return Some(format!("the trusted folder {} cannot be opened ({})", words::path(folder), error.kind()));
    }
    let file = folder.join(hashed_name(subject));
    fs::symlink_metadata(&file).ok()?;
    let trouble = match fs::metadata(&file) {
        Err(error) => format!("is a link that leads nowhere ({})", error.kind()),
        Ok(found) if !found.is_file() => "is not a plain file".to_owned(),
        Ok(_) => match Bundle::open(&file, Format::Pem) {
            Err(error) => format!("cannot be read ({})", words::text(error.to_string().as_bytes())),
            Ok(bundle) => bundle.certificates.is_empty().then(|| "holds no certificate in PEM".to_owned())?,
        },
    };
    Some(format!("{}, where that CA would be, {trouble}", words::path(&file)))
}

/// A file in `folder` that holds a likely issuer of `subject`.
pub(super) fn find_issuer(folder: &Path, subject: &Certificate) -> Option<PathBuf> {
    let mut room = MAX_BYTES;
    let mut paths: Vec<_> = fs::read_dir(folder).ok()?.flatten().take(MAX_ENTRIES).map(|entry| entry.path()).collect();
    paths.sort();
    paths.into_iter().find(|path| {
        // Opening a pipe or a device could block.
        let size = fs::metadata(path).ok().filter(fs::Metadata::is_file).map(|file| file.len());
        let Some(left) = size.and_then(|size| room.checked_sub(size)) else { return false };
        room = left;
        let mut bundles = [Format::Pem, Format::Der].into_iter().filter_map(|format| Bundle::open(path, format).ok());
        let bundle = bundles.find(|bundle| !bundle.is_empty()).unwrap_or_default();
        bundle.certificates.iter().any(|issuer| could_have_issued(issuer, subject).is_ok())
    })
}
