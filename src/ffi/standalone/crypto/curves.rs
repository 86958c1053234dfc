//! The list of curves from which programs, such as LuaSec, let their users choose.

#![expect(unsafe_code)]

use super::object::nid_of;
use crate::cert::oid;
use crate::ffi::standalone::prelude::*;

const CURVES: [(&[u8], &CStr); 3] =
    [(oid::P256, c"NIST P-256"), (oid::P384, c"NIST P-384"), (oid::P521, c"NIST P-521")];

/// OpenSSL's public layout.
#[repr(C)]
pub struct EC_builtin_curve {
    nid: c_int,
    comment: *const c_char,
}

/// It lists the NIST curves that TLS uses, as far as there is room, and tells how many there are.
pub unsafe extern "C-unwind" fn EC_get_builtin_curves(out: *mut EC_builtin_curve, room: size_t) -> size_t {
    for (index, (curve, comment)) in CURVES.into_iter().enumerate().take(if out.is_null() { 0 } else { room }) {
        // SAFETY: the caller passes room for that many.
        unsafe { out.add(index).write(EC_builtin_curve { nid: nid_of(curve), comment: comment.as_ptr() }) };
    }
    CURVES.len()
}
