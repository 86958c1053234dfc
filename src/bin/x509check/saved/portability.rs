//! Whether OpenSSL's loaders, which take only well-formed PEM, would read a file as the command did.

use std::sync::Arc;

use x509check::cert::pem::{self, Medium};
use x509check::cert::{Certificate, der};

use super::binary;
use super::contents::{Contents, Form};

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

/// The certificates that they would take for the leaf, from a file and from memory.
pub fn first_certificates(bytes: &[u8], contents: &Contents) -> Vec<Arc<Certificate>> {
    [Medium::File, Medium::Other].into_iter().filter_map(|medium| first_certificate(medium, bytes, contents)).collect()
}

fn first_certificate(medium: Medium, bytes: &[u8], contents: &Contents) -> Option<Arc<Certificate>> {
    let mut rest = if binary::is_asn1(bytes) { &[] } else { bytes };
    let mut blocks = std::iter::from_fn(|| pem::read_block_from(medium, &mut rest).ok()?);
    let block = blocks.find(pem::Block::is_certificate_with_trust);
    let parsed = block.and_then(|block| Certificate::parse_with_trust(&block.data).ok());
    parsed
        .map(|(first, _)| first.into())
        .or_else(|| contents.certificates.first().filter(|_| !contents.unordered).cloned())
}

/// Whether a block that they skip may be only the text of a certificate's field, as `openssl x509 -text` prints it.
pub fn has_quoted_block(bytes: &[u8], contents: &Contents) -> bool {
    let quotes_block = |certificate: &Arc<Certificate>| {
        let narrow: Vec<_> = certificate.der().iter().copied().filter(|byte| *byte != 0).collect();
        memchr::memmem::find(&narrow, b"-----BEGIN ").is_some()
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
        Some(_) => {
            let read = bytes[..bytes.len() - rest.len()].strip_suffix(b"\n").unwrap_or(bytes);
            format!("it stops at line {}", memchr::memchr_iter(b'\n', read).count() + 1)
        }
        None if count == expected => return None,
        None => format!("it finds {count} of {expected} PEM blocks"),
    };
    Some(likely_cause(bytes).map_or(outcome.clone(), |cause| format!("{outcome}, since {cause}")))
}

fn likely_cause(bytes: &[u8]) -> Option<&'static str> {
    let has = |part: &[u8]| memchr::memmem::find(bytes, part).is_some();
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
