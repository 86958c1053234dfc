//! `OCSP_RESPONSE`, and the `OCSP_BASICRESP` inside it.

#![expect(unsafe_code)]

use super::asn1::ASN1_GENERALIZEDTIME;
use super::status::OCSP_SINGLERESP;
use crate::cert::der;
use crate::cert::name::Name;
use crate::ffi::standalone::crypto::codec::{decode, deliver, encode};
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::name::X509_NAME;
use crate::ocsp::response::{ResponderId, status_name};
use crate::ocsp::{BasicResponse, Response};

pub type OCSP_RESPONSE = Response;

// SAFETY: C gets responses only through `hand_over`.
unsafe impl Counted for OCSP_RESPONSE {}

/// The answer, with the C objects that it lends out.
pub struct OCSP_BASICRESP {
    pub answer: BasicResponse,
    pub singles: Vec<OCSP_SINGLERESP>,
    produced_at: ASN1_GENERALIZEDTIME,
    certificates: Option<OwnedStack<X509>>,
    responder_key: Option<ASN1_OCTET_STRING>,
    responder_name: Option<X509_NAME>,
}

// SAFETY: C gets answers only through `hand_over`.
unsafe impl Counted for OCSP_BASICRESP {}

impl OCSP_BASICRESP {
    /// The enclosed certificates, as the application has left the stack that it can borrow.
    pub fn enclosed(&self) -> Vec<Arc<X509>> {
        self.certificates.as_ref().map(OwnedStack::to_arcs).unwrap_or_default()
    }

    fn new(answer: BasicResponse) -> Self {
        let (responder_key, responder_name) = match &answer.responder {
            ResponderId::Key(hash) => (Some(ASN1_OCTET_STRING::new(der::OCTET_STRING, hash)), None),
            ResponderId::Name { der, .. } => (None, Some(X509_NAME::new(Name::checked(der)))),
        };
        Self {
            singles: answer.singles.iter().map(OCSP_SINGLERESP::new).collect(),
            produced_at: ASN1_GENERALIZEDTIME::from_time(answer.produced_at.time()),
            certificates: answer.certificates.clone().map(OwnedStack::new),
            responder_key,
            responder_name,
            answer,
        }
    }
}

/// A blank response, for `d2i_OCSP_RESPONSE` to replace.
pub extern "C-unwind" fn OCSP_RESPONSE_new() -> *mut OCSP_RESPONSE {
    hand_over(Response::default())
}

pub extern "C-unwind" fn OCSP_RESPONSE_free(response: Released<OCSP_RESPONSE>) {
    drop(response);
}

pub unsafe extern "C-unwind" fn d2i_OCSP_RESPONSE(
    reuse: Option<&mut *mut OCSP_RESPONSE>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut OCSP_RESPONSE {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, Response::parse_prefix)?, reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_OCSP_RESPONSE(
    response: Option<&OCSP_RESPONSE>,
    out: Option<&mut *mut c_uchar>,
) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(response.need()?.der(), out) })
}

pub extern "C-unwind" fn OCSP_response_status(response: Ptr<OCSP_RESPONSE>) -> c_int {
    guard(-1, || Ok(response.need()?.status as c_int))
}

pub extern "C-unwind" fn OCSP_response_status_str(status: c_long) -> *const c_char {
    status_name(status).as_ptr()
}

pub extern "C-unwind" fn OCSP_response_get1_basic(response: Ptr<OCSP_RESPONSE>) -> *mut OCSP_BASICRESP {
    guard(null_mut(), || Ok(hand_over(OCSP_BASICRESP::new(response.need()?.basic()?))))
}

pub extern "C-unwind" fn OCSP_BASICRESP_free(basic: Released<OCSP_BASICRESP>) {
    drop(basic);
}

pub unsafe extern "C-unwind" fn d2i_OCSP_BASICRESP(
    reuse: Option<&mut *mut OCSP_BASICRESP>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut OCSP_BASICRESP {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(OCSP_BASICRESP::new(decode(input, length, BasicResponse::parse_prefix)?), reuse))
    })
}

pub unsafe extern "C-unwind" fn i2d_OCSP_BASICRESP(
    basic: Option<&OCSP_BASICRESP>,
    out: Option<&mut *mut c_uchar>,
) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(basic.need()?.answer.der(), out) })
}

pub extern "C-unwind" fn OCSP_resp_get0_produced_at(basic: Option<&OCSP_BASICRESP>) -> *const ASN1_GENERALIZEDTIME {
    basic.map_or(null(), |basic| &basic.produced_at)
}

pub extern "C-unwind" fn OCSP_resp_get0_certs(basic: Option<&OCSP_BASICRESP>) -> *const Stack<X509> {
    basic.and_then(|basic| basic.certificates.as_ref()).map_or(null(), |certificates| certificates.lend())
}

pub extern "C-unwind" fn OCSP_resp_get0_id(
    basic: Option<&OCSP_BASICRESP>,
    mut key_hash: Out<*const ASN1_OCTET_STRING>,
    mut name: Out<*const X509_NAME>,
) -> c_int {
    guard(0, || {
        let basic = basic.need()?;
        key_hash.set(basic.responder_key.as_ref().map_or(null(), std::ptr::from_ref));
        name.set(basic.responder_name.as_ref().map_or(null(), std::ptr::from_ref));
        Ok(1)
    })
}
