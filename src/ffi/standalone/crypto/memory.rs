//! `OPENSSL_malloc` and its family. All memory that a caller frees comes from `malloc`.

#![expect(unsafe_code)]

use crate::ffi::standalone::prelude::*;
use crate::primitives::hash::same_secret;

/// A copy of `bytes` and a NUL, for the caller to `OPENSSL_free`; NULL if memory is short.
#[inline]
pub fn copy_for_caller<T>(bytes: &[u8]) -> *mut T {
    // SAFETY: the new block has room for the bytes and the NUL.
    unsafe {
        let copy = libc::malloc(bytes.len() + 1).cast::<u8>();
        if !copy.is_null() {
            copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            copy.add(bytes.len()).write(0);
        }
        copy.cast()
    }
}

pub extern "C-unwind" fn CRYPTO_malloc(size: size_t, _file: Text, _line: c_int) -> *mut c_void {
    // SAFETY: always safe to call.
    unsafe { libc::malloc(size) }
}

pub extern "C-unwind" fn CRYPTO_zalloc(size: size_t, _file: Text, _line: c_int) -> *mut c_void {
    // SAFETY: always safe to call.
    unsafe { libc::calloc(1, size) }
}

pub unsafe extern "C-unwind" fn CRYPTO_realloc(
    block: *mut c_void,
    size: size_t,
    _file: Text,
    _line: c_int,
) -> *mut c_void {
    // SAFETY: the caller passes NULL or a block from these functions.
    unsafe { libc::realloc(block, size) }
}

pub unsafe extern "C-unwind" fn CRYPTO_free(block: *mut c_void, _file: Text, _line: c_int) {
    // SAFETY: the caller passes NULL or a block from these functions.
    unsafe { libc::free(block) }
}

pub unsafe extern "C-unwind" fn CRYPTO_clear_free(block: *mut c_void, size: size_t, _file: Text, _line: c_int) {
    // SAFETY: the caller passes NULL or a block of that size from these functions.
    unsafe {
        OPENSSL_cleanse(block, size);
        libc::free(block);
    }
}

pub unsafe extern "C-unwind" fn OPENSSL_cleanse(block: *mut c_void, size: size_t) {
    if !block.is_null() {
        // SAFETY: the caller passes writable memory of that size.
        unsafe { libc::explicit_bzero(block, size) }
    }
}

pub extern "C-unwind" fn CRYPTO_strdup(text: Text, _file: Text, _line: c_int) -> *mut c_char {
    text.bytes().map_or(null_mut(), copy_for_caller)
}

pub unsafe extern "C-unwind" fn CRYPTO_strndup(
    text: *const c_char,
    limit: size_t,
    _file: Text,
    _line: c_int,
) -> *mut c_char {
    // SAFETY: the caller passes a C string, or at least `limit` bytes.
    if text.is_null() { null_mut() } else { unsafe { libc::strndup(text, limit) } }
}

pub unsafe extern "C-unwind" fn CRYPTO_memdup(
    data: *const c_void,
    size: size_t,
    _file: Text,
    _line: c_int,
) -> *mut c_void {
    // SAFETY: the caller passes readable memory of that size.
    unsafe { bytes(data, size) }.map_or(null_mut(), copy_for_caller)
}

/// There is no secure heap, so this is `CRYPTO_malloc`, as in OpenSSL until one is set up.
pub extern "C-unwind" fn CRYPTO_secure_malloc(size: size_t, file: Text, line: c_int) -> *mut c_void {
    CRYPTO_malloc(size, file, line)
}

pub unsafe extern "C-unwind" fn CRYPTO_secure_free(block: *mut c_void, file: Text, line: c_int) {
    // SAFETY: the caller's promise is the same.
    unsafe { CRYPTO_free(block, file, line) }
}

pub unsafe extern "C-unwind" fn CRYPTO_secure_clear_free(block: *mut c_void, size: size_t, file: Text, line: c_int) {
    // SAFETY: the caller's promise is the same.
    unsafe { CRYPTO_clear_free(block, size, file, line) }
}

/// 0 if the blocks are equal. The time that it takes does not tell where they differ.
pub unsafe extern "C-unwind" fn CRYPTO_memcmp(left: *const c_void, right: *const c_void, size: size_t) -> c_int {
    // SAFETY: the caller passes two blocks of that size.
    let blocks = unsafe { bytes(left, size).zip(bytes(right, size)) };
    (size > 0 && !blocks.is_some_and(|(left, right)| same_secret(left, right))).into()
}
