//! `X509_PUBKEY`, and reading and writing public keys.

#![expect(unsafe_code)]

use super::algorithm::X509_ALGOR;
use super::key::EVP_PKEY;
use super::reasons::EVP_R_DECODE_ERROR;
use crate::cert::der::{self, Reader};
use crate::cert::key::KeyInfo;
use crate::cert::{MAX_CERTIFICATE_BYTES, ber};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::*;
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;

const PUBLIC_KEY: &str = "PUBLIC KEY";

pub struct X509_PUBKEY {
    encoded: Vec<u8>,
    algorithm: X509_ALGOR,
    pub bits: ASN1_STRING,
    /// `None` if it is malformed or of an unknown kind.
    key: Option<Arc<EVP_PKEY>>,
}

impl X509_PUBKEY {
    pub fn new(encoded: &[u8]) -> Option<Self> {
        let info = KeyInfo::read(&mut Reader::new(encoded)).ok()?;
        Some(Self {
            // OpenSSL writes the headers anew, and pins are made of that.
            encoded: ber::flatten(encoded, ber::no_implicit_strings).ok()?,
            algorithm: X509_ALGOR::new(info.algorithm),
            bits: ASN1_STRING::from_bits(info.key),
            key: EVP_PKEY::from_key_info(encoded).ok().map(Arc::new),
        })
    }

    fn key(&self) -> Result<&Arc<EVP_PKEY>, Fault> {
        Ok(self.key.as_ref().ok_or(EVP_R_DECODE_ERROR)?)
    }
}

fn parse_key(input: &[u8]) -> der::Result<(EVP_PKEY, usize)> {
    let encoded = Reader::new(input).tagged(der::SEQUENCE)?.raw;
    Ok((EVP_PKEY::from_key_info(encoded).map_err(|_| der::Error::InvalidValue)?, encoded.len()))
}

fn public_der(key: Option<&EVP_PKEY>) -> Result<&[u8], Fault> {
    key.need()?.public_der().ok_or_else(|| ERR_R_UNSUPPORTED.with("this is not a key"))
}

pub extern "C-unwind" fn X509_PUBKEY_get0(info: Option<&X509_PUBKEY>) -> *mut EVP_PKEY {
    guard(null_mut(), || Ok(lend_arc(Some(info.need()?.key()?))))
}

pub extern "C-unwind" fn X509_PUBKEY_get(info: Option<&X509_PUBKEY>) -> *mut EVP_PKEY {
    guard(null_mut(), || Ok(hand_over::<EVP_PKEY>(info.need()?.key()?.clone())))
}

pub extern "C-unwind" fn X509_PUBKEY_get0_param(
    mut object: Out<*mut ASN1_OBJECT>,
    mut key: Out<*const c_uchar>,
    mut length: Out<c_int>,
    mut algorithm: Out<*mut X509_ALGOR>,
    info: Option<&X509_PUBKEY>,
) -> c_int {
    let Some(info) = info else { return 0 };
    object.set(lend(&*info.algorithm.algorithm));
    key.set(info.bits.bytes().as_ptr());
    length.set(info.bits.bytes().len() as c_int);
    algorithm.set(lend(&info.algorithm));
    1
}

pub unsafe extern "C-unwind" fn i2d_X509_PUBKEY(info: Option<&X509_PUBKEY>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(&info.need()?.encoded, out) })
}

pub unsafe extern "C-unwind" fn i2d_PUBKEY(key: Option<&EVP_PKEY>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    key.map_or(0, |_| guard(-1, || unsafe { encode(public_der(key)?, out) }))
}

pub extern "C-unwind" fn i2d_PUBKEY_bio(bio: Ptr<BIO>, key: Option<&EVP_PKEY>) -> c_int {
    guard(0, || write(bio.need()?, None, public_der(key)?))
}

pub extern "C-unwind" fn PEM_write_bio_PUBKEY(bio: Ptr<BIO>, key: Option<&EVP_PKEY>) -> c_int {
    guard(0, || write(bio.need()?, Some(PUBLIC_KEY), public_der(key)?))
}

pub unsafe extern "C-unwind" fn d2i_PUBKEY(
    reuse: Option<&mut *mut EVP_PKEY>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut EVP_PKEY {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, parse_key)?, reuse)) })
}

pub unsafe extern "C-unwind" fn d2i_PUBKEY_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut EVP_PKEY>) -> *mut EVP_PKEY {
    // SAFETY: the caller owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(parse_key(&read_element(bio.need()?, MAX_CERTIFICATE_BYTES)?)?.0, reuse))
    })
}

pub unsafe extern "C-unwind" fn PEM_read_bio_PUBKEY(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut EVP_PKEY>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut EVP_PKEY {
    guard(null_mut(), || {
        let block = read_pem(bio.need()?, PUBLIC_KEY, |block| block.label == PUBLIC_KEY)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(parse_block(&block, parse_key)?, reuse) })
    })
}
