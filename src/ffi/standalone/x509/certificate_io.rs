//! Reading and writing certificates. The `_AUX` forms include local trust settings.

#![expect(unsafe_code)]

use super::certificate::X509;
use crate::cert::MAX_CERTIFICATE_BYTES;
use crate::cert::pem::{self, Block};
use crate::cert::trust::TrustSettings;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::*;
use crate::ffi::standalone::prelude::*;

fn with_trust(certificate: &X509) -> Vec<u8> {
    [certificate.der(), &certificate.read_trust(TrustSettings::to_der).unwrap_or_default()].concat()
}

pub unsafe extern "C-unwind" fn d2i_X509(
    reuse: Option<&mut *mut X509>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut X509 {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, X509::parse_prefix)?, reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_X509(object: Option<&X509>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(object.need()?.der(), out) })
}

pub unsafe extern "C-unwind" fn PEM_read_bio_X509(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut X509>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut X509 {
    guard(null_mut(), || {
        let block = read_pem(bio.need()?, pem::CERTIFICATE, Block::is_certificate)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(parse_block(&block, X509::parse_prefix)?, reuse) })
    })
}

pub unsafe extern "C-unwind" fn PEM_read_X509(
    file: *mut FILE,
    reuse: Option<&mut *mut X509>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> *mut X509 {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| PEM_read_bio_X509(bio, reuse, password, argument)) }
}

pub extern "C-unwind" fn PEM_write_bio_X509(bio: Ptr<BIO>, object: Option<&X509>) -> c_int {
    guard(0, || write(bio.need()?, Some(pem::CERTIFICATE), object.need()?.der()))
}

pub unsafe extern "C-unwind" fn PEM_write_X509(file: *mut FILE, object: Option<&X509>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| PEM_write_bio_X509(bio, object)) }
}

pub unsafe extern "C-unwind" fn d2i_X509_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut X509>) -> *mut X509 {
    // SAFETY: the caller owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(X509::parse_prefix(&read_element(bio.need()?, MAX_CERTIFICATE_BYTES)?)?.0, reuse))
    })
}

pub unsafe extern "C-unwind" fn d2i_X509_fp(file: *mut FILE, reuse: Option<&mut *mut X509>) -> *mut X509 {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| d2i_X509_bio(bio, reuse)) }
}

pub extern "C-unwind" fn i2d_X509_bio(bio: Ptr<BIO>, object: Option<&X509>) -> c_int {
    guard(0, || write(bio.need()?, None, object.need()?.der()))
}

pub unsafe extern "C-unwind" fn i2d_X509_fp(file: *mut FILE, object: Option<&X509>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| i2d_X509_bio(bio, object)) }
}

pub unsafe extern "C-unwind" fn d2i_X509_AUX(
    reuse: Option<&mut *mut X509>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut X509 {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, X509::parse_with_trust)?, reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_X509_AUX(object: Option<&X509>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(&with_trust(object.need()?), out) })
}

pub unsafe extern "C-unwind" fn PEM_read_bio_X509_AUX(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut X509>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut X509 {
    guard(null_mut(), || {
        let block = read_pem(bio.need()?, pem::TRUSTED_CERTIFICATE, Block::is_certificate_with_trust)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(parse_block(&block, X509::parse_with_trust)?, reuse) })
    })
}

pub unsafe extern "C-unwind" fn PEM_read_X509_AUX(
    file: *mut FILE,
    reuse: Option<&mut *mut X509>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> *mut X509 {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| PEM_read_bio_X509_AUX(bio, reuse, password, argument)) }
}

pub extern "C-unwind" fn PEM_write_bio_X509_AUX(bio: Ptr<BIO>, object: Option<&X509>) -> c_int {
    guard(0, || write(bio.need()?, Some(pem::TRUSTED_CERTIFICATE), &with_trust(object.need()?)))
}

pub unsafe extern "C-unwind" fn PEM_write_X509_AUX(file: *mut FILE, object: Option<&X509>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| PEM_write_bio_X509_AUX(bio, object)) }
}
