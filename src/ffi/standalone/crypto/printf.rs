//! The formatting functions, which `printf.c` defines.

#![expect(unsafe_code)]

use super::bio::{BIO, BIO_write};
use crate::ffi::standalone::prelude::*;

#[allow(improper_ctypes, reason = "C only passes the BIO along")]
unsafe extern "C-unwind" {
    #[link_name = "x509check_BIO_printf"]
    pub unsafe fn BIO_printf(bio: *mut BIO, format: *const c_char, ...) -> c_int;
    #[link_name = "x509check_ERR_set_error"]
    pub unsafe fn ERR_set_error(library: c_int, reason: c_int, format: *const c_char, ...);
    #[link_name = "x509check_ERR_add_error_data"]
    pub unsafe fn ERR_add_error_data(count: c_int, ...);
    #[link_name = "x509check_BIO_snprintf"]
    pub unsafe fn BIO_snprintf(out: *mut c_char, size: size_t, format: *const c_char, ...) -> c_int;
}

/// Takes over text from `malloc`, so that it is freed even if the write unwinds.
unsafe extern "C-unwind" fn write_and_free(bio: Ptr<BIO>, text: *mut c_void, length: c_int) -> c_int {
    struct Owned(*mut c_void);
    impl Drop for Owned {
        fn drop(&mut self) {
            // SAFETY: the text was given up to us.
            unsafe { libc::free(self.0) }
        }
    }
    let text = Owned(text);
    // SAFETY: the text has that length.
    unsafe { BIO_write(bio, text.0, length) }
}

crate::ffi::arch::hidden_alias!("x509check_write_and_free", write_and_free);
crate::ffi::arch::hidden_alias!("x509check_set_error", super::error_queue::set_error);
crate::ffi::arch::hidden_alias!("x509check_add_detail", super::error_queue::add_detail);
