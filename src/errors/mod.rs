//! The error queue and its text.
