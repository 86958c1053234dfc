//! How an export fails: a reason on the error queue, and its failure value.

use std::ffi::CStr;

use super::crypto::reasons::*;
use crate::cert::{der, pem};
#[allow(unused_imports, reason = "only TLS needs it")]
pub use crate::errors::code::SYSTEM_FLAG;
pub(super) use crate::errors::reasons;
pub use crate::errors::{Fault, Reason};
use crate::ffi::pointer::{Ptr, Text, contain};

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
