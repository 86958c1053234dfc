//! What each way of loading trust into a store comes to.

#![expect(unsafe_code)]

use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_long};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::{null, null_mut};

use super::functions::*;
use super::tracked::Store;
use crate::ffi::environment::variable;
use crate::ffi::hosted::binding::Caller;
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::host::Host;
use crate::ffi::pointer::{Text, contain};
use crate::verify::store::Format;

type GetText = unsafe extern "C-unwind" fn() -> *const c_char;

/// One call that loads something. Its methods take NULL or live objects of the host.
pub struct Call {
    pub host: &'static Host,
    pub functions: &'static Functions,
    pub caller: Caller,
    pub library: Opaque,
    pub properties: *const c_char,
}

fn path_of(text: &CStr) -> &Path {
    Path::new(OsStr::from_bytes(text.to_bytes()))
}

/// The host's default path, unless its environment variable names another.
fn default_path(variable_name: GetText, default: GetText) -> CString {
    // SAFETY: both return static C strings.
    unsafe { variable(CStr::from_ptr(variable_name())).unwrap_or_else(|| CStr::from_ptr(default()).to_owned()) }
}

// SAFETY, for every block here: the exports pass on their callers' objects, and the host's functions get those.
#[allow(clippy::undocumented_unsafe_blocks, reason = "one promise covers them all")]
impl Call {
    unsafe fn tracked<'a>(&self, store: Opaque) -> Option<Store<'a>> {
        (!self.caller.is_inside(self.host)).then(|| unsafe { Store::of(self.host, store) })?
    }

    /// Certificates parsed later would not be in the caller's library context.
    fn may_defer(&self) -> bool {
        self.library.is_null() && self.properties.is_null()
    }

    pub(super) unsafe fn load_file(&self, store: Opaque, file: Text) -> c_int {
        contain(0, || unsafe {
            let by_host = || (self.functions.X509_STORE_load_file_ex)(store, file.raw(), self.library, self.properties);
            self.tracked(store)
                .zip(file.path())
                .map_or_else(by_host, |(store, path)| store.load(path, self.may_defer(), by_host))
        })
    }

    pub(super) unsafe fn load_path(&self, store: Opaque, list: Text) -> c_int {
        contain(0, || unsafe {
            if let Some((store, list)) = self.tracked(store).zip(list.bytes()) {
                store.loaded().note_directories(list, Format::Pem);
            }
            (self.functions.X509_STORE_load_path)(store, list.raw())
        })
    }

    pub(super) unsafe fn load_locations(&self, store: Opaque, file: Text, list: Text) -> c_int {
        let (has_file, has_list) = (file.get().is_some(), list.get().is_some());
        let loaded = (has_file || has_list)
            && (!has_file || unsafe { self.load_file(store, file) } != 0)
            && (!has_list || unsafe { self.load_path(store, list) } != 0);
        loaded.into()
    }

    /// What a URI yields, and when, is the host's secret.
    unsafe fn note_uri(&self, store: Opaque, uri: Option<&CStr>) {
        if let Some((store, uri)) = unsafe { self.tracked(store) }.zip(uri.map(path_of)) {
            store.stop_deferring();
            store.loaded().note_uri(uri);
        }
    }

    pub(super) unsafe fn load_store(&self, store: Opaque, uri: Text) -> c_int {
        contain(0, || unsafe {
            self.note_uri(store, uri.get());
            (self.functions.X509_STORE_load_store_ex)(store, uri.raw(), self.library, self.properties)
        })
    }

    pub(super) unsafe fn set_default_paths(&self, store: Opaque) -> c_int {
        let functions = self.functions;
        if unsafe { self.tracked(store) }.is_none() {
            return unsafe { (functions.X509_STORE_set_default_paths_ex)(store, self.library, self.properties) };
        }
        let steps = [
            (functions.X509_LOOKUP_file, X509_L_FILE_LOAD, X509_FILETYPE_DEFAULT),
            (functions.X509_LOOKUP_hash_dir, X509_L_ADD_DIR, X509_FILETYPE_DEFAULT),
            (functions.X509_LOOKUP_store, X509_L_ADD_STORE, 0),
        ];
        for (method, command, kind) in steps {
            let lookup = unsafe { (functions.X509_STORE_add_lookup)(store, method()) };
            if lookup.is_null() {
                return 0;
            }
            unsafe { self.control(lookup, command, None, kind, null_mut()) };
        }
        // A default that is missing is no error.
        unsafe { (functions.ERR_clear_error)() };
        1
    }

    pub(super) unsafe fn control(
        &self,
        lookup: Opaque,
        command: c_int,
        text: Option<&CStr>,
        kind: c_long,
        answer: Opaque,
    ) -> c_int {
        let functions = self.functions;
        contain(0, || unsafe {
            let by_host = || {
                (functions.X509_LOOKUP_ctrl_ex)(
                    lookup,
                    command,
                    text.map_or(null(), CStr::as_ptr),
                    kind,
                    answer,
                    self.library,
                    self.properties,
                )
            };
            let Some(store) = self.tracked(self.store_of(lookup)) else { return by_host() };
            let named = |variable_name, default| match kind {
                X509_FILETYPE_DEFAULT => Some(default_path(variable_name, default)),
                _ => text.map(CStr::to_owned),
            };
            let is_pem = matches!(kind, X509_FILETYPE_PEM | X509_FILETYPE_DEFAULT);
            match command {
                X509_L_FILE_LOAD
                    if lookup == (functions.X509_STORE_add_lookup)(store.raw, (functions.X509_LOOKUP_file)()) =>
                {
                    if let Some(file) =
                        named(functions.X509_get_default_cert_file_env, functions.X509_get_default_cert_file)
                    {
                        return store.load(path_of(&file), is_pem && self.may_defer(), by_host);
                    }
                }
                X509_L_ADD_DIR => {
                    let list = named(functions.X509_get_default_cert_dir_env, functions.X509_get_default_cert_dir);
                    let (format, result) = (if is_pem { Format::Pem } else { Format::Der }, by_host());
                    // Our verifier trusts what is noted, so it must be a directory that the host would read.
                    if result > 0 && (is_pem || kind == X509_FILETYPE_ASN1) {
                        store.loaded().note_directories(list.unwrap_or_default().as_bytes(), format);
                    }
                    return result;
                }
                // With no URI, 3.0 searches the default directory. We look into that only if it is a hashed one too.
                X509_L_ADD_STORE if text.is_none() && store.loaded().directories.is_empty() => store.stop_deferring(),
                X509_L_ADD_STORE | X509_L_LOAD_STORE => self.note_uri(store.raw, text),
                _ => {}
            }
            by_host()
        })
    }

    /// A lookup that is asked directly is not behind ours, and picks its answer from all that the store holds.
    pub(super) unsafe fn by_subject(&self, lookup: Opaque, kind: c_int, name: Opaque, answer: Opaque) -> c_int {
        contain(0, || unsafe {
            if let Some(store) = self.tracked(self.store_of(lookup)) {
                store.stop_deferring();
            }
            (self.functions.X509_LOOKUP_by_subject_ex)(lookup, kind, name, answer, self.library, self.properties)
        })
    }

    unsafe fn store_of(&self, lookup: Opaque) -> Opaque {
        if lookup.is_null() { lookup } else { unsafe { (self.functions.X509_LOOKUP_get_store)(lookup) } }
    }

    /// These return a count, and so are the host's to read.
    pub(super) unsafe fn load_counted(&self, lookup: Opaque, file: Text, kind: c_int, with_crls: bool) -> c_int {
        let with_crls = with_crls && c_long::from(kind) == X509_FILETYPE_PEM;
        let load =
            if with_crls { self.functions.X509_load_cert_crl_file_ex } else { self.functions.X509_load_cert_file_ex };
        contain(0, || unsafe {
            let by_host = || load(lookup, file.raw(), kind, self.library, self.properties);
            let target = self.tracked(self.store_of(lookup)).zip(file.path());
            target.map_or_else(by_host, |(store, path)| store.load(path, false, by_host))
        })
    }
}
