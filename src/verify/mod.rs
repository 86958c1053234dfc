//! Certificate path validation (RFC 5280, 6), with OpenSSL's errors in OpenSSL's order.
//!
//! [`verify`] searches for a path silently, then reports on one path to an [`Observer`].

pub mod budget;
mod builder;
mod crl_choice;
mod error;
mod extensions;
mod identities;
pub mod issuer;
mod memory;
mod name_constraints;
pub mod params;
mod policy;
pub mod purpose;
mod report;
mod revocation;
mod run;
mod search;
pub mod signature;
mod signing;
pub mod store;
mod strength;
mod striped;
pub mod trust;
pub mod webpki;

pub use error::VerifyError;
pub use params::{Params, VerifyFlags};
pub use report::{Event, Observer, Stage, StopAtFirstError};
pub use run::{Chain, Outcome, Request, Status, verify};
pub use store::{Store, TrustSource};
