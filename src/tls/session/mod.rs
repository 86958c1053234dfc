//! Sessions: what a handshake found out about the peer, and the means to resume with it.

pub mod cache;
mod encoding;
mod scrutiny;
mod state;
pub mod ticket;

pub use encoding::MAX_ENCODED_BYTES;
pub use scrutiny::Scrutiny;
pub(super) use state::Secret;
pub use state::{Facts, Peer, Session};
