//! A [`Channel`] as a table of C functions.
//!
//! Each function finds or makes its channel, since it may have been copied into another method.

#![expect(unsafe_code)]

use std::io::{self, ErrorKind};

use super::object::{BIO, BIO_METHOD, Channel};
use super::transfer::{fault, unsupported};
use crate::bio::stream::is_retry;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

impl BIO_METHOD {
    /// `IS_READY` is false if the channel has first to be given something, such as a descriptor.
    pub const fn of<C: Channel + Default, const IS_READY: bool>(kind: c_int, name: &'static CStr) -> Self {
        Self {
            kind,
            name: std::borrow::Cow::Borrowed(name),
            is_ours: true,
            create: Some(create::<C, IS_READY>),
            destroy: Some(destroy),
            read: Some(read::<C>),
            read_ex: None,
            write: Some(write::<C>),
            write_ex: None,
            gets: Some(gets::<C>),
            puts: Some(puts::<C>),
            ctrl: Some(ctrl::<C>),
            callback_ctrl: None,
        }
    }
}

/// # Safety
/// `bio` is NULL or live.
unsafe fn with<C: Channel + Default, T>(
    bio: *mut BIO,
    failure: T,
    body: impl FnOnce(&BIO, &dyn Channel) -> Result<T, Fault>,
) -> T {
    guard(failure, || {
        // SAFETY: the caller's promise.
        let bio = unsafe { bio.as_ref() }.need()?;
        body(bio, &**bio.channel.get_or_init(|| Box::new(C::default())))
    })
}

/// The C result of a transfer. As in OpenSSL, a system error is left in `errno`, not queued.
fn transferred(result: io::Result<usize>, retry: c_int, failure: c_int) -> Result<c_int, Fault> {
    match result {
        Ok(count) => Ok(count as c_int),
        Err(error) if is_retry(&error) => Ok(retry),
        Err(error) if error.raw_os_error().is_some() => Ok(failure),
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(unsupported()),
        Err(error) => Err(fault(&error)),
    }
}

unsafe extern "C-unwind" fn create<C: Channel + Default, const IS_READY: bool>(bio: *mut BIO) -> c_int {
    // SAFETY: the caller passes a BIO.
    unsafe {
        with::<C, _>(bio, 0, |bio, _| {
            bio.set_ready(IS_READY);
            Ok(1)
        })
    }
}

unsafe extern "C-unwind" fn destroy(bio: *mut BIO) -> c_int {
    // SAFETY: the caller passes a BIO.
    let Some(bio) = (unsafe { bio.as_ref() }) else { return 0 };
    bio.channel.get().inspect(|channel| channel.close(bio));
    1
}

unsafe extern "C-unwind" fn read<C: Channel + Default>(bio: *mut BIO, out: *mut c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes a BIO, and a buffer of that size.
    unsafe {
        with::<C, _>(bio, -1, |bio, channel| {
            let out = buffer(out, size).need()?;
            transferred(bio.attempt(BIO_FLAGS_READ, || channel.read(bio, out)), channel.retry_result(), -1)
        })
    }
}

unsafe extern "C-unwind" fn write<C: Channel + Default>(bio: *mut BIO, data: *const c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes a BIO, and data of that size.
    unsafe {
        with::<C, _>(bio, -1, |bio, channel| {
            let data = bytes(data, size).need()?;
            transferred(bio.attempt(BIO_FLAGS_WRITE, || channel.write(bio, data)), -1, channel.failed_write_result())
        })
    }
}

unsafe extern "C-unwind" fn puts<C: Channel + Default>(bio: *mut BIO, text: *const c_char) -> c_int {
    // SAFETY: the caller passes a BIO and a C string.
    unsafe { write::<C>(bio, text, counted_text(text, 0).map_or(0, <[u8]>::len).try_into().unwrap_or(c_int::MAX)) }
}

unsafe extern "C-unwind" fn gets<C: Channel + Default>(bio: *mut BIO, out: *mut c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes a BIO, and a buffer of that size.
    unsafe {
        with::<C, _>(bio, -1, |bio, channel| {
            let out = buffer(out, size).need()?;
            let Some(room) = out.len().checked_sub(1) else { return Ok(0) };
            let result = bio.attempt(BIO_FLAGS_READ, || channel.read_line(bio, &mut out[..room]));
            out[*result.as_ref().unwrap_or(&0)] = 0;
            transferred(result, if bio.kind() & BIO_TYPE_FILTER != 0 { -1 } else { 0 }, -1)
        })
    }
}

unsafe extern "C-unwind" fn ctrl<C: Channel + Default>(
    bio: *mut BIO,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    // SAFETY: the caller passes a BIO, and what the command takes.
    unsafe { with::<C, _>(bio, 0, |bio, channel| channel.control(bio, command, number, pointer)) }
}
