//! Digests, HMAC and ciphers, from crates.
