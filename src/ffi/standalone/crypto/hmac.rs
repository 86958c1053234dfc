//! HMAC: `HMAC_CTX`, the `EVP_MAC_CTX` that a ticket key callback sets up, and PBKDF2.

#![expect(unsafe_code)]

use std::num::NonZeroU32;

use zeroize::Zeroizing;

use super::digest::{EVP_MD, give, input};
use super::digest_direct::or_own_buffer;
use super::lacking::engine::{ENGINE, no_engine};
use super::parameter::OSSL_PARAM;
use crate::ffi::standalone::prelude::*;
use crate::primitives::hash::{Running, same_secret};

#[derive(Default)]
pub struct HMAC_CTX {
    hash: Option<&'static EVP_MD>,
    key: Option<Zeroizing<Vec<u8>>>,
    /// `None` until there are both a hash and a key.
    running: Option<Running>,
}

/// The only MAC that we hand to an application is HMAC.
pub type EVP_MAC_CTX = HMAC_CTX;

#[cfg_attr(not(feature = "tls"), allow(dead_code, reason = "session tickets use these"))]
impl HMAC_CTX {
    /// The length of a tag; `None` unless the context has been set up.
    pub fn size(&self) -> Option<usize> {
        self.running.as_ref().and(self.hash).map(|hash| hash.output_len)
    }

    pub fn tag(&self, data: &[u8]) -> Option<Vec<u8>> {
        self.running.clone().map(|running| running.finish(data))
    }

    pub fn verify(&self, data: &[u8], tag: &[u8]) -> bool {
        self.tag(data).is_some_and(|expected| same_secret(&expected, tag))
    }
}

impl HMAC_CTX {
    /// Starts again, with the last hash or key in place of one that is not given.
    fn restart(&mut self, hash: Option<&'static EVP_MD>, key: Option<&[u8]>) {
        self.hash = hash.or(self.hash);
        self.key = key.map(|key| key.to_vec().into()).or(self.key.take());
        self.running = self.hash.zip(self.key.as_ref()).map(|(hash, key)| hash.start_hmac(key));
    }

    fn running(&mut self) -> Result<&mut Running, Fault> {
        Ok(self.running.as_mut().ok_or(EVP_R_NO_KEY_SET)?)
    }

    /// # Safety
    /// `list` is NULL or a list of parameters.
    unsafe fn configure(&mut self, list: *const OSSL_PARAM) -> Result<(), Fault> {
        // SAFETY: the caller's promise.
        let (name, key) = unsafe { (OSSL_PARAM::text(list, c"digest")?, OSSL_PARAM::octets(list, c"key")?) };
        let unknown = |name| ERR_R_UNSUPPORTED.with(format_args!("the digest {}", String::from_utf8_lossy(name)));
        let hash = name.map(|name| EVP_MD::named(name).ok_or_else(|| unknown(name))).transpose()?;
        if hash.is_some() || key.is_some() {
            self.restart(hash, key);
        }
        Ok(())
    }
}

pub extern "C-unwind" fn HMAC_CTX_new() -> *mut HMAC_CTX {
    boxed(HMAC_CTX::default())
}

pub extern "C-unwind" fn HMAC_CTX_free(context: Option<Box<HMAC_CTX>>) {
    drop(context);
}

pub extern "C-unwind" fn HMAC_CTX_reset(context: Option<&mut HMAC_CTX>) -> c_int {
    context.map(std::mem::take).is_some().into()
}

pub extern "C-unwind" fn HMAC_size(context: Option<&HMAC_CTX>) -> size_t {
    context.and_then(HMAC_CTX::size).unwrap_or(0)
}

/// As in OpenSSL, another hash needs the key again.
pub unsafe extern "C-unwind" fn HMAC_Init_ex(
    context: Option<&mut HMAC_CTX>,
    key: *const c_void,
    length: c_int,
    hash: Option<&'static EVP_MD>,
    engine: Ptr<ENGINE>,
) -> c_int {
    guard(0, || {
        no_engine(engine)?;
        let context = context.need()?;
        // SAFETY: the caller passes NULL or that many bytes.
        let given = unsafe { bytes(key, length) };
        let Some(hash) = hash.or(context.hash) else { return Ok(0) };
        let keeps_key = key.is_null() && context.hash.is_some_and(|last| last.oid == hash.oid);
        if given.is_none() && !keeps_key {
            return Ok(0);
        }
        context.restart(Some(hash), given);
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn HMAC_Update(
    context: Option<&mut HMAC_CTX>,
    data: *const c_uchar,
    length: size_t,
) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes that many bytes.
        context.need()?.running()?.update(unsafe { input(data, length) }?);
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn HMAC_Final(
    context: Option<&mut HMAC_CTX>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the tag.
    guard(0, || unsafe { give(&context.need()?.running()?.output(), out, length) })
}

pub unsafe extern "C-unwind" fn HMAC(
    hash: Option<&EVP_MD>,
    key: *const c_void,
    key_length: c_int,
    data: *const c_uchar,
    size: size_t,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> *mut c_uchar {
    let out = or_own_buffer(out);
    // SAFETY: the caller passes that many bytes of each, and NULL or room for the tag.
    guard(null_mut(), || unsafe {
        give(&hash.need()?.start_hmac(input(key, key_length)?).finish(input(data, size)?), out, length).map(|_| out)
    })
}

pub unsafe extern "C-unwind" fn EVP_MAC_CTX_set_params(
    context: Option<&mut EVP_MAC_CTX>,
    list: *const OSSL_PARAM,
) -> c_int {
    // SAFETY: the caller passes a list of parameters.
    guard(0, || unsafe { context.need()?.configure(list) }.map(|()| 1))
}

pub unsafe extern "C-unwind" fn EVP_MAC_init(
    context: Option<&mut EVP_MAC_CTX>,
    key: *const c_uchar,
    length: size_t,
    list: *const OSSL_PARAM,
) -> c_int {
    guard(0, || {
        let context = context.need()?;
        // SAFETY: the caller passes a list of parameters, and NULL or a key of that length.
        unsafe {
            context.configure(list)?;
            context.restart(None, bytes(key, length));
        }
        context.running().map(|_| 1)
    })
}

/// It takes SHA-1, SHA-256, SHA-384 and SHA-512.
pub unsafe extern "C-unwind" fn PKCS5_PBKDF2_HMAC(
    password: *const c_char,
    password_length: c_int,
    salt: *const c_uchar,
    salt_length: c_int,
    rounds: c_int,
    hash: Option<&EVP_MD>,
    length: c_int,
    out: *mut c_uchar,
) -> c_int {
    /// The length that stands for a C string.
    const TERMINATED: c_int = -1;
    guard(0, || {
        // SAFETY: the caller passes that many bytes of each.
        let (password, salt, key) = unsafe {
            let password = match password_length {
                _ if password.is_null() => &[],
                TERMINATED => CStr::from_ptr(password).to_bytes(),
                _ => input(password, password_length)?,
            };
            (password, input(salt, salt_length)?, buffer(out, length).filter(|key| !key.is_empty()))
        };
        let rounds = u32::try_from(rounds).ok().and_then(NonZeroU32::new);
        let (rounds, key) = rounds.zip(key).ok_or(ERR_R_PASSED_INVALID_ARGUMENT)?;
        let is_derived = hash.need()?.derive_key(password, salt, rounds, key);
        is_derived.then_some(1).ok_or_else(|| ERR_R_UNSUPPORTED.with("PBKDF2 with this digest"))
    })
}
