//! OpenSSL's functions on our own objects: a folder for each header family, a file for each object.

pub mod crypto;
pub mod fault;
pub mod ocsp;
#[cfg(feature = "tls")]
pub mod ssl;
pub mod x509;

/// What nearly every export uses.
pub mod prelude {
    pub use std::ffi::{CStr, CString, c_char, c_int, c_long, c_uchar, c_uint, c_ulong, c_void};
    pub use std::ptr::{null, null_mut};
    pub use std::sync::Arc;

    pub use libc::{FILE, size_t, time_t};

    pub use super::crypto::reasons::*;
    pub use super::fault::{Fault, Need, guard};
    pub use crate::ffi::pointer::*;
}
