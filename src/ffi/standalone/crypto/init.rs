//! Start-up, shut-down and the version.

use crate::ffi::standalone::prelude::*;

/// There is nothing to set. The byte gives each its own address.
#[derive(Default)]
pub struct OPENSSL_INIT_SETTINGS(#[allow(dead_code, reason = "it only takes up room")] u8);

/// Only the default one, NULL, exists.
pub enum OSSL_LIB_CTX {}

pub const OPENSSL_VERSION: c_int = 0;
pub const OPENSSL_VERSION_STRING: c_int = 6;
pub const OPENSSL_FULL_VERSION_STRING: c_int = 7;
/// The release whose behaviour we follow.
pub const OPENSSL_VERSION_NUMBER: c_long = 0x3000_0000;

/// Everything is set up on first use, and no configuration file is read.
pub extern "C-unwind" fn OPENSSL_init_crypto(_options: u64, _settings: Option<&OPENSSL_INIT_SETTINGS>) -> c_int {
    1
}

/// There is no global state that would have to be released before exit.
pub extern "C-unwind" fn OPENSSL_cleanup() {}

pub extern "C-unwind" fn OPENSSL_thread_stop() {
    super::error_queue::ERR_clear_error();
}

pub extern "C-unwind" fn OpenSSL_version_num() -> c_ulong {
    OPENSSL_VERSION_NUMBER as c_ulong
}

pub extern "C-unwind" fn OpenSSL_version(item: c_int) -> *const c_char {
    let version = concat!("libx509check ", env!("CARGO_PKG_VERSION"), " (OpenSSL 3.0 API)\0");
    match item {
        OPENSSL_VERSION => version.as_ptr().cast(),
        OPENSSL_VERSION_STRING | OPENSSL_FULL_VERSION_STRING => c"3.0.0".as_ptr(),
        _ => c"not available".as_ptr(),
    }
}

pub extern "C-unwind" fn OPENSSL_version_major() -> c_uint {
    3
}

pub extern "C-unwind" fn OPENSSL_version_minor() -> c_uint {
    0
}

pub extern "C-unwind" fn OPENSSL_version_patch() -> c_uint {
    0
}
