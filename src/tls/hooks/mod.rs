//! The traits that rustls calls. They answer from a [`HookState`] and record in it, and never call the application.

pub mod ciphers;
pub mod peer;
mod sealing;
pub mod sessions;
mod state;

pub use state::{HookState, Issuer};
