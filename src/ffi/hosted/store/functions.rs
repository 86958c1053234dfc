//! The host's functions on stores and lookups.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_long, c_uchar, c_void};
use std::sync::OnceLock;
use std::sync::atomic::AtomicPtr;

use crate::ffi::hosted::functions::{Opaque, functions};
use crate::ffi::loader::Scope;

pub const X509_L_FILE_LOAD: c_int = 1;
pub const X509_L_ADD_DIR: c_int = 2;
pub const X509_L_ADD_STORE: c_int = 3;
pub const X509_L_LOAD_STORE: c_int = 4;
pub const X509_FILETYPE_PEM: c_long = 1;
pub const X509_FILETYPE_ASN1: c_long = 2;
pub const X509_FILETYPE_DEFAULT: c_long = 3;

/// `X509_LOOKUP_get_by_subject_fn`.
pub type BySubject = unsafe extern "C-unwind" fn(Opaque, c_int, Opaque, Opaque) -> c_int;

functions!(Functions {
    fn BIO_free(Opaque) -> c_int;
    fn BIO_new_mem_buf(*const c_void, c_int) -> Opaque;
    fn ERR_clear_error();
    fn OPENSSL_sk_sort(Opaque);
    fn OPENSSL_sk_zero(Opaque);
    fn OSSL_LIB_CTX_get0_global_default() -> Opaque;
    fn OSSL_LIB_CTX_set0_default(Opaque) -> Opaque;
    fn PEM_X509_INFO_read_bio(Opaque, Opaque, Opaque, Opaque) -> Opaque;
    fn X509_LOOKUP_by_subject_ex(Opaque, c_int, Opaque, Opaque, Opaque, *const c_char) -> c_int;
    fn X509_LOOKUP_ctrl_ex(Opaque, c_int, *const c_char, c_long, Opaque, Opaque, *const c_char) -> c_int;
    fn X509_LOOKUP_file() -> Opaque;
    fn X509_LOOKUP_get_store(Opaque) -> Opaque;
    fn X509_LOOKUP_hash_dir() -> Opaque;
    fn X509_LOOKUP_meth_new(*const c_char) -> Opaque;
    fn X509_LOOKUP_meth_set_get_by_subject(Opaque, BySubject) -> c_int;
    fn X509_LOOKUP_store() -> Opaque;
    fn X509_OBJECT_new() -> Opaque;
    fn X509_OBJECT_retrieve_by_subject(Opaque, c_int, Opaque) -> Opaque;
    fn X509_OBJECT_retrieve_match(Opaque, Opaque) -> Opaque;
    fn X509_OBJECT_set1_X509(Opaque, Opaque) -> c_int;
    fn X509_STORE_add_cert(Opaque, Opaque) -> c_int;
    fn X509_STORE_add_lookup(Opaque, Opaque) -> Opaque;
    fn X509_STORE_free(Opaque);
    fn X509_STORE_get0_objects(Opaque) -> Opaque;
    fn X509_STORE_get1_all_certs(Opaque) -> Opaque;
    fn X509_STORE_get_ex_data(Opaque, c_int) -> Opaque;
    fn X509_STORE_load_file_ex(Opaque, *const c_char, Opaque, *const c_char) -> c_int;
    fn X509_STORE_load_path(Opaque, *const c_char) -> c_int;
    fn X509_STORE_load_store_ex(Opaque, *const c_char, Opaque, *const c_char) -> c_int;
    fn X509_STORE_lock(Opaque) -> c_int;
    fn X509_STORE_new() -> Opaque;
    fn X509_STORE_set_default_paths_ex(Opaque, Opaque, *const c_char) -> c_int;
    fn X509_STORE_set_ex_data(Opaque, c_int, Opaque) -> c_int;
    fn X509_STORE_unlock(Opaque) -> c_int;
    fn X509_get_default_cert_dir() -> *const c_char;
    fn X509_get_default_cert_dir_env() -> *const c_char;
    fn X509_get_default_cert_file() -> *const c_char;
    fn X509_get_default_cert_file_env() -> *const c_char;
    fn X509_load_cert_crl_file_ex(Opaque, *const c_char, c_int, Opaque, *const c_char) -> c_int;
    fn X509_load_cert_file_ex(Opaque, *const c_char, c_int, Opaque, *const c_char) -> c_int;
    fn d2i_X509(Opaque, *mut *const c_uchar, c_long) -> Opaque;
});

/// What one host needs for all its stores.
pub struct Stores {
    pub(super) functions: Functions,
    /// Where a store keeps our state.
    pub(super) index: OnceLock<c_int>,
    /// Our `X509_LOOKUP_METHOD`.
    pub(super) method: OnceLock<AtomicPtr<c_void>>,
}

impl Stores {
    pub fn resolve(scope: Scope) -> Option<Self> {
        Some(Self { functions: Functions::resolve(scope)?, index: OnceLock::new(), method: OnceLock::new() })
    }
}
