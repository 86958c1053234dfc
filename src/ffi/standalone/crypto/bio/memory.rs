//! A BIO over memory: a growing queue of bytes, or a caller's read-only buffer.

#![expect(unsafe_code)]

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use super::object::{BIO, BIO_METHOD, Channel};
use crate::bio::memory::Memory;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_FLAGS_MEM_RDONLY: c_int = 0x200;
pub const BIO_FLAGS_NONCLEAR_RST: c_int = 0x400;

/// OpenSSL's public layout. The library's allocator is `malloc`, so the application may take `data` and free it.
#[repr(C)]
pub struct BUF_MEM {
    length: size_t,
    data: *mut c_char,
    max: size_t,
    flags: c_ulong,
}

// SAFETY: it only describes bytes that its BIO, or the caller, owns.
unsafe impl Send for BUF_MEM {}

#[derive(Default)]
struct Contents {
    memory: Memory,
    /// What `BIO_get_mem_ptr` last showed.
    view: Option<Box<BUF_MEM>>,
}

impl Contents {
    fn refresh_view(&mut self) {
        if self.view.is_some() {
            self.view();
        }
    }

    /// Brings the view up to date. It has no bytes of its own to free when they are the caller's.
    fn view(&mut self) -> &mut BUF_MEM {
        self.memory.compact();
        let (unread, max) = (self.memory.unread(), self.memory.capacity());
        let data = if max == 0 && unread.is_empty() { null_mut() } else { unread.as_ptr().cast_mut().cast() };
        let current = BUF_MEM { length: unread.len(), data, max, flags: 0 };
        let view = self.view.get_or_insert_with(|| Box::new(BUF_MEM { ..current }));
        **view = current;
        view
    }
}

struct MemoryChannel {
    contents: Mutex<Contents>,
    /// What a read gives when nothing is left. Anything but 0 means "try again".
    when_empty: AtomicI32,
}

impl MemoryChannel {
    fn new(memory: Memory, when_empty: c_int) -> Self {
        Self { contents: Contents { memory, view: None }.into(), when_empty: when_empty.into() }
    }

    /// An application takes the bytes by leaving NULL in the view.
    fn contents(&self) -> MutexGuard<'_, Contents> {
        let mut contents = lock(&self.contents);
        if contents.memory.capacity() > 0 && contents.view.as_ref().is_some_and(|view| view.data.is_null()) {
            std::mem::forget(std::mem::replace(&mut contents.memory, Memory::new(Vec::new())));
        }
        contents
    }
}

impl Default for MemoryChannel {
    fn default() -> Self {
        Self::new(Memory::new(Vec::new()), -1)
    }
}

impl Channel for MemoryChannel {
    fn read(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        match self.contents().memory.read(buffer) {
            0 if !buffer.is_empty() && self.retry_result() != 0 => Err(ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }

    fn read_line(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.contents().memory.read_line(buffer))
    }

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize> {
        if bio.has_flag(BIO_FLAGS_MEM_RDONLY) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let mut contents = self.contents();
        if bio.has_flag(BIO_FLAGS_NONCLEAR_RST) {
            // A reset goes back only as far as the last write found unread.
            contents.memory.compact();
        }
        contents.memory.write(data)?;
        contents.refresh_view();
        Ok(data.len())
    }

    fn retry_result(&self) -> c_int {
        self.when_empty.load(Relaxed)
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let contents = &mut *self.contents();
        let unread = contents.memory.unread();
        let give = |value: *const u8| {
            // SAFETY: the commands that use this take NULL or a place for a pointer.
            unsafe { pointer.cast::<*const u8>().as_mut() }.map(|place| *place = value)
        };
        match command {
            BIO_CTRL_PENDING => return Ok(unread.len() as c_long),
            BIO_CTRL_EOF => return Ok(unread.is_empty().into()),
            BIO_CTRL_GET_CLOSE => return Ok(bio.closes().into()),
            BIO_C_FILE_TELL => return Ok(contents.memory.position() as c_long),
            BIO_CTRL_INFO => {
                give(if unread.is_empty() { c"".as_ptr().cast() } else { unread.as_ptr() });
                return Ok(unread.len() as c_long);
            }
            BIO_C_FILE_SEEK => {
                let has_moved = usize::try_from(number).is_ok_and(|position| contents.memory.seek(position));
                return Ok(if has_moved { number } else { -1 });
            }
            BIO_CTRL_RESET if bio.has_flag(BIO_FLAGS_MEM_RDONLY | BIO_FLAGS_NONCLEAR_RST) => {
                _ = contents.memory.seek(0)
            }
            BIO_CTRL_RESET => {
                contents.memory.reset();
                contents.refresh_view();
            }
            BIO_C_GET_BUF_MEM_PTR => give(std::ptr::from_mut(contents.view()).cast()).unwrap_or(()),
            BIO_C_SET_BUF_MEM_EOF_RETURN => self.when_empty.store(number as c_int, Relaxed),
            BIO_CTRL_SET_CLOSE => bio.set_closes(number & c_long::from(BIO_CLOSE) != 0),
            BIO_CTRL_FLUSH => {}
            _ => return Ok(0),
        }
        Ok(1)
    }

    /// With `BIO_NOCLOSE`, the view and its bytes become the caller's.
    fn close(&self, bio: &BIO) {
        let mut contents = self.contents();
        if !bio.closes() {
            let mut contents = std::mem::take(&mut *contents);
            contents.refresh_view();
            std::mem::forget(contents);
        }
    }
}

static MEMORY: BIO_METHOD = BIO_METHOD::of::<MemoryChannel, true>(BIO_TYPE_MEM, c"memory buffer");

impl BIO {
    /// A memory BIO that gives `bytes`, and then the end of the stream.
    pub fn holding(bytes: impl Into<std::borrow::Cow<'static, [u8]>>) -> Arc<Self> {
        Self::on(&MEMORY, MemoryChannel::new(Memory::new(bytes), 0), true)
    }
}

pub extern "C-unwind" fn BIO_s_mem() -> *const BIO_METHOD {
    &MEMORY
}

pub unsafe extern "C-unwind" fn BIO_new_mem_buf(data: *const c_void, size: c_int) -> *mut BIO {
    // SAFETY: the caller passes that many bytes, or a C string, and keeps them while the BIO lives.
    let data = unsafe { if size < 0 { counted_text(data, 0) } else { bytes(data, size) } };
    guard(null_mut(), || {
        let bio = BIO::holding(data.need()?);
        bio.flags.fetch_or(BIO_FLAGS_MEM_RDONLY, Relaxed);
        Ok(hand_over(bio))
    })
}

pub unsafe extern "C-unwind" fn BUF_MEM_free(view: Option<Box<BUF_MEM>>) {
    if let Some(view) = view.filter(|view| view.max > 0 && !view.data.is_null()) {
        // SAFETY: a freed BIO left this view, which describes the vector that it forgot.
        drop(unsafe { Vec::from_raw_parts(view.data.cast::<u8>(), 0, view.max) });
    }
}
