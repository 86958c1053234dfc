//! Private keys in DER, by their kind, and written out again.

#![expect(unsafe_code)]

use zeroize::Zeroizing;

use super::{EVP_PKEY, Password, read_private_key};
use crate::cert::MAX_CERTIFICATE_BYTES;
use crate::cert::{oid, pem};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::cipher::EVP_CIPHER;
use crate::ffi::standalone::crypto::codec::{PasswordCallback, deliver, read_element, with_stream};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::key::EVP_PKEY_get_id;
use crate::ffi::standalone::x509::reasons::{EVP_R_DIFFERENT_KEY_TYPES, EVP_R_EXPECTING_AN_RSA_KEY};
use crate::ffi::standalone::x509::typed_key::RSA;
use crate::tls::key::PrivateKey;

/// # Safety
/// `*input` is readable for `length` bytes, and the caller owns what `reuse` holds.
unsafe fn decode(
    kind: Option<c_int>,
    reuse: Option<&mut *mut EVP_PKEY>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut EVP_PKEY {
    guard(null_mut(), || {
        let input = input.need()?;
        // SAFETY: the caller's promise.
        let data = unsafe { bytes(*input, length) }.need()?;
        let (key, consumed) = PrivateKey::parse(data)?;
        let key = EVP_PKEY::Private(key);
        if kind.is_some_and(|kind| kind != EVP_PKEY_get_id(Some(&key))) {
            return Err(EVP_R_DIFFERENT_KEY_TYPES.into());
        }
        *input = data[consumed..].as_ptr();
        // SAFETY: the caller's promise.
        Ok(unsafe { deliver(key, reuse) })
    })
}

pub unsafe extern "C-unwind" fn d2i_AutoPrivateKey(
    reuse: Option<&mut *mut EVP_PKEY>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut EVP_PKEY {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    unsafe { decode(None, reuse, input, length) }
}

pub unsafe extern "C-unwind" fn d2i_PrivateKey(
    kind: c_int,
    reuse: Option<&mut *mut EVP_PKEY>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut EVP_PKEY {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    unsafe { decode(Some(kind), reuse, input, length) }
}

pub unsafe extern "C-unwind" fn d2i_PrivateKey_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut EVP_PKEY>) -> *mut EVP_PKEY {
    guard(null_mut(), || {
        let (key, _) = PrivateKey::parse(&Zeroizing::new(read_element(bio.need()?, MAX_CERTIFICATE_BYTES)?))?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(EVP_PKEY::Private(key), reuse) })
    })
}

pub unsafe extern "C-unwind" fn d2i_PrivateKey_fp(file: *mut FILE, reuse: Option<&mut *mut EVP_PKEY>) -> *mut EVP_PKEY {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| d2i_PrivateKey_bio(bio, reuse)) }
}

pub unsafe extern "C-unwind" fn PEM_read_bio_RSAPrivateKey(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut RSA>,
    callback: PasswordCallback,
    argument: *mut c_void,
) -> *mut RSA {
    guard(null_mut(), || {
        let key = Some(read_private_key(bio.need()?, Password { callback, argument })?);
        let key = key.filter(|key| key.algorithm() == Some(oid::RSA)).ok_or(EVP_R_EXPECTING_AN_RSA_KEY)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(key, reuse) })
    })
}

/// It writes PKCS #8, and cannot encrypt.
pub extern "C-unwind" fn PEM_write_bio_PrivateKey(
    bio: Ptr<BIO>,
    key: Option<&EVP_PKEY>,
    cipher: Option<&EVP_CIPHER>,
    _password: *const c_uchar,
    _length: c_int,
    _callback: PasswordCallback,
    _argument: *mut c_void,
) -> c_int {
    guard(0, || {
        if cipher.is_some() {
            return Err(ERR_R_UNSUPPORTED.with("encrypting a private key"));
        }
        let key = key.need()?.private().ok_or_else(|| ERR_R_PASSED_INVALID_ARGUMENT.with("not a private key"))?;
        bio.need()?.write_all(Zeroizing::new(pem::encode("PRIVATE KEY", key.pkcs8())).as_bytes()).map(|()| 1)
    })
}
