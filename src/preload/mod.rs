//! What a preload decides, apart from the host's objects. `ffi/hosted` reads those and calls in here.

pub mod names;
pub mod pending;
pub mod release;
