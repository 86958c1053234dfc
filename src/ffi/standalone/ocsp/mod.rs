//! `<openssl/ocsp.h>`, and the part of `<openssl/http.h>` behind its macros.

pub mod asn1;
pub mod constants;
pub mod id;
pub mod reasons;
pub mod request;
pub mod response;
pub mod status;
pub mod transfer;
pub mod url;
pub mod verify;
