//! `OCSP_SINGLERESP`: what an answer says about one certificate, and whether that is fresh.

#![expect(unsafe_code)]

use super::asn1::ASN1_GENERALIZEDTIME;
use super::constants::*;
use super::id::{OCSP_CERTID, OCSP_id_cmp};
use super::response::OCSP_BASICRESP;
use crate::cert::time::now;
use crate::ffi::standalone::prelude::*;
use crate::ocsp::response::{CertStatus, Moment, SingleResponse, UNNAMED, reason_name};
use crate::ocsp::validity::{self, Clock};

pub struct OCSP_SINGLERESP {
    id: Arc<OCSP_CERTID>,
    status: c_int,
    /// The reason and the time.
    revocation: Option<(c_int, ASN1_GENERALIZEDTIME)>,
    this_update: ASN1_GENERALIZEDTIME,
    next_update: Option<ASN1_GENERALIZEDTIME>,
}

impl OCSP_SINGLERESP {
    pub fn new(single: &SingleResponse) -> Self {
        let time = |moment: &Moment| ASN1_GENERALIZEDTIME::from_time(moment.time());
        let (status, revocation) = match &single.status {
            CertStatus::Good => (V_OCSP_CERTSTATUS_GOOD, None),
            CertStatus::Unknown => (V_OCSP_CERTSTATUS_UNKNOWN, None),
            CertStatus::Revoked { time: moment, reason } => {
                let reason = reason.map_or(OCSP_REVOKED_STATUS_NOSTATUS, |reason| reason as c_int);
                (V_OCSP_CERTSTATUS_REVOKED, Some((reason, time(moment))))
            }
        };
        Self {
            id: OCSP_CERTID::new(single.id.clone()).into(),
            status,
            revocation,
            this_update: time(&single.this_update),
            next_update: single.next_update.as_ref().map(time),
        }
    }
}

pub extern "C-unwind" fn OCSP_resp_count(basic: Ptr<OCSP_BASICRESP>) -> c_int {
    basic.get().map_or(-1, |basic| basic.singles.len() as c_int)
}

pub extern "C-unwind" fn OCSP_resp_get0(basic: Ptr<OCSP_BASICRESP>, index: c_int) -> *mut OCSP_SINGLERESP {
    let place = basic.get().zip(usize::try_from(index).ok());
    place.and_then(|(basic, index)| basic.singles.get(index)).map_or(null_mut(), lend)
}

pub extern "C-unwind" fn OCSP_resp_find(basic: Ptr<OCSP_BASICRESP>, id: Ptr<OCSP_CERTID>, previous: c_int) -> c_int {
    let Some((basic, wanted)) = basic.get().zip(id.get()) else { return -1 };
    let start = usize::try_from(previous).map_or(0, |previous| previous + 1);
    let found = basic.singles.iter().skip(start).position(|single| OCSP_id_cmp(Some(&single.id), Some(wanted)) == 0);
    found.map_or(-1, |offset| (start + offset) as c_int)
}

pub extern "C-unwind" fn OCSP_SINGLERESP_get0_id(single: Option<&OCSP_SINGLERESP>) -> *const OCSP_CERTID {
    lend_arc(single.map(|single| &single.id))
}

/// As in OpenSSL, the reason and the time of revocation are left alone unless there was one.
pub extern "C-unwind" fn OCSP_single_get0_status(
    single: Ptr<OCSP_SINGLERESP>,
    mut reason: Out<c_int>,
    mut revoked_at: Out<*mut ASN1_GENERALIZEDTIME>,
    mut this_update: Out<*mut ASN1_GENERALIZEDTIME>,
    mut next_update: Out<*mut ASN1_GENERALIZEDTIME>,
) -> c_int {
    let Some(single) = single.get() else { return -1 };
    if let Some((code, time)) = &single.revocation {
        reason.set(*code);
        revoked_at.set(lend(time));
    }
    this_update.set(lend(&single.this_update));
    next_update.set(single.next_update.as_ref().map_or(null_mut(), lend));
    single.status
}

pub extern "C-unwind" fn OCSP_resp_find_status(
    basic: Ptr<OCSP_BASICRESP>,
    id: Ptr<OCSP_CERTID>,
    mut status: Out<c_int>,
    reason: Out<c_int>,
    revoked_at: Out<*mut ASN1_GENERALIZEDTIME>,
    this_update: Out<*mut ASN1_GENERALIZEDTIME>,
    next_update: Out<*mut ASN1_GENERALIZEDTIME>,
) -> c_int {
    // SAFETY: the entry is NULL or lives as long as the answer.
    let single = unsafe { Ptr::from_raw(OCSP_resp_get0(basic, OCSP_resp_find(basic, id, -1))) };
    if single.get().is_none() {
        return 0;
    }
    status.set(OCSP_single_get0_status(single, reason, revoked_at, this_update, next_update));
    1
}

/// Every rule that the period breaks is queued.
pub extern "C-unwind" fn OCSP_check_validity(
    this_update: Ptr<ASN1_GENERALIZEDTIME>,
    next_update: Ptr<ASN1_GENERALIZEDTIME>,
    leeway: c_long,
    max_age: c_long,
) -> c_int {
    guard(0, || {
        let clock = Clock { now: now(), leeway, max_age: (max_age >= 0).then_some(max_age) };
        let errors = validity::errors(this_update.need()?.time(), next_update.get().map(|end| end.time()), clock);
        Ok(errors.fold(1, |_, error| guard(0, || Err(error.into()))))
    })
}

pub extern "C-unwind" fn OCSP_cert_status_str(status: c_long) -> *const c_char {
    let name = match c_int::try_from(status) {
        Ok(V_OCSP_CERTSTATUS_GOOD) => c"good",
        Ok(V_OCSP_CERTSTATUS_REVOKED) => c"revoked",
        Ok(V_OCSP_CERTSTATUS_UNKNOWN) => c"unknown",
        _ => UNNAMED,
    };
    name.as_ptr()
}

/// OpenSSL 3.0 has no names for the last two reasons.
pub extern "C-unwind" fn OCSP_crl_reason_str(reason: c_long) -> *const c_char {
    if reason > OCSP_REVOKED_STATUS_REMOVEFROMCRL.into() { UNNAMED } else { reason_name(reason) }.as_ptr()
}
