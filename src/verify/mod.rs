//! Certificate path validation (RFC 5280, 6), with OpenSSL's errors in OpenSSL's order.
//!
//! [`verify`] searches for a path silently, then reports on one path to an [`Observer`].

mod amended;
pub mod budget;
mod builder;
mod context;
mod crl_choice;
mod error;
mod extensions;
mod hidden;
mod identities;
pub mod issuer;
mod memory;
mod name_constraints;
mod name_terms;
pub mod params;
mod policy;
pub mod purpose;
pub mod refusal;
mod report;
mod revocation;
mod revoked;
mod run;
mod search;
pub mod signature;
mod signing;
mod source;
pub mod store;
mod strength;
mod striped;
pub mod trust;
pub mod webpki;
mod webpki_rule;

pub use context::Request;
pub use error::VerifyError;
pub use params::{Params, VerifyFlags};
pub use refusal::Refusal;
pub use report::{Chain, Event, Observer, Refused, Stage, StopAtFirstError};
pub use revoked::revoked_by;
pub use run::{Outcome, Status, rehearse, verify};
pub use store::{Store, TrustSource};
