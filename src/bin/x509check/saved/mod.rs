//! Certificates, CRLs and OCSP responses in the forms in which people save them.

mod binary;
mod pkcs7;
#[cfg(test)]
mod tests;
mod text;

use std::sync::Arc;

use x509check::cert::{Certificate, Crl};

use crate::Result;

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
    other: Option<String>,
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

    fn found(&mut self, other: impl Into<String>) {
        self.other.get_or_insert(other.into());
    }
}

/// Reads a whole file. One damaged part fails all of it, so that no other part takes its place.
pub fn read(bytes: &[u8]) -> Result<Contents> {
    let mut contents = Contents::default();
    if !read_marked(bytes, &mut contents)? {
        // A Kubernetes secret or a SAML file holds either form as bare base64.
        let text = text::decode(bytes);
        let decoded = text::base64(&text).filter(|decoded| !decoded.is_empty());
        if !decoded.map_or(Ok(false), |decoded| read_marked(&decoded, &mut contents))? {
            contents.found(text::identify(&text));
        }
    }
    Ok(contents)
}

/// Returns false if `bytes` are neither of a known binary form nor PEM.
fn read_marked(bytes: &[u8], contents: &mut Contents) -> Result<bool> {
    // Binary forms come first, because a certificate's fields may hold the PEM text of another.
    if binary::is_asn1(bytes) {
        binary::read(bytes, contents)?;
    } else if let Some(container) = binary::container(bytes) {
        contents.found(container);
    } else {
        return text::read_pem(&text::decode(bytes), contents);
    }
    Ok(true)
}
