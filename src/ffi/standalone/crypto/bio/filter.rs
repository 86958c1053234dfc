//! The buffering and base64 filters, and the sink that swallows everything.

#![expect(unsafe_code)]

use std::io;

use super::object::{BIO, BIO_METHOD, Channel};
use super::transfer::fault;
use crate::bio::base64::{Base64, Layout};
use crate::bio::buffer::Buffer;
use crate::bio::stream::{Stream, is_retry};
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_NULL: c_int = 1030;
pub const BIO_TYPE_BUFFER: c_int = 521;
pub const BIO_TYPE_BASE64: c_int = 523;
pub const BIO_C_SET_BUFF_SIZE: c_int = 117;
pub const BIO_FLAGS_BASE64_NO_NL: c_int = 0x100;

/// What follows a filter in its chain. When that asks for a retry, so does the filter, for the same reason.
struct After<'a>(&'a BIO);

impl After<'_> {
    fn transfer(&self, run: impl FnOnce(&BIO) -> io::Result<usize>) -> io::Result<usize> {
        let next = self.0.next().ok_or(io::ErrorKind::NotConnected)?;
        run(next).inspect_err(|_| self.0.copy_retry(next))
    }

    /// Passes a command on.
    ///
    /// # Safety
    /// `pointer` is what the manual asks for with `command`.
    unsafe fn control(&self, command: c_int, number: c_long, pointer: *mut c_void) -> c_long {
        let Some(next) = self.0.next() else { return 0 };
        // SAFETY: the caller's promise.
        let result = unsafe { next.control(command, number, pointer) };
        if matches!(command, BIO_CTRL_FLUSH | BIO_C_DO_STATE_MACHINE) {
            self.0.set_retry(None);
            (result <= 0).then(|| self.0.copy_retry(next));
        }
        result
    }

    /// Flushes the filter with `drain`, and then the rest of the chain.
    fn flush(&self, drain: impl FnOnce() -> io::Result<()>) -> Result<c_long, Fault> {
        match self.0.attempt(BIO_FLAGS_WRITE, || drain().map(|()| 0)) {
            // SAFETY: this command takes no pointer.
            Ok(_) => Ok(unsafe { self.control(BIO_CTRL_FLUSH, 0, null_mut()) }),
            Err(error) if is_retry(&error) || error.raw_os_error().is_some() => Ok(-1),
            Err(error) => Err(fault(&error)),
        }
    }
}

impl Stream for After<'_> {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(|next| next.read(buffer))
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.transfer(|next| next.write(data))
    }
}

impl Channel for Buffer {
    fn read(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        self.read(&After(bio), buffer)
    }

    fn read_line(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_line(&After(bio), buffer)
    }

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize> {
        self.write(&After(bio), data)
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let after = After(bio);
        match command {
            BIO_CTRL_PENDING if self.unread() > 0 => return Ok(self.unread() as c_long),
            BIO_CTRL_EOF if self.unread() > 0 => return Ok(0),
            BIO_CTRL_WPENDING if self.unwritten() > 0 => return Ok(self.unwritten() as c_long),
            BIO_CTRL_INFO => return Ok(self.unwritten() as c_long),
            BIO_CTRL_FLUSH => return after.flush(|| self.flush(&after)),
            BIO_C_SET_BUFF_SIZE => {
                let size = c_int::try_from(number).map_err(|_| BIO_R_INVALID_ARGUMENT)?.max(0) as usize;
                // SAFETY: this command takes NULL for both buffers, or an int that is 0 for the input's.
                let is_for_input = unsafe { pointer.cast::<c_int>().as_ref() }.map(|which| *which == 0);
                (is_for_input != Some(false)).then(|| self.set_input_size(size));
                (is_for_input != Some(true)).then(|| self.set_output_size(size));
                return Ok(1);
            }
            BIO_CTRL_RESET => self.clear(),
            _ => {}
        }
        // SAFETY: the caller passes what the command takes.
        Ok(unsafe { after.control(command, number, pointer) })
    }
}

fn layout(bio: &BIO) -> Layout {
    if bio.has_flag(BIO_FLAGS_BASE64_NO_NL) { Layout::Unbroken } else { Layout::Lines }
}

impl Channel for Base64 {
    fn read(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        self.read(&After(bio), layout(bio), buffer)
    }

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize> {
        self.write(&After(bio), layout(bio), data)
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let after = After(bio);
        match command {
            BIO_CTRL_PENDING if self.unread() > 0 => return Ok(self.unread() as c_long),
            BIO_CTRL_EOF if self.unread() > 0 || self.has_ended() => return Ok((self.unread() == 0).into()),
            BIO_CTRL_WPENDING if self.unwritten() > 0 => return Ok(self.unwritten() as c_long),
            BIO_CTRL_FLUSH => return after.flush(|| self.flush(&after, layout(bio))),
            BIO_CTRL_RESET => self.clear(),
            _ => {}
        }
        // SAFETY: the caller passes what the command takes.
        Ok(unsafe { after.control(command, number, pointer) })
    }
}

#[derive(Default)]
struct Nothing;

impl Channel for Nothing {
    fn read(&self, _bio: &BIO, _buffer: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn read_line(&self, _bio: &BIO, _buffer: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn write(&self, _bio: &BIO, data: &[u8]) -> io::Result<usize> {
        Ok(data.len())
    }

    unsafe fn control(&self, _bio: &BIO, command: c_int, _: c_long, _: *mut c_void) -> Result<c_long, Fault> {
        Ok(matches!(command, BIO_CTRL_RESET | BIO_CTRL_EOF | BIO_CTRL_SET_CLOSE | BIO_CTRL_FLUSH).into())
    }
}

pub static BUFFER: BIO_METHOD = BIO_METHOD::of::<Buffer, true>(BIO_TYPE_BUFFER, c"buffer");
static BASE64: BIO_METHOD = BIO_METHOD::of::<Base64, true>(BIO_TYPE_BASE64, c"base64 encoding");
static NOTHING: BIO_METHOD = BIO_METHOD::of::<Nothing, true>(BIO_TYPE_NULL, c"NULL");

pub extern "C-unwind" fn BIO_f_buffer() -> *const BIO_METHOD {
    &BUFFER
}

pub extern "C-unwind" fn BIO_f_base64() -> *const BIO_METHOD {
    &BASE64
}

pub extern "C-unwind" fn BIO_s_null() -> *const BIO_METHOD {
    &NOTHING
}
