//! The C interface, and the only unsafe code. It is denied here too, but for the files that expect it.
//! docs/architecture.md says how to add an export.

#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals, reason = "these are OpenSSL's names")]
#![allow(clippy::upper_case_acronyms, reason = "these are OpenSSL's names")]

#[cfg(feature = "tls")]
mod allocator;
mod api;
mod arch;
#[cfg(feature = "tls")]
mod borrowers;
mod dispatch;
mod dynamic_section;
mod environment;
mod hosted;
mod loader;
mod name_check;
mod pointer;
mod socket;
mod standalone;
mod unwind;
