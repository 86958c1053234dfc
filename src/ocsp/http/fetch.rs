//! A blocking exchange with a responder, under one deadline.

use std::io::{self, ErrorKind, Read, Write};
use std::net::IpAddr;
use std::time::Duration;

use super::REQUEST_TYPE;
use super::error::Error;
use super::outgoing::{Method, Outgoing};
use super::reply::{Expectations, ReplyReader};
use super::timed::{Deadline, TimedStream};
use super::url::Url;
use crate::ocsp::Request;

const HTTP_PORT: u16 = 80;

/// Posts `request` to a plain HTTP `url`, and gives the DER response for [`crate::ocsp::judge`].
///
/// `timeout` covers everything from the name lookup to the last byte. No redirect or proxy is followed.
pub fn fetch(url: &[u8], request: &Request, timeout: Duration) -> Result<Vec<u8>, Error> {
    let mut stream = send(&Url::parse(url)?, Some(&request.to_der()), Deadline::after(timeout))?;
    let (mut reader, mut piece) = (ReplyReader::new(Expectations::default()), [0; 4096]);
    loop {
        let count = stream.read(&mut piece).map_err(or_timed_out(Error::Receive))?;
        if let Some(message) = reader.push(&piece[..count])? {
            return Ok(message);
        }
    }
}

/// Connects, and sends a POST of `ocsp_request` or else a GET.
pub(super) fn send(url: &Url, ocsp_request: Option<&[u8]>, deadline: Deadline) -> Result<TimedStream, Error> {
    if url.is_https || url.user.is_some() {
        return Err(Error::NotPlainHttp);
    }
    let host = str::from_utf8(url.host).ok().filter(|host| !host.is_empty()).ok_or(Error::MalformedUrl)?;
    if !host.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Error::UnsafeText("host"));
    }
    let authority = if url.port == HTTP_PORT { host.to_owned() } else { format!("{host}:{}", url.port) };
    let mut outgoing = Outgoing::new(ocsp_request.map_or(Method::Get, |_| Method::Post), &url.target())?;
    outgoing.add_header(b"Host", Some(authority.as_bytes()))?;
    match ocsp_request {
        Some(body) => outgoing.set_body(Some(REQUEST_TYPE), body)?,
        // Content networks turn away a client with no name.
        None => outgoing.add_header(b"User-Agent", Some(b"x509check"))?,
    }

    let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    if bracketed.is_some_and(|address| address.parse::<IpAddr>().is_err()) {
        return Err(Error::MalformedUrl);
    }
    let stream = TimedStream::connect(bracketed.unwrap_or(host), url.port, deadline);
    let mut stream = stream.map_err(or_timed_out(Error::Connect))?;
    stream.write_all(&outgoing.to_bytes()).map_err(or_timed_out(Error::Send))?;
    Ok(stream)
}

pub(super) fn or_timed_out(failure: fn(io::Error) -> Error) -> impl Fn(io::Error) -> Error {
    move |error| if error.kind() == ErrorKind::TimedOut { Error::TimedOut } else { failure(error) }
}
