//! libssl, and the parts of libcrypto that only TLS needs.

pub mod agreed;
pub mod alpn;
pub mod application;
pub mod authorities;
pub mod chain_building;
pub mod cipher;
pub mod cipher_list;
pub mod client_hello;
pub mod conf;
pub mod connection;
pub mod constants;
pub mod context;
pub mod control;
pub mod credential_callbacks;
pub mod credential_files;
pub mod credentials;
pub mod decoder;
pub mod dh;
pub mod filter;
pub mod held;
pub mod hosts;
pub mod info;
pub mod io;
pub mod key;
pub mod lacking;
pub mod method;
pub mod objects;
pub mod options;
pub mod peer;
pub mod random;
pub mod reasons;
pub mod session;
pub mod session_cache;
pub mod settings;
pub mod staple;
pub mod store_context;
pub mod tickets;
pub mod transport;
pub mod trust;
pub mod verify;

/// What nearly every export here uses.
mod prelude {
    pub use super::constants::*;
    pub use super::objects::{SSL, SSL_CIPHER, SSL_CTX, SSL_METHOD, SSL_SESSION, SSL_client_hello_cb_fn, Settings};
    pub use super::reasons::*;
    pub use super::settings::{Owner, callbacks, get, set, state, status, try_set};
    pub use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
    pub use crate::ffi::standalone::prelude::*;
    pub use crate::ffi::standalone::x509::certificate::X509;
}
