//! The host's `X509_STORE`: which files were loaded into it, and the bundles that it has not parsed yet.

mod call;
pub mod contents;
mod deferral;
mod functions;
pub mod loading;
mod tracked;

pub use functions::Stores;
pub use tracked::Store;
