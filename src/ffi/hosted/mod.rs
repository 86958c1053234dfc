//! The few entry points that work on the objects of a real OpenSSL in the process.

mod certificate;
pub mod check;
mod client;
mod host;
mod identities;
pub mod verify;
