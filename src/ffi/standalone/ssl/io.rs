//! The handshake, reading, writing and shutting down, and what `SSL_get_error` says of each.

#![expect(unsafe_code)]

use std::io::ErrorKind;

use super::application::Program;
use super::prelude::*;
use crate::ffi::standalone::crypto::bio::BIO_test_flags;
use crate::ffi::standalone::crypto::constants::{BIO_FLAGS_IO_SPECIAL, BIO_FLAGS_READ, BIO_FLAGS_WRITE};
use crate::ffi::standalone::crypto::error_queue::ERR_peek_error;
use crate::ffi::standalone::fault::SYSTEM_FLAG;
use crate::tls::connection::Call;
use crate::tls::connection::stage::Stage;
use crate::tls::connection::status::{Shutdown, Want};
use crate::tls::{Failure, Misuse, Pause, Stop};

/// A count, or the 0 or -1 with which an operation stopped.
type Outcome = Result<usize, c_int>;

/// Whether a read gives 0 for this, and not -1.
fn is_end(call: &Call, stop: &Stop) -> bool {
    match stop {
        Stop::Closed | Stop::Failed(Failure::PeerAlert(_)) => true,
        // A buffering BIO drops the first report of a cut stream, so a second 0 would pass for a clean end.
        Stop::Failed(Failure::UnexpectedEof) => call.stage_at_start != Stage::Failed,
        Stop::Read(error) => error.kind() == ErrorKind::UnexpectedEof,
        _ => false,
    }
}

/// Makes a call, and sets `errno` last of all. As in OpenSSL it takes no reference,
/// so `SSL_free` still frees a connection that a callback has left by `longjmp`.
fn operate(
    ssl: Ptr<SSL>,
    gives_zero: fn(&Call, &Stop) -> bool,
    body: impl FnOnce(&Call) -> Result<Result<usize, Stop>, Fault>,
) -> Outcome {
    let mut system_error = None;
    let outcome = guard(Err(-1), || {
        let ssl = ssl.need()?;
        let program = Program::new(ssl);
        let call = Call::new(&ssl.connection, &program);
        Ok(body(&call)?.map_err(|stop| {
            if let Stop::Read(error) | Stop::Write(error) = &stop {
                let is_blocked = error.kind() == ErrorKind::WouldBlock;
                system_error = program.system_error.get().or(is_blocked.then_some(libc::EAGAIN));
            }
            if gives_zero(&call, &stop) { 0 } else { -1 }
        }))
    });
    if outcome.is_err() {
        // SAFETY: `errno` is this thread's own.
        unsafe { *libc::__errno_location() = system_error.unwrap_or(0) };
    }
    outcome
}

fn result(outcome: Outcome) -> c_int {
    outcome.map_or_else(|result| result, |count| count as c_int)
}

/// The convention of the `_ex` functions.
fn result_ex(outcome: Outcome, mut count: Out<size_t>) -> c_int {
    count.set(outcome.unwrap_or(0));
    outcome.is_ok().into()
}

pub extern "C-unwind" fn SSL_do_handshake(ssl: Ptr<SSL>) -> c_int {
    if status(ssl.get(), |status| !status.role.is_chosen) {
        return guard(-1, || Err(SSL_R_CONNECTION_TYPE_NOT_SET.into()));
    }
    let is_wrong_role = |_: &Call, stop: &Stop| matches!(stop, Stop::Misuse(Misuse::WrongRole));
    result(operate(ssl, is_wrong_role, |call| Ok(call.handshake().map(|()| 1))))
}

fn handshake_as(ssl: Ptr<SSL>, is_server: bool) -> c_int {
    status(ssl.get(), |status| {
        if !std::mem::replace(&mut status.role.is_chosen, true) {
            status.role.is_server = is_server;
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
    let outcome = operate(ssl, is_end, |call| {
        let size = size.try_into().ok().filter(|size| *size >= 0).ok_or(SSL_R_BAD_LENGTH)?;
        // SAFETY: the caller's promise.
        Ok(call.read(if size == 0 { &mut [] } else { unsafe { buffer(out, size) }.need()? }, peek))
    });
    outcome.and_then(|count| if count == 0 { Err(0) } else { Ok(count) })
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
    operate(
        ssl,
        |_, _| false,
        |call| {
            let size = size.try_into().ok().filter(|size| *size >= 0).ok_or(SSL_R_BAD_LENGTH)?;
            // SAFETY: the caller's promise.
            Ok(call.write(if size == 0 { &[] } else { unsafe { bytes(start, size) }.need()? }))
        },
    )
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
    result(operate(ssl, |_, _| false, |call| Ok(call.shut_down().map(usize::from))))
}

pub extern "C-unwind" fn SSL_get_shutdown(ssl: Option<&SSL>) -> c_int {
    status(ssl, |status| status.shutdown.bits())
}

pub extern "C-unwind" fn SSL_set_shutdown(ssl: Ptr<SSL>, flags: c_int) {
    status(ssl.get(), |status| status.shutdown = Shutdown::from_bits_truncate(flags));
}

pub extern "C-unwind" fn SSL_pending(ssl: Option<&SSL>) -> c_int {
    ssl.map_or(0, |ssl| ssl.connection.pending() as c_int)
}

pub extern "C-unwind" fn SSL_has_pending(ssl: Option<&SSL>) -> c_int {
    ssl.is_some_and(|ssl| ssl.connection.has_pending()).into()
}

pub extern "C-unwind" fn SSL_want(ssl: Option<&SSL>) -> c_int {
    match status(ssl, |status| status.want) {
        None => SSL_NOTHING,
        Some(Want::Read) => SSL_READING,
        Some(Want::Write) => SSL_WRITING,
        Some(Want::Answer(Pause::Verdict)) => SSL_RETRY_VERIFY,
        Some(Want::Answer(Pause::Credential)) => SSL_X509_LOOKUP,
        Some(Want::Answer(Pause::Hello)) => SSL_CLIENT_HELLO_CB,
    }
}

/// A BIO that is itself a protocol may have to write in order to read, or the reverse.
fn transport_error(ssl: Option<&SSL>, want: Want) -> c_int {
    let flags = state(ssl, |state| {
        let bio = if want == Want::Read { &state.bios.read } else { &state.bios.write };
        BIO_test_flags(bio.as_deref(), BIO_FLAGS_READ | BIO_FLAGS_WRITE | BIO_FLAGS_IO_SPECIAL)
    });
    match (flags, want) {
        _ if flags & BIO_FLAGS_IO_SPECIAL != 0 => SSL_ERROR_WANT_CONNECT,
        (BIO_FLAGS_WRITE, _) => SSL_ERROR_WANT_WRITE,
        (BIO_FLAGS_READ, _) | (_, Want::Read) => SSL_ERROR_WANT_READ,
        _ => SSL_ERROR_WANT_WRITE,
    }
}

/// As in OpenSSL, anything on the thread's error queue goes first.
pub extern "C-unwind" fn SSL_get_error(ssl: Option<&SSL>, result: c_int) -> c_int {
    let (want, is_closed) = status(ssl, |status| (status.want, status.is_closed()));
    match (ERR_peek_error(), want) {
        _ if result > 0 => SSL_ERROR_NONE,
        (code, _) if code & SYSTEM_FLAG != 0 => SSL_ERROR_SYSCALL,
        (1.., _) => SSL_ERROR_SSL,
        (_, Some(Want::Answer(Pause::Verdict))) => SSL_ERROR_WANT_RETRY_VERIFY,
        (_, Some(Want::Answer(Pause::Credential))) => SSL_ERROR_WANT_X509_LOOKUP,
        (_, Some(Want::Answer(Pause::Hello))) => SSL_ERROR_WANT_CLIENT_HELLO_CB,
        (_, Some(want)) => transport_error(ssl, want),
        _ if is_closed => SSL_ERROR_ZERO_RETURN,
        _ => SSL_ERROR_SYSCALL,
    }
}
