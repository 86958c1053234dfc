//! The entry points that work on the objects of a real OpenSSL in the process.

mod binding;
mod certificate;
pub mod check;
mod client;
mod context;
mod ex_data;
mod functions;
mod host;
mod relay;
mod unlogged;
pub mod verify;
