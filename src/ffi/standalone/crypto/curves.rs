//! The list of curves from which programs, such as LuaSec, let their users choose.

#![expect(unsafe_code)]

use crate::ffi::standalone::prelude::*;

const P256_NID: c_int = 415;
const P384_NID: c_int = 715;
const P521_NID: c_int = 716;

const CURVES: [(c_int, &CStr); 3] = [(P256_NID, c"NIST P-256"), (P384_NID, c"NIST P-384"), (P521_NID, c"NIST P-521")];

/// OpenSSL's public layout.
#[repr(C)]
pub struct EC_builtin_curve {
    nid: c_int,
    comment: *const c_char,
}

/// It lists the NIST curves that TLS uses, as far as there is room, and tells how many there are.
pub unsafe extern "C-unwind" fn EC_get_builtin_curves(out: *mut EC_builtin_curve, room: size_t) -> size_t {
    for (index, (nid, comment)) in CURVES.into_iter().enumerate().take(if out.is_null() { 0 } else { room }) {
        // SAFETY: the caller passes room for that many.
        unsafe { out.add(index).write(EC_builtin_curve { nid, comment: comment.as_ptr() }) };
    }
    CURVES.len()
}
