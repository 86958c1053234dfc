//! Reads the files that the command is given, and picks the certificate to check.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::cert::{Certificate, Crl};

use crate::describe::title;
use crate::output::{Result, shown};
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

/// Over fifty times the system's CA bundle.
pub const MAX_FILE_BYTES: usize = 16 << 20;

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn label(path: &Path) -> String {
    if is_standard_input(path) { "standard input".to_owned() } else { shown(path) }
}

/// Reads a file of at most `limit` bytes, and hands it to `parse`.
pub fn read<T>(path: &Path, limit: usize, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    bytes(path, limit).and_then(|bytes| parse(&bytes)).map_err(|cause| format!("{}: {cause}", label(path)))
}

fn bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    static INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
    let source: Box<dyn Read> = match is_standard_input(path) {
        true if INPUT_TAKEN.swap(true, Ordering::Relaxed) => return Err("it can stand for one file only".into()),
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path).map_err(|error| error.to_string())?),
    };
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > limit { Err(format!("this is over the size limit of {} MiB", limit >> 20)) } else { Ok(bytes) }
}

/// A file with at least one certificate.
pub fn certificates(path: &Path, notes: &mut Vec<String>) -> Result<Contents> {
    let contents = read(path, MAX_FILE_BYTES, |bytes| {
        let contents = saved::read(bytes)?;
        if contents.certificates.is_empty() { Err(contents.instead_of("a certificate")) } else { Ok(contents) }
    })?;
    if !contents.crls.is_empty() {
        notes.push(format!("{} also holds a CRL, which counts only if given to verify with --crl", label(path)));
    }
    Ok(contents)
}

pub fn crls(path: &Path) -> Result<Vec<Arc<Crl>>> {
    read(path, MAX_CRL_BYTES, |bytes| {
        let contents = saved::read(bytes)?;
        if contents.crls.is_empty() { Err(contents.instead_of("a CRL")) } else { Ok(contents.crls) }
    })
}

/// The certificate to check, and the others in its file.
pub fn leaf(file: &CertificateFile, notes: &mut Vec<String>) -> Result<(Arc<Certificate>, Vec<Arc<Certificate>>)> {
    let Contents { mut certificates, unordered, .. } = certificates(&file.path, notes)?;
    let (label, count) = (label(&file.path), certificates.len());
    let index = match (file.index, &leaves(&certificates)[..]) {
        (Some(number), _) if number as usize <= count => number as usize - 1,
        (Some(number), _) => return Err(format!("{label}: there is no certificate {number}, only {count}")),
        (None, [only]) => *only,
        (None, [0, ..]) if !unordered => 0,
        (None, _) => {
            return Err(format!("{label}: none of its {count} certificates is the one leaf; pick with --index"));
        }
    };
    let leaf = certificates.remove(index);
    if count > 1 {
        let misplaced = index > 0 && !unordered && file.index.is_none();
        let remark = if misplaced { ", which a TLS server would have to send first" } else { "" };
        notes.push(format!(
            "{label} holds {count} certificates; checked number {}, {}{remark}",
            index + 1,
            title(&leaf)
        ));
    }
    Ok((leaf, certificates))
}

/// The places of the certificates that no other one names as its issuer, without repeats in a row.
fn leaves(certificates: &[Arc<Certificate>]) -> Vec<usize> {
    let issued = certificates.iter().filter(|certificate| !certificate.profile().self_signed);
    let issuers: HashSet<_> = issued.map(|certificate| certificate.canonical_issuer()).collect();
    let is_leaf = |certificate: &Certificate| !issuers.contains(certificate.canonical_subject());
    let mut places: Vec<_> = (0..certificates.len()).filter(|at| is_leaf(&certificates[*at])).collect();
    places.dedup_by_key(|at| certificates[*at].der());
    if places.is_empty() && certificates.len() == 1 { vec![0] } else { places }
}
