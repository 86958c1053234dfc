//! `EVP_MD`, which names a hash, and `EVP_MD_CTX`, which computes one.

#![expect(unsafe_code)]

use super::lacking::engine::{ENGINE, no_engine};
use super::object::{NID_undef, nid_of};
use crate::ffi::standalone::prelude::*;
use crate::primitives::hash::{self, Algorithm, Running};

pub type EVP_MD = Algorithm;

#[derive(Clone, Default)]
pub struct EVP_MD_CTX {
    hash: Option<&'static EVP_MD>,
    /// `None` before the start and after the end.
    running: Option<Running>,
}

/// The input of a hash. It may be NULL if it is empty.
///
/// # Safety
/// As for [`bytes`].
pub(super) unsafe fn input<'a, T>(data: *const T, length: impl TryInto<isize> + Copy) -> Result<&'a [u8], Fault> {
    // SAFETY: the caller's promise.
    if matches!(length.try_into(), Ok(0)) { Ok(&[]) } else { unsafe { bytes(data, length) }.need() }
}

/// # Safety
/// `out` is NULL or has room for `result`.
pub(super) unsafe fn give(result: &[u8], out: *mut c_uchar, mut length: Out<c_uint>) -> Result<c_int, Fault> {
    // SAFETY: the caller's promise.
    unsafe { buffer(out, result.len()) }.need()?.copy_from_slice(result);
    length.set(result.len() as c_uint);
    Ok(1)
}

/// Hashes `data` as `X509_digest` and its siblings do.
///
/// # Safety
/// `out` is NULL or has room for the digest.
pub unsafe fn digest_into(data: Option<&[u8]>, hash: Option<&EVP_MD>, out: *mut c_uchar, length: Out<c_uint>) -> c_int {
    // SAFETY: the caller's promise.
    guard(0, || unsafe { give(&hash.need()?.digest(data.filter(|data| !data.is_empty()).need()?), out, length) })
}

pub extern "C-unwind" fn EVP_md5() -> *const EVP_MD {
    &hash::MD5
}

pub extern "C-unwind" fn EVP_sha1() -> *const EVP_MD {
    &hash::SHA1
}

pub extern "C-unwind" fn EVP_sha224() -> *const EVP_MD {
    &hash::SHA224
}

pub extern "C-unwind" fn EVP_sha256() -> *const EVP_MD {
    &hash::SHA256
}

pub extern "C-unwind" fn EVP_sha384() -> *const EVP_MD {
    &hash::SHA384
}

pub extern "C-unwind" fn EVP_sha512() -> *const EVP_MD {
    &hash::SHA512
}

pub extern "C-unwind" fn EVP_sha512_224() -> *const EVP_MD {
    &hash::SHA512_224
}

pub extern "C-unwind" fn EVP_sha512_256() -> *const EVP_MD {
    &hash::SHA512_256
}

pub extern "C-unwind" fn EVP_sha3_224() -> *const EVP_MD {
    &hash::SHA3_224
}

pub extern "C-unwind" fn EVP_sha3_256() -> *const EVP_MD {
    &hash::SHA3_256
}

pub extern "C-unwind" fn EVP_sha3_384() -> *const EVP_MD {
    &hash::SHA3_384
}

pub extern "C-unwind" fn EVP_sha3_512() -> *const EVP_MD {
    &hash::SHA3_512
}

pub extern "C-unwind" fn EVP_get_digestbyname(name: Text) -> *const EVP_MD {
    name.bytes().and_then(EVP_MD::named).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn EVP_MD_get_size(hash: Option<&EVP_MD>) -> c_int {
    hash.map_or(-1, |hash| hash.output_len as c_int)
}

pub extern "C-unwind" fn EVP_MD_get_block_size(hash: Option<&EVP_MD>) -> c_int {
    hash.map_or(-1, |hash| hash.block_len as c_int)
}

pub extern "C-unwind" fn EVP_MD_get_type(hash: Option<&EVP_MD>) -> c_int {
    hash.map_or(NID_undef, |hash| nid_of(hash.oid))
}

pub extern "C-unwind" fn EVP_MD_get0_name(hash: Option<&EVP_MD>) -> *const c_char {
    hash.map_or(null(), |hash| hash.name.as_ptr())
}

pub extern "C-unwind" fn EVP_MD_CTX_new() -> *mut EVP_MD_CTX {
    boxed(EVP_MD_CTX::default())
}

pub extern "C-unwind" fn EVP_MD_CTX_free(context: Option<Box<EVP_MD_CTX>>) {
    drop(context);
}

pub extern "C-unwind" fn EVP_MD_CTX_reset(context: Option<&mut EVP_MD_CTX>) -> c_int {
    context.map(std::mem::take);
    1
}

pub extern "C-unwind" fn EVP_MD_CTX_copy_ex(target: Option<&mut EVP_MD_CTX>, source: Option<&EVP_MD_CTX>) -> c_int {
    guard(0, || {
        *target.need()? = source.need()?.clone();
        Ok(1)
    })
}

pub extern "C-unwind" fn EVP_MD_CTX_get0_md(context: Option<&EVP_MD_CTX>) -> *const EVP_MD {
    context.and_then(|context| context.hash).map_or(null(), std::ptr::from_ref)
}

/// Without a hash, it starts the last one again.
pub extern "C-unwind" fn EVP_DigestInit_ex(
    context: Option<&mut EVP_MD_CTX>,
    hash: Option<&'static EVP_MD>,
    engine: Ptr<ENGINE>,
) -> c_int {
    guard(0, || {
        no_engine(engine)?;
        let context = context.need()?;
        let hash = hash.or(context.hash).ok_or(EVP_R_NO_DIGEST_SET)?;
        *context = EVP_MD_CTX { hash: Some(hash), running: Some(hash.start()) };
        Ok(1)
    })
}

pub extern "C-unwind" fn EVP_DigestInit(mut context: Option<&mut EVP_MD_CTX>, hash: Option<&'static EVP_MD>) -> c_int {
    EVP_MD_CTX_reset(context.as_deref_mut());
    EVP_DigestInit_ex(context, hash, Ptr::NULL)
}

pub unsafe extern "C-unwind" fn EVP_DigestUpdate(
    context: Option<&mut EVP_MD_CTX>,
    data: *const c_void,
    length: size_t,
) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes that many bytes.
        context.need()?.running.as_mut().ok_or(EVP_R_UPDATE_ERROR)?.update(unsafe { input(data, length) }?);
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn EVP_DigestFinal_ex(
    context: Option<&mut EVP_MD_CTX>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    guard(0, || unsafe { give(&context.need()?.running.take().ok_or(EVP_R_FINAL_ERROR)?.output(), out, length) })
}

pub unsafe extern "C-unwind" fn EVP_DigestFinal(
    mut context: Option<&mut EVP_MD_CTX>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    let result = unsafe { EVP_DigestFinal_ex(context.as_deref_mut(), out, length) };
    EVP_MD_CTX_reset(context);
    result
}

pub unsafe extern "C-unwind" fn EVP_Digest(
    data: *const c_void,
    size: size_t,
    out: *mut c_uchar,
    length: Out<c_uint>,
    hash: Option<&EVP_MD>,
    engine: Ptr<ENGINE>,
) -> c_int {
    guard(0, || {
        no_engine(engine)?;
        // SAFETY: the caller passes that many bytes, and room for the digest.
        unsafe { give(&hash.ok_or(EVP_R_NO_DIGEST_SET)?.digest(input(data, size)?), out, length) }
    })
}
