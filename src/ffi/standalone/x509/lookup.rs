//! Filling a store from files and hashed directories.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::OnceLock;

use super::constants::*;
use super::input_file::InputFile;
use super::store::X509_STORE;
use super::store_objects::ListedStore;
use crate::ffi::environment::variable;
use crate::ffi::standalone::crypto::bio::file::open_failed;
use crate::ffi::standalone::fault::Reason;
use crate::ffi::standalone::prelude::*;
use crate::verify::Store;
use crate::verify::store::{Format, LoadError, SystemPaths, Wanted};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum X509_LOOKUP_METHOD {
    File,
    Directory,
}

pub struct X509_LOOKUP {
    method: X509_LOOKUP_METHOD,
    store: Arc<ListedStore>,
}

/// A store's lookups: at most one of each method.
pub type Lookups = [OnceLock<X509_LOOKUP>; 2];

fn format(kind: impl Into<c_long>) -> Result<Format, Fault> {
    match c_int::try_from(kind.into()) {
        Ok(X509_FILETYPE_PEM) => Ok(Format::Pem),
        Ok(X509_FILETYPE_ASN1) => Ok(Format::Der),
        _ => Err(X509_R_BAD_X509_FILETYPE.into()),
    }
}

fn load(store: &Store, path: &Path, format: Format, wanted: Wanted) -> Result<c_int, Fault> {
    let count = store.load(path, InputFile::open(path), format, wanted).map_err(|error| {
        let (cause, summary) = match (error, wanted) {
            (LoadError::Io(error), _) => {
                (Some(open_failed(&error, path.display())), Reason { library: ERR_LIB_X509, ..ERR_R_SYS_LIB })
            }
            (LoadError::Pem(error), _) => (Some(error.into()), ERR_R_PEM_LIB),
            (LoadError::Der(error), _) => (Some(error.into()), ERR_R_PEM_LIB),
            (LoadError::Empty, Wanted::Everything | Wanted::Leading) => (None, X509_R_NO_CERTIFICATE_OR_CRL_FOUND),
            (LoadError::Empty, Wanted::Certificates) => (None, X509_R_NO_CERTIFICATE_FOUND),
            (LoadError::Empty, Wanted::Crls) => (None, X509_R_NO_CRL_FOUND),
        };
        cause.into_iter().for_each(Fault::raise);
        summary.with(path.display())
    })?;
    Ok(count as c_int)
}

pub fn load_file(store: &Store, path: &Path) -> Result<c_int, Fault> {
    load(store, path, Format::Pem, Wanted::Everything).map(|_| 1)
}

/// `list` is one directory, or several with colons between them.
pub fn add_directories(store: &Store, list: &[u8], format: Format) -> Result<c_int, Fault> {
    for directory in list.split(|byte| *byte == b':').filter(|directory| !directory.is_empty()) {
        store.add_directory(OsStr::from_bytes(directory).into(), format);
    }
    if list.is_empty() { Err(X509_R_INVALID_DIRECTORY.into()) } else { Ok(1) }
}

pub fn load_default_file(store: &Store) -> Result<c_int, Fault> {
    let path = variable(c"SSL_CERT_FILE").unwrap_or_else(|| SystemPaths::find().file.into());
    load_file(store, OsStr::from_bytes(path.as_bytes()).as_ref())
}

fn default_directories() -> CString {
    variable(c"SSL_CERT_DIR").unwrap_or_else(|| SystemPaths::find().directory.into())
}

pub fn add_default_directories(store: &Store) -> Result<c_int, Fault> {
    add_directories(store, default_directories().as_bytes(), Format::Pem)
}

pub extern "C-unwind" fn X509_STORE_load_file(store: Ptr<X509_STORE>, path: Text) -> c_int {
    guard(0, || store.need()?.store.filling(|store| load_file(store, path.path().need()?)))
}

pub extern "C-unwind" fn X509_STORE_load_path(store: Ptr<X509_STORE>, directories: Text) -> c_int {
    guard(0, || add_directories(&store.need()?.store, directories.need()?.to_bytes(), Format::Pem))
}

pub extern "C-unwind" fn X509_STORE_load_locations(store: Ptr<X509_STORE>, file: Text, directories: Text) -> c_int {
    let loaded = match (file.get(), directories.get()) {
        (None, None) => false,
        (Some(_), _) if X509_STORE_load_file(store, file) == 0 => false,
        (_, list) => list.is_none() || X509_STORE_load_path(store, directories) == 1,
    };
    loaded.into()
}

/// As in OpenSSL, a missing default is no error, and the error queue ends up empty.
pub extern "C-unwind" fn X509_STORE_set_default_paths(store: Ptr<X509_STORE>) -> c_int {
    guard(0, || {
        store.need()?.store.filling(|store| {
            drop((load_default_file(store), add_default_directories(store)));
            store.add_fallback(OsStr::from_bytes(default_directories().as_bytes()).into());
        });
        crate::ffi::standalone::crypto::error_queue::ERR_clear_error();
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_get_default_cert_file() -> *const c_char {
    SystemPaths::find().file.as_ptr()
}

pub extern "C-unwind" fn X509_get_default_cert_dir() -> *const c_char {
    SystemPaths::find().directory.as_ptr()
}

pub extern "C-unwind" fn X509_get_default_cert_file_env() -> *const c_char {
    c"SSL_CERT_FILE".as_ptr()
}

pub extern "C-unwind" fn X509_get_default_cert_dir_env() -> *const c_char {
    c"SSL_CERT_DIR".as_ptr()
}

pub extern "C-unwind" fn X509_LOOKUP_file() -> *mut X509_LOOKUP_METHOD {
    lend(&const { X509_LOOKUP_METHOD::File })
}

pub extern "C-unwind" fn X509_LOOKUP_hash_dir() -> *mut X509_LOOKUP_METHOD {
    lend(&const { X509_LOOKUP_METHOD::Directory })
}

pub extern "C-unwind" fn X509_STORE_add_lookup(
    store: Ptr<X509_STORE>,
    method: Ptr<X509_LOOKUP_METHOD>,
) -> *mut X509_LOOKUP {
    guard(null_mut(), || {
        let (store, method) = (store.need()?, *method.need()?);
        Ok(lend(store.lookups[method as usize].get_or_init(|| X509_LOOKUP { method, store: store.store.clone() })))
    })
}

pub extern "C-unwind" fn X509_LOOKUP_ctrl(
    lookup: Ptr<X509_LOOKUP>,
    command: c_int,
    path: Text,
    kind: c_long,
    _result: Out<*mut c_char>,
) -> c_int {
    guard(0, || {
        let X509_LOOKUP { method, store } = lookup.need()?;
        store.filling(|store| match (method, command, kind == c_long::from(X509_FILETYPE_DEFAULT)) {
            (X509_LOOKUP_METHOD::File, X509_L_FILE_LOAD, true) => load_default_file(store),
            (X509_LOOKUP_METHOD::File, X509_L_FILE_LOAD, false) => load_any(store, path, format(kind)?).map(|_| 1),
            (X509_LOOKUP_METHOD::Directory, X509_L_ADD_DIR, true) => add_default_directories(store),
            (X509_LOOKUP_METHOD::Directory, X509_L_ADD_DIR, false) => {
                add_directories(store, path.bytes().unwrap_or_default(), format(kind)?)
            }
            _ => Err(ERR_R_UNSUPPORTED.with(format_args!("lookup command {command}"))),
        })
    })
}

/// A DER file can hold only one object, which OpenSSL takes to be a certificate.
fn load_any(store: &Store, path: Text, format: Format) -> Result<c_int, Fault> {
    load(
        store,
        path.path().need()?,
        format,
        if format == Format::Pem { Wanted::Everything } else { Wanted::Certificates },
    )
}

pub extern "C-unwind" fn X509_load_cert_crl_file(lookup: Ptr<X509_LOOKUP>, path: Text, kind: c_int) -> c_int {
    guard(0, || lookup.need()?.store.filling(|store| load_any(store, path, format(kind)?)))
}

pub extern "C-unwind" fn X509_load_cert_file(lookup: Ptr<X509_LOOKUP>, path: Text, kind: c_int) -> c_int {
    guard(0, || {
        lookup.need()?.store.filling(|store| load(store, path.path().need()?, format(kind)?, Wanted::Certificates))
    })
}

pub extern "C-unwind" fn X509_load_crl_file(lookup: Ptr<X509_LOOKUP>, path: Text, kind: c_int) -> c_int {
    guard(0, || lookup.need()?.store.filling(|store| load(store, path.path().need()?, format(kind)?, Wanted::Crls)))
}
