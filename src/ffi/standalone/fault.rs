//! How an export fails: a reason on the error queue, and its failure value.

use std::ffi::{CStr, CString, c_int, c_ulong};
use std::fmt::Display;
use std::io;

use super::crypto::error_queue;
use super::crypto::reasons::*;
use crate::cert::text::printable;
use crate::cert::{der, pem};
use crate::ffi::pointer::{Ptr, Text, contain};

/// One of OpenSSL's reasons: its library, its number and its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    pub library: c_int,
    pub number: c_int,
    pub text: &'static CStr,
}

/// Defines reasons as constants, and lists them in `REASONS` for `ERR_reason_error_string`.
macro_rules! reasons {
    ($($name:ident = $library:ident, $number:literal, $text:literal;)*) => {
        $(pub const $name: $crate::ffi::standalone::fault::Reason =
            $crate::ffi::standalone::fault::Reason { library: $library, number: $number, text: $text };)*
        pub(in crate::ffi) const REASONS: &[$crate::ffi::standalone::fault::Reason] = &[$($name),*];
    };
}
pub(super) use reasons;

impl Reason {
    pub fn code(self) -> c_ulong {
        (self.library as c_ulong) << 23 | self.number as c_ulong
    }

    /// This reason with a detail, such as a file name. The detail is escaped.
    pub fn with(self, detail: impl Display) -> Fault {
        Fault::new(self.code(), detail)
    }
}

/// An entry for the error queue.
#[derive(Clone, Debug)]
pub struct Fault {
    pub code: c_ulong,
    pub detail: Option<CString>,
}

/// Marks a code whose reason is an `errno` value.
pub const SYSTEM_FLAG: c_ulong = 1 << 31;

impl Fault {
    fn new(code: c_ulong, detail: impl Display) -> Self {
        Self { code, detail: CString::new(printable(detail.to_string().as_bytes())).ok() }
    }

    /// A failed system call, with what was being done.
    pub fn system(error: &io::Error, doing: impl Display) -> Self {
        Self::new(SYSTEM_FLAG | error.raw_os_error().unwrap_or(libc::EIO) as c_ulong, doing)
    }

    /// Queues this fault, as the cause of one that follows.
    pub fn raise(self) {
        error_queue::push(self);
    }
}

impl From<Reason> for Fault {
    fn from(reason: Reason) -> Self {
        Self { code: reason.code(), detail: None }
    }
}

impl From<der::Error> for Fault {
    fn from(error: der::Error) -> Self {
        let reason = match error {
            der::Error::Truncated => ASN1_R_TOO_LONG,
            der::Error::WrongTag => ASN1_R_WRONG_TAG,
            der::Error::MissingField => ASN1_R_FIELD_MISSING,
            der::Error::TrailingData => ASN1_R_SEQUENCE_LENGTH_MISMATCH,
            der::Error::NotDefinite | der::Error::InvalidValue => ASN1_R_DECODE_ERROR,
            der::Error::TooDeep => ASN1_R_NESTED_TOO_DEEP,
            der::Error::TooLarge => ASN1_R_TOO_LARGE,
        };
        reason.with(error)
    }
}

impl From<pem::Error> for Fault {
    fn from(error: pem::Error) -> Self {
        let reason = match error {
            pem::Error::BadEndLine | pem::Error::Read(_) => PEM_R_BAD_END_LINE,
            pem::Error::BadBase64 => PEM_R_BAD_BASE64_DECODE,
            pem::Error::BadHeader => PEM_R_NOT_PROC_TYPE,
            pem::Error::TooLarge => ASN1_R_TOO_LARGE,
        };
        reason.with(error)
    }
}

/// Runs an export's body. A fault or a panic is queued, and gives `failure`.
#[inline(always)]
pub fn guard<T>(failure: T, body: impl FnOnce() -> Result<T, Fault>) -> T {
    contain(None, || Some(body())).unwrap_or_else(|| Err(ERR_R_INTERNAL_ERROR.into())).unwrap_or_else(|fault| {
        fault.raise();
        failure
    })
}

/// An argument that must not be NULL.
pub trait Need {
    type Value;

    fn need(self) -> Result<Self::Value, Fault>;
}

impl<T> Need for Option<T> {
    type Value = T;

    #[inline]
    fn need(self) -> Result<T, Fault> {
        self.ok_or_else(|| ERR_R_PASSED_NULL_PARAMETER.into())
    }
}

impl<'a, T> Need for Ptr<'a, T> {
    type Value = &'a T;

    #[inline]
    fn need(self) -> Result<&'a T, Fault> {
        self.get().need()
    }
}

impl<'a> Need for Text<'a> {
    type Value = &'a CStr;

    fn need(self) -> Result<&'a CStr, Fault> {
        self.get().need()
    }
}
