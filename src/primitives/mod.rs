//! The little cryptography that programs want beside TLS, from crates: hashes, HMAC and two ciphers.

pub mod cipher;
pub mod hash;
pub mod seed_file;
