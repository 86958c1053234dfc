//! Signed certificate timestamps, which have no decoded form, and are printed from their bytes.

use super::number::hex_with_colons;
use super::time::{BAD_TIME, generalized};
use crate::cert::decoded::Error;
use crate::cert::der::{self, Result};
use crate::cert::extension::Extension;
use crate::cert::time::Date;

crate::oids! {
    PRECERTIFICATE_TIMESTAMPS = "1.3.6.1.4.1.11129.2.4.2";
    CERTIFICATE_TIMESTAMPS = "1.3.6.1.4.1.11129.2.4.5";
}

const TIMESTAMP_V1: u8 = 0;
const LOG_ID_BYTES: usize = 32;
/// The hash and the signature, as TLS 1.2 numbers them.
const SHA256_RSA: [u8; 2] = [4, 1];
const SHA256_ECDSA: [u8; 2] = [4, 3];
const BYTES_PER_LINE: usize = 16;
/// Where the values of a timestamp's fields start.
const VALUE_COLUMN: usize = 16;

fn take<const SIZE: usize>(rest: &mut &[u8]) -> Result<[u8; SIZE]> {
    rest.split_off(..SIZE).and_then(|bytes| bytes.try_into().ok()).ok_or(der::Error::Truncated)
}

/// Bytes after a length of sixteen bits.
fn take_counted<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8]> {
    let length = usize::from(u16::from_be_bytes(take(rest)?));
    rest.split_off(..length).ok_or(der::Error::Truncated)
}

fn moment(milliseconds: u64) -> String {
    let Date { year, month, day, hour, minute, second } = Date::from_seconds((milliseconds / 1000) as i64);
    let text = format!("{year}{month:02}{day:02}{hour:02}{minute:02}{second:02}.{:03}Z", milliseconds % 1000);
    generalized(text.as_bytes()).unwrap_or(BAD_TIME.into())
}

/// A signed certificate timestamp (RFC 6962, 3.2).
fn timestamp(whole: &[u8], margin: &str) -> Result<String> {
    let below = format!("\n{margin}{:VALUE_COLUMN$}", "");
    let hex =
        |bytes: &[u8]| bytes.chunks(BYTES_PER_LINE).map(hex_with_colons).collect::<Vec<_>>().join(&format!(":{below}"));
    let row = |label: &str, value: &str| format!("\n{margin}    {label:10}: {value}");
    let mut text = format!("{margin}Signed Certificate Timestamp:");
    let rest = &mut &*whole;
    if take(rest)? != [TIMESTAMP_V1] {
        return Ok(text + &row("Version", "unknown") + &below + &hex(whole));
    }
    text += &row("Version", "v1 (0x0)");
    text += &row("Log ID", &hex(&take::<LOG_ID_BYTES>(rest)?));
    text += &row("Timestamp", &moment(u64::from_be_bytes(take(rest)?)));
    let extensions = take_counted(rest)?;
    text += &row("Extensions", &if extensions.is_empty() { "none".into() } else { hex(extensions) });
    let algorithm = match take(rest)? {
        SHA256_RSA => "sha256WithRSAEncryption",
        SHA256_ECDSA => "ecdsa-with-SHA256",
        _ => return Err(der::Error::InvalidValue),
    };
    let signature = take_counted(rest)?;
    der::ensure(!signature.is_empty())?;
    Ok(text + &row("Signature", algorithm) + &below + &hex(signature))
}

/// RFC 6962, 3.3.
fn timestamps(mut value: &[u8], margin: &str) -> Result<String> {
    let (mut list, mut texts) = (take_counted(&mut value)?, Vec::new());
    der::ensure(value.is_empty())?;
    while !list.is_empty() {
        texts.push(timestamp(take_counted(&mut list)?, margin)?);
    }
    Ok(texts.join("\n"))
}

pub fn print(extension: Extension, indent: usize) -> std::result::Result<String, Error> {
    if !matches!(extension.oid, PRECERTIFICATE_TIMESTAMPS | CERTIFICATE_TIMESTAMPS) {
        return Err(Error::Unsupported);
    }
    extension.decode(|value| timestamps(value.value(der::OCTET_STRING)?, &" ".repeat(indent))).map_err(Error::Malformed)
}
