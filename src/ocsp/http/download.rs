//! A GET of the certificates or the CRL at an address that a certificate names.

use std::fmt;
use std::io::{BufRead, BufReader, Read};

use super::error::Error;
use super::fetch::{or_timed_out, send};
use super::reply::{MAX_HEADERS, content_length, values};
use super::timed::Deadline;
use super::url::Url;

const MAX_REDIRECTS: usize = 3;
const MAX_HEAD_BYTES: usize = 64 << 10;
const PIECE_BYTES: usize = 64 << 10;

/// Hears how many bytes have come, and how many the server announced.
pub type Progress<'a> = &'a mut dyn FnMut(usize, Option<usize>);

#[derive(Debug, PartialEq, Eq)]
pub enum Download {
    Body(Vec<u8>),
    Moved(Vec<u8>),
}

#[derive(Debug)]
pub enum DownloadError {
    Http(Error),
    HeadTooLarge,
    TooManyRedirects,
}

impl From<Error> for DownloadError {
    fn from(error: Error) -> Self {
        Self::Http(error)
    }
}

impl fmt::Display for DownloadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Http(error) => error.fmt(f),
            Self::HeadTooLarge => write!(f, "the reply's headers are over {MAX_HEAD_BYTES} bytes"),
            Self::TooManyRedirects => write!(f, "it redirects more than {MAX_REDIRECTS} times"),
        }
    }
}

/// The body at a plain HTTP `url`, of any type and at most `limit` bytes. No proxy is used.
pub fn download(url: &[u8], limit: usize, deadline: Deadline, progress: Progress) -> Result<Vec<u8>, DownloadError> {
    let mut address = url.to_vec();
    for _ in 0..=MAX_REDIRECTS {
        let url = Url::parse(&address)?;
        let stream = BufReader::with_capacity(PIECE_BYTES, send(&url, None, deadline)?);
        address = match read_download(stream, limit, progress)? {
            Download::Body(body) => return Ok(body),
            Download::Moved(location) => follow(&url, &location),
        };
    }
    Err(DownloadError::TooManyRedirects)
}

/// RFC 3986, 5.2, with dot segments left to the server.
fn follow(base: &Url, location: &[u8]) -> Vec<u8> {
    let origin = [b"http://", base.host, format!(":{}", base.port).as_bytes()].concat();
    let folder = &base.path()[..memchr::memrchr(b'/', base.path()).map_or(0, |last| last + 1)];
    match location {
        [b'/', b'/', ..] => [b"http:", location].concat(),
        [b'/', ..] => [&origin, location].concat(),
        _ if location.iter().find(|byte| b":/?".contains(byte)) == Some(&b':') => location.to_vec(),
        _ => [&origin, folder, location].concat(),
    }
}

/// Reads one reply. Memory grows with what arrives, and not with what is announced.
pub fn read_download(mut input: impl BufRead, limit: usize, progress: Progress) -> Result<Download, DownloadError> {
    let head = read_head(&mut input)?;
    let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
    let mut reply = httparse::Response::new(&mut headers);
    reply.parse(&head).map_err(Error::MalformedHead)?;
    match (reply.code, values(reply.headers, "Location").next()) {
        (Some(200), _) => {}
        (Some(301..=303 | 307 | 308), Some(location)) => return Ok(Download::Moved(location.to_vec())),
        (code, _) => return Err(code.map_or(Error::MalformedHead(httparse::Error::Status), Error::Status).into()),
    }
    match content_length(reply.headers)? {
        Some(length) if length > limit => Err(Error::BodyTooLarge(limit).into()),
        length => read_body(input, length, limit, progress).map(Download::Body),
    }
}

fn read_head(input: &mut impl BufRead) -> Result<Vec<u8>, DownloadError> {
    let (mut head, mut input) = (Vec::new(), input.take(MAX_HEAD_BYTES as u64));
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        if input.read_until(b'\n', &mut head).map_err(or_timed_out(Error::Receive))? == 0 {
            return Err(if input.limit() == 0 { DownloadError::HeadTooLarge } else { Error::Truncated.into() });
        }
        if !head.starts_with(b"HTTP/") {
            return Err(Error::MalformedHead(httparse::Error::Version).into());
        }
    }
    Ok(head)
}

fn read_body(
    input: impl BufRead,
    length: Option<usize>,
    limit: usize,
    progress: Progress,
) -> Result<Vec<u8>, DownloadError> {
    let (mut body, mut input) = (Vec::new(), input.take(length.map_or(u64::MAX, |length| length as u64)));
    loop {
        let piece = input.fill_buf().map_err(or_timed_out(Error::Receive))?;
        match piece.len() {
            0 if length.is_some_and(|length| body.len() < length) => return Err(Error::Truncated.into()),
            0 if body.is_empty() => return Err(Error::EmptyBody.into()),
            0 => return Ok(body),
            count if count > limit - body.len() => return Err(Error::BodyTooLarge(limit).into()),
            count => {
                body.extend_from_slice(piece);
                input.consume(count);
                progress(body.len(), length);
            }
        }
    }
}
