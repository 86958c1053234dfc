//! What a file turned out to hold.

use std::sync::Arc;

use x509check::cert::{Certificate, Crl};

/// What one file holds.
#[derive(Debug, Default)]
pub struct Contents {
    pub certificates: Vec<Arc<Certificate>>,
    pub crls: Vec<Arc<Crl>>,
    /// The DER of OCSP responses, known by their outline only.
    pub responses: Vec<Vec<u8>>,
    /// PKCS#7 keeps certificates as a set, so the first is not special.
    pub unordered: bool,
    /// The first thing of another kind, such as "a private key".
    pub(super) other: Option<String>,
}

impl Contents {
    /// Says what the file is, to someone who expected `wanted`.
    pub fn instead_of(&self, wanted: &str) -> String {
        let found = match &self.other {
            _ if !self.certificates.is_empty() => "a certificate",
            _ if !self.crls.is_empty() => "a CRL",
            _ if !self.responses.is_empty() => "an OCSP response",
            Some(other) => other,
            None => "empty",
        };
        format!("expected {wanted}, but this is {found}")
    }

    pub(super) fn found(&mut self, other: impl Into<String>) {
        self.other.get_or_insert(other.into());
    }
}
