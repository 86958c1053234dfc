//! A filter that gathers small writes, and reads ahead so that it can give lines.

use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::memory::Memory;
use super::outbox::Outbox;
use super::stream::{Stream, gather, is_line, lock};

/// The size of each buffer, and the least that one can be set to.
const DEFAULT_SIZE: usize = 4096;

pub struct Buffer {
    input: Mutex<Memory>,
    output: Outbox,
    input_size: AtomicUsize,
    output_size: AtomicUsize,
}

impl Default for Buffer {
    fn default() -> Self {
        let input = Memory::new(Vec::new()).into();
        Self { input, output: Outbox::default(), input_size: DEFAULT_SIZE.into(), output_size: DEFAULT_SIZE.into() }
    }
}

impl Buffer {
    pub fn set_input_size(&self, size: usize) {
        self.input_size.store(size.max(DEFAULT_SIZE), Relaxed);
    }

    pub fn set_output_size(&self, size: usize) {
        self.output_size.store(size.max(DEFAULT_SIZE), Relaxed);
    }

    pub fn unread(&self) -> usize {
        lock(&self.input).unread().len()
    }

    pub fn unwritten(&self) -> usize {
        self.output.pending()
    }

    pub fn clear(&self) {
        lock(&self.input).reset();
        self.output.clear();
    }

    fn take(&self, next: &dyn Stream, out: &mut [u8], take: fn(&mut Memory, &mut [u8]) -> usize) -> io::Result<usize> {
        if self.unread() == 0 {
            let mut piece = vec![0; self.input_size.load(Relaxed)];
            let count = next.read(&mut piece)?;
            piece.truncate(count);
            *lock(&self.input) = Memory::new(piece);
        }
        Ok(take(&mut lock(&self.input), out))
    }

    /// Like OpenSSL's, it goes on until `out` is full or the next stream has no more.
    pub fn read(&self, next: &dyn Stream, out: &mut [u8]) -> io::Result<usize> {
        gather(out, |_| false, |rest| self.take(next, rest, Memory::read))
    }

    pub fn read_line(&self, next: &dyn Stream, out: &mut [u8]) -> io::Result<usize> {
        gather(out, is_line, |rest| self.take(next, rest, Memory::read_line))
    }

    pub fn write(&self, next: &dyn Stream, data: &[u8]) -> io::Result<usize> {
        let mut rest = data;
        loop {
            let room = self.output_size.load(Relaxed).saturating_sub(self.unwritten());
            let (fits, more) = rest.split_at(room.min(rest.len()));
            self.output.push(fits);
            rest = more;
            match if rest.is_empty() { Ok(()) } else { self.flush(next) } {
                Ok(()) if !rest.is_empty() => {}
                Err(error) if rest.len() == data.len() => return Err(error),
                _ => return Ok(data.len() - rest.len()),
            }
        }
    }

    pub fn flush(&self, next: &dyn Stream) -> io::Result<()> {
        self.output.drain(next)
    }
}
