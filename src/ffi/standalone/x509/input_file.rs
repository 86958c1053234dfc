//! A file that the application named. It may be a pipe, so a thread that waits on it can be cancelled.

#![expect(unsafe_code)]

use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::ffi::standalone::crypto::blocking::{open_existing, read};
use crate::ffi::standalone::prelude::*;

pub struct InputFile(c_int);

impl InputFile {
    pub fn open(path: &Path) -> io::Result<Self> {
        let path = CString::new(path.as_os_str().as_bytes())?;
        let descriptor = open_existing(&path, libc::O_RDONLY | libc::O_CLOEXEC);
        if descriptor < 0 { Err(io::Error::last_os_error()) } else { Ok(Self(descriptor)) }
    }
}

impl Read for InputFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the descriptor is open, and the buffer has that size.
        usize::try_from(unsafe { read(self.0, buffer.as_mut_ptr().cast(), buffer.len()) })
            .map_err(|_| io::Error::last_os_error())
    }
}

impl Drop for InputFile {
    fn drop(&mut self) {
        // SAFETY: the descriptor is ours.
        uncancelled(|| unsafe { libc::close(self.0) });
    }
}
