//! Records (RFC 8446, 5), and the buffers between a connection and its transport.

use std::ops::Range;
use std::sync::Arc;

use zeroize::Zeroize;

use super::failure::Failure;

pub const CHANGE_CIPHER_SPEC: u8 = 20;
pub const ALERT: u8 = 21;
pub const HANDSHAKE: u8 = 22;
pub const APPLICATION_DATA: u8 = 23;

pub const HEADER_BYTES: usize = 5;
pub const MAX_PLAINTEXT_BYTES: usize = 1 << 14;
/// RFC 5246, 6.2.3.
const MAX_PAYLOAD_BYTES: usize = MAX_PLAINTEXT_BYTES + 2048;
/// Both bytes of the version in the records of TLS 1.2 and 1.3.
const VERSION_BYTE: u8 = 3;

/// Which of a direction's keys protected a record, counting from 1; `None` for a record in the clear.
pub(super) type Epoch = Option<u64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Written,
}

pub(super) fn header(kind: u8, length: usize) -> [u8; HEADER_BYTES] {
    let [high, low] = (length as u16).to_be_bytes();
    [kind, VERSION_BYTE, VERSION_BYTE, high, low]
}

fn payload_length(header: &[u8]) -> Result<usize, Failure> {
    match *header {
        [CHANGE_CIPHER_SPEC..=APPLICATION_DATA, VERSION_BYTE, _, high, low] => {
            Some(usize::from(u16::from_be_bytes([high, low])))
                .filter(|length| *length <= MAX_PAYLOAD_BYTES)
                .ok_or(Failure::RecordTooLong)
        }
        [_, VERSION_BYTE, ..] => Err(Failure::UnexpectedMessage),
        _ if [&b"GET "[..], b"POST ", b"HEAD ", b"PUT "].iter().any(|verb| header.starts_with(verb)) => {
            Err(Failure::HttpRequest)
        }
        _ if header == b"CONNE" => Err(Failure::ProxyRequest),
        _ => Err(Failure::NotTls),
    }
}

/// The header and payload of each record in `records`, which are whole.
pub(super) fn split(mut records: &mut [u8]) -> impl Iterator<Item = (&[u8], &mut [u8])> {
    std::iter::from_fn(move || {
        let header = &*records.split_off_mut(..HEADER_BYTES)?;
        Some((header, records.split_off_mut(..payload_length(header).ok()?)?))
    })
}

/// Puts `record` in place of the first empty one in `records[start..]`.
pub(super) fn fill_in(records: &mut Vec<u8>, start: usize, record: Vec<u8>) {
    if records.len() == HEADER_BYTES {
        *records = record;
        return;
    }
    let before = split(&mut records[start..]).map(|(_, payload)| payload.len()).take_while(|length| *length > 0);
    let at = start + before.map(|length| HEADER_BYTES + length).sum::<usize>();
    records.splice(at..at + HEADER_BYTES, record);
}

/// What has been read. A record is decrypted where it lies, and its data is served from there.
#[derive(Default)]
pub(super) struct Inbox {
    buffer: Vec<u8>,
    /// The bytes that have not been taken as a record.
    raw: Range<usize>,
    /// The data that the application has not had.
    data: Range<usize>,
    /// The last read filled its room, so the transport may have more.
    may_have_more: bool,
    pub cleanses: bool,
}

impl Inbox {
    /// The length of the next record, or of a header until that has come.
    fn next_length(&self) -> Result<usize, Failure> {
        let header = self.buffer[self.raw.clone()].get(..HEADER_BYTES);
        Ok(HEADER_BYTES + header.map_or(Ok(0), payload_length)?)
    }

    /// Takes the next record if it is whole, with its place.
    pub fn take_record(&mut self) -> Result<Option<(usize, &mut [u8])>, Failure> {
        let (start, length) = (self.raw.start, self.next_length()?);
        if self.raw.len() < length {
            return Ok(None);
        }
        self.raw.start += length;
        Ok(Some((start, &mut self.buffer[start..][..length])))
    }

    /// Where in a spare buffer the next read should go. Without read-ahead it stops at the end of a
    /// record, so that what is not yet wanted still wakes an event loop.
    pub fn room(&self, reads_ahead: bool) -> Result<Range<usize>, Failure> {
        Ok(self.raw.len()..if reads_ahead { HEADER_BYTES + MAX_PAYLOAD_BYTES } else { self.next_length()? })
    }

    /// Takes in the `count` bytes that were read into `room` of `spare`, by copying the shorter part.
    pub fn absorb(&mut self, spare: &mut Vec<u8>, room: Range<usize>, count: usize) {
        let fresh = room.start..room.start + count.min(room.len());
        self.may_have_more = fresh == room;
        if self.data.is_empty() && self.raw.len() == room.start && self.raw.len() <= count {
            spare[..room.start].copy_from_slice(&self.buffer[self.raw.clone()]);
            std::mem::swap(&mut self.buffer, spare);
            (self.raw, self.data) = (0..fresh.end, 0..0);
            return;
        }
        if self.data.is_empty() && self.raw.start > 0 {
            self.buffer.copy_within(self.raw.clone(), 0);
            (self.raw, self.data) = (0..self.raw.len(), 0..0);
        }
        let end = self.raw.end + fresh.len();
        self.buffer.resize(self.buffer.len().max(end), 0);
        self.buffer[self.raw.end..end].copy_from_slice(&spare[fresh]);
        self.raw.end = end;
    }

    pub fn has_raw(&self) -> bool {
        !self.raw.is_empty()
    }

    /// Whether reading ahead has left nothing here, and found nothing more there.
    pub fn is_drained(&self) -> bool {
        !self.has_raw() && !self.may_have_more
    }

    pub fn set_data(&mut self, place: Range<usize>) {
        self.data = place;
    }

    pub fn data(&self) -> &[u8] {
        &self.buffer[self.data.clone()]
    }

    /// Passes over data. Cleansing wipes the whole record at its end, since a cipher may have moved the data in it.
    pub fn consume(&mut self, count: usize) {
        let used = self.data.start..self.data.start + count;
        self.data.start = used.end;
        if self.cleanses {
            self.buffer[if self.data.is_empty() { used.start..self.raw.start } else { used }].zeroize();
        }
    }

    /// Gives up the memory, if nothing is waiting in it.
    pub fn release(&mut self) {
        if self.data.is_empty() && self.raw.is_empty() {
            (self.buffer, self.raw, self.data) = Default::default();
        }
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        if self.cleanses {
            self.buffer.zeroize();
        }
    }
}

/// What is to be written. The bytes are shared with a write that is under way.
#[derive(Default)]
pub(super) struct Outbox {
    bytes: Arc<Vec<u8>>,
    sent: usize,
    /// The transport is flushed after handshake messages and alerts, and not after data.
    pub needs_flush: bool,
}

impl Outbox {
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        Arc::make_mut(&mut self.bytes)
    }

    pub fn unsent(&self) -> &[u8] {
        &self.bytes[self.sent..]
    }

    /// Whether there is nothing to write or to flush.
    pub fn is_idle(&self) -> bool {
        self.unsent().is_empty() && !self.needs_flush
    }

    /// The tail of a longer flight may look the same, so this holds only while nothing is sent.
    pub fn is_lone_change_cipher_spec(&self) -> bool {
        self.sent == 0 && self.bytes.len() == HEADER_BYTES + 1 && self.bytes.starts_with(&header(CHANGE_CIPHER_SPEC, 1))
    }

    /// The bytes, and how many of them are sent.
    pub fn share(&self) -> (Arc<Vec<u8>>, usize) {
        (self.bytes.clone(), self.sent)
    }

    pub fn advance(&mut self, count: usize) {
        self.sent += count.min(self.unsent().len());
        if self.unsent().is_empty() {
            self.bytes().clear();
            self.sent = 0;
        }
    }

    /// Gives up the memory, if nothing is waiting in it.
    pub fn release(&mut self) {
        if self.bytes.is_empty() {
            *self.bytes() = Vec::new();
        }
    }
}
