//! A filter that encodes what is written as base64, and decodes what is read.

use std::io::{self, ErrorKind};
use std::sync::Mutex;

use super::memory::Memory;
use super::outbox::Outbox;
use super::stream::{Stream, gather, is_retry, lock};

/// Three bytes make four characters.
const GROUP_BYTES: usize = 3;
const GROUP_CHARACTERS: usize = 4;
/// A line of 64 characters.
const LINE_BYTES: usize = 48;
/// How much is read at once, and how much of a line is looked at to tell whether it is base64.
const PIECE_CHARACTERS: usize = 1024;
/// How much is encoded at once.
const PIECE_BYTES: usize = 64 * LINE_BYTES;

pub fn encode_block(data: &[u8]) -> String {
    base64_simd::STANDARD.encode_to_string(data)
}

/// Whole groups, with space only around them. Padding is decoded as zero bytes.
pub fn decode_block(text: &[u8]) -> Option<Vec<u8>> {
    let text = Some(text.trim_ascii()).filter(|text| text.len().is_multiple_of(GROUP_CHARACTERS))?;
    let mut data = base64_simd::forgiving_decode_to_vec(text).ok().filter(|_| text.iter().copied().all(is_digit))?;
    data.resize(text.len() / GROUP_CHARACTERS * GROUP_BYTES, 0);
    Some(data)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Lines,
    Unbroken,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    /// Lines that are not base64 are passed over, such as the first of a PEM block.
    #[default]
    Seeking,
    Decoding,
    Ended,
    Damaged,
}

#[derive(Default)]
struct Decoder {
    phase: Phase,
    /// The line so far while seeking, and then the characters that are not yet decoded.
    text: Vec<u8>,
    decoded: Memory,
}

fn is_digit(character: u8) -> bool {
    character.is_ascii_alphanumeric() || b"+/=".contains(&character)
}

impl Decoder {
    /// Takes the next piece of text, which is empty at the end. Call it only when all that was decoded is read.
    fn push(&mut self, piece: &[u8], layout: Layout) {
        if self.phase == Phase::Seeking && layout == Layout::Unbroken {
            self.phase = Phase::Decoding;
        }
        for &character in piece {
            match self.phase {
                Phase::Seeking if character == b'\n' || self.text.len() == PIECE_CHARACTERS => self.end_line(character),
                Phase::Decoding if character == b'-' => self.phase = Phase::Ended,
                Phase::Ended | Phase::Damaged => break,
                _ => self.keep(character),
            }
        }
        if piece.is_empty() {
            if self.phase == Phase::Seeking {
                self.end_line(b'\n');
            }
            self.phase = Phase::Ended;
        }
        if self.phase != Phase::Seeking {
            self.decode();
        }
    }

    fn keep(&mut self, character: u8) {
        if !character.is_ascii_whitespace() {
            self.text.push(character);
        }
    }

    fn end_line(&mut self, last: u8) {
        self.keep(last);
        if !self.text.is_empty() && self.text.iter().copied().all(is_digit) {
            self.phase = Phase::Decoding;
        } else {
            self.text.clear();
        }
    }

    fn decode(&mut self) {
        let mut length = self.text.len() - self.text.len() % GROUP_CHARACTERS;
        if let Some(padding) = memchr::memchr(b'=', &self.text[..length]) {
            length = (padding + 1).next_multiple_of(GROUP_CHARACTERS);
            self.text.truncate(length);
            self.phase = Phase::Ended;
        }
        match base64_simd::forgiving_decode_to_vec(&self.text[..length]) {
            Ok(bytes) => self.decoded = Memory::new(bytes),
            Err(_) => self.phase = Phase::Damaged,
        }
        self.text.drain(..length);
        if self.phase == Phase::Ended && !self.text.is_empty() {
            self.phase = Phase::Damaged;
        }
    }
}

#[derive(Default)]
pub struct Base64 {
    decoder: Mutex<Decoder>,
    /// Less than a line, or less than a group.
    unencoded: Mutex<Vec<u8>>,
    output: Outbox,
}

impl Base64 {
    pub fn unread(&self) -> usize {
        lock(&self.decoder).decoded.unread().len()
    }

    pub fn has_ended(&self) -> bool {
        matches!(lock(&self.decoder).phase, Phase::Ended | Phase::Damaged)
    }

    /// Bytes that wait for a flush count as one.
    pub fn unwritten(&self) -> usize {
        self.output.pending().max((!lock(&self.unencoded).is_empty()).into())
    }

    pub fn clear(&self) {
        *lock(&self.decoder) = Decoder::default();
        lock(&self.unencoded).clear();
        self.output.clear();
    }

    pub fn read(&self, next: &dyn Stream, layout: Layout, out: &mut [u8]) -> io::Result<usize> {
        let read = |rest: &mut [u8]| {
            while self.unread() == 0 && !self.has_ended() {
                let mut piece = [0; PIECE_CHARACTERS];
                let count = next.read(&mut piece)?;
                lock(&self.decoder).push(&piece[..count], layout);
            }
            let mut decoder = lock(&self.decoder);
            match decoder.decoded.read(rest) {
                0 if decoder.phase == Phase::Damaged => Err(ErrorKind::InvalidData.into()),
                count => Ok(count),
            }
        };
        gather(out, |_| false, read)
    }

    /// Encodes whole lines or groups, and with `is_last` the rest too.
    fn encode(&self, layout: Layout, data: &[u8], is_last: bool) {
        let (unit, ending) = if layout == Layout::Lines { (LINE_BYTES, "\n") } else { (GROUP_BYTES, "") };
        let mut unencoded = lock(&self.unencoded);
        unencoded.extend_from_slice(data);
        let length = unencoded.len() - if is_last { 0 } else { unencoded.len() % unit };
        for line in unencoded[..length].chunks(LINE_BYTES) {
            self.output.push((encode_block(line) + ending).as_bytes());
        }
        unencoded.drain(..length);
    }

    pub fn write(&self, next: &dyn Stream, layout: Layout, data: &[u8]) -> io::Result<usize> {
        self.output.drain(next)?;
        let mut accepted = 0;
        for piece in data.chunks(PIECE_BYTES) {
            self.encode(layout, piece, false);
            accepted += piece.len();
            match self.output.drain(next) {
                Ok(()) => {}
                Err(error) if is_retry(&error) => break,
                Err(error) => return Err(error),
            }
        }
        Ok(accepted)
    }

    /// Ends the encoding, with its padding.
    pub fn flush(&self, next: &dyn Stream, layout: Layout) -> io::Result<()> {
        self.encode(layout, &[], true);
        self.output.drain(next)
    }
}
