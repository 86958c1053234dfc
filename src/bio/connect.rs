//! Making a TCP connection: the target, and the walk through its addresses.

use std::ffi::{CStr, CString};
use std::io;
use std::net::SocketAddr;

use super::address::Address;
use crate::errors::Fault;

pub enum Error {
    MalformedTarget,
    /// An IPv6 address needs brackets.
    AmbiguousTarget,
    NoTarget,
    NoService,
    PortTooLarge,
    LookUp(Fault),
    /// The last address that was tried, and why it failed.
    Unreachable(Option<SocketAddr>, io::Error),
}

/// The system's resolver, and one socket at a time.
pub trait Network {
    /// The TCP addresses of a host, or of loopback without one.
    fn look_up(&self, host: Option<&CStr>, service: &CStr) -> Result<Vec<SocketAddr>, Fault>;

    /// Opens the socket, and starts to connect it.
    fn start(&self, address: SocketAddr) -> io::Result<()>;

    /// Whether the attempt that was started has succeeded yet.
    fn progress(&self) -> io::Result<bool>;

    fn close(&self);
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Connecting,
    Connected,
}

#[derive(Default)]
pub struct Connector {
    pub host: Option<CString>,
    pub service: Option<CString>,
    /// The address being tried or in use.
    pub address: Address,
    phase: Phase,
    untried: std::vec::IntoIter<SocketAddr>,
}

/// An empty part or `*` is no part.
fn part(text: &[u8]) -> Option<CString> {
    CString::new(text).ok().filter(|_| !matches!(text, b"" | b"*"))
}

impl Connector {
    /// Takes `host`, `host:service`, `[host]` or `[host]:service`.
    pub fn set_target(&mut self, text: &[u8]) -> Result<(), Error> {
        let (host, rest) = match text {
            [b'[', inner @ ..] => {
                let end = memchr::memchr(b']', inner).ok_or(Error::MalformedTarget)?;
                (&inner[..end], &inner[end + 1..])
            }
            _ if memchr::memchr_iter(b':', text).count() > 1 => return Err(Error::AmbiguousTarget),
            _ => text.split_at(memchr::memchr(b':', text).unwrap_or(text.len())),
        };
        match rest {
            [] => {}
            [b':', service @ ..] if !service.contains(&b':') => self.service = part(service),
            _ => return Err(Error::MalformedTarget),
        }
        self.host = part(host);
        Ok(())
    }

    fn candidates(&self, network: &impl Network) -> Result<Vec<SocketAddr>, Error> {
        let missing = if self.host.is_some() { Error::NoService } else { Error::NoTarget };
        let service = self.service.as_deref().ok_or(missing)?;
        // glibc would reduce a larger number to sixteen bits, and so pick another port.
        let number = service.to_str().ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
        if number.is_some_and(|number| number.parse::<u16>().is_err()) {
            return Err(Error::PortTooLarge);
        }
        network.look_up(self.host.as_deref(), service).map_err(Error::LookUp)
    }

    /// Goes as far as it can through the host's addresses, and tells whether it is connected.
    pub fn connect(&mut self, network: &impl Network) -> Result<bool, Error> {
        let mut attempt = match self.phase {
            Phase::Connected => return Ok(true),
            Phase::Connecting => network.progress(),
            Phase::Idle => {
                self.untried = self.candidates(network)?.into_iter();
                Err(io::Error::from_raw_os_error(libc::EADDRNOTAVAIL))
            }
        };
        loop {
            let error = match attempt {
                Ok(is_connected) => {
                    self.phase = if is_connected { Phase::Connected } else { Phase::Connecting };
                    return Ok(is_connected);
                }
                Err(error) => error,
            };
            self.phase = Phase::Idle;
            network.close();
            let Some(address) = self.untried.next() else { return Err(Error::Unreachable(self.address.ip(), error)) };
            self.address = Address::Ip(address);
            attempt = network.start(address).and_then(|()| network.progress());
        }
    }

    pub fn reset(&mut self, network: &impl Network) {
        (self.phase, self.address) = Default::default();
        network.close();
    }
}
