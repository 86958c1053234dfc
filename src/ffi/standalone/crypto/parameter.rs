//! `OSSL_PARAM`: named values, in a list that ends with a NULL name.

#![expect(unsafe_code)]

use crate::ffi::standalone::prelude::*;

pub const OSSL_PARAM_UTF8_STRING: c_int = 4;
pub const OSSL_PARAM_OCTET_STRING: c_int = 5;

/// The `return_size` of a parameter that nothing has filled in.
const UNMODIFIED: size_t = size_t::MAX;

/// OpenSSL's public layout.
#[repr(C)]
pub struct OSSL_PARAM {
    key: *const c_char,
    data_type: c_uint,
    data: *mut c_void,
    data_size: size_t,
    return_size: size_t,
}

impl OSSL_PARAM {
    fn new(key: Text, kind: c_int, data: *mut c_void, data_size: size_t) -> Self {
        Self { key: key.raw(), data_type: kind as c_uint, data, data_size, return_size: UNMODIFIED }
    }

    /// The first parameter of that name, which must be of that kind.
    ///
    /// # Safety
    /// `list` is NULL or a list of parameters, for `'a`.
    unsafe fn find<'a>(mut list: *const Self, name: &CStr, kind: c_int) -> Result<Option<&'a Self>, Fault> {
        // SAFETY: the caller's promise; nothing is read past the entry that ends the list.
        unsafe {
            while let Some(entry) = list.as_ref().filter(|entry| !entry.key.is_null()) {
                if CStr::from_ptr(entry.key) == name {
                    let is_usable = entry.data_type == kind as c_uint && !entry.data.is_null();
                    let wrong = || ERR_R_PASSED_INVALID_ARGUMENT.with(name.to_string_lossy());
                    return is_usable.then_some(Some(entry)).ok_or_else(wrong);
                }
                list = list.add(1);
            }
        }
        Ok(None)
    }

    /// # Safety
    /// `list` is NULL or a list of parameters, for `'a`.
    pub unsafe fn octets<'a>(list: *const Self, name: &CStr) -> Result<Option<&'a [u8]>, Fault> {
        // SAFETY: the caller's promise.
        unsafe {
            Ok(Self::find(list, name, OSSL_PARAM_OCTET_STRING)?.and_then(|entry| bytes(entry.data, entry.data_size)))
        }
    }

    /// Like OpenSSL, this reads to the NUL, since callers are loose about the size.
    ///
    /// # Safety
    /// `list` is NULL or a list of parameters, for `'a`.
    pub unsafe fn text<'a>(list: *const Self, name: &CStr) -> Result<Option<&'a [u8]>, Fault> {
        // SAFETY: the caller's promise.
        unsafe { Ok(Self::find(list, name, OSSL_PARAM_UTF8_STRING)?.and_then(|entry| counted_text(entry.data, 0))) }
    }
}

pub extern "C-unwind" fn OSSL_PARAM_construct_octet_string(key: Text, data: *mut c_void, size: size_t) -> OSSL_PARAM {
    OSSL_PARAM::new(key, OSSL_PARAM_OCTET_STRING, data, size)
}

pub unsafe extern "C-unwind" fn OSSL_PARAM_construct_utf8_string(
    key: Text,
    text: *mut c_char,
    size: size_t,
) -> OSSL_PARAM {
    // SAFETY: the caller passes NULL, that many bytes, or a C string.
    OSSL_PARAM::new(
        key,
        OSSL_PARAM_UTF8_STRING,
        text.cast(),
        unsafe { counted_text(text, size) }.map_or(size, <[u8]>::len),
    )
}

pub extern "C-unwind" fn OSSL_PARAM_construct_end() -> OSSL_PARAM {
    OSSL_PARAM { key: null(), data_type: 0, data: null_mut(), data_size: 0, return_size: 0 }
}
