//! A BIO over a C stream.

#![expect(unsafe_code)]

use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::object::{BIO, BIO_METHOD, Channel};
use super::transfer::fault;
use crate::bio::stream::read_line;
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

unsafe extern "C-unwind" {
    fn flockfile(file: *mut FILE);
    fn funlockfile(file: *mut FILE);
}

/// Holds the lock of an open stream, and gives it back if the thread is cancelled.
struct Locked(*mut FILE);

impl Drop for Locked {
    fn drop(&mut self) {
        // SAFETY: the stream is open, and this thread locked it.
        unsafe { funlockfile(self.0) }
    }
}

/// The stream is NULL or open.
#[derive(Default)]
struct FileChannel {
    file: AtomicPtr<FILE>,
}

impl FileChannel {
    fn file(&self) -> io::Result<*mut FILE> {
        Some(self.file.load(Relaxed)).filter(|file| !file.is_null()).ok_or(ErrorKind::NotConnected.into())
    }

    /// # Safety
    /// `file` is NULL, or stays open until it is replaced.
    unsafe fn replace(&self, bio: &BIO, file: *mut FILE, owned: bool) {
        let (old, was_owned) = (self.file.swap(file, Relaxed), bio.closes());
        bio.set_closes(owned);
        bio.set_ready(!file.is_null());
        if was_owned && !old.is_null() {
            // SAFETY: the stream was open and ours.
            unsafe { blocking::fclose(old) };
        }
    }

    /// Runs a transfer, and tells the end of the file from an error.
    fn transfer(&self, transfer: impl FnOnce(*mut FILE) -> usize) -> io::Result<usize> {
        let file = self.file()?;
        let count = transfer(file);
        // SAFETY: the stream is open.
        if count == 0 && unsafe { libc::ferror(file) } != 0 { Err(io::Error::last_os_error()) } else { Ok(count) }
    }
}

impl Channel for FileChannel {
    fn read(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and the buffer has that size.
        self.transfer(|file| unsafe { blocking::fread(buffer.as_mut_ptr().cast(), 1, buffer.len(), file) })
    }

    fn write(&self, _bio: &BIO, data: &[u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and the data has that size.
        self.transfer(|file| unsafe { blocking::fwrite(data.as_ptr().cast(), 1, data.len(), file) })
    }

    fn failed_write_result(&self) -> c_int {
        0
    }

    /// `fgets` would hide the length of a line that has a NUL in it.
    fn read_line(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and locked while it is read.
        self.transfer(|file| unsafe {
            flockfile(file);
            let _locked = Locked(file);
            let next = |out: &mut [u8]| {
                Ok(u8::try_from(blocking::getc_unlocked(file)).map(|byte| out[0] = byte).is_ok().into())
            };
            read_line(buffer, next).unwrap_or(0)
        })
    }

    fn close(&self, bio: &BIO) {
        // SAFETY: NULL is always allowed.
        unsafe { self.replace(bio, null_mut(), false) }
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let has = |flag: c_int| number & c_long::from(flag) != 0;
        let file = || self.file().map_err(|error| fault(&error));
        // SAFETY: the stream is open, and `pointer` is what each command takes.
        unsafe {
            match command {
                BIO_CTRL_RESET | BIO_C_FILE_SEEK => return Ok(blocking::fseek(file()?, number, libc::SEEK_SET).into()),
                BIO_CTRL_INFO | BIO_C_FILE_TELL => return Ok(libc::ftell(file()?)),
                BIO_CTRL_EOF => return Ok((libc::feof(file()?) != 0).into()),
                BIO_CTRL_FLUSH => return Ok((blocking::fflush(file()?) == 0).into()),
                BIO_CTRL_GET_CLOSE => return Ok(bio.closes().into()),
                BIO_CTRL_SET_CLOSE => bio.set_closes(has(BIO_CLOSE)),
                BIO_C_SET_FILE_PTR => self.replace(bio, pointer.cast(), has(BIO_CLOSE)),
                BIO_C_GET_FILE_PTR => *pointer.cast::<*mut FILE>().as_mut().need()? = self.file.load(Relaxed),
                BIO_C_SET_FILENAME => {
                    let mode = match (has(BIO_FP_APPEND), has(BIO_FP_READ), has(BIO_FP_WRITE)) {
                        (true, true, _) => c"a+",
                        (true, false, _) => c"a",
                        (false, true, true) => c"r+",
                        (false, true, false) => c"r",
                        (false, false, true) => c"w",
                        (false, false, false) => return Err(ERR_R_PASSED_INVALID_ARGUMENT.into()),
                    };
                    let path = CStr::from_ptr(pointer.cast::<c_char>().as_ref().need()?);
                    // It may be the same file, into which the old stream must not write afterwards.
                    _ = file().map(|old| blocking::fflush(old));
                    // Only `BIO_new_file` has a reason of its own for a missing file.
                    self.replace(bio, open(path, mode).map_err(|_| ERR_R_SYS_LIB)?, has(BIO_CLOSE));
                }
                _ => return Ok(0),
            }
        }
        Ok(1)
    }
}

/// Queues the system's error for a file that did not open, and gives the BIO's to follow it.
pub fn open_failed(error: &io::Error, path: impl std::fmt::Display) -> Fault {
    Fault::system(error, format_args!("opening {path}")).raise();
    if error.kind() == ErrorKind::NotFound { BIO_R_NO_SUCH_FILE } else { ERR_R_SYS_LIB }.into()
}

fn open(path: &CStr, mode: &CStr) -> Result<*mut FILE, Fault> {
    // SAFETY: both are C strings.
    let file = unsafe { blocking::fopen(path.as_ptr(), mode.as_ptr()) };
    if file.is_null() { Err(open_failed(&io::Error::last_os_error(), path.to_string_lossy())) } else { Ok(file) }
}

static STREAM: BIO_METHOD = BIO_METHOD::of::<FileChannel, false>(BIO_TYPE_FILE, c"FILE pointer");

impl BIO {
    pub fn open(path: &CStr, mode: &CStr) -> Result<Arc<Self>, Fault> {
        // SAFETY: the stream was just opened, and only the BIO closes it.
        Ok(unsafe { Self::on_stream(open(path, mode)?, true) })
    }

    /// # Safety
    /// `file` is NULL, or stays open as long as the BIO lives.
    pub unsafe fn on_stream(file: *mut FILE, owned: bool) -> Arc<Self> {
        Self::on(&STREAM, FileChannel { file: file.into() }, owned)
    }
}

pub extern "C-unwind" fn BIO_s_file() -> *const BIO_METHOD {
    &STREAM
}

pub extern "C-unwind" fn BIO_new_file(path: Text, mode: Text) -> *mut BIO {
    guard(null_mut(), || BIO::open(path.need()?, mode.need()?).map(hand_over))
}

pub unsafe extern "C-unwind" fn BIO_new_fp(file: *mut FILE, flags: c_int) -> *mut BIO {
    // SAFETY: the caller keeps the stream open, or hands it over.
    hand_over(unsafe { BIO::on_stream(file, flags & BIO_CLOSE != 0) })
}
