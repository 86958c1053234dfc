//! `EVP_MD`: handles that name a hash.

use super::object::nid_of;
use crate::cert::algorithm::Hash;
use crate::ffi::standalone::prelude::*;

pub struct EVP_MD(pub Hash);

/// In the order of [`Hash`].
static HANDLES: [EVP_MD; 5] =
    [EVP_MD(Hash::Sha1), EVP_MD(Hash::Sha224), EVP_MD(Hash::Sha256), EVP_MD(Hash::Sha384), EVP_MD(Hash::Sha512)];

/// Hashes `data` as `X509_digest` and its siblings do.
///
/// # Safety
/// `out` is NULL or has room for the digest.
pub unsafe fn digest_into(
    data: Option<&[u8]>,
    hash: Option<&EVP_MD>,
    out: *mut c_uchar,
    mut length: Out<c_uint>,
) -> c_int {
    guard(0, || {
        let digest = hash.need()?.0.digest(data.filter(|data| !data.is_empty()).need()?);
        // SAFETY: the caller's promise.
        unsafe { buffer(out, digest.as_ref().len()) }.need()?.copy_from_slice(digest.as_ref());
        length.set(digest.as_ref().len() as c_uint);
        Ok(1)
    })
}

pub extern "C-unwind" fn EVP_sha1() -> *const EVP_MD {
    &HANDLES[Hash::Sha1 as usize]
}

pub extern "C-unwind" fn EVP_sha224() -> *const EVP_MD {
    &HANDLES[Hash::Sha224 as usize]
}

pub extern "C-unwind" fn EVP_sha256() -> *const EVP_MD {
    &HANDLES[Hash::Sha256 as usize]
}

pub extern "C-unwind" fn EVP_sha384() -> *const EVP_MD {
    &HANDLES[Hash::Sha384 as usize]
}

pub extern "C-unwind" fn EVP_sha512() -> *const EVP_MD {
    &HANDLES[Hash::Sha512 as usize]
}

pub extern "C-unwind" fn EVP_get_digestbyname(name: Text) -> *const EVP_MD {
    let is_named = |handle: &&EVP_MD| {
        name.bytes().is_some_and(|name| name.eq_ignore_ascii_case(format!("{:?}", handle.0).as_bytes()))
    };
    HANDLES.iter().find(is_named).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn EVP_MD_get_size(hash: Option<&EVP_MD>) -> c_int {
    hash.map_or(-1, |hash| hash.0.output_len() as c_int)
}

pub extern "C-unwind" fn EVP_MD_get_type(hash: Option<&EVP_MD>) -> c_int {
    hash.map_or(0, |hash| nid_of(hash.0.oid()))
}
