//! Reads a reply whose body is one DER message, from pieces of any size.

use std::str::FromStr;

use super::Error;
use crate::cert::der::{self, Header};
use crate::cert::text::printable_prefix;
use crate::ocsp::MAX_MESSAGE_BYTES;

/// OpenSSL's defaults. The line includes its end.
pub const DEFAULT_MAX_LINE: usize = 4 << 10;
pub const DEFAULT_MAX_BODY: usize = 100 << 10;
/// With the line limit, this bounds the head.
pub const MAX_HEADERS: usize = 256;

/// A media type. Case and parameters do not count, unless the expected type has parameters.
#[derive(Clone, Debug)]
pub enum ContentType {
    Any,
    IfStated(Vec<u8>),
    Required(Vec<u8>),
}

#[derive(Clone, Debug)]
pub struct Expectations {
    pub content_type: ContentType,
    pub max_line: usize,
    pub max_body: usize,
}

/// For an OCSP response.
impl Default for Expectations {
    fn default() -> Self {
        let content_type = ContentType::IfStated(super::RESPONSE_TYPE.to_vec());
        Self { content_type, max_line: DEFAULT_MAX_LINE, max_body: DEFAULT_MAX_BODY }
    }
}

#[derive(Debug)]
enum Part {
    Head { lines: usize, line_start: usize },
    Body { content_length: Option<usize> },
}

#[derive(Debug)]
pub struct ReplyReader {
    /// A change applies to what has not been read yet.
    pub expected: Expectations,
    part: Part,
    /// What has come of the present part.
    buffer: Vec<u8>,
}

impl ReplyReader {
    pub fn new(expected: Expectations) -> Self {
        Self { expected, part: Part::Head { lines: 0, line_start: 0 }, buffer: Vec::new() }
    }

    fn max_body(&self) -> usize {
        self.expected.max_body.min(MAX_MESSAGE_BYTES)
    }

    /// Takes the next piece, and gives the message once it is whole. An empty piece is the end of
    /// the stream. After a message or an error, the reader is of no more use.
    pub fn push(&mut self, mut piece: &[u8]) -> Result<Option<Vec<u8>>, Error> {
        if piece.is_empty() {
            let is_empty = matches!(self.part, Part::Body { .. }) && self.buffer.is_empty();
            return Err(if is_empty { Error::EmptyBody } else { Error::Truncated });
        }
        loop {
            match self.part {
                Part::Body { content_length } => return self.push_body(piece, content_length),
                Part::Head { .. } if piece.is_empty() => return Ok(None),
                Part::Head { lines, line_start } => {
                    let (line, rest) = piece.split_at(memchr::memchr(b'\n', piece).map_or(piece.len(), |end| end + 1));
                    self.push_line(line, lines, line_start)?;
                    piece = rest;
                }
            }
        }
    }

    /// `piece` has no newline, except perhaps at its end.
    fn push_line(&mut self, piece: &[u8], lines: usize, line_start: usize) -> Result<(), Error> {
        if self.buffer.len() - line_start + piece.len() > self.expected.max_line {
            return Err(Error::LineTooLong(self.expected.max_line));
        }
        self.buffer.extend_from_slice(piece);
        if !piece.ends_with(b"\n") {
            return Ok(());
        }
        let is_blank = matches!(&self.buffer[line_start..], b"\n" | b"\r\n");
        self.part = Part::Head { lines: lines + 1, line_start: self.buffer.len() };
        // The head is parsed only twice: for an early verdict on the status, and when it is whole.
        match lines {
            0 if is_blank => Err(Error::MalformedHead(httparse::Error::Version)),
            _ if is_blank || lines == 0 => self.parse_head(),
            ..=MAX_HEADERS => Ok(()),
            _ => Err(Error::TooManyHeaders),
        }
    }

    fn parse_head(&mut self) -> Result<(), Error> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Response::new(&mut headers);
        let progress = httparse::ParserConfig::default()
            .allow_multiple_spaces_in_response_status_delimiters(true)
            .allow_obsolete_multiline_headers_in_responses(true)
            .parse_response(&mut head, &self.buffer)
            .map_err(Error::MalformedHead)?;
        if head.code != Some(200) {
            return Err(head.code.map_or(Error::MalformedHead(httparse::Error::Status), Error::Status));
        }
        if progress.is_complete() {
            self.part = Part::Body { content_length: self.check_headers(head.headers)? };
            self.buffer.clear();
        }
        Ok(())
    }

    /// Gives the content length.
    fn check_headers(&self, headers: &[httparse::Header]) -> Result<Option<usize>, Error> {
        let values = |name| values(headers, name);
        match &self.expected.content_type {
            ContentType::Any => {}
            ContentType::Required(_) if values("Content-Type").next().is_none() => {
                return Err(Error::MissingContentType);
            }
            ContentType::Required(wanted) | ContentType::IfStated(wanted) => {
                if let Some(found) = values("Content-Type").find(|found| !is_media_type(found, wanted)) {
                    return Err(Error::WrongContentType(printable_prefix(found, 80)));
                }
            }
        }
        match content_length(headers)? {
            Some(0) => Err(Error::EmptyBody),
            Some(length) if length > self.max_body() => Err(Error::BodyTooLarge(self.max_body())),
            length => Ok(length),
        }
    }

    fn push_body(&mut self, piece: &[u8], content_length: Option<usize>) -> Result<Option<Vec<u8>>, Error> {
        // Anything past this is after the longest header and the largest message.
        let room = (self.max_body() + 256).saturating_sub(self.buffer.len());
        self.buffer.extend_from_slice(&piece[..piece.len().min(room)]);
        if self.buffer.first().is_some_and(|tag| *tag != der::SEQUENCE) {
            return Err(Error::NotDer);
        }
        let size = match Header::read(&self.buffer) {
            Ok(Header { size, length: Some(length), .. }) => size.saturating_add(length),
            Err(der::Error::Truncated) if content_length.is_none_or(|length| self.buffer.len() < length) => {
                return Ok(None);
            }
            Err(der::Error::Truncated) => return Err(Error::LengthsDisagree),
            _ => return Err(Error::BadDerLength),
        };
        if size > self.max_body() {
            return Err(Error::MessageTooLarge(self.max_body()));
        }
        if content_length.is_some_and(|length| length != size) {
            return Err(Error::LengthsDisagree);
        }
        Ok(self.buffer.get(..size).map(<[u8]>::to_vec))
    }
}

pub(super) fn values<'a>(headers: &'a [httparse::Header], name: &'static str) -> impl Iterator<Item = &'a [u8]> {
    let named = headers.iter().filter(move |header| header.name.eq_ignore_ascii_case(name));
    named.map(|header| header.value.trim_ascii())
}

/// `None` if the body ends with the connection.
pub(super) fn content_length(headers: &[httparse::Header]) -> Result<Option<usize>, Error> {
    if values(headers, "Transfer-Encoding").next().is_some() {
        return Err(Error::TransferEncoding);
    }
    let mut content_length = None;
    for value in values(headers, "Content-Length") {
        let length = decimal(value).ok_or(Error::BadContentLength)?;
        if content_length.replace(length).is_some_and(|earlier| earlier != length) {
            return Err(Error::LengthsDisagree);
        }
    }
    Ok(content_length)
}

fn is_media_type(found: &[u8], wanted: &[u8]) -> bool {
    let bare = found.split(|byte| *byte == b';').next().unwrap_or_default().trim_ascii();
    found.eq_ignore_ascii_case(wanted) || bare.eq_ignore_ascii_case(wanted)
}

/// Digits, without a sign or a space.
pub(super) fn decimal<T: FromStr>(digits: &[u8]) -> Option<T> {
    str::from_utf8(digits).ok().filter(|_| digits.iter().all(u8::is_ascii_digit))?.parse().ok()
}
