//! Whole records in from a transport, and bytes out to it.

use std::io::{self, ErrorKind};

use super::alert::Alert;
use super::application::Direction;
use super::failure::{Failure, Stop};
use super::link::Link;

pub const CHANGE_CIPHER_SPEC: u8 = 20;
pub const ALERT: u8 = 21;
pub const HANDSHAKE: u8 = 22;
pub const APPLICATION_DATA: u8 = 23;

pub const HEADER_BYTES: usize = 5;
pub const MAX_PLAINTEXT_BYTES: usize = 1 << 14;
/// RFC 5246, 6.2.3.
const MAX_PAYLOAD_BYTES: usize = MAX_PLAINTEXT_BYTES + 2048;

/// A byte stream. `WouldBlock` and the other errors all leave the connection ready for a retry.
pub trait Transport {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, data: &[u8]) -> io::Result<usize>;
}

/// Never reads past the end of a record, so that what is not yet wanted still wakes an event loop.
#[derive(Default)]
pub struct Inbox {
    buffer: Vec<u8>,
    filled: usize,
}

fn payload_length(header: &[u8]) -> Result<usize, Failure> {
    match *header {
        [CHANGE_CIPHER_SPEC..=APPLICATION_DATA, 3, _, high, low] => Some(usize::from(u16::from_be_bytes([high, low])))
            .filter(|length| *length <= MAX_PAYLOAD_BYTES)
            .ok_or(Failure::RecordTooLong),
        [_, 3, ..] => Err(Failure::UnexpectedMessage),
        _ if [&b"GET "[..], b"POST ", b"HEAD ", b"PUT "].iter().any(|verb| header.starts_with(verb)) => {
            Err(Failure::HttpRequest)
        }
        _ if header == b"CONNE" => Err(Failure::ProxyRequest),
        _ => Err(Failure::NotTls),
    }
}

impl Inbox {
    fn fill(&mut self, transport: &dyn Transport, length: usize) -> Result<(), Stop> {
        if self.buffer.len() < length {
            self.buffer.resize(length, 0);
        }
        while self.filled < length {
            match transport.read(&mut self.buffer[self.filled..length]).map_err(Stop::Read)? {
                0 => return Err(Failure::UnexpectedEof.into()),
                count => self.filled += count,
            }
        }
        Ok(())
    }

    /// The next record, with its header.
    pub fn next(&mut self, transport: &dyn Transport) -> Result<&[u8], Stop> {
        self.fill(transport, HEADER_BYTES)?;
        self.fill(transport, HEADER_BYTES + payload_length(&self.buffer[..HEADER_BYTES])?)?;
        Ok(&self.buffer[..std::mem::take(&mut self.filled)])
    }

    pub fn is_empty(&self) -> bool {
        self.filled == 0
    }
}

#[derive(Default)]
pub struct Outbox {
    pub bytes: Vec<u8>,
    sent: usize,
}

impl Outbox {
    pub fn send(&mut self, transport: &dyn Transport) -> Result<(), Stop> {
        while self.sent < self.bytes.len() {
            match transport.write(&self.bytes[self.sent..]).map_err(Stop::Write)? {
                0 => return Err(Stop::Write(ErrorKind::WriteZero.into())),
                count => self.sent += count,
            }
        }
        self.clear();
        Ok(())
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.sent = 0;
    }
}

/// The type and payload of each record in `records`, which are whole.
pub fn split(mut records: &mut [u8]) -> impl Iterator<Item = (u8, &mut [u8])> {
    std::iter::from_fn(move || {
        let header = records.split_off_mut(..HEADER_BYTES)?;
        Some((header[0], records.split_off_mut(..usize::from(u16::from_be_bytes([header[3], header[4]])))?))
    })
}

pub fn write_plain_alert(link: &Link, alert: Alert, out: &mut Vec<u8>) {
    let record = [ALERT, 3, 3, 0, 2, Alert::FATAL, alert.0];
    out.extend(record);
    link.observe(Direction::Written, ALERT, &record[HEADER_BYTES..]);
}
