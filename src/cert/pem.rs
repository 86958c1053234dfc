//! PEM (RFC 7468), read as OpenSSL reads it.

use std::fmt;
use std::io::{self, BufRead, Read};

use super::MAX_CERTIFICATE_BYTES;
use super::crl::MAX_CRL_BYTES;

pub const CERTIFICATE: &str = "CERTIFICATE";
pub const TRUSTED_CERTIFICATE: &str = "TRUSTED CERTIFICATE";
pub const CRL: &str = "X509 CRL";

/// Longer lines are read in pieces, so that memory does not depend on them.
const PIECE_BYTES: u64 = 1024;
const MAX_HEADER_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    BadEndLine,
    BadBase64,
    /// Text before a blank line that is not an encryption header.
    BadHeader,
    TooLarge,
    Read(io::ErrorKind),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::BadEndLine => f.write_str("a PEM block has no matching END line"),
            Self::BadBase64 => f.write_str("a PEM block is not valid base64"),
            Self::BadHeader => f.write_str("a PEM block has a blank line or an unknown header in it"),
            Self::TooLarge => f.write_str("a PEM block is over the size limit"),
            Self::Read(kind) => write!(f, "reading failed: {kind}"),
        }
    }
}

impl std::error::Error for Error {}

#[derive(Debug, Default)]
pub struct Block {
    pub label: String,
    /// RFC 1421 header lines, each ending in a newline. Only encrypted keys have them.
    pub headers: Vec<u8>,
    pub data: Vec<u8>,
}

impl Block {
    pub fn is_certificate(&self) -> bool {
        matches!(&*self.label, CERTIFICATE | "X509 CERTIFICATE")
    }

    pub fn is_certificate_with_trust(&self) -> bool {
        self.is_certificate() || self.label == TRUSTED_CERTIFICATE
    }

    pub fn is_crl(&self) -> bool {
        self.label == CRL
    }

    /// The data of a block that is not encrypted.
    pub fn plain_data(&self) -> Result<&[u8], Error> {
        if self.headers.is_empty() { Ok(&self.data) } else { Err(Error::BadHeader) }
    }
}

/// Appends the next line, or piece of one, to `out`; false at the end of the input.
fn read_line(input: &mut impl BufRead, out: &mut Vec<u8>) -> Result<bool, Error> {
    let failed = |error: io::Error| Error::Read(error.kind());
    // A base64 line is 64 characters, so its end is nearly always in sight.
    if let Ok(buffer) = input.fill_buf()
        && let Some(end) = memchr::memchr(b'\n', &buffer[..buffer.len().min(128)])
    {
        out.extend_from_slice(&buffer[..=end]);
        input.consume(end + 1);
        return Ok(true);
    }
    Ok(input.take(PIECE_BYTES).read_until(b'\n', out).map_err(failed)? > 0)
}

fn trim_end(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|byte| (b'!'..0x80).contains(byte)).map_or(0, |last| last + 1)]
}

fn marker<'a>(line: &'a [u8], start: &[u8]) -> Option<&'a [u8]> {
    trim_end(line).strip_prefix(start)?.strip_suffix(b"-----")
}

/// Reads up to the end of the next block and no further; `None` if no block starts.
pub fn read_block(input: &mut impl BufRead) -> Result<Option<Block>, Error> {
    let mut data = Vec::with_capacity(2048);
    let mut first_line = true;
    let label = loop {
        data.clear();
        if !read_line(input, &mut data)? {
            return Ok(None);
        }
        let line = data.strip_prefix("\u{feff}".as_bytes()).filter(|_| first_line).unwrap_or(&data);
        if let Some(label) = marker(line, b"-----BEGIN ") {
            break label.to_vec();
        }
        first_line = false;
    };
    let limit = if label == CRL.as_bytes() { MAX_CRL_BYTES } else { MAX_CERTIFICATE_BYTES };
    data.clear();
    let headers = read_body(input, &label, limit / 2 * 3, &mut data)?;
    let label = String::from_utf8_lossy(&label).into_owned();
    Ok(Some(Block { label, headers, data: decode_base64(data)? }))
}

/// Collects the base64 text in `data`, and returns the headers.
fn read_body(input: &mut impl BufRead, label: &[u8], limit: usize, data: &mut Vec<u8>) -> Result<Vec<u8>, Error> {
    let mut headers = None;
    let mut at_line_start = true;
    loop {
        let start = data.len();
        if !read_line(input, data)? {
            return Err(Error::BadEndLine);
        }
        let line = &data[start..];
        let (whole_line, length) = (at_line_start, trim_end(line).len());
        at_line_start = line.ends_with(b"\n");
        if line.starts_with(b"-----END ") {
            let matches = marker(line, b"-----END ") == Some(label);
            data.truncate(start);
            return if matches { Ok(headers.unwrap_or_default()) } else { Err(Error::BadEndLine) };
        }
        let is_header = headers.is_none() && line[..length.min(16)].contains(&b':');
        data.truncate(start + length);
        if is_header {
            data.push(b'\n');
        } else if length == 0 && whole_line {
            // A blank line ends the headers, so a block can have only one.
            if headers.is_some() {
                return Err(Error::BadEndLine);
            }
            if data.len() > MAX_HEADER_BYTES {
                return Err(Error::BadHeader);
            }
            headers = Some(std::mem::take(data));
        }
        if data.len() > limit {
            return Err(Error::TooLarge);
        }
    }
}

fn decode_base64(mut text: Vec<u8>) -> Result<Vec<u8>, Error> {
    if memchr::memchr3(b' ', b'\t', b'\r', &text).is_some() {
        text.retain(|byte| !matches!(byte, b' ' | b'\t' | b'\r'));
    }
    // OpenSSL takes a dash as the end of the data.
    text.truncate(memchr::memchr(b'-', &text).unwrap_or(text.len()));
    // The forgiving decoder would also skip form feeds, which OpenSSL refuses.
    if text.is_empty() || !text.len().is_multiple_of(4) || memchr::memchr(b'\x0c', &text).is_some() {
        return Err(Error::BadBase64);
    }
    let length = base64_simd::forgiving_decode_inplace(&mut text).map_err(|_| Error::BadBase64)?.len();
    text.truncate(length);
    if length > MAX_CERTIFICATE_BYTES {
        text.shrink_to_fit();
    }
    Ok(text)
}

pub fn encode(label: &str, data: &[u8]) -> String {
    let mut out = format!("-----BEGIN {label}-----\n");
    for line in data.chunks(48) {
        base64_simd::STANDARD.encode_append(line, &mut out);
        out.push('\n');
    }
    out + "-----END " + label + "-----\n"
}
