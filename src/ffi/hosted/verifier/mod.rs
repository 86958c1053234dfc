//! Our verifier on the host's objects: to judge a chain, to second-guess the host, or to explain a failure.

mod amended;
mod directories;
mod edits;
mod functions;
pub mod habits;
pub mod hooks;
mod job;
mod objects;
mod observer;
mod params;
mod probe;
mod run;
mod source;

pub use functions::Verifier;
pub use run::{announce, compare, explanation, judge, prepare};
