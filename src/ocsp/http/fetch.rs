//! A blocking exchange with a responder, under one deadline.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::{Error, Expectations, Method, Outgoing, REQUEST_TYPE, ReplyReader, Url};
use crate::ocsp::Request;

#[derive(Clone, Copy)]
struct Deadline {
    start: Instant,
    timeout: Duration,
}

impl Deadline {
    fn remaining(self) -> Result<Duration, Error> {
        self.timeout.checked_sub(self.start.elapsed()).filter(|left| !left.is_zero()).ok_or(Error::TimedOut)
    }

    /// Runs a transfer with the time that is left, again if it was interrupted.
    fn transfer(
        self,
        failure: fn(io::Error) -> Error,
        mut transfer: impl FnMut(Option<Duration>) -> io::Result<usize>,
    ) -> Result<usize, Error> {
        loop {
            match transfer(Some(self.remaining()?)) {
                Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
                result => return result.map_err(failure),
            }
        }
    }
}

/// Posts `request` to a plain HTTP `url`, and gives the DER response for [`crate::ocsp::judge`].
///
/// `timeout` covers everything from the name lookup to the last byte. No redirect or proxy is followed.
pub fn fetch(url: &[u8], request: &Request, timeout: Duration) -> Result<Vec<u8>, Error> {
    let deadline = Deadline { start: Instant::now(), timeout };
    let url = Url::parse(url)?;
    if url.is_https || url.user.is_some() {
        return Err(Error::NotPlainHttp);
    }
    let host = str::from_utf8(url.host).ok().filter(|host| !host.is_empty()).ok_or(Error::MalformedUrl)?;
    if !host.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Error::UnsafeText("host"));
    }
    let authority = if url.port == 80 { host.to_owned() } else { format!("{host}:{}", url.port) };
    let mut outgoing = Outgoing::new(Method::Post, &url.target())?;
    outgoing.add_header(b"Host", Some(authority.as_bytes()))?;
    outgoing.set_body(Some(REQUEST_TYPE), &request.to_der())?;

    let mut stream = connect(&resolve(host, url.port, deadline)?, deadline)?;
    let mut unsent = &outgoing.to_bytes()[..];
    while !unsent.is_empty() {
        let write = |left| stream.set_write_timeout(left).and_then(|()| stream.write(unsent));
        unsent = &unsent[deadline.transfer(Error::Send, write)?..];
    }
    let (mut reader, mut piece) = (ReplyReader::new(Expectations::default()), [0; 4096]);
    loop {
        let read = |left| stream.set_read_timeout(left).and_then(|()| stream.read(&mut piece));
        let count = deadline.transfer(Error::Receive, read)?;
        if let Some(message) = reader.push(&piece[..count])? {
            return Ok(message);
        }
    }
}

/// The system's resolver has no time-out, so it runs on a thread that can be left behind.
fn resolve(host: &str, port: u16, deadline: Deadline) -> Result<Vec<SocketAddr>, Error> {
    let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    match bracketed.unwrap_or(host).parse::<IpAddr>() {
        Ok(address) => return Ok(vec![(address, port).into()]),
        Err(_) if bracketed.is_some() => return Err(Error::MalformedUrl),
        Err(_) => {}
    }
    let (sender, receiver) = mpsc::channel();
    let server = (host.to_owned(), port);
    let look_up = move || drop(sender.send(server.to_socket_addrs().map(Iterator::collect)));
    thread::Builder::new().spawn(look_up).map_err(Error::Connect)?;
    receiver.recv_timeout(deadline.remaining()?).map_err(|_| Error::TimedOut)?.map_err(Error::Connect)
}

/// Each address gets a share of the time, so that a silent one does not hide the rest.
fn connect(addresses: &[SocketAddr], deadline: Deadline) -> Result<TcpStream, Error> {
    let mut failure = io::Error::from(ErrorKind::AddrNotAvailable);
    for (tried, address) in addresses.iter().enumerate() {
        let share = deadline.remaining()? / u32::try_from(addresses.len() - tried).unwrap_or(u32::MAX);
        match TcpStream::connect_timeout(address, share.max(Duration::from_millis(1))) {
            Ok(stream) => return Ok(stream),
            Err(error) => failure = error,
        }
    }
    Err(if failure.kind() == ErrorKind::TimedOut { Error::TimedOut } else { Error::Connect(failure) })
}
