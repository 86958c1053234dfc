//! The generic ASN.1 functions that the macros of `<openssl/ocsp.h>` expand to, and its time type.

#![expect(unsafe_code)]

use super::request::OCSP_REQUEST;
use super::response::OCSP_RESPONSE;
use crate::cert::der;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{read_element, write};
use crate::ffi::standalone::crypto::time::{ASN1_TIME, ASN1_TIME_print};
use crate::ffi::standalone::prelude::*;
use crate::ocsp::{MAX_MESSAGE_BYTES, Request, Response};

pub type ASN1_GENERALIZEDTIME = ASN1_TIME;

/// An object of the type that an [`ASN1_ITEM`] names.
pub enum ASN1_VALUE {}

pub enum ASN1_ITEM {
    Request,
    Response,
}

impl ASN1_ITEM {
    /// # Safety
    /// `value` is NULL or a live object of this type.
    pub unsafe fn encode(&self, value: *const ASN1_VALUE) -> Result<Vec<u8>, Fault> {
        // SAFETY: the caller's promise.
        Ok(unsafe {
            match self {
                Self::Request => value.cast::<OCSP_REQUEST>().as_ref().need()?.read(Request::to_der),
                Self::Response => value.cast::<OCSP_RESPONSE>().as_ref().need()?.der().to_vec(),
            }
        })
    }

    /// An object for the caller to free.
    pub fn decode(&self, input: &[u8]) -> der::Result<*mut ASN1_VALUE> {
        Ok(match self {
            Self::Request => hand_over(OCSP_REQUEST::new(Request::parse_prefix(input)?.0)).cast(),
            Self::Response => hand_over(Response::parse_prefix(input)?.0).cast(),
        })
    }
}

pub extern "C-unwind" fn OCSP_REQUEST_it() -> *const ASN1_ITEM {
    &ASN1_ITEM::Request
}

pub extern "C-unwind" fn OCSP_RESPONSE_it() -> *const ASN1_ITEM {
    &ASN1_ITEM::Response
}

pub unsafe extern "C-unwind" fn ASN1_d2i_bio(
    _create: Option<unsafe extern "C-unwind" fn() -> *mut c_void>,
    parse: Option<unsafe extern "C-unwind" fn(*mut *mut c_void, *mut *const c_uchar, c_long) -> *mut c_void>,
    bio: Ptr<BIO>,
    reuse: *mut *mut c_void,
) -> *mut c_void {
    guard(null_mut(), || {
        let (parse, encoding) = (parse.need()?, read_element(bio.need()?, MAX_MESSAGE_BYTES)?);
        // SAFETY: the caller passes a `d2i` function, and NULL or a place for its type.
        Ok(unsafe { parse(reuse, &mut encoding.as_ptr(), encoding.len() as c_long) })
    })
}

pub unsafe extern "C-unwind" fn ASN1_i2d_bio(
    encode: Option<unsafe extern "C-unwind" fn(*const c_void, *mut *mut c_uchar) -> c_int>,
    bio: Ptr<BIO>,
    object: *const c_void,
) -> c_int {
    guard(0, || {
        let (encode, bio) = (encode.need()?, bio.need()?);
        // SAFETY: the caller passes an `i2d` function and an object of its type.
        let Ok(length @ 1..) = usize::try_from(unsafe { encode(object, null_mut()) }) else { return Ok(0) };
        let mut encoding = vec![0; length];
        // SAFETY: as above, with the room that the function asked for.
        unsafe { encode(object, &mut encoding.as_mut_ptr()) };
        write(bio, None, &encoding)
    })
}

pub extern "C-unwind" fn ASN1_GENERALIZEDTIME_free(time: Option<Box<ASN1_GENERALIZEDTIME>>) {
    drop(time);
}

pub extern "C-unwind" fn ASN1_GENERALIZEDTIME_print(bio: Ptr<BIO>, time: Option<&ASN1_GENERALIZEDTIME>) -> c_int {
    time.filter(|time| time.time().tag == der::GENERALIZED_TIME).map_or(0, |time| ASN1_TIME_print(bio, Some(time)))
}
