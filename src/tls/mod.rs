//! rustls behind OpenSSL's connection model.

pub mod cipher_string;
pub mod hello;
pub mod suite;

pub use cipher_string::{parse_cipher_list, parse_ciphersuites};
pub use hello::ClientHello;
