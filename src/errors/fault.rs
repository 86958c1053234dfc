//! What goes on the error queue.

use std::ffi::{CStr, CString, c_int, c_ulong};
use std::fmt::Display;
use std::io;

use super::{code, queue};
use crate::cert::text::printable;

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
        $(pub const $name: $crate::errors::Reason =
            $crate::errors::Reason { library: $library, number: $number, text: $text };)*
        pub(in crate::ffi) const REASONS: &[$crate::errors::Reason] = &[$($name),*];
    };
}
pub(crate) use reasons;

impl Reason {
    pub fn code(self) -> c_ulong {
        code::pack(self.library, self.number)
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

impl Fault {
    fn new(code: c_ulong, detail: impl Display) -> Self {
        Self { code, detail: CString::new(printable(detail.to_string().as_bytes())).ok() }
    }

    /// A failed system call, with what was being done.
    pub fn system(error: &io::Error, doing: impl Display) -> Self {
        let errno = error.raw_os_error().filter(|errno| *errno != 0).unwrap_or(libc::EIO);
        Self::new(code::pack(code::SYSTEM_LIBRARY, errno), doing)
    }

    /// Queues this fault, as the cause of one that follows.
    pub fn raise(self) {
        queue::with(|queue| queue.push(queue::Entry { code: self.code, detail: self.detail, origin: None }));
    }
}

impl From<Reason> for Fault {
    fn from(reason: Reason) -> Self {
        Self { code: reason.code(), detail: None }
    }
}
