//! A BIO over a socket, or over any other file descriptor.

use std::io::{self, ErrorKind};
use std::os::fd::{BorrowedFd, IntoRawFd, OwnedFd};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};

use socket2::{SockRef, Socket};

use super::{BIO, BIO_METHOD, Channel};
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_FD: c_int = 1284;
pub const BIO_TYPE_SOCKET: c_int = 1285;
pub const BIO_C_SET_FD: c_int = 104;
pub const BIO_C_GET_FD: c_int = 105;

pub(super) struct Descriptor {
    /// Negative until one is set.
    fd: AtomicI32,
    owned: AtomicBool,
    at_end: AtomicBool,
}

impl Descriptor {
    pub(super) fn unset() -> Self {
        Self { fd: (-1).into(), owned: true.into(), at_end: false.into() }
    }

    pub(super) fn is_owned(&self) -> bool {
        self.owned.load(Relaxed)
    }

    /// Takes a new descriptor, and keeps the close flag.
    pub(super) fn adopt(&self, fd: OwnedFd) {
        // SAFETY: the descriptor was given up to us.
        unsafe { self.replace(fd.into_raw_fd(), self.is_owned()) }
    }

    /// Closes a descriptor from [`Self::adopt`], whatever the close flag says.
    pub(super) fn close(&self) {
        let flag = self.owned.swap(true, Relaxed);
        // SAFETY: nothing is handed over.
        unsafe { self.replace(-1, flag) }
    }

    pub(super) fn with_socket<T>(&self, action: impl FnOnce(&Socket) -> io::Result<T>) -> io::Result<T> {
        // SAFETY: a descriptor stays open while its BIO uses it.
        let fd = unsafe { BorrowedFd::borrow_raw(self.descriptor().ok_or(ErrorKind::NotConnected)?) };
        action(&SockRef::from(&fd))
    }

    /// # Safety
    /// If `owned`, nothing else closes `fd`.
    unsafe fn replace(&self, fd: c_int, owned: bool) {
        let (old, was_owned) = (self.fd.swap(fd, Relaxed), self.owned.swap(owned, Relaxed));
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
            error if super::is_retry(&error) || !error.raw_os_error().is_some_and(is_transient) => error,
            _ => ErrorKind::WouldBlock.into(),
        })
    }
}

impl Drop for Descriptor {
    fn drop(&mut self) {
        // SAFETY: nothing is handed over.
        unsafe { self.replace(-1, false) }
    }
}

impl Channel for Descriptor {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the buffer has that size.
        let count = self.transfer(|fd| unsafe { blocking::read(fd, buffer.as_mut_ptr().cast(), buffer.len()) })?;
        self.at_end.fetch_or(count == 0 && !buffer.is_empty(), Relaxed);
        Ok(count)
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        // SAFETY: the data has that size.
        self.transfer(|fd| unsafe { blocking::write(fd, data.as_ptr().cast(), data.len()) })
    }

    /// Takes a byte at a time, because what follows the line must stay in the descriptor.
    fn read_line(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        while count < buffer.len() && !buffer[..count].ends_with(b"\n") {
            match self.read(&mut buffer[count..=count]) {
                Ok(1..) => count += 1,
                Err(error) if count == 0 => return Err(error),
                _ => break,
            }
        }
        Ok(count)
    }

    fn descriptor(&self) -> Option<c_int> {
        Some(self.fd.load(Relaxed)).filter(|fd| *fd >= 0)
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let closes = number & c_long::from(BIO_CLOSE) != 0;
        // SAFETY: `lseek` touches no memory.
        let seek = |offset, origin| unsafe { libc::lseek(self.fd.load(Relaxed), offset, origin) };
        match command {
            // SAFETY: this command takes a descriptor, which the caller gives up with `BIO_CLOSE`.
            BIO_C_SET_FD => unsafe { self.replace(*pointer.cast::<c_int>().as_ref().need()?, closes) },
            BIO_C_GET_FD => {
                let Some(fd) = bio.descriptor() else { return Ok(-1) };
                // SAFETY: this command takes NULL or a place for an int.
                if let Some(place) = unsafe { pointer.cast::<c_int>().as_mut() } {
                    *place = fd;
                }
                return Ok(fd.into());
            }
            BIO_CTRL_RESET if bio.kind == BIO_TYPE_FD => return Ok(seek(0, libc::SEEK_SET)),
            BIO_C_FILE_SEEK if bio.kind == BIO_TYPE_FD => return Ok(seek(number, libc::SEEK_SET)),
            BIO_C_FILE_TELL | BIO_CTRL_INFO if bio.kind == BIO_TYPE_FD => return Ok(seek(0, libc::SEEK_CUR)),
            BIO_CTRL_EOF => return Ok(self.at_end.load(Relaxed).into()),
            BIO_CTRL_GET_CLOSE => return Ok(self.is_owned().into()),
            BIO_CTRL_SET_CLOSE => self.owned.store(closes, Relaxed),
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

impl BIO {
    /// A socket BIO that leaves `fd` open.
    pub fn on_socket(fd: c_int) -> Self {
        // SAFETY: nothing is handed over.
        unsafe { Self::on_descriptor(BIO_TYPE_SOCKET, fd, false) }
    }

    /// # Safety
    /// If `owned`, nothing else closes `fd`.
    unsafe fn on_descriptor(kind: c_int, fd: c_int, owned: bool) -> Self {
        Self::new(kind, Box::new(Descriptor { fd: fd.into(), owned: owned.into(), at_end: false.into() }))
    }
}

pub extern "C-unwind" fn BIO_s_socket() -> *const BIO_METHOD {
    &const { BIO_METHOD { kind: BIO_TYPE_SOCKET, create: || Box::new(Descriptor::unset()) } }
}

pub extern "C-unwind" fn BIO_s_fd() -> *const BIO_METHOD {
    &const { BIO_METHOD { kind: BIO_TYPE_FD, create: || Box::new(Descriptor::unset()) } }
}

pub unsafe extern "C-unwind" fn BIO_new_socket(fd: c_int, flags: c_int) -> *mut BIO {
    if flags & BIO_CLOSE == 0 {
        return hand_over(BIO::on_socket(fd));
    }
    // SAFETY: with `BIO_CLOSE` the caller gives the descriptor up.
    hand_over(unsafe { BIO::on_descriptor(BIO_TYPE_SOCKET, fd, true) })
}

pub unsafe extern "C-unwind" fn BIO_new_fd(fd: c_int, flags: c_int) -> *mut BIO {
    // SAFETY: with `BIO_CLOSE` the caller gives the descriptor up.
    hand_over(unsafe { BIO::on_descriptor(BIO_TYPE_FD, fd, flags & BIO_CLOSE != 0) })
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
