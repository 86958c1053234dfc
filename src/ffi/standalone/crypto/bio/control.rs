//! `BIO_ctrl`, and the questions that we ask with it.

#![expect(unsafe_code)]

use std::io;

use super::object::BIO;
use super::transfer::{failure, unsupported};
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

impl BIO {
    /// # Safety
    /// `pointer` is what the manual asks for with `command`.
    pub unsafe fn control(&self, command: c_int, number: c_long, pointer: *mut c_void) -> c_long {
        let Some(ctrl) = self.method.ctrl else { return unsupported().into() };
        // SAFETY: both functions take this BIO, and the pointer is the caller's promise.
        unsafe {
            let tell = |operation, result: c_long| {
                self.callback().map_or(result, |callback| {
                    callback(lend(self), operation, pointer.cast(), 0, command, number, result as c_int, null_mut())
                })
            };
            match tell(BIO_CB_CTRL, 1) {
                refusal @ ..=0 => refusal,
                _ => tell(BIO_CB_CTRL | BIO_CB_RETURN, ctrl(lend(self), command, number, pointer)),
            }
        }
    }

    /// A command that takes no pointer.
    pub fn command(&self, command: c_int, number: c_long) -> c_long {
        // SAFETY: a command that takes a pointer checks it for NULL.
        unsafe { self.control(command, number, null_mut()) }
    }

    /// Sends on what it holds back.
    pub fn flush(&self) -> io::Result<()> {
        match self.command(BIO_CTRL_FLUSH, 0) {
            1.. => Ok(()),
            _ if self.has_flag(BIO_FLAGS_SHOULD_RETRY) => Err(io::ErrorKind::WouldBlock.into()),
            _ => Err(failure()),
        }
    }

    /// `BIO_eof`. A method of the application's may give no data, and yet not say that it has ended.
    #[allow(dead_code, reason = "only TLS needs it")]
    pub fn is_at_end(&self) -> bool {
        self.method.ctrl.is_some() && self.command(BIO_CTRL_EOF, 0) != 0
    }

    /// The file descriptor underneath it or its chain, if there is one.
    pub fn descriptor(&self) -> Option<c_int> {
        let (mut fd, link) = (-1, self.links().find(|link| link.kind() & BIO_TYPE_DESCRIPTOR != 0)?);
        link.method.ctrl?;
        // SAFETY: this command takes a place for an int.
        unsafe { link.control(BIO_C_GET_FD, 0, (&raw mut fd).cast()) };
        (fd >= 0).then_some(fd)
    }
}

pub unsafe extern "C-unwind" fn BIO_ctrl(
    bio: Ptr<BIO>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    // SAFETY: the caller passes what the command takes.
    bio.get().map_or(-1, |bio| unsafe { bio.control(command, number, pointer) })
}

pub unsafe extern "C-unwind" fn BIO_int_ctrl(
    bio: Ptr<BIO>,
    command: c_int,
    number: c_long,
    mut value: c_int,
) -> c_long {
    // SAFETY: the caller passes a command that takes an int.
    unsafe { BIO_ctrl(bio, command, number, (&raw mut value).cast()) }
}

pub unsafe extern "C-unwind" fn BIO_ptr_ctrl(bio: Ptr<BIO>, command: c_int, number: c_long) -> *mut c_void {
    let mut value = null_mut::<c_void>();
    // SAFETY: the caller passes a command that takes a place for a pointer.
    if unsafe { BIO_ctrl(bio, command, number, (&raw mut value).cast()) } > 0 { value } else { null_mut() }
}

/// None of our methods takes such a function, but a filter passes it down its chain.
pub unsafe extern "C-unwind" fn BIO_callback_ctrl(
    bio: Ptr<BIO>,
    command: c_int,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_int) -> c_int>,
) -> c_long {
    let link = bio.get().into_iter().flat_map(BIO::links).find(|link| !link.method.is_ours);
    match link.and_then(|link| Some((link, link.method.callback_ctrl?))) {
        // SAFETY: a method's functions take a BIO of that method.
        Some((link, ctrl)) if command == BIO_CTRL_SET_CALLBACK => unsafe { ctrl(lend(link), command, function) },
        _ => unsupported().into(),
    }
}

/// The answer to a command that takes no argument and gives a size.
pub(super) fn measure(bio: Ptr<BIO>, command: c_int) -> size_t {
    bio.get().map_or(0, |bio| bio.command(command, 0).max(0) as size_t)
}

pub extern "C-unwind" fn BIO_ctrl_pending(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_CTRL_PENDING)
}

pub extern "C-unwind" fn BIO_ctrl_wpending(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_CTRL_WPENDING)
}
