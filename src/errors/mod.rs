//! Errors as OpenSSL numbers them: the codes, their text, and the queue that each thread has.

pub mod code;
mod fault;
pub mod queue;
pub mod text;

pub(crate) use fault::reasons;
pub use fault::{Fault, Reason};
