//! Reads PKCS#12 files (RFC 7292) that a password protects.
//!
//! The `pkcs12` crate gives the key derivation. Its types take only DER, and Windows, NSS and Java write BER.

mod archive;
mod bags;
mod encryption;
mod error;
mod mac;
mod password;

pub use archive::{Archive, MAX_BYTES};
pub use bags::{Contents, Item, decrypt_key};
pub use error::Error;
pub use password::{MAX_ITERATIONS, Secret};
