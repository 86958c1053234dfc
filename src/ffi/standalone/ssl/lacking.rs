//! Exports that stand for TLS features that we do not have.
