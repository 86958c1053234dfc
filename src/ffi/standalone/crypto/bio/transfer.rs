//! Reading and writing, through a BIO's method and past its callback.

#![expect(unsafe_code)]

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::object::{BIO, Channel};
use crate::bio::stream::is_retry;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;
use crate::print::dump;

/// A count of bytes, or the result of 0 or less that C gets in its place.
type Outcome = Result<usize, c_int>;

/// The result of an operation that a BIO's method lacks.
pub(super) fn unsupported() -> c_int {
    guard(-2, || Err(BIO_R_UNSUPPORTED_METHOD.into()))
}

/// The queue entry for a failed read or write.
pub fn fault(error: &io::Error) -> Fault {
    match error.kind() {
        _ if error.raw_os_error().is_some() => Fault::system(error, "reading or writing a BIO"),
        ErrorKind::Unsupported => BIO_R_UNSUPPORTED_METHOD.into(),
        ErrorKind::NotConnected => BIO_R_UNINITIALIZED.into(),
        ErrorKind::BrokenPipe => BIO_R_BROKEN_PIPE.into(),
        ErrorKind::PermissionDenied => BIO_R_WRITE_TO_READ_ONLY_BIO.into(),
        _ => ERR_R_SYS_LIB.with(error),
    }
}

/// A failure for good, of which `errno` or the error queue tells. A stale `errno` must not ask for a retry.
pub fn failure() -> io::Error {
    Some(io::Error::last_os_error()).filter(|error| !is_retry(error)).unwrap_or(io::Error::from_raw_os_error(libc::EIO))
}

/// The result of a function that returns its count, as the `_ex` forms give it.
fn split(result: c_int, count: &mut usize) -> c_int {
    *count = result.max(0) as usize;
    result.min(1)
}

fn joined(outcome: Outcome) -> c_int {
    outcome.map_or_else(|result| result, |count| count as c_int)
}

fn clamped(length: usize) -> c_int {
    length.try_into().unwrap_or(c_int::MAX)
}

impl BIO {
    /// Runs a `BIO_CB_*` operation on `data` between the two calls of the callback.
    fn watched(
        &self,
        operation: c_int,
        data: *const [u8],
        total: Option<&AtomicU64>,
        run: impl FnOnce(&mut usize) -> c_int,
    ) -> Outcome {
        let length = if operation == BIO_CB_PUTS { 0 } else { data.len() };
        let tell = |operation, result, count| match self.callback() {
            // SAFETY: the application set this callback for this BIO.
            Some(callback) => unsafe {
                callback(lend(self), operation, data.cast(), length, 0, 0, result, count) as c_int
            },
            None => result,
        };
        if let refusal @ ..=0 = tell(operation, 1, null_mut()) {
            return Err(refusal);
        }
        if !self.is_ready() {
            return guard(Err(-1), || Err(BIO_R_UNINITIALIZED.into()));
        }
        let mut count = 0;
        let result = run(&mut count);
        total.filter(|_| result > 0).map(|total| total.fetch_add(count as u64, Relaxed));
        match tell(operation | BIO_CB_RETURN, result, &raw mut count) {
            result @ ..=0 => Err(result),
            _ if count <= data.len() || operation == BIO_CB_PUTS => Ok(count),
            _ => guard(Err(-1), || Err(ERR_R_INTERNAL_ERROR.with("a BIO claims more bytes than it was given"))),
        }
    }

    fn call_read(&self, buffer: &mut [u8]) -> Outcome {
        let (buffer, total) = (&raw mut *buffer, Some(&self.bytes_read));
        let (bio, out, size) = (lend(self), buffer.cast(), buffer.len());
        // SAFETY: a method's functions take a BIO of that method, and the buffer has that size.
        unsafe {
            match (self.method.read, self.method.read_ex) {
                (Some(read), _) => {
                    self.watched(BIO_CB_READ, buffer, total, |n| split(read(bio, out, clamped(size)), n))
                }
                (_, Some(read)) => self.watched(BIO_CB_READ, buffer, total, |count| read(bio, out, size, count)),
                _ => Err(unsupported()),
            }
        }
    }

    fn call_write(&self, data: &[u8]) -> Outcome {
        let (bio, start, size, total) = (lend(self), data.as_ptr().cast(), data.len(), Some(&self.bytes_written));
        // SAFETY: a method's functions take a BIO of that method, and the data has that size.
        unsafe {
            match (self.method.write, self.method.write_ex) {
                (Some(put), _) => self.watched(BIO_CB_WRITE, data, total, |n| split(put(bio, start, clamped(size)), n)),
                (_, Some(put)) => self.watched(BIO_CB_WRITE, data, total, |count| put(bio, start, size, count)),
                _ => Err(unsupported()),
            }
        }
    }

    /// The line is followed by a NUL, within `buffer`.
    fn call_gets(&self, buffer: &mut [u8]) -> Outcome {
        let (gets, buffer) = (self.method.gets.ok_or_else(unsupported)?, &raw mut *buffer);
        // SAFETY: a method's functions take a BIO of that method, and the buffer has that size.
        let run = |count: &mut usize| split(unsafe { gets(lend(self), buffer.cast(), clamped(buffer.len())) }, count);
        self.watched(BIO_CB_GETS, buffer, None, run)
    }

    /// Runs a transfer on a channel, and sets the retry flags from its result.
    pub(super) fn attempt(&self, direction: c_int, run: impl FnOnce() -> io::Result<usize>) -> io::Result<usize> {
        self.set_retry(None);
        let result = run();
        match &result {
            Err(error) if is_retry(error) && self.has_flag(BIO_FLAGS_SHOULD_RETRY) => {}
            Err(error) if is_retry(error) => self.set_retry(Some(direction)),
            _ => self.set_retry(None),
        }
        result
    }

    /// The channel, if no code of the application's stands before it. Calling it directly keeps its error.
    fn direct(&self) -> Option<&dyn Channel> {
        self.channel.get().filter(|_| self.method.is_ours && self.callback().is_none()).map(Box::as_ref)
    }

    fn interpret(&self, outcome: Outcome) -> io::Result<usize> {
        outcome.or_else(|result| match result {
            _ if self.has_flag(BIO_FLAGS_SHOULD_RETRY) => Err(ErrorKind::WouldBlock.into()),
            0 => Ok(0),
            _ => Err(failure()),
        })
    }

    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(channel) = self.direct() else { return self.interpret(self.call_read(buffer)) };
        let count = self.attempt(BIO_FLAGS_READ, || channel.read(self, buffer))?;
        self.bytes_read.fetch_add(count as u64, Relaxed);
        Ok(count)
    }

    /// Reads up to and including a newline. It may stop short of the end of `buffer`.
    pub fn read_line(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(channel) = self.direct() else { return self.interpret(self.call_gets(buffer)) };
        self.attempt(BIO_FLAGS_READ, || channel.read_line(self, buffer))
    }

    pub fn write(&self, data: &[u8]) -> io::Result<usize> {
        let Some(channel) = self.direct() else { return self.interpret(self.call_write(data)) };
        let count = self.attempt(BIO_FLAGS_WRITE, || channel.write(self, data))?;
        self.bytes_written.fetch_add(count as u64, Relaxed);
        Ok(count)
    }

    pub fn write_all(&self, mut data: &[u8]) -> Result<(), Fault> {
        while !data.is_empty() {
            match self.write(data) {
                Ok(written @ 1..) => data = &data[written..],
                result => return Err(fault(&result.err().unwrap_or(ErrorKind::WriteZero.into()))),
            }
        }
        Ok(())
    }
}

pub unsafe extern "C-unwind" fn BIO_read(bio: Ptr<BIO>, out: *mut c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    let out = unsafe { buffer(out, size) };
    guard(-1, || bio.need().map(|bio| out.map_or(0, |out| joined(bio.call_read(out)))))
}

pub unsafe extern "C-unwind" fn BIO_write(bio: Ptr<BIO>, data: *const c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes data of that size.
    let data = unsafe { bytes(data, size) }.filter(|data| !data.is_empty());
    guard(-1, || Ok(bio.get().zip(data).map_or(0, |(bio, data)| joined(bio.call_write(data)))))
}

pub unsafe extern "C-unwind" fn BIO_read_ex(
    bio: Ptr<BIO>,
    out: *mut c_void,
    size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes a buffer of at least that size.
    let result = unsafe { BIO_read(bio, out, clamped(size)) };
    count.set(result.max(0) as size_t);
    (result > 0).into()
}

pub unsafe extern "C-unwind" fn BIO_write_ex(
    bio: Ptr<BIO>,
    data: *const c_void,
    size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes data of at least that size.
    let result = unsafe { BIO_write(bio, data, clamped(size)) };
    count.set(result.max(0) as size_t);
    (result > 0 || (size == 0 && bio.get().is_some())).into()
}

pub extern "C-unwind" fn BIO_puts(bio: Ptr<BIO>, text: Text) -> c_int {
    guard(-1, || {
        let (bio, text) = (bio.need()?, text.need()?);
        let Some(puts) = bio.method.puts else { return Ok(unsupported()) };
        // SAFETY: a method's functions take a BIO of that method.
        let run = |count: &mut usize| split(unsafe { puts(lend(bio), text.as_ptr()) }, count);
        Ok(joined(bio.watched(BIO_CB_PUTS, text.to_bytes(), Some(&bio.bytes_written), run)))
    })
}

pub unsafe extern "C-unwind" fn BIO_gets(bio: Ptr<BIO>, out: *mut c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    let out = unsafe { buffer(out, size) };
    guard(-1, || Ok(joined(bio.need()?.call_gets(out.need()?))))
}

pub unsafe extern "C-unwind" fn BIO_dump_indent(
    bio: Ptr<BIO>,
    data: *const c_void,
    size: c_int,
    indent: c_int,
) -> c_int {
    // SAFETY: the caller passes data of that size.
    let data = unsafe { bytes(data, size) }.unwrap_or_default();
    guard(-1, || {
        let (bio, mut total) = (bio.need()?, 0);
        for line in dump::lines(data, indent.max(0) as usize) {
            bio.write_all(line.as_bytes())?;
            total += line.len();
        }
        Ok(clamped(total))
    })
}

pub unsafe extern "C-unwind" fn BIO_dump(bio: Ptr<BIO>, data: *const c_void, size: c_int) -> c_int {
    // SAFETY: the caller's promise is the same.
    unsafe { BIO_dump_indent(bio, data, size, 0) }
}
