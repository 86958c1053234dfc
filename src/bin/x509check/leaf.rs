//! Picks the certificate to check from a file that may hold its chain too.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use x509check::cert::Certificate;
use x509check::explain::words::title;

use crate::input::{self, Files, MAX_FILE_BYTES, Role};
use crate::output::Result;
use crate::remarks::Concern;
use crate::saved::{self, Contents};

#[derive(Args)]
pub struct CertificateFile {
    /// The certificate, perhaps with its chain; - for standard input
    #[arg(value_name = "CERT")]
    pub path: PathBuf,
    /// Check the Nth certificate in the file, counting from 1, instead of the leaf
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub index: Option<u32>,
}

pub struct Choice {
    pub leaf: Arc<Certificate>,
    pub others: Vec<Arc<Certificate>>,
    /// What OpenSSL might check instead, unless the user chose.
    pub passed_over: Vec<Arc<Certificate>>,
}

impl CertificateFile {
    pub fn read(&self, files: &mut Files) -> Result<Choice> {
        let bytes = input::secret(&self.path, MAX_FILE_BYTES)?;
        let contents = files.certificates_in(&self.path, &bytes, Role::Single)?;
        let (label, count) = (input::label(&self.path), contents.certificates.len());
        let mut passed_over = match self.index {
            Some(_) => Vec::new(),
            None => saved::first_certificates(&bytes, &contents).map_err(|cause| format!("{label}: {cause}"))?,
        };
        let index = match self.index {
            Some(number) if number as usize <= count => number as usize - 1,
            Some(number) => return Err(format!("{label}: there is no certificate {number}, only {count}")),
            None => place(&contents)
                .ok_or(format!("{label}: none of its {count} certificates is the one leaf; pick with --index"))?,
        };
        let misplaced = index > 0 && !contents.unordered && self.index.is_none();
        let mut certificates = contents.certificates;
        let leaf = certificates.remove(index);
        if count > 1 {
            let remark = if misplaced { ", which a TLS server would have to send first" } else { "" };
            let (number, title) = (index + 1, title(&leaf));
            files
                .remarks
                .notes
                .push(format!("{label} holds {count} certificates; checked number {number}, {title}{remark}"));
        }
        if misplaced {
            let sentence = format!(
                "OpenSSL takes the first certificate in {label} for the leaf; move number {} to the front",
                index + 1
            );
            files.remarks.warn(Concern::FileForm, sentence);
        }
        passed_over.retain(|first| *first != leaf);
        Ok(Choice { leaf, others: certificates, passed_over })
    }
}

/// Cross-signed certificates differ, and stand for one CA.
pub fn is_same_ca(one: &Certificate, other: &Certificate) -> bool {
    one.canonical_subject() == other.canonical_subject() && one.key_der() == other.key_der()
}

/// Where the file's leaf is, if it has just one.
pub fn place(contents: &Contents) -> Option<usize> {
    match (&leaves(&contents.certificates)[..], &contents.paired[..]) {
        (_, [only]) | ([only], _) => Some(*only),
        ([0, ..], _) if !contents.unordered => Some(0),
        _ => None,
    }
}

/// The places of the certificates that no other one names as its issuer, without repeats in a row.
fn leaves(certificates: &[Arc<Certificate>]) -> Vec<usize> {
    let issued = certificates.iter().filter(|certificate| !certificate.profile().self_signed);
    let issuers: HashSet<_> = issued.map(|certificate| certificate.canonical_issuer()).collect();
    let is_leaf = |certificate: &Certificate| !issuers.contains(certificate.canonical_subject());
    let mut places: Vec<_> = (0..certificates.len()).filter(|at| is_leaf(&certificates[*at])).collect();
    // A leaf that has its CA's subject, or a root whose extensions are damaged, names itself.
    if places.is_empty() {
        places = (0..certificates.len()).filter(|at| !certificates[*at].profile().is_ca()).collect();
    }
    places.dedup_by_key(|at| certificates[*at].der());
    if places.is_empty() && certificates.len() == 1 { vec![0] } else { places }
}
