//! PEM (RFC 7468), read as OpenSSL reads it.

use std::fmt;
use std::io::{self, BufRead, Read};

use super::MAX_CERTIFICATE_BYTES;
use super::crl::MAX_CRL_BYTES;

pub const CERTIFICATE: &str = "CERTIFICATE";
pub const TRUSTED_CERTIFICATE: &str = "TRUSTED CERTIFICATE";
pub const CRL: &str = "X509 CRL";

/// OpenSSL reads a longer line in pieces, and each of them may be a marker.
pub const PIECE_BYTES: usize = 254;
/// Behind a blank line, every line but the last must have this length.
const STRICT_LINE_BYTES: usize = 64;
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

/// What OpenSSL would read the text from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    /// A NUL hides the rest of its line, and at the start of a line it ends the text.
    File,
    Other,
}

/// Appends the next line, or piece of one, to `out`. Tells whether that has a NUL; `None` at the end of the text.
fn read_line(input: &mut impl BufRead, medium: Medium, out: &mut Vec<u8>) -> Result<Option<bool>, Error> {
    // A base64 line is 64 characters, so its end is nearly always in sight.
    if let Ok(buffer) = input.fill_buf()
        && let Some(end) = memchr::memchr2(b'\n', 0, &buffer[..buffer.len().min(128)])
        && buffer[end] != 0
    {
        out.extend_from_slice(&buffer[..=end]);
        input.consume(end + 1);
        return Ok(Some(false));
    }
    let start = out.len();
    input.take(PIECE_BYTES as u64).read_until(b'\n', out).map_err(|error| Error::Read(error.kind()))?;
    if medium == Medium::File {
        out.truncate(start + before_nul(&out[start..]).len());
    }
    Ok((out.len() > start).then(|| out[start..].contains(&0)))
}

fn before_nul(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr(0, text).unwrap_or(text.len())]
}

fn trim_end(line: &[u8]) -> &[u8] {
    &line[..line.iter().rposition(|byte| (b'!'..0x80).contains(byte)).map_or(0, |last| last + 1)]
}

fn marker<'a>(line: &'a [u8], start: &[u8]) -> Option<&'a [u8]> {
    trim_end(line).strip_prefix(start)?.strip_suffix(b"-----")
}

/// Reads up to the end of the next block and no further; `None` if no block starts.
pub fn read_block(input: &mut impl BufRead) -> Result<Option<Block>, Error> {
    read_block_from(Medium::Other, input)
}

pub fn read_block_from(medium: Medium, input: &mut impl BufRead) -> Result<Option<Block>, Error> {
    let mut data = Vec::with_capacity(2048);
    let mut first_line = true;
    let label = loop {
        data.clear();
        if read_line(input, medium, &mut data)?.is_none() {
            return Ok(None);
        }
        let line = data.strip_prefix("\u{feff}".as_bytes()).filter(|_| first_line).unwrap_or(&data);
        if let Some(label) = marker(line, b"-----BEGIN ") {
            break before_nul(label).to_vec();
        }
        first_line = false;
    };
    let limit = if label == CRL.as_bytes() { MAX_CRL_BYTES } else { MAX_CERTIFICATE_BYTES };
    data.clear();
    let headers = read_body(input, medium, &label, limit / 2 * 3, &mut data)?;
    let label = String::from_utf8_lossy(&label).into_owned();
    Ok(Some(Block { label, headers, data: decode_base64(data)? }))
}

/// Collects the base64 text in `data`, and returns the headers.
fn read_body(
    input: &mut impl BufRead,
    medium: Medium,
    label: &[u8],
    limit: usize,
    data: &mut Vec<u8>,
) -> Result<Vec<u8>, Error> {
    let mut headers = None;
    let (mut at_line_start, mut has_colon, mut had_short_line) = (true, false, false);
    loop {
        let start = data.len();
        let has_nul = read_line(input, medium, data)?.ok_or(Error::BadEndLine)?;
        let line = &data[start..];
        let (whole_line, length) = (at_line_start, trim_end(line).len());
        at_line_start = line.len() < PIECE_BYTES || line.ends_with(b"\n");
        if line.starts_with(b"-----END ") {
            if marker(line, b"-----END ") != Some(label) {
                return Err(Error::BadEndLine);
            }
            data.truncate(start);
            // With a colon and no blank line, it is all headers.
            let lacks_data = headers.is_none() && (has_colon || memchr::memchr(b':', data).is_some());
            return if lacks_data { Err(Error::BadBase64) } else { Ok(headers.unwrap_or_default()) };
        }
        let is_header = headers.is_none() && line[..length.min(16)].contains(&b':');
        has_colon |= has_nul && line.contains(&b':');
        data.truncate(start + if has_nul { before_nul(&line[..length]).len() } else { length });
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
        } else if length > 0 && headers.is_some() {
            if had_short_line || length > STRICT_LINE_BYTES {
                return Err(Error::BadEndLine);
            }
            had_short_line = length < STRICT_LINE_BYTES;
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
