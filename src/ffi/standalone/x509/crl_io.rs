//! Reading and writing CRLs.

#![expect(unsafe_code)]

use super::crl::X509_CRL;
use crate::cert::crl::MAX_CRL_BYTES;
use crate::cert::pem::{self, Block};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::*;
use crate::ffi::standalone::prelude::*;

pub unsafe extern "C-unwind" fn d2i_X509_CRL(
    reuse: Option<&mut *mut X509_CRL>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut X509_CRL {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, X509_CRL::parse_prefix)?, reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_X509_CRL(object: Option<&X509_CRL>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(object.need()?.der(), out) })
}

pub unsafe extern "C-unwind" fn PEM_read_bio_X509_CRL(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut X509_CRL>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut X509_CRL {
    guard(null_mut(), || {
        let block = read_pem(bio.need()?, pem::CRL, Block::is_crl)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(parse_block(&block, X509_CRL::parse_prefix)?, reuse) })
    })
}

pub unsafe extern "C-unwind" fn PEM_read_X509_CRL(
    file: *mut FILE,
    reuse: Option<&mut *mut X509_CRL>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> *mut X509_CRL {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| PEM_read_bio_X509_CRL(bio, reuse, password, argument)) }
}

pub extern "C-unwind" fn PEM_write_bio_X509_CRL(bio: Ptr<BIO>, object: Option<&X509_CRL>) -> c_int {
    guard(0, || write(bio.need()?, Some(pem::CRL), object.need()?.der()))
}

pub unsafe extern "C-unwind" fn PEM_write_X509_CRL(file: *mut FILE, object: Option<&X509_CRL>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| PEM_write_bio_X509_CRL(bio, object)) }
}

pub unsafe extern "C-unwind" fn d2i_X509_CRL_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut X509_CRL>) -> *mut X509_CRL {
    // SAFETY: the caller owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(X509_CRL::parse_prefix(&read_element(bio.need()?, MAX_CRL_BYTES)?)?.0, reuse))
    })
}

pub unsafe extern "C-unwind" fn d2i_X509_CRL_fp(file: *mut FILE, reuse: Option<&mut *mut X509_CRL>) -> *mut X509_CRL {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| d2i_X509_CRL_bio(bio, reuse)) }
}

pub extern "C-unwind" fn i2d_X509_CRL_bio(bio: Ptr<BIO>, object: Option<&X509_CRL>) -> c_int {
    guard(0, || write(bio.need()?, None, object.need()?.der()))
}

pub unsafe extern "C-unwind" fn i2d_X509_CRL_fp(file: *mut FILE, object: Option<&X509_CRL>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| i2d_X509_CRL_bio(bio, object)) }
}
