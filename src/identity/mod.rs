//! Whether a certificate presents a name, and if not, why not.

mod check;
pub mod dns;
pub mod explain;
pub mod ip;
pub mod log;
mod mail;
mod mismatch;
pub mod peer;
mod rules;
pub mod settings;
mod uri;

pub use check::{Presented, Reference, Verdict, check, reads_subject};
pub use mismatch::Mismatch;
pub use rules::{CheckFlags, MailForm, Policy, Rules};
