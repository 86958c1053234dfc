//! What a file turned out to hold.

use std::sync::Arc;

use x509check::cert::{Certificate, Crl};
use x509check::pkcs12::{self, Archive};

use crate::output::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Pem,
    Der,
    Base64,
    Pkcs7,
    Pkcs12,
}

#[derive(Debug, Default)]
pub struct Contents {
    pub certificates: Vec<Arc<Certificate>>,
    pub crls: Vec<Arc<Crl>>,
    /// The DER of OCSP responses, known by their outline only.
    pub responses: Vec<Vec<u8>>,
    /// A PKCS#12 file that is still closed.
    pub archive: Option<Archive>,
    pub form: Form,
    /// PKCS#7 and PKCS#12 keep certificates as a set, so the first is not special.
    pub unordered: bool,
    /// By the certificate's place in the list. They are not yet safe to print.
    pub friendly_names: Vec<(usize, String)>,
    /// The places of the certificates that PKCS#12 pairs with a key.
    pub paired: Vec<usize>,
    pub holds_key: bool,
    /// The label and the text of each PEM block that holds one.
    pub key_blocks: Vec<(String, pkcs12::Secret)>,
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
            _ if self.archive.is_some() => "a PKCS#12 file",
            _ if self.form == Form::Pkcs12 => "a PKCS#12 file with no certificate",
            Some(other) => other,
            None => "empty",
        };
        format!("expected {wanted}, but this is {found}")
    }

    /// Takes in what the archive held.
    pub fn absorb(&mut self, opened: pkcs12::Contents) {
        for item in opened.certificates {
            let place = self.certificates.len();
            self.friendly_names.extend(item.friendly_name.map(|name| (place, name)));
            self.paired.extend(item.local_key_id.map(|_| place));
            self.certificates.push(item.value.into());
        }
        self.crls.extend(opened.crls.into_iter().map(|item| item.value.into()));
        self.holds_key |= opened.unread_keys > 0;
        (self.form, self.unordered) = (Form::Pkcs12, true);
    }

    /// Each archive has a budget of work, so a file may hold only one.
    pub(super) fn add_archive(&mut self, encoding: &[u8]) -> Result<()> {
        let (archive, _) = Archive::parse_prefix(encoding).map_err(|error| error.to_string())?;
        self.archive.replace(archive).map_or(Ok(()), |_| Err("this holds more than one PKCS#12 file".to_owned()))
    }

    pub(super) fn found(&mut self, other: impl Into<String>) {
        self.other.get_or_insert(other.into());
    }
}
