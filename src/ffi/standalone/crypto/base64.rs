//! Base64 of a whole block, with no line breaks.

#![expect(unsafe_code)]

use super::digest::input;
use crate::bio::base64::{decode_block, encode_block};
use crate::ffi::standalone::prelude::*;

/// The text is followed by a NUL.
pub unsafe extern "C-unwind" fn EVP_EncodeBlock(out: *mut c_uchar, data: *const c_uchar, length: c_int) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes that many bytes, and room for their text.
        let text = encode_block(unsafe { input(data, length.max(0)) }?);
        let length = c_int::try_from(text.len()).map_err(|_| ERR_R_PASSED_INVALID_ARGUMENT)?;
        // SAFETY: as above.
        copy_text(text.as_bytes(), unsafe { buffer(out, text.len() + 1) }.need()?);
        Ok(length)
    })
}

/// As in OpenSSL 3.0, each padding character gives a zero byte, which the result counts.
pub unsafe extern "C-unwind" fn EVP_DecodeBlock(out: *mut c_uchar, text: *const c_uchar, length: c_int) -> c_int {
    guard(-1, || {
        // SAFETY: the caller passes that many characters, and room for three bytes for every four.
        let Some(data) = decode_block(unsafe { input(text, length) }?) else { return Ok(-1) };
        // SAFETY: as above.
        unsafe { buffer(out, data.len()) }.need()?.copy_from_slice(&data);
        Ok(data.len() as c_int)
    })
}
