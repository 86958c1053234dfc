//! A BIO over memory: a growing queue of bytes, or a caller's read-only buffer.

use std::borrow::Cow;
use std::io::{self, ErrorKind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::{BIO, BIO_METHOD, Channel};
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

/// OpenSSL's public layout.
#[repr(C)]
pub struct BUF_MEM {
    length: size_t,
    data: *mut c_char,
    max: size_t,
    flags: c_ulong,
}

// SAFETY: it only describes bytes that its BIO, or the caller, owns.
unsafe impl Send for BUF_MEM {}

struct Contents {
    /// Borrowed bytes are the caller's, who keeps them alive as long as the BIO.
    bytes: Cow<'static, [u8]>,
    position: usize,
    /// What `BIO_get_mem_ptr` last showed.
    view: Option<Box<BUF_MEM>>,
    /// With `BIO_NOCLOSE`, the view and its bytes become the caller's.
    keep_view: bool,
}

impl Contents {
    fn unread(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    fn compact(&mut self) {
        if let Cow::Owned(bytes) = &mut self.bytes {
            bytes.drain(..std::mem::take(&mut self.position));
        }
    }

    fn refresh_view(&mut self) {
        if self.view.is_some() {
            self.view();
        }
    }

    /// Brings the view up to date. It has no bytes of its own to free when they are the caller's.
    fn view(&mut self) -> &mut BUF_MEM {
        self.compact();
        let max = if let Cow::Owned(bytes) = &self.bytes { bytes.capacity() } else { 0 };
        let current =
            BUF_MEM { length: self.unread().len(), data: self.unread().as_ptr().cast_mut().cast(), max, flags: 0 };
        let view = self.view.get_or_insert_with(|| Box::new(BUF_MEM { ..current }));
        **view = current;
        view
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        if self.keep_view {
            self.refresh_view();
            std::mem::forget((self.view.take(), std::mem::take(&mut self.bytes)));
        }
    }
}

struct MemoryChannel {
    contents: Mutex<Contents>,
    /// What a read gives when nothing is left. Anything but 0 means "try again".
    when_empty: AtomicI32,
}

impl MemoryChannel {
    fn boxed(bytes: Cow<'static, [u8]>, when_empty: c_int) -> Box<dyn Channel> {
        let contents = Contents { bytes, position: 0, view: None, keep_view: false };
        Box::new(Self { contents: contents.into(), when_empty: when_empty.into() })
    }

    fn take(&self, buffer: &mut [u8], limit: impl FnOnce(&[u8]) -> Option<usize>) -> usize {
        let mut contents = lock(&self.contents);
        let available = &contents.unread()[..contents.unread().len().min(buffer.len())];
        let count = limit(available).unwrap_or(available.len());
        buffer[..count].copy_from_slice(&available[..count]);
        contents.position += count;
        count
    }
}

impl Channel for MemoryChannel {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.take(buffer, |_| None) {
            0 if !buffer.is_empty() && self.retry_result() != 0 => Err(ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }

    fn read_line(&self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.take(buffer, |available| memchr::memchr(b'\n', available).map(|end| end + 1)))
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        let mut contents = lock(&self.contents);
        // Moving only when half is read keeps the cost of a byte constant.
        if contents.position >= contents.unread().len() {
            contents.compact();
        }
        let Cow::Owned(bytes) = &mut contents.bytes else { return Err(ErrorKind::PermissionDenied.into()) };
        bytes.try_reserve(data.len())?;
        bytes.extend_from_slice(data);
        contents.refresh_view();
        Ok(data.len())
    }

    fn retry_result(&self) -> c_int {
        self.when_empty.load(Relaxed)
    }

    unsafe fn control(
        &self,
        _bio: &BIO,
        command: c_int,
        number: c_long,
        pointer: *mut c_void,
    ) -> Result<c_long, Fault> {
        let contents = &mut *lock(&self.contents);
        let give = |value: *const u8| {
            // SAFETY: the commands that use this take NULL or a place for a pointer.
            unsafe { pointer.cast::<*const u8>().as_mut() }.map(|place| *place = value)
        };
        match command {
            BIO_CTRL_PENDING => return Ok(contents.unread().len() as c_long),
            BIO_CTRL_EOF => return Ok(contents.unread().is_empty().into()),
            BIO_CTRL_GET_CLOSE => return Ok((!contents.keep_view).into()),
            BIO_C_FILE_TELL => return Ok(contents.position as c_long),
            BIO_CTRL_INFO => {
                give(if contents.unread().is_empty() { c"".as_ptr().cast() } else { contents.unread().as_ptr() });
                return Ok(contents.unread().len() as c_long);
            }
            BIO_C_FILE_SEEK => {
                let position = usize::try_from(number).ok().filter(|position| *position <= contents.bytes.len());
                return Ok(position.map(|position| contents.position = position).map_or(-1, |()| number));
            }
            BIO_CTRL_RESET => {
                contents.position = if matches!(contents.bytes, Cow::Owned(_)) { contents.bytes.len() } else { 0 };
                contents.compact();
                contents.refresh_view();
            }
            BIO_C_GET_BUF_MEM_PTR => give(std::ptr::from_mut(contents.view()).cast()).unwrap_or(()),
            BIO_C_SET_BUF_MEM_EOF_RETURN => self.when_empty.store(number as c_int, Relaxed),
            BIO_CTRL_SET_CLOSE => contents.keep_view = number & c_long::from(BIO_CLOSE) == 0,
            BIO_CTRL_FLUSH => {}
            _ => return Ok(0),
        }
        Ok(1)
    }
}

impl BIO {
    /// A memory BIO that gives `bytes`, and then the end of the stream.
    pub fn holding(bytes: Vec<u8>) -> Self {
        Self::new(BIO_TYPE_MEM, MemoryChannel::boxed(bytes.into(), 0))
    }
}

pub extern "C-unwind" fn BIO_s_mem() -> *const BIO_METHOD {
    &const { BIO_METHOD { kind: BIO_TYPE_MEM, create: || MemoryChannel::boxed(Vec::new().into(), -1) } }
}

pub unsafe extern "C-unwind" fn BIO_new_mem_buf(data: *const c_void, size: c_int) -> *mut BIO {
    // SAFETY: the caller passes that many bytes, or a C string, and keeps them while the BIO lives.
    let data = unsafe { if size < 0 { counted_text(data, 0) } else { bytes(data, size) } };
    guard(null_mut(), || Ok(hand_over(BIO::new(BIO_TYPE_MEM, MemoryChannel::boxed(data.need()?.into(), 0)))))
}

pub unsafe extern "C-unwind" fn BUF_MEM_free(view: Option<Box<BUF_MEM>>) {
    if let Some(view) = view.filter(|view| view.max > 0) {
        // SAFETY: a freed BIO left this view, which describes the vector that it forgot.
        drop(unsafe { Vec::from_raw_parts(view.data.cast::<u8>(), 0, view.max) });
    }
}
