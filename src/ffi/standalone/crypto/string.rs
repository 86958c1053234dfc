//! `ASN1_STRING`, which also serves for integers and times.

use super::bio::BIO;
use super::memory::copy_for_caller;
use crate::cert::text::to_utf8;
use crate::ffi::standalone::prelude::*;

/// OpenSSL's public layout. The data comes from `malloc`, with a NUL after it.
#[repr(C)]
#[derive(Debug)]
pub struct ASN1_STRING {
    length: c_int,
    pub kind: c_int,
    data: *mut c_uchar,
    flags: c_long,
}

pub type ASN1_OCTET_STRING = ASN1_STRING;

// SAFETY: a string owns its data, and we never change it.
unsafe impl Send for ASN1_STRING {}
// SAFETY: as above.
unsafe impl Sync for ASN1_STRING {}

impl ASN1_STRING {
    /// `kind` is a `V_ASN1_*` value: for most types, the tag.
    pub fn new(kind: impl Into<c_int>, bytes: &[u8]) -> Self {
        let data: *mut c_uchar = copy_for_caller(bytes);
        assert!(!data.is_null(), "out of memory");
        Self { length: bytes.len() as c_int, kind: kind.into(), data, flags: 0 }
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the string owns that many bytes.
        unsafe { bytes(self.data, self.length) }.unwrap_or_default()
    }
}

impl Clone for ASN1_STRING {
    fn clone(&self) -> Self {
        Self::new(self.kind, self.bytes())
    }
}

impl Drop for ASN1_STRING {
    fn drop(&mut self) {
        // SAFETY: the data came from `malloc`.
        unsafe { libc::free(self.data.cast()) }
    }
}

pub extern "C-unwind" fn ASN1_STRING_free(string: Option<Box<ASN1_STRING>>) {
    drop(string);
}

pub extern "C-unwind" fn ASN1_OCTET_STRING_free(string: Option<Box<ASN1_OCTET_STRING>>) {
    drop(string);
}

pub extern "C-unwind" fn ASN1_STRING_dup(string: Option<&ASN1_STRING>) -> *mut ASN1_STRING {
    guard(null_mut(), || Ok(string.cloned().map_or(null_mut(), boxed)))
}

pub extern "C-unwind" fn ASN1_STRING_length(string: Option<&ASN1_STRING>) -> c_int {
    string.map_or(0, |string| string.length)
}

pub extern "C-unwind" fn ASN1_STRING_type(string: Option<&ASN1_STRING>) -> c_int {
    string.map_or(-1, |string| string.kind)
}

pub extern "C-unwind" fn ASN1_STRING_get0_data(string: Option<&ASN1_STRING>) -> *const c_uchar {
    string.map_or(null(), |string| string.data)
}

pub extern "C-unwind" fn ASN1_STRING_data(string: Ptr<ASN1_STRING>) -> *mut c_uchar {
    ASN1_STRING_get0_data(string.get()).cast_mut()
}

pub extern "C-unwind" fn ASN1_STRING_cmp(left: Option<&ASN1_STRING>, right: Option<&ASN1_STRING>) -> c_int {
    let [left, right] = [left, right].map(|string| string.map(|string| (string.length, string.bytes(), string.kind)));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn ASN1_STRING_to_UTF8(mut out: Out<*mut c_uchar>, string: Option<&ASN1_STRING>) -> c_int {
    guard(-1, || {
        let string = string.filter(|_| out.is_wanted()).need()?;
        let text = u8::try_from(string.kind).ok().and_then(|tag| to_utf8(tag, string.bytes()));
        let text = text.ok_or_else(|| ASN1_R_DECODE_ERROR.with("the string is not text"))?;
        let copy: *mut c_uchar = copy_for_caller(&text);
        out.set(copy);
        if copy.is_null() { Err(ERR_R_MALLOC_FAILURE.into()) } else { Ok(text.len() as c_int) }
    })
}

pub extern "C-unwind" fn ASN1_STRING_print(bio: Ptr<BIO>, string: Option<&ASN1_STRING>) -> c_int {
    let shown = |byte: &u8| if matches!(byte, b' '..=b'~' | b'\n' | b'\r') { *byte } else { b'.' };
    guard(0, || bio.need()?.write_all(&string.need()?.bytes().iter().map(shown).collect::<Vec<_>>()).map(|()| 1))
}
