//! The certificates and CRLs that the flags give to a verification.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use x509check::cert::{Certificate, Crl};
use x509check::explain::Sources;
use x509check::verify::Store;
use x509check::verify::store::{Format, SystemPaths};

use super::flags::Checks;
use crate::input::{Files, Role};
use crate::output::{Result, about};

#[derive(Default)]
pub struct Material {
    pub intermediates: Vec<Arc<Certificate>>,
    pub store: Store,
    /// Where the store's certificates came from.
    pub sources: Sources,
    pub crls: Vec<Arc<Crl>>,
}

impl Material {
    pub fn read(checks: &Checks, files: &mut Files) -> Result<Self> {
        let mut material = Self::default();
        for path in &checks.intermediate {
            material.intermediates.extend(files.certificates(path, Role::Single)?.certificates);
        }
        for path in &checks.ca {
            if path.is_dir() {
                require_hashed(path)?;
                material.trust_folder(path.clone());
            } else {
                let certificates = material.trust_file(path, files)?;
                material.sources.given.extend(certificates);
            }
        }
        if checks.ca.is_empty() {
            material.trust_system(files)?;
        }
        for path in &checks.crl {
            material.crls.extend(files.crls(path)?);
        }
        Ok(material)
    }

    fn trust_file(&mut self, path: &Path, files: &mut Files) -> Result<Vec<Arc<Certificate>>> {
        let certificates = files.certificates(path, Role::Authorities)?.certificates;
        certificates.iter().for_each(|certificate| self.store.add_certificate(certificate.clone()));
        self.sources.files.push(path.to_owned());
        Ok(certificates)
    }

    fn trust_folder(&mut self, folder: PathBuf) {
        self.store.add_directory(folder.clone(), Format::Pem);
        self.sources.directories.push(folder);
    }

    /// What `X509_STORE_set_default_paths` loads.
    fn trust_system(&mut self, files: &mut Files) -> Result<()> {
        let system = SystemPaths::find();
        let path_of = |default: &CStr| PathBuf::from(OsStr::from_bytes(default.to_bytes()));
        match env::var_os("SSL_CERT_FILE") {
            // OpenSSL does not fall back on its own file.
            Some(file) if file.is_empty() => Vec::new(),
            Some(file) => self.trust_file(file.as_ref(), files).map_err(|cause| format!("SSL_CERT_FILE: {cause}"))?,
            None if path_of(system.file).exists() => self.trust_file(&path_of(system.file), files)?,
            None => Vec::new(),
        };
        let folders = env::var_os("SSL_CERT_DIR").unwrap_or(path_of(system.directory).into());
        env::split_paths(&folders)
            .filter(|folder| !folder.as_os_str().is_empty())
            .for_each(|folder| self.trust_folder(folder));
        self.store.add_fallback(folders.into());
        Ok(())
    }
}

/// A folder of plain certificates would otherwise trust nothing, with no hint why.
fn require_hashed(folder: &Path) -> Result<()> {
    let is_hashed = |name: &OsStr| {
        name.as_bytes()
            .strip_suffix(b".0")
            .is_some_and(|hash| hash.len() == 8 && hash.iter().all(u8::is_ascii_hexdigit))
    };
    let mut entries = fs::read_dir(folder).map_err(|error| about(folder, error))?.flatten();
    let found = entries.any(|entry| is_hashed(&entry.file_name()));
    found.then_some(()).ok_or(about(folder, "this folder has no hashed certificates; run `openssl rehash` on it"))
}
