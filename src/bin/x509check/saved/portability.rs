//! Whether OpenSSL's loaders, which take only well-formed PEM, would read a file as the command did.

use std::sync::Arc;

use x509check::cert::pem::{self, Medium};
use x509check::cert::{Certificate, der};

use super::binary;
use super::contents::{Contents, Form};
use crate::output::Result;

/// Why they would not.
pub fn obstacle(bytes: &[u8], contents: &Contents) -> Option<String> {
    let form = match contents.form {
        Form::Pem => return pem_obstacle(bytes, contents),
        Form::Der => "DER",
        Form::Base64 => "base64 with no BEGIN and END lines",
        Form::Pkcs7 => "PKCS#7",
        Form::Pkcs12 => "PKCS#12",
    };
    Some(format!("it is {form}"))
}

/// The certificates that they might take for the leaf. It fails if one is there that the command cannot read.
pub fn first_certificates(bytes: &[u8], contents: &Contents) -> Result<Vec<Arc<Certificate>>> {
    // A program that wants PEM looks for it in a binary file too.
    let mut found = [first_in_pem(Medium::File, bytes)?, first_in_pem(Medium::Other, bytes)?].concat();
    found.extend(Certificate::parse_prefix(bytes).ok().map(|(first, _)| first.into()));
    found.extend(contents.certificates.first().filter(|_| !contents.unordered).cloned());
    Ok(found)
}

/// Each certificate up to the first that every loader takes.
///
/// `PEM_read_X509` passes over a trusted certificate. The `openssl` command passes over a block that it cannot read,
/// and may go on from another line than we do.
fn first_in_pem(medium: Medium, bytes: &[u8]) -> Result<Vec<Arc<Certificate>>> {
    let (mut rest, mut found, mut is_in_step) = (bytes, Vec::new(), true);
    loop {
        let before = rest;
        let outcome = pem::read_block_from(medium, &mut rest);
        let unreadable = || {
            let cause = "OpenSSL finds a certificate's block here that this command cannot read; remove it";
            Err(format!("line {}: {cause}", last_line(bytes, rest)))
        };
        match outcome {
            Ok(None) => return Ok(found),
            Ok(Some(block)) if block.is_certificate_with_trust() => match Certificate::parse_prefix(&block.data) {
                Ok((certificate, _)) => {
                    found.push(certificate.into());
                    if is_in_step && block.is_certificate() && block.plain_data().is_ok() {
                        return Ok(found);
                    }
                }
                // Such as PKCS#7 under the label of a certificate.
                Err(_) if binary::read(&block.data, &mut Contents::default()).is_ok() => {}
                Err(_) => return unreadable(),
            },
            Ok(Some(_)) => {}
            Err(pem::Error::TooLarge) if has(&before[..before.len() - rest.len()], pem::CERTIFICATE.as_bytes()) => {
                return unreadable();
            }
            Err(_) => is_in_step = false,
        }
    }
}

fn has(bytes: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(bytes, part).is_some()
}

/// The number of the last line of `bytes` that was read, if `rest` is left.
fn last_line(bytes: &[u8], rest: &[u8]) -> usize {
    let read = &bytes[..bytes.len() - rest.len()];
    memchr::memchr_iter(b'\n', read.strip_suffix(b"\n").unwrap_or(read)).count() + 1
}

/// Whether a block that they skip may be only the text of a certificate's field, as `openssl x509 -text` prints it.
pub fn has_quoted_block(bytes: &[u8], contents: &Contents) -> bool {
    let quotes_block = |certificate: &Arc<Certificate>| {
        let narrow: Vec<_> = certificate.der().iter().copied().filter(|byte| *byte != 0).collect();
        has(&narrow, b"-----BEGIN ")
    };
    !binary::is_asn1(bytes) && contents.certificates.iter().any(quotes_block) && obstacle(bytes, contents).is_some()
}

/// Whether a DER certificate or CRL was joined to PEM, among which it is only text between blocks.
pub fn has_stray_der(bytes: &[u8], contents: &Contents) -> bool {
    const LONG_SEQUENCE: [u8; 2] = [der::SEQUENCE, 0x82];
    let is_object = |at| matches!(bytes[at..], [_, _, _, _, der::SEQUENCE, 0x81 | 0x82, ..]);
    contents.form == Form::Pem && memchr::memmem::find_iter(bytes, &LONG_SEQUENCE).any(is_object)
}

fn pem_obstacle(bytes: &[u8], contents: &Contents) -> Option<String> {
    let (mut rest, mut count) = (bytes, 0);
    let failure = loop {
        match pem::read_block_from(Medium::File, &mut rest) {
            Ok(None) => break None,
            Ok(Some(block)) if block.is_certificate_with_trust() || block.is_crl() => match block.plain_data() {
                Ok(_) => count += 1,
                Err(error) => break Some(error),
            },
            Ok(Some(_)) => {}
            Err(error) => break Some(error),
        }
    };
    let expected = contents.certificates.len() + contents.crls.len();
    let outcome = match failure {
        Some(_) => format!("it stops at line {}", last_line(bytes, rest)),
        None if count == expected => return None,
        None => format!("it finds {count} of {expected} PEM blocks"),
    };
    Some(likely_cause(bytes).map_or(outcome.clone(), |cause| format!("{outcome}, since {cause}")))
}

fn likely_cause(bytes: &[u8]) -> Option<&'static str> {
    let has = |part: &[u8]| has(bytes, part);
    let is_indented = |at: usize| at > 0 && bytes[at - 1] != b'\n';
    Some(match () {
        () if has(b"-\0-\0") || has(b"-\0\0\0-") => "the text is UTF-16 or UTF-32",
        () if has(b"----------BEGIN") => "an END line and the next BEGIN line are joined",
        () if has(b"-----\\n") || has(b"-----\\r") => "line ends are written as \\n",
        () if has(b"\r") && !has(b"\n") => "lines end in a bare carriage return",
        () if has(b"----- MI") || has(b"-----MI") => "a block is all on one line",
        () if has(b"-----\n\n") && !has(b"-----\nMI") || has(b"\n\n-----END") || has(b"\r\n\r\n-----END") => {
            "a block has blank lines in it"
        }
        () if memchr::memmem::find_iter(bytes, b"-----BEGIN").any(is_indented) => {
            "space or other text stands in front of a BEGIN line"
        }
        () => return None,
    })
}
