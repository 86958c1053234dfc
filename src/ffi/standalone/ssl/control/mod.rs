//! `SSL_ctrl` and `SSL_CTX_ctrl`, which OpenSSL's macros expand to.
//!
//! A command that sets something we lack fails with a reason. Any other that we do not know gives 0
//! and queues nothing, as in OpenSSL, since a stray error would turn the next `WANT_READ` into a failure.

pub mod connection;
pub mod context;
mod lists;
mod shared;

pub use connection::SSL_ctrl;
pub use context::SSL_CTX_ctrl;
