//! A stream of bytes that may ask for a retry.

use std::io::{self, ErrorKind};

/// Methods take `&self`, so that one thread can write while another waits in a read.
pub trait Stream {
    /// 0 is the end of the stream.
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, data: &[u8]) -> io::Result<usize>;
}

pub fn is_retry(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// Calls `read` until `buffer` is full, the stream ends, or what has come `is_enough`.
///
/// An error counts only if nothing came before it.
pub fn gather(
    buffer: &mut [u8],
    is_enough: fn(&[u8]) -> bool,
    mut read: impl FnMut(&mut [u8]) -> io::Result<usize>,
) -> io::Result<usize> {
    let mut count = 0;
    while count < buffer.len() && !is_enough(&buffer[..count]) {
        match read(&mut buffer[count..]) {
            Ok(more @ 1..) => count += more,
            Err(error) if count == 0 => return Err(error),
            _ => break,
        }
    }
    Ok(count)
}

pub fn is_line(bytes: &[u8]) -> bool {
    bytes.ends_with(b"\n")
}

/// Reads up to and including a newline, a byte at a time, so that what follows stays in the stream.
pub fn read_line(buffer: &mut [u8], mut read: impl FnMut(&mut [u8]) -> io::Result<usize>) -> io::Result<usize> {
    gather(buffer, is_line, |rest| read(&mut rest[..1]))
}

/// Locks a mutex even if an unwinding thread has poisoned it.
pub(super) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
