//! The certificates and CRLs that a verification is given.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use x509check::cert::{Certificate, Crl};
use x509check::verify::Store;
use x509check::verify::store::{Format, SystemPaths};

use super::flags::Arguments;
use crate::input;
use crate::output::{Result, about};

pub struct Material {
    pub leaf: Arc<Certificate>,
    pub intermediates: Vec<Arc<Certificate>>,
    /// The part of the store that came from files on the command line.
    pub given_cas: Vec<Arc<Certificate>>,
    pub store: Store,
    pub crls: Vec<Arc<Crl>>,
}

impl Material {
    pub fn read(arguments: &Arguments, notes: &mut Vec<String>) -> Result<Self> {
        let (leaf, mut intermediates) = input::leaf(&arguments.certificate, notes)?;
        for path in &arguments.intermediate {
            intermediates.extend(input::certificates(path, notes)?.certificates);
        }
        let (store, mut given_cas) = (Store::default(), Vec::new());
        for path in &arguments.ca {
            if path.is_dir() {
                require_hashed(path)?;
                store.add_directory(path.clone(), Format::Pem);
            } else {
                given_cas.extend(input::certificates(path, notes)?.certificates);
            }
        }
        given_cas.iter().for_each(|certificate| store.add_certificate(certificate.clone()));
        if arguments.ca.is_empty() {
            add_system_cas(&store, notes)?;
        }
        let crls = arguments.crl.iter().map(|path| input::crls(path)).collect::<Result<Vec<_>>>()?.concat();
        Ok(Self { leaf, intermediates, given_cas, store, crls })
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

/// What `X509_STORE_set_default_paths` loads.
fn add_system_cas(store: &Store, notes: &mut Vec<String>) -> Result<()> {
    let system = SystemPaths::find();
    let path_of = |default: &CStr| PathBuf::from(OsStr::from_bytes(default.to_bytes()));
    let chosen = env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()).map(PathBuf::from);
    if let Some(file) = chosen.or(Some(path_of(system.file)).filter(|file| file.exists())) {
        input::certificates(&file, notes)?.certificates.into_iter().for_each(|ca| store.add_certificate(ca));
    }
    let folders = env::var_os("SSL_CERT_DIR").unwrap_or(path_of(system.directory).into());
    for folder in env::split_paths(&folders).filter(|folder| !folder.as_os_str().is_empty()) {
        store.add_directory(folder, Format::Pem);
    }
    Ok(())
}
