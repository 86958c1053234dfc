//! `BIO`: a byte stream of one of our kinds or of the application's, alone or in a chain.

pub mod address;
pub mod builtin;
pub mod chain;
pub mod connect;
pub mod control;
pub mod fields;
pub mod file;
pub mod filter;
pub mod memory;
pub mod method;
pub mod object;
pub mod pair;
pub mod socket;
pub mod transfer;
pub mod wait;

#[allow(unused_imports, reason = "only TLS needs some")]
pub use {crate::bio::stream::is_retry, control::*, fields::*, object::*, transfer::*};
