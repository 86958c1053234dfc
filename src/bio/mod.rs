//! What the kinds of BIO do: memory, pairs, connecting, the filters, and an HTTP exchange over any of them.
//!
//! A filter holds no lock while it calls the next stream, which may be the application's own.

pub mod address;
pub mod base64;
pub mod buffer;
pub mod connect;
pub mod exchange;
pub mod memory;
mod outbox;
pub mod pair;
pub mod stream;
