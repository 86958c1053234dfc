//! The little cryptography that programs want beside TLS, from crates: hashes, HMAC and two ciphers.

pub mod cipher;
pub mod hash;
pub mod seed_file;

/// Whether `name` is the dotted text of `oid`, which OpenSSL takes for a name of the algorithm.
pub fn is_spelt(oid: &[u8], name: &[u8]) -> bool {
    name.first().is_some_and(u8::is_ascii_digit)
        && crate::cert::oid::to_digits(oid).is_some_and(|digits| digits.as_bytes() == name)
}
