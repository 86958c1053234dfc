//! What must hold for any input to the command's readers. The command is no library, so its files are included.
#![allow(dead_code, unused_imports)]

#[path = "../src/bin/x509check/describe.rs"]
pub mod describe;
#[path = "../src/bin/x509check/show/fields.rs"]
mod fields;
#[path = "../src/bin/x509check/output.rs"]
pub mod output;
#[path = "../src/bin/x509check/saved/mod.rs"]
mod saved;
#[path = "../src/bin/x509check/connect/starttls.rs"]
mod starttls;
#[path = "../src/bin/x509check/connect/target.rs"]
mod target;

use std::io::{self, BufReader, Read, Write};

use clap::ValueEnum;
use serde_json::Value;
use x509check::ocsp::http::{Download, read_download};
use x509check::pkcs12::{Archive, Error};

fn assert_text(text: &str) {
    let is_plain = |character: char| matches!(character, ' '..='~') || character.is_alphanumeric();
    assert!(text.chars().all(is_plain), "{text:?}");
}

fn assert_all_text(value: &Value) {
    match value {
        Value::String(text) => assert_text(text),
        Value::Array(items) => items.iter().for_each(assert_all_text),
        Value::Object(fields) => fields.values().for_each(assert_all_text),
        _ => {}
    }
}

/// What opens has passed its MAC, and leaving the keys out changes nothing else.
pub fn pkcs12(data: &[u8]) {
    let Ok((mut archive, size)) = Archive::parse_prefix(data) else { return };
    assert_eq!(archive.der(), &data[..size]);
    archive.max_iterations = 100;
    match archive.open(b"a") {
        Ok(whole) => {
            assert!(matches!(archive.verify_mac(Some(b"a")), Ok(()) | Err(Error::MacAbsent)));
            let public = archive.open_without_keys(b"a").unwrap();
            assert_eq!((public.certificates.len(), public.unread_keys), (whole.certificates.len(), whole.keys.len()));
        }
        Err(error) => assert_text(&error.to_string()),
    }
}

/// All that `show` would print of a file is plain text.
pub fn show(data: &[u8]) {
    let contents = match saved::read(data) {
        Ok(contents) => contents,
        Err(message) => return assert_text(&message),
    };
    assert_text(&contents.instead_of("a certificate"));
    assert!(!(data.is_ascii() && saved::has_stray_der(data, &contents)));
    assert_text(&saved::obstacle(data, &contents).unwrap_or_default());
    contents.certificates.iter().for_each(|certificate| assert_all_text(&fields::certificate(certificate, None, 0)));
    contents.crls.iter().for_each(|crl| assert_all_text(&fields::crl(crl, 0)));
}

/// A server that says these bytes, whatever it hears.
struct Recording<'a>(&'a [u8]);

impl Read for Recording<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Write for Recording<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A dialogue that succeeds leaves the next byte to TLS.
pub fn starttls(data: &[u8]) {
    for protocol in starttls::Protocol::value_variants() {
        let mut server = Recording(data);
        match starttls::negotiate(*protocol, &mut server) {
            Ok(()) => {
                let one_short = &data[..data.len() - server.0.len() - 1];
                assert!(starttls::negotiate(*protocol, &mut Recording(one_short)).is_err());
            }
            Err(message) => assert_text(&message),
        }
    }
}

/// A server's address reads back as it is printed.
pub fn server_address(data: &[u8]) {
    match target::Target::parse(&String::from_utf8_lossy(data), None) {
        Ok(target) => {
            assert_text(&target.to_string());
            assert_eq!(target::Target::parse(&target.to_string(), target.starttls), Ok(target));
        }
        Err(message) => assert_text(&message),
    }
}

/// A reply keeps to the limit, and means the same in pieces of any size.
pub fn download(data: &[u8]) {
    const LIMIT: usize = 64;
    let read = |piece| {
        read_download(BufReader::with_capacity(piece, data), LIMIT, &mut |_, _| {}).map_err(|error| error.to_string())
    };
    let whole = read(4096);
    assert_eq!(whole, read(1));
    match whole {
        Ok(Download::Body(body)) => assert!((1..=LIMIT).contains(&body.len())),
        Ok(Download::Moved(_)) => {}
        Err(message) => assert_text(&message),
    }
}
