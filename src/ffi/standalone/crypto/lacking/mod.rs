//! Exports for features that we do not have.
//!
//! Asking for one says no, and switching one on fails with a queued reason. The clean-up calls, and
//! the set-up calls that programs make whether or not they use the feature, are harmless.

pub mod configuration;
pub mod engine;
pub mod prompt;
