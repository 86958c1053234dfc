//! The older hash functions, such as `MD5_Init`, whose state lives in the caller's memory.

#![expect(unsafe_code)]

use std::cell::UnsafeCell;

use hmac::digest::Digest;

use super::constants::EVP_MAX_MD_SIZE;
use super::digest::{give, input};
use crate::ffi::standalone::prelude::*;
use crate::primitives::hash::{self, Algorithm};

/// Room of the size of OpenSSL's struct, which we fill with the state of a `D`. C may copy or abandon it.
#[repr(C)]
pub struct Room<D, const SIZE: usize>([std::mem::MaybeUninit<u8>; SIZE], std::marker::PhantomData<D>);

pub type MD5_CTX = Room<md5::Md5, 92>;
pub type SHA_CTX = Room<sha1::Sha1, 96>;
pub type SHA256_CTX = Room<sha2::Sha256, 112>;

impl<D: Digest, const SIZE: usize> Room<D, SIZE> {
    fn store(&mut self, state: D) -> c_int {
        const { assert!(size_of::<D>() <= SIZE) };
        // SAFETY: the state fits.
        unsafe { self.0.as_mut_ptr().cast::<D>().write_unaligned(state) };
        1
    }

    /// # Safety
    /// The room has been started. A state is plain bytes, so it can be copied.
    unsafe fn load(&self) -> D {
        // SAFETY: the caller's promise.
        unsafe { self.0.as_ptr().cast::<D>().read_unaligned() }
    }

    fn start(room: Option<&mut Self>) -> c_int {
        guard(0, || Ok(room.need()?.store(D::new())))
    }

    /// # Safety
    /// The room has been started, and `data` has that length.
    unsafe fn update(room: Option<&mut Self>, data: *const c_void, length: size_t) -> c_int {
        guard(0, || {
            let room = room.need()?;
            // SAFETY: the caller's promise.
            Ok(room.store(unsafe { room.load().chain_update(input(data, length)?) }))
        })
    }

    /// # Safety
    /// The room has been started, and the digest fits in `out`.
    unsafe fn finish(room: Option<&mut Self>, out: *mut c_uchar) -> c_int {
        guard(0, || {
            let room = room.need()?;
            // SAFETY: the caller's promise.
            unsafe { give(&room.load().finalize(), out, Out::NONE) }?;
            // The last of the input may be a password.
            Ok(room.store(D::new()))
        })
    }
}

/// `out`, or a buffer of this thread's if that is NULL.
#[inline(never)]
pub(super) fn or_own_buffer(out: *mut c_uchar) -> *mut c_uchar {
    const SIZE: usize = EVP_MAX_MD_SIZE as usize;
    thread_local!(static BUFFER: UnsafeCell<[c_uchar; SIZE]> = const { UnsafeCell::new([0; SIZE]) });
    if out.is_null() { BUFFER.with(UnsafeCell::get).cast() } else { out }
}

/// # Safety
/// `data` has that length, and `out` is NULL or has room for the digest.
unsafe fn at_once(hash: &Algorithm, data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    let out = or_own_buffer(out);
    // SAFETY: the caller's promise.
    guard(null_mut(), || unsafe { give(&hash.digest(input(data, length)?), out, Out::NONE) }.map(|_| out))
}

pub extern "C-unwind" fn MD5_Init(context: Option<&mut MD5_CTX>) -> c_int {
    Room::start(context)
}

pub unsafe extern "C-unwind" fn MD5_Update(
    context: Option<&mut MD5_CTX>,
    data: *const c_void,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a started context, and that many bytes.
    unsafe { Room::update(context, data, length) }
}

pub unsafe extern "C-unwind" fn MD5_Final(out: *mut c_uchar, context: Option<&mut MD5_CTX>) -> c_int {
    // SAFETY: the caller passes a started context, and room for the digest.
    unsafe { Room::finish(context, out) }
}

pub extern "C-unwind" fn SHA1_Init(context: Option<&mut SHA_CTX>) -> c_int {
    Room::start(context)
}

pub unsafe extern "C-unwind" fn SHA1_Update(
    context: Option<&mut SHA_CTX>,
    data: *const c_void,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a started context, and that many bytes.
    unsafe { Room::update(context, data, length) }
}

pub unsafe extern "C-unwind" fn SHA1_Final(out: *mut c_uchar, context: Option<&mut SHA_CTX>) -> c_int {
    // SAFETY: the caller passes a started context, and room for the digest.
    unsafe { Room::finish(context, out) }
}

pub extern "C-unwind" fn SHA256_Init(context: Option<&mut SHA256_CTX>) -> c_int {
    Room::start(context)
}

pub unsafe extern "C-unwind" fn SHA256_Update(
    context: Option<&mut SHA256_CTX>,
    data: *const c_void,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a started context, and that many bytes.
    unsafe { Room::update(context, data, length) }
}

pub unsafe extern "C-unwind" fn SHA256_Final(out: *mut c_uchar, context: Option<&mut SHA256_CTX>) -> c_int {
    // SAFETY: the caller passes a started context, and room for the digest.
    unsafe { Room::finish(context, out) }
}

pub unsafe extern "C-unwind" fn MD5(data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller passes that many bytes, and NULL or room for the digest.
    unsafe { at_once(&hash::MD5, data, length, out) }
}

pub unsafe extern "C-unwind" fn SHA1(data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller passes that many bytes, and NULL or room for the digest.
    unsafe { at_once(&hash::SHA1, data, length, out) }
}

pub unsafe extern "C-unwind" fn SHA256(data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller passes that many bytes, and NULL or room for the digest.
    unsafe { at_once(&hash::SHA256, data, length, out) }
}

pub unsafe extern "C-unwind" fn SHA384(data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller passes that many bytes, and NULL or room for the digest.
    unsafe { at_once(&hash::SHA384, data, length, out) }
}

pub unsafe extern "C-unwind" fn SHA512(data: *const c_uchar, length: size_t, out: *mut c_uchar) -> *mut c_uchar {
    // SAFETY: the caller passes that many bytes, and NULL or room for the digest.
    unsafe { at_once(&hash::SHA512, data, length, out) }
}
