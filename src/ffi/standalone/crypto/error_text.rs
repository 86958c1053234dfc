//! Error codes as text.

use std::cell::UnsafeCell;

use super::bio::BIO;
use super::error_queue;
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::fault::{Reason, SYSTEM_FLAG};
use crate::ffi::standalone::prelude::*;

/// Marks a reason that means the same in every library.
const COMMON_FLAG: c_ulong = 0x80000;

const TABLES: &[&[Reason]] = &[
    super::reasons::REASONS,
    crate::ffi::standalone::ocsp::reasons::REASONS,
    #[cfg(feature = "tls")]
    crate::ffi::standalone::ssl::reasons::REASONS,
];

fn library_and_reason(code: c_ulong) -> (c_int, c_ulong) {
    if code & SYSTEM_FLAG != 0 {
        (ERR_LIB_SYS, code & (SYSTEM_FLAG - 1))
    } else {
        ((code >> 23 & 0xff) as c_int, code & 0x7f_ffff)
    }
}

fn library_text(code: c_ulong) -> Option<&'static CStr> {
    Some(match library_and_reason(code).0 {
        ERR_LIB_SYS => c"system library",
        ERR_LIB_EVP => c"digital envelope routines",
        ERR_LIB_OBJ => c"object identifier routines",
        ERR_LIB_PEM => c"PEM routines",
        ERR_LIB_X509 => c"x509 certificate routines",
        ERR_LIB_ASN1 => c"asn1 encoding routines",
        ERR_LIB_CRYPTO => c"common libcrypto routines",
        ERR_LIB_SSL => c"SSL routines",
        ERR_LIB_BIO => c"BIO routines",
        ERR_LIB_X509V3 => c"X509 V3 routines",
        ERR_LIB_OCSP => c"OCSP routines",
        ERR_LIB_OSSL_DECODER => c"DECODER routines",
        ERR_LIB_HTTP => c"HTTP routines",
        _ => return None,
    })
}

fn reason_text(code: c_ulong) -> Option<&'static CStr> {
    let (library, number) = library_and_reason(code);
    let is_it = |reason: &&Reason| {
        reason.number as c_ulong == number && (reason.library == library || number & COMMON_FLAG != 0)
    };
    TABLES.iter().copied().flatten().find(is_it).filter(|_| library != ERR_LIB_SYS).map(|reason| reason.text)
}

fn describe(code: c_ulong) -> String {
    let (library, number) = library_and_reason(code);
    let text = |text: &CStr| text.to_string_lossy().into_owned();
    let reason = if code & SYSTEM_FLAG != 0 {
        let message = std::io::Error::from_raw_os_error(number as c_int).to_string();
        message.split(" (os error").next().unwrap_or_default().to_owned()
    } else {
        reason_text(code).map_or_else(|| format!("reason({})", number & 0x3_ffff), text)
    };
    format!("error:{code:08X}:{}::{reason}", library_text(code).map_or_else(|| format!("lib({library})"), text))
}

/// Empties the queue into `print`, a line for each entry, until that returns false.
fn drain(mut print: impl FnMut(&CStr) -> bool) {
    // SAFETY: always safe to call.
    let thread = unsafe { libc::pthread_self() }.swap_bytes();
    while let Some(Fault { code, detail }) = error_queue::take() {
        let line = format!("{thread:016X}:{}::0:{}\n", describe(code), detail.unwrap_or_default().to_string_lossy());
        if !print(&CString::new(line).unwrap_or_default()) {
            break;
        }
    }
}

pub extern "C-unwind" fn ERR_lib_error_string(code: c_ulong) -> *const c_char {
    library_text(code).map_or(null(), CStr::as_ptr)
}

pub extern "C-unwind" fn ERR_reason_error_string(code: c_ulong) -> *const c_char {
    reason_text(code).map_or(null(), CStr::as_ptr)
}

/// OpenSSL 3 has no function codes either.
pub extern "C-unwind" fn ERR_func_error_string(_code: c_ulong) -> *const c_char {
    null()
}

pub unsafe extern "C-unwind" fn ERR_error_string_n(code: c_ulong, out: *mut c_char, size: size_t) {
    // SAFETY: the caller passes a buffer of that size.
    let Some(out) = (unsafe { buffer(out, size) }) else { return };
    let (library, number) = library_and_reason(code);
    let text = describe(code);
    // Like OpenSSL, prefer whole numbers to cut words.
    let text = if text.len() + 1 < out.len() { text } else { format!("err:{code:x}:{library:x}:0:{number:x}") };
    copy_text(text.as_bytes(), out);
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
