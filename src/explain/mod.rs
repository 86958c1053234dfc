//! Sentences for the verifier's refusals: which certificate, what was found, what was needed, and what to do.
//!
//! Every string that leaves this module is safe to print.

pub mod addresses;
mod anchors;
mod candidates;
mod case;
mod crls;
mod defects;
mod examine;
mod explanation;
mod failure;
mod folders;
mod keys;
mod links;
mod name_report;
mod names;
mod text;
mod usage;
mod wording;
pub mod words;

pub use candidates::Candidate;
pub use case::Sources;
pub use examine::failures;
pub use explanation::{Explanation, examine, of_refusal, of_verdict};
pub use failure::{Failure, Lack};
pub use name_report::NameReport;
pub use text::announce;
