//! `ASN1_TIME`.

use libc::tm;

use super::bio::BIO;
use super::string::ASN1_STRING;
use crate::cert::time::{Date, SECONDS_PER_DAY, Time, days_before_year, now};
use crate::ffi::standalone::prelude::*;
use crate::print::time::{BAD_TIME, Style, print};

pub type ASN1_TIME = ASN1_STRING;
pub type ASN1_UTCTIME = ASN1_STRING;

pub const ASN1_DTFLGS_ISO8601: c_ulong = 1;

impl ASN1_TIME {
    pub fn from_time(time: Time) -> Self {
        Self::new(time.tag, time.text)
    }

    pub fn time(&self) -> Time<'_> {
        Time { tag: self.kind.try_into().unwrap_or(0), text: self.bytes() }
    }
}

/// NULL stands for the present.
fn seconds_or_now(time: Option<&ASN1_TIME>) -> Option<i64> {
    time.map_or_else(|| Some(now()), |time| time.time().seconds())
}

pub extern "C-unwind" fn ASN1_TIME_free(time: Option<Box<ASN1_TIME>>) {
    drop(time);
}

pub extern "C-unwind" fn ASN1_TIME_check(time: Option<&ASN1_TIME>) -> c_int {
    time.is_some_and(|time| time.time().seconds().is_some()).into()
}

pub extern "C-unwind" fn ASN1_TIME_to_tm(time: Option<&ASN1_TIME>, mut out: Out<tm>) -> c_int {
    let Some(seconds) = seconds_or_now(time) else { return 0 };
    let (date, days) = (Date::from_seconds(seconds), seconds.div_euclid(SECONDS_PER_DAY));
    out.set(tm {
        tm_sec: date.second as c_int,
        tm_min: date.minute as c_int,
        tm_hour: date.hour as c_int,
        tm_mday: date.day as c_int,
        tm_mon: date.month as c_int - 1,
        tm_year: date.year as c_int - 1900,
        // 1970 began on a Thursday.
        tm_wday: (days + 4).rem_euclid(7) as c_int,
        tm_yday: (days - days_before_year(date.year)) as c_int,
        tm_isdst: 0,
        tm_gmtoff: 0,
        tm_zone: null(),
    });
    1
}

pub extern "C-unwind" fn ASN1_TIME_diff(
    mut days: Out<c_int>,
    mut seconds: Out<c_int>,
    from: Option<&ASN1_TIME>,
    to: Option<&ASN1_TIME>,
) -> c_int {
    let Some((from, to)) = seconds_or_now(from).zip(seconds_or_now(to)) else { return 0 };
    days.set(((to - from) / SECONDS_PER_DAY) as c_int);
    seconds.set(((to - from) % SECONDS_PER_DAY) as c_int);
    1
}

pub extern "C-unwind" fn ASN1_TIME_compare(left: Option<&ASN1_TIME>, right: Option<&ASN1_TIME>) -> c_int {
    seconds_or_now(right).map_or(-2, |right| ASN1_TIME_cmp_time_t(left, right))
}

pub extern "C-unwind" fn ASN1_TIME_cmp_time_t(time: Option<&ASN1_TIME>, other: time_t) -> c_int {
    seconds_or_now(time).map_or(-2, |seconds| seconds.cmp(&other) as c_int)
}

/// -1 if `time` is not later than the other, 1 if it is, and 0 if it is malformed.
pub extern "C-unwind" fn X509_cmp_time(time: Option<&ASN1_TIME>, other: Ptr<time_t>) -> c_int {
    let seconds = time.and_then(|time| time.time().strict_seconds());
    seconds.map_or(0, |seconds| if seconds > other.get().copied().unwrap_or_else(now) { 1 } else { -1 })
}

pub extern "C-unwind" fn X509_cmp_current_time(time: Option<&ASN1_TIME>) -> c_int {
    X509_cmp_time(time, Ptr::NULL)
}

pub extern "C-unwind" fn ASN1_TIME_print_ex(bio: Ptr<BIO>, time: Option<&ASN1_TIME>, flags: c_ulong) -> c_int {
    let style = if flags & ASN1_DTFLGS_ISO8601 != 0 { Style::Iso8601 } else { Style::Traditional };
    guard(0, || {
        let (bio, text) = (bio.need()?, print(time.need()?.time(), style));
        bio.write_all(text.as_deref().unwrap_or(BAD_TIME).as_bytes()).map(|()| text.is_some().into())
    })
}

pub extern "C-unwind" fn ASN1_TIME_print(bio: Ptr<BIO>, time: Option<&ASN1_TIME>) -> c_int {
    ASN1_TIME_print_ex(bio, time, 0)
}

pub extern "C-unwind" fn ASN1_UTCTIME_print(bio: Ptr<BIO>, time: Option<&ASN1_UTCTIME>) -> c_int {
    time.filter(|time| time.time().tag == crate::cert::der::UTC_TIME).map_or(0, |time| ASN1_TIME_print(bio, Some(time)))
}
