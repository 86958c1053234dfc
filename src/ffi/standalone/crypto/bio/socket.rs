//! A BIO over a socket, or over any other file descriptor.

#![expect(unsafe_code)]

use std::io::{self, ErrorKind};
use std::os::fd::{BorrowedFd, IntoRawFd, OwnedFd};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

use socket2::{SockRef, Socket};

use super::object::{BIO, BIO_METHOD, Channel};
use crate::bio::stream::{is_retry, read_line};
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_FD: c_int = 1284;
pub const BIO_TYPE_SOCKET: c_int = 1285;
pub const BIO_C_SET_FD: c_int = 104;

pub(super) struct Descriptor {
    /// Negative until one is set.
    fd: AtomicI32,
    at_end: AtomicBool,
}

impl Default for Descriptor {
    fn default() -> Self {
        Self::new(-1)
    }
}

impl Descriptor {
    fn new(fd: c_int) -> Self {
        Self { fd: fd.into(), at_end: false.into() }
    }

    fn descriptor(&self) -> Option<c_int> {
        Some(self.fd.load(Relaxed)).filter(|fd| *fd >= 0)
    }

    /// Closes the last descriptor from here, whatever the close flag says, and takes a new one or none.
    pub(super) fn adopt(&self, fd: Option<OwnedFd>) {
        // SAFETY: both descriptors were given up to us.
        unsafe { self.replace(fd.map_or(-1, IntoRawFd::into_raw_fd), true) }
    }

    pub(super) fn with_socket<T>(&self, action: impl FnOnce(&Socket) -> io::Result<T>) -> io::Result<T> {
        // SAFETY: a descriptor stays open while its BIO uses it.
        let fd = unsafe { BorrowedFd::borrow_raw(self.descriptor().ok_or(ErrorKind::NotConnected)?) };
        action(&SockRef::from(&fd))
    }

    /// # Safety
    /// If `was_owned`, nothing else closes the old descriptor.
    unsafe fn replace(&self, fd: c_int, was_owned: bool) {
        let old = self.fd.swap(fd, Relaxed);
        self.at_end.store(false, Relaxed);
        if was_owned && old >= 0 && old != fd {
            // SAFETY: the descriptor was ours.
            keeping_errno(|| unsafe { blocking::close(old) });
        }
    }

    /// Runs a system call. `errno` tells its outcome afterwards, and is 0 at the end of the stream.
    fn transfer(&self, transfer: impl FnOnce(c_int) -> isize) -> io::Result<usize> {
        let fd = self.descriptor().ok_or(ErrorKind::NotConnected)?;
        // SAFETY: `errno` is this thread's own.
        unsafe { *libc::__errno_location() = 0 };
        usize::try_from(transfer(fd)).map_err(|_| match io::Error::last_os_error() {
            error if is_retry(&error) || !error.raw_os_error().is_some_and(is_transient) => error,
            _ => ErrorKind::WouldBlock.into(),
        })
    }
}

impl Channel for Descriptor {
    fn read(&self, _bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the buffer has that size.
        let count = self.transfer(|fd| unsafe { blocking::read(fd, buffer.as_mut_ptr().cast(), buffer.len()) })?;
        self.at_end.fetch_or(count == 0 && !buffer.is_empty(), Relaxed);
        Ok(count)
    }

    fn write(&self, _bio: &BIO, data: &[u8]) -> io::Result<usize> {
        // SAFETY: the data has that size.
        self.transfer(|fd| unsafe { blocking::write(fd, data.as_ptr().cast(), data.len()) })
    }

    fn read_line(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        read_line(buffer, |byte| self.read(bio, byte))
    }

    fn close(&self, bio: &BIO) {
        // SAFETY: the close flag says whether the descriptor was given up to us.
        unsafe { self.replace(-1, bio.closes()) }
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let closes = number & c_long::from(BIO_CLOSE) != 0;
        // SAFETY: `lseek` touches no memory.
        let seek = |offset, origin| unsafe { libc::lseek(self.fd.load(Relaxed), offset, origin) };
        match command {
            BIO_C_SET_FD => {
                // SAFETY: this command takes a descriptor, and the close flag says whose the old one is.
                unsafe { self.replace(*pointer.cast::<c_int>().as_ref().need()?, bio.closes()) };
                bio.set_closes(closes);
                bio.set_ready(true);
            }
            BIO_C_GET_FD => {
                let Some(fd) = self.descriptor() else { return Ok(-1) };
                // SAFETY: this command takes NULL or a place for an int.
                if let Some(place) = unsafe { pointer.cast::<c_int>().as_mut() } {
                    *place = fd;
                }
                return Ok(fd.into());
            }
            BIO_CTRL_RESET if bio.kind() == BIO_TYPE_FD => return Ok(seek(0, libc::SEEK_SET)),
            BIO_C_FILE_SEEK if bio.kind() == BIO_TYPE_FD => return Ok(seek(number, libc::SEEK_SET)),
            BIO_C_FILE_TELL | BIO_CTRL_INFO if bio.kind() == BIO_TYPE_FD => return Ok(seek(0, libc::SEEK_CUR)),
            BIO_CTRL_EOF => return Ok(self.at_end.load(Relaxed).into()),
            BIO_CTRL_GET_CLOSE => return Ok(bio.closes().into()),
            BIO_CTRL_SET_CLOSE => bio.set_closes(closes),
            BIO_CTRL_FLUSH => {}
            _ => return Ok(0),
        }
        Ok(1)
    }
}

/// Whether a call that failed with this `errno` may succeed later.
fn is_transient(errno: c_int) -> bool {
    matches!(errno, libc::EAGAIN | libc::EINTR | libc::EINPROGRESS | libc::EALREADY | libc::ENOTCONN | libc::EPROTO)
}

static SOCKET: BIO_METHOD = BIO_METHOD::of::<Descriptor, false>(BIO_TYPE_SOCKET, c"socket");
static OTHER: BIO_METHOD = BIO_METHOD::of::<Descriptor, false>(BIO_TYPE_FD, c"file descriptor");

impl BIO {
    /// A socket BIO that leaves `fd` open.
    #[allow(dead_code, reason = "only TLS needs it")]
    pub fn on_socket(fd: c_int) -> Arc<Self> {
        Self::on(&SOCKET, Descriptor::new(fd), false)
    }
}

pub extern "C-unwind" fn BIO_s_socket() -> *const BIO_METHOD {
    &SOCKET
}

pub extern "C-unwind" fn BIO_s_fd() -> *const BIO_METHOD {
    &OTHER
}

/// With `BIO_CLOSE` the caller gives the descriptor up.
pub unsafe extern "C-unwind" fn BIO_new_socket(fd: c_int, flags: c_int) -> *mut BIO {
    hand_over(BIO::on(&SOCKET, Descriptor::new(fd), flags & BIO_CLOSE != 0))
}

pub unsafe extern "C-unwind" fn BIO_new_fd(fd: c_int, flags: c_int) -> *mut BIO {
    hand_over(BIO::on(&OTHER, Descriptor::new(fd), flags & BIO_CLOSE != 0))
}

pub extern "C-unwind" fn BIO_socket_nbio(fd: c_int, mode: c_int) -> c_int {
    // SAFETY: this request reads one int.
    guard(0, || match unsafe { libc::ioctl(fd, libc::FIONBIO, &raw const mode) } {
        0 => Ok(1),
        _ => Err(Fault::system(&io::Error::last_os_error(), "setting a socket's blocking mode")),
    })
}

pub unsafe extern "C-unwind" fn BIO_closesocket(fd: c_int) -> c_int {
    // SAFETY: the caller gives the descriptor up.
    (unsafe { blocking::close(fd) } == 0).into()
}

pub extern "C-unwind" fn BIO_sock_non_fatal_error(error: c_int) -> c_int {
    is_transient(error).into()
}

pub extern "C-unwind" fn BIO_sock_should_retry(result: c_int) -> c_int {
    (matches!(result, 0 | -1) && io::Error::last_os_error().raw_os_error().is_some_and(is_transient)).into()
}

pub extern "C-unwind" fn BIO_fd_should_retry(result: c_int) -> c_int {
    BIO_sock_should_retry(result)
}
