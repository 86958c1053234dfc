//! The handshake, reading, writing and shutting down, and what `SSL_get_error` says of each.

use super::connection::{Stage, state};
use super::operation::{Outcome, operate, result};
use super::prelude::*;
use crate::ffi::standalone::crypto::bio::BIO_test_flags;
use crate::ffi::standalone::crypto::constants::BIO_FLAGS_IO_SPECIAL;
use crate::ffi::standalone::crypto::error_queue::ERR_peek_error;
use crate::ffi::standalone::fault::SYSTEM_FLAG;
use crate::tls::{Connection, Failure, Reading, Stop};

/// The convention of the `_ex` functions.
fn result_ex(outcome: Outcome, mut count: Out<size_t>) -> c_int {
    count.set(outcome.unwrap_or(0));
    outcome.is_ok().into()
}

pub extern "C-unwind" fn SSL_do_handshake(ssl: Ptr<SSL>) -> c_int {
    if ssl.get().is_some_and(|ssl| !ssl.state().has_role) {
        return guard(-1, || Err(SSL_R_CONNECTION_TYPE_NOT_SET.into()));
    }
    result(operate(ssl, |operation| operation.handshake()))
}

fn handshake_as(ssl: Ptr<SSL>, is_server: bool) -> c_int {
    state(ssl.get(), |state| {
        if !std::mem::replace(&mut state.has_role, true) {
            state.is_server = is_server;
        }
    });
    SSL_do_handshake(ssl)
}

pub extern "C-unwind" fn SSL_connect(ssl: Ptr<SSL>) -> c_int {
    handshake_as(ssl, false)
}

pub extern "C-unwind" fn SSL_accept(ssl: Ptr<SSL>) -> c_int {
    handshake_as(ssl, true)
}

/// # Safety
/// `out` is NULL or has room for `size` bytes.
unsafe fn read(ssl: Ptr<SSL>, out: *mut c_void, size: impl TryInto<isize>, peek: bool) -> Outcome {
    operate(ssl, |operation| {
        let size = size.try_into().ok().filter(|size| *size >= 0).ok_or(SSL_R_BAD_LENGTH)?;
        // SAFETY: the caller's promise.
        let out = if size == 0 { &mut [] } else { unsafe { buffer(out, size) }.need()? };
        if operation.ssl.state().progress.shutdown & SSL_RECEIVED_SHUTDOWN != 0 {
            return Ok(Err(0));
        }
        if let stopped @ Err(_) = operation.handshake()? {
            return Ok(stopped);
        }
        let one_record = operation.ssl.settings().mode & SSL_MODE_AUTO_RETRY == 0;
        let how = Reading { peek, one_record, eof_closes: operation.eof_closes() };
        let outcome = operation.run(|connection, bios| connection.read(bios, out, how))?;
        Ok(outcome.and_then(|count| if count == 0 { Err(0) } else { Ok(count) }))
    })
}

pub unsafe extern "C-unwind" fn SSL_read(ssl: Ptr<SSL>, out: *mut c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    result(unsafe { read(ssl, out, size, false) })
}

pub unsafe extern "C-unwind" fn SSL_read_ex(
    ssl: Ptr<SSL>,
    out: *mut c_void,
    size: size_t,
    count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    result_ex(unsafe { read(ssl, out, size, false) }, count)
}

pub unsafe extern "C-unwind" fn SSL_peek(ssl: Ptr<SSL>, out: *mut c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    result(unsafe { read(ssl, out, size, true) })
}

pub unsafe extern "C-unwind" fn SSL_peek_ex(
    ssl: Ptr<SSL>,
    out: *mut c_void,
    size: size_t,
    count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    result_ex(unsafe { read(ssl, out, size, true) }, count)
}

/// # Safety
/// `start` is NULL or has `size` bytes.
unsafe fn write(ssl: Ptr<SSL>, start: *const c_void, size: impl TryInto<isize>) -> Outcome {
    operate(ssl, |operation| {
        let size = size.try_into().ok().filter(|size| *size >= 0).ok_or(SSL_R_BAD_LENGTH)?;
        // SAFETY: the caller's promise.
        let data = if size == 0 { &[] } else { unsafe { bytes(start, size) }.need()? };
        if operation.ssl.state().progress.shutdown & SSL_SENT_SHUTDOWN != 0 {
            return Err(SSL_R_PROTOCOL_IS_SHUTDOWN.into());
        }
        if operation.handshake()?.is_err() {
            return Ok(Err(-1));
        }
        let mode = operation.ssl.settings().mode;
        let has_moved = std::mem::replace(&mut operation.ssl.state().progress.write_buffer, start) != start;
        operation.run(|connection, bios| {
            if connection.is_writing() && has_moved && mode & SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER == 0 {
                return connection.fail(bios, Failure::BadRetry);
            }
            connection.write(bios, data, mode & SSL_MODE_ENABLE_PARTIAL_WRITE != 0)
        })
    })
}

pub unsafe extern "C-unwind" fn SSL_write(ssl: Ptr<SSL>, data: *const c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes data of that size.
    result(unsafe { write(ssl, data, size) })
}

pub unsafe extern "C-unwind" fn SSL_write_ex(
    ssl: Ptr<SSL>,
    data: *const c_void,
    size: size_t,
    count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes data of that size.
    result_ex(unsafe { write(ssl, data, size) }, count)
}

/// The first call that gets `close_notify` out gives 0, unless the peer's has come; later ones wait for that.
pub extern "C-unwind" fn SSL_shutdown(ssl: Ptr<SSL>) -> c_int {
    const BOTH: c_int = SSL_SENT_SHUTDOWN | SSL_RECEIVED_SHUTDOWN;
    let outcome = operate(ssl, |operation| {
        let ssl = operation.ssl;
        if ssl.state().progress.stage != Stage::Established {
            return Err(SSL_R_SHUTDOWN_WHILE_IN_INIT.into());
        }
        let is_quiet = ssl.settings().quiet_shutdown;
        let before = ssl.state().progress.shutdown;
        ssl.state().progress.shutdown |= if is_quiet { BOTH } else { SSL_SENT_SHUTDOWN };
        let eof_closes = operation.eof_closes();
        let outcome = operation.run(|connection, bios| match before {
            _ if is_quiet => Ok(0),
            _ if before & SSL_SENT_SHUTDOWN == 0 || connection.has_unsent() => connection.close(bios).map(|()| 0),
            BOTH => Ok(0),
            _ => connection.await_close(bios, eof_closes).and(Err(Stop::Closed)),
        })?;
        let progress = &ssl.state().progress;
        let is_done = progress.shutdown == BOTH;
        Ok(match outcome {
            Err(0) if is_done && progress.stage == Stage::Established => Ok(1),
            Err(_) => Err(-1),
            Ok(_) => Ok(is_done.into()),
        })
    });
    result(outcome)
}

pub extern "C-unwind" fn SSL_get_shutdown(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| state.progress.shutdown)
}

pub extern "C-unwind" fn SSL_set_shutdown(ssl: Ptr<SSL>, flags: c_int) {
    state(ssl.get(), |state| state.progress.shutdown = flags & (SSL_SENT_SHUTDOWN | SSL_RECEIVED_SHUTDOWN));
}

fn inspect<T: Default>(ssl: Option<&SSL>, read: impl FnOnce(&mut Connection) -> T) -> T {
    ssl.and_then(|ssl| ssl.connection().ok()?.as_mut().map(read)).unwrap_or_default()
}

pub extern "C-unwind" fn SSL_pending(ssl: Option<&SSL>) -> c_int {
    inspect(ssl, |connection| connection.pending() as c_int)
}

pub extern "C-unwind" fn SSL_has_pending(ssl: Option<&SSL>) -> c_int {
    inspect(ssl, |connection| connection.pending() > 0 || connection.has_partial_record()).into()
}

pub extern "C-unwind" fn SSL_want(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| state.progress.want).unwrap_or(SSL_NOTHING)
}

/// As in OpenSSL, anything on the thread's error queue goes first.
pub extern "C-unwind" fn SSL_get_error(ssl: Option<&SSL>, result: c_int) -> c_int {
    let is_closed =
        state(ssl, |state| state.progress.got_close_notify && state.progress.shutdown & SSL_RECEIVED_SHUTDOWN != 0);
    let is_connecting = || state(ssl, |state| BIO_test_flags(state.bios.write.as_deref(), BIO_FLAGS_IO_SPECIAL) != 0);
    match (ERR_peek_error(), SSL_want(ssl)) {
        _ if result > 0 => SSL_ERROR_NONE,
        (code, _) if code & SYSTEM_FLAG != 0 => SSL_ERROR_SYSCALL,
        (1.., _) => SSL_ERROR_SSL,
        (_, SSL_READING | SSL_WRITING) if is_connecting() => SSL_ERROR_WANT_CONNECT,
        (_, SSL_READING) => SSL_ERROR_WANT_READ,
        (_, SSL_WRITING) => SSL_ERROR_WANT_WRITE,
        (_, SSL_RETRY_VERIFY) => SSL_ERROR_WANT_RETRY_VERIFY,
        _ if is_closed => SSL_ERROR_ZERO_RETURN,
        _ => SSL_ERROR_SYSCALL,
    }
}
