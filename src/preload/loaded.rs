//! The trust files and folders that a program has loaded into one store.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::explain::Sources;
use crate::verify::store::{Format, Origin};

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    files: Vec<PathBuf>,
    failed_files: Vec<PathBuf>,
    /// As the program wrote them, which is how the host searches them.
    pub directories: Vec<PathBuf>,
    /// Those of them whose files are DER.
    der_directories: Vec<PathBuf>,
    has_uris: bool,
    has_own_certificates: bool,
}

fn add_once(paths: &mut Vec<PathBuf>, path: PathBuf) {
    if !paths.contains(&path) {
        paths.push(path);
    }
}

impl Loaded {
    pub fn note_file(&mut self, path: &Path, succeeded: bool) {
        let paths = if succeeded { &mut self.files } else { &mut self.failed_files };
        add_once(paths, std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
    }

    pub fn note_uri(&mut self, uri: &Path) {
        self.has_uris = true;
        add_once(&mut self.files, uri.to_owned());
    }

    /// `list` is separated by colons.
    pub fn note_directories(&mut self, list: &[u8], format: Format) {
        for directory in list.split(|byte| *byte == b':').filter(|directory| !directory.is_empty()) {
            let path = PathBuf::from(OsStr::from_bytes(directory));
            if format == Format::Der && !self.directories.contains(&path) {
                self.der_directories.push(path.clone());
            }
            add_once(&mut self.directories, path);
        }
    }

    pub fn hashed_directories(&self) -> Vec<(PathBuf, Format)> {
        let format = |path| if self.der_directories.contains(path) { Format::Der } else { Format::Pem };
        self.directories.iter().map(|path| (path.clone(), format(path))).collect()
    }

    /// Whether there are directories, and no URI that might answer ahead of them.
    pub fn has_only_directories_to_search(&self) -> bool {
        !self.directories.is_empty() && !self.has_uris
    }

    pub fn note_certificate(&mut self) {
        self.has_own_certificates = true;
    }

    pub fn has_trust(&self) -> bool {
        self.has_own_certificates || !self.files.is_empty() || !self.directories.is_empty()
    }

    pub fn sources(&self) -> Sources {
        Sources { files: self.files.clone(), directories: self.directories.clone(), ..Sources::default() }
    }

    pub fn failures(&self) -> Vec<Origin> {
        self.failed_files.iter().cloned().map(Origin::FailedFile).collect()
    }
}
