//! `OCSP_REQUEST`.

#![expect(unsafe_code)]

use std::sync::Mutex;

use super::constants::OCSP_DEFAULT_NONCE_LENGTH;
use super::id::OCSP_CERTID;
use crate::ffi::standalone::crypto::codec::{decode, deliver, encode};
use crate::ffi::standalone::prelude::*;
use crate::ocsp::{MAX_MESSAGE_BYTES, Request, random_nonce};

/// Callers go on using an id after they have handed it over, so that very object is kept.
pub struct OCSP_ONEREQ(Arc<OCSP_CERTID>);

struct Contents {
    request: Request,
    /// One for each id of the request. C borrows them, so they must not move.
    entries: Vec<Arc<OCSP_ONEREQ>>,
}

pub struct OCSP_REQUEST(Mutex<Contents>);

// SAFETY: C gets requests only through `hand_over`.
unsafe impl Counted for OCSP_REQUEST {}

impl OCSP_REQUEST {
    pub fn new(request: Request) -> Self {
        let entries = request.ids().map(|id| OCSP_ONEREQ(OCSP_CERTID::new(id.clone()).into()).into()).collect();
        Self(Contents { request, entries }.into())
    }

    pub fn read<T>(&self, read: impl FnOnce(&Request) -> T) -> T {
        read(&lock(&self.0).request)
    }
}

pub extern "C-unwind" fn OCSP_REQUEST_new() -> *mut OCSP_REQUEST {
    hand_over(OCSP_REQUEST::new(Request::default()))
}

pub extern "C-unwind" fn OCSP_REQUEST_free(request: Released<OCSP_REQUEST>) {
    drop(request);
}

pub unsafe extern "C-unwind" fn d2i_OCSP_REQUEST(
    reuse: Option<&mut *mut OCSP_REQUEST>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut OCSP_REQUEST {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(OCSP_REQUEST::new(decode(input, length, Request::parse_prefix)?), reuse))
    })
}

pub unsafe extern "C-unwind" fn i2d_OCSP_REQUEST(
    request: Option<&OCSP_REQUEST>,
    out: Option<&mut *mut c_uchar>,
) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(&request.need()?.read(Request::to_der), out) })
}

/// On failure the id stays the caller's.
pub unsafe extern "C-unwind" fn OCSP_request_add0_id(
    request: Ptr<OCSP_REQUEST>,
    id: Ptr<OCSP_CERTID>,
) -> *mut OCSP_ONEREQ {
    guard(null_mut(), || {
        let mut contents = lock(&request.need()?.0);
        contents.request.add(id.need()?.current()?.into_owned());
        // SAFETY: the caller gives the id up.
        let id = unsafe { Released::from_raw(id.raw()) }.take().need()?;
        contents.entries.push(OCSP_ONEREQ(id).into());
        Ok(lend_arc(contents.entries.last()))
    })
}

pub unsafe extern "C-unwind" fn OCSP_request_add1_nonce(
    request: Ptr<OCSP_REQUEST>,
    value: *mut c_uchar,
    length: c_int,
) -> c_int {
    let length = if length > 0 { length } else { OCSP_DEFAULT_NONCE_LENGTH } as usize;
    guard(0, || {
        if length > MAX_MESSAGE_BYTES {
            return Err(ASN1_R_TOO_LARGE.with("the nonce is over the size limit"));
        }
        // SAFETY: the caller passes NULL or that many bytes.
        let nonce = unsafe { bytes(value, length) }.map(<[u8]>::to_vec).or_else(|| random_nonce(length));
        let nonce = nonce.ok_or_else(|| ERR_R_INTERNAL_ERROR.with("there are no random bytes for a nonce"))?;
        lock(&request.need()?.0).request.set_nonce(&nonce);
        Ok(1)
    })
}

pub extern "C-unwind" fn OCSP_request_is_signed(request: Ptr<OCSP_REQUEST>) -> c_int {
    request.get().is_some_and(|request| request.read(Request::is_signed)).into()
}

pub extern "C-unwind" fn OCSP_request_onereq_count(request: Ptr<OCSP_REQUEST>) -> c_int {
    request.get().map_or(-1, |request| lock(&request.0).entries.len() as c_int)
}

pub extern "C-unwind" fn OCSP_request_onereq_get0(request: Ptr<OCSP_REQUEST>, index: c_int) -> *mut OCSP_ONEREQ {
    let place = request.get().zip(usize::try_from(index).ok());
    place.map_or(null_mut(), |(request, index)| lend_arc(lock(&request.0).entries.get(index)))
}

pub extern "C-unwind" fn OCSP_onereq_get0_id(entry: Ptr<OCSP_ONEREQ>) -> *mut OCSP_CERTID {
    lend_arc(entry.get().map(|entry| &entry.0))
}
