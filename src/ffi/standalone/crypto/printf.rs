//! The formatting functions, which `printf.c` defines.

use super::bio::{BIO, BIO_write};
use crate::ffi::standalone::prelude::*;

#[allow(improper_ctypes, reason = "C only passes the BIO along")]
unsafe extern "C-unwind" {
    #[link_name = "x509check_BIO_printf"]
    pub unsafe fn BIO_printf(bio: *mut BIO, format: *const c_char, ...) -> c_int;
    #[link_name = "x509check_BIO_snprintf"]
    pub unsafe fn BIO_snprintf(out: *mut c_char, size: size_t, format: *const c_char, ...) -> c_int;
}

crate::ffi::arch::hidden_alias!("x509check_bio_write", BIO_write);
