//! Why an exchange gave no message.

use std::{fmt, io};

#[derive(Debug)]
pub enum Error {
    MalformedUrl,
    UnknownScheme,
    BadPort,
    /// [`super::fetch`] speaks only plain HTTP, without credentials.
    NotPlainHttp,
    /// This part of a request has a character that could end it and start another.
    UnsafeText(&'static str),

    Connect(io::Error),
    Send(io::Error),
    Receive(io::Error),
    TimedOut,

    LineTooLong(usize),
    TooManyHeaders,
    MalformedHead(httparse::Error),
    /// Any status but 200.
    Status(u16),
    MissingContentType,
    /// With the type, made safe to print.
    WrongContentType(String),
    TransferEncoding,
    BadContentLength,
    /// Content-Length is over this limit.
    BodyTooLarge(usize),
    /// The message's own length is over this limit.
    MessageTooLarge(usize),
    LengthsDisagree,
    NotDer,
    BadDerLength,
    EmptyBody,
    Truncated,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::MalformedUrl => f.write_str("the URL is malformed"),
            Self::UnknownScheme => f.write_str("the URL is neither http nor https"),
            Self::BadPort => f.write_str("the URL's port is not a number up to 65535"),
            Self::NotPlainHttp => f.write_str("only a plain http URL without a user name is supported"),
            Self::UnsafeText(part) => write!(f, "the HTTP {part} has a character that is not allowed there"),
            Self::Connect(error) => write!(f, "cannot connect to the server: {error}"),
            Self::Send(error) => write!(f, "cannot send to the server: {error}"),
            Self::Receive(error) => write!(f, "cannot read from the server: {error}"),
            Self::TimedOut => f.write_str("the server timed out"),
            Self::LineTooLong(limit) => write!(f, "a header line of the reply is over {limit} bytes"),
            Self::TooManyHeaders => write!(f, "the reply has over {} headers", super::MAX_HEADERS),
            Self::MalformedHead(error) => write!(f, "the reply is not HTTP/1: {error}"),
            Self::Status(code) => write!(f, "the server gave HTTP status {code}"),
            Self::MissingContentType => f.write_str("the reply has no content type"),
            Self::WrongContentType(found) => write!(f, "the reply has the wrong content type: {found}"),
            Self::TransferEncoding => f.write_str("the reply has a transfer encoding, which HTTP/1.0 does not allow"),
            Self::BadContentLength => f.write_str("the reply's Content-Length is not a number"),
            Self::BodyTooLarge(limit) | Self::MessageTooLarge(limit) => {
                write!(f, "the reply's body is over {limit} bytes")
            }
            Self::LengthsDisagree => f.write_str("the reply gives two different lengths for its body"),
            Self::NotDer => f.write_str("the reply's body is not DER"),
            Self::BadDerLength => f.write_str("the reply's body has no usable DER length"),
            Self::EmptyBody => f.write_str("the reply's body is empty"),
            Self::Truncated => f.write_str("the reply is cut short"),
        }
    }
}

impl std::error::Error for Error {}
