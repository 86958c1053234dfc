//! One connection: its handshake, its data and its end, each of which can stop and be retried.

mod call;
mod client;
mod engine;
mod greeting;
mod handshake;
mod loans;
mod object;
mod questions;
mod resumption;
mod server;
pub mod stage;
mod state;
pub mod status;
mod transfer;

pub use call::Call;
pub use object::Connection;
