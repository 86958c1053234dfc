//! The trust files and folders that a program has loaded into one store.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::explain::Sources;
use crate::verify::store::Origin;

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    files: Vec<PathBuf>,
    failed_files: Vec<PathBuf>,
    /// As the program wrote them, which is how the host searches them.
    pub directories: Vec<PathBuf>,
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
        add_once(&mut self.files, uri.to_owned());
    }

    /// `list` is separated by colons.
    pub fn note_directories(&mut self, list: &[u8]) {
        for directory in list.split(|byte| *byte == b':').filter(|directory| !directory.is_empty()) {
            add_once(&mut self.directories, OsStr::from_bytes(directory).into());
        }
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
