//! The entry points that work on the objects of a real OpenSSL in the process.

mod binding;
mod certificate;
pub mod check;
mod client;
mod context;
mod ex_data;
mod functions;
mod host;
mod object;
mod param;
mod relay;
pub mod resumption;
mod session;
pub mod store;
mod unlogged;
pub mod verifier;
pub mod verify;

pub use verify::explain;
