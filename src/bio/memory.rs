//! A growing queue of bytes, or bytes that can only be read.

use std::borrow::Cow;
use std::io::{self, ErrorKind};

#[derive(Default)]
pub struct Memory {
    /// Borrowed bytes are read-only.
    bytes: Cow<'static, [u8]>,
    position: usize,
}

impl Memory {
    pub fn new(bytes: impl Into<Cow<'static, [u8]>>) -> Self {
        Self { bytes: bytes.into(), position: 0 }
    }

    pub fn unread(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The size of the allocation, or 0 if the bytes are borrowed.
    pub fn capacity(&self) -> usize {
        if let Cow::Owned(bytes) = &self.bytes { bytes.capacity() } else { 0 }
    }

    /// Moves what is unread to the start of the allocation.
    pub fn compact(&mut self) {
        if let Cow::Owned(bytes) = &mut self.bytes {
            bytes.drain(..std::mem::take(&mut self.position));
        }
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> usize {
        let count = self.unread().len().min(buffer.len());
        buffer[..count].copy_from_slice(&self.unread()[..count]);
        self.position += count;
        count
    }

    /// Reads up to and including a newline.
    pub fn read_line(&mut self, buffer: &mut [u8]) -> usize {
        let available = self.unread().len().min(buffer.len());
        let length = memchr::memchr(b'\n', &self.unread()[..available]).map_or(available, |end| end + 1);
        self.read(&mut buffer[..length])
    }

    pub fn write(&mut self, data: &[u8]) -> io::Result<()> {
        // Moving only when half is read keeps the cost of a byte constant.
        if self.position >= self.unread().len() {
            self.compact();
        }
        let Cow::Owned(bytes) = &mut self.bytes else { return Err(ErrorKind::PermissionDenied.into()) };
        bytes.try_reserve(data.len())?;
        bytes.extend_from_slice(data);
        Ok(())
    }

    /// False if that is past the end.
    pub fn seek(&mut self, position: usize) -> bool {
        (position <= self.bytes.len()).then(|| self.position = position).is_some()
    }

    /// Empties a queue, and goes back to the start of read-only bytes.
    pub fn reset(&mut self) {
        self.position = 0;
        if let Cow::Owned(bytes) = &mut self.bytes {
            bytes.clear();
        }
    }
}
