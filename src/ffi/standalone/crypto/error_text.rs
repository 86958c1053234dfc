//! Error codes as text.

#![expect(unsafe_code)]

use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::bio::BIO;
use super::blocking;
use crate::errors::text::{self, Catalogue};
use crate::errors::{code, queue};
use crate::ffi::standalone::prelude::*;

static CATALOGUE: Catalogue = Catalogue {
    libraries: super::reasons::LIBRARIES,
    reasons: &[
        super::reasons::REASONS,
        crate::ffi::standalone::x509::reasons::REASONS,
        crate::ffi::standalone::ocsp::reasons::REASONS,
        #[cfg(feature = "tls")]
        crate::ffi::standalone::ssl::reasons::REASONS,
    ],
};

/// OpenSSL's public layout.
#[repr(C)]
pub struct ERR_STRING_DATA {
    error: c_ulong,
    string: *const c_char,
}

/// Empties the queue into `print`, a line for each entry, until that returns false.
fn drain(mut print: impl FnMut(&CStr) -> bool) {
    // SAFETY: always safe to call.
    let thread = unsafe { libc::pthread_self() }.swap_bytes();
    while let Some(entry) = queue::with(|queue| queue.take().map(std::mem::take)) {
        if !print(&CATALOGUE.line(thread, entry)) {
            break;
        }
    }
}

pub extern "C-unwind" fn ERR_lib_error_string(code: c_ulong) -> *const c_char {
    CATALOGUE.library(code).map_or(null(), CStr::as_ptr)
}

pub extern "C-unwind" fn ERR_reason_error_string(code: c_ulong) -> *const c_char {
    CATALOGUE.reason(code).map_or(null(), CStr::as_ptr)
}

/// OpenSSL 3 has no function codes either.
pub extern "C-unwind" fn ERR_func_error_string(_code: c_ulong) -> *const c_char {
    null()
}

pub unsafe extern "C-unwind" fn ERR_error_string_n(code: c_ulong, out: *mut c_char, size: size_t) {
    // SAFETY: the caller passes a buffer of that size.
    if let Some(out) = unsafe { buffer(out, size) } {
        copy_text(CATALOGUE.summary(code, out.len()).as_bytes(), out);
    }
}

pub unsafe extern "C-unwind" fn ERR_error_string(code: c_ulong, out: *mut c_char) -> *mut c_char {
    const SIZE: usize = 256;
    thread_local!(static BUFFER: UnsafeCell<[c_char; SIZE]> = const { UnsafeCell::new([0; SIZE]) });
    let out = if out.is_null() { BUFFER.with(UnsafeCell::get).cast() } else { out };
    // SAFETY: the manual asks for 256 bytes, and our own buffer is this thread's.
    unsafe { ERR_error_string_n(code, out, SIZE) };
    out
}

pub unsafe extern "C-unwind" fn ERR_print_errors_cb(
    print: Option<unsafe extern "C-unwind" fn(*const c_char, size_t, *mut c_void) -> c_int>,
    argument: *mut c_void,
) {
    // SAFETY: the caller passes a callback and the argument that it expects.
    drain(|line| print.is_some_and(|print| unsafe { print(line.as_ptr(), line.count_bytes(), argument) } > 0));
}

pub extern "C-unwind" fn ERR_print_errors(bio: Ptr<BIO>) {
    drain(|line| bio.get().is_some_and(|bio| bio.write_all(line.to_bytes()).is_ok()));
}

pub unsafe extern "C-unwind" fn ERR_print_errors_fp(file: *mut FILE) {
    // SAFETY: the caller passes an open stream.
    drain(|line| !file.is_null() && unsafe { blocking::fputs(line.as_ptr(), file) } >= 0);
}

pub extern "C-unwind" fn ERR_get_next_error_library() -> c_int {
    static NEXT: AtomicI32 = AtomicI32::new(ERR_LIB_USER);
    NEXT.fetch_add(1, Relaxed)
}

/// The texts are copied. As in OpenSSL, the library is written into each code of the list.
pub unsafe extern "C-unwind" fn ERR_load_strings(library: c_int, mut list: *mut ERR_STRING_DATA) -> c_int {
    // SAFETY: the caller passes a list of codes and C strings, which ends with a code of 0.
    unsafe {
        while let Some(item) = list.as_mut().filter(|item| item.error != 0) {
            item.error |= code::pack(library, 0);
            let (library, reason) = code::unpack(item.error);
            if !item.string.is_null() {
                text::register(library, reason, CStr::from_ptr(item.string));
            }
            list = list.add(1);
        }
    }
    1
}
