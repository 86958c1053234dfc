//! Decides whether a certificate is good for a name, behind OpenSSL's C signatures.
//!
//! The supported interface is the C one. The Rust modules are public for the
//! `x509check` command, the tests and the fuzz targets, and may change.

#[forbid(unsafe_code)]
pub mod bio;
#[forbid(unsafe_code)]
pub mod cert;
#[cfg(feature = "tls")]
#[forbid(unsafe_code)]
pub mod conf;
#[forbid(unsafe_code)]
pub mod errors;
#[forbid(unsafe_code)]
pub mod explain;
mod ffi;
#[forbid(unsafe_code)]
pub mod identity;
#[forbid(unsafe_code)]
pub mod ocsp;
#[forbid(unsafe_code)]
pub mod pkcs12;
#[forbid(unsafe_code)]
pub mod preload;
#[forbid(unsafe_code)]
pub mod primitives;
#[forbid(unsafe_code)]
pub mod print;
#[cfg(feature = "tls")]
#[forbid(unsafe_code)]
pub mod tls;
#[forbid(unsafe_code)]
pub mod verify;
