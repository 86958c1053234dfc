//! Waiting until a BIO that asked for a retry can go on.

#![expect(unsafe_code)]

use std::io;
use std::os::fd::AsRawFd;
use std::time::Duration;

use super::object::BIO;
use crate::bio::stream::is_retry;
use crate::cert::time::now;
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

/// How long to sleep on a BIO that has no descriptor to watch.
pub const DEFAULT_NAP: Duration = Duration::from_millis(100);

/// Whether one of `events`, or an error, came in time. A signal ends the wait early.
pub(super) fn poll(fd: &impl AsRawFd, events: libc::c_short, timeout: Option<Duration>) -> io::Result<bool> {
    let mut watched = libc::pollfd { fd: fd.as_raw_fd(), events, revents: 0 };
    let milliseconds = timeout.map_or(-1, |timeout| timeout.as_millis().try_into().unwrap_or(c_int::MAX));
    // SAFETY: there is one entry.
    if unsafe { blocking::poll(&mut watched, 1, milliseconds) } < 0 {
        let error = io::Error::last_os_error();
        return if is_retry(&error) { Ok(false) } else { Err(error) };
    }
    if watched.revents & libc::POLLNVAL != 0 {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    Ok(watched.revents != 0)
}

/// Whether `fd` became ready. `deadline` is the last second to wait in, counted from 1970.
fn wait_for_descriptor(fd: c_int, for_read: bool, deadline: Option<time_t>) -> io::Result<bool> {
    let events = if for_read { libc::POLLIN } else { libc::POLLOUT };
    loop {
        let Ok(left) = deadline.map(|end| u64::try_from(end.saturating_sub(now()))).transpose() else {
            return Ok(false);
        };
        let is_ready = poll(&fd, events, left.map(Duration::from_secs))?;
        if is_ready || left == Some(0) {
            return Ok(is_ready);
        }
    }
}

fn wait_failed(error: io::Error) -> Fault {
    Fault::system(&error, "waiting for a socket")
}

impl BIO {
    /// Waits for the descriptor, or naps if there is none. False if `deadline` came first.
    pub fn wait(&self, for_read: bool, deadline: Option<time_t>, nap: Duration) -> io::Result<bool> {
        if let Some(fd) = self.descriptor() {
            return wait_for_descriptor(fd, for_read, deadline);
        }
        let Ok(left) = u64::try_from(deadline.unwrap_or(time_t::MAX).saturating_sub(now())) else { return Ok(false) };
        // `poll` passes over a negative descriptor.
        drop(poll(&-1, 0, Some(nap.min(Duration::from_secs(left.max(1))))));
        Ok(true)
    }
}

pub extern "C-unwind" fn BIO_socket_wait(fd: c_int, for_read: c_int, deadline: time_t) -> c_int {
    guard(-1, || match (fd, deadline) {
        (..0, _) => Err(BIO_R_INVALID_ARGUMENT.into()),
        (_, 0) => Ok(1),
        _ => wait_for_descriptor(fd, for_read != 0, Some(deadline)).map(c_int::from).map_err(wait_failed),
    })
}

pub extern "C-unwind" fn BIO_wait(bio: Ptr<BIO>, deadline: time_t, nap_milliseconds: c_uint) -> c_int {
    guard(-1, || {
        let (bio, nap) = (bio.need()?, Duration::from_millis(nap_milliseconds.into()));
        if deadline == 0 || bio.wait(bio.has_flag(BIO_FLAGS_READ), Some(deadline), nap).map_err(wait_failed)? {
            return Ok(1);
        }
        Fault::from(BIO_R_TRANSFER_TIMEOUT).raise();
        Ok(0)
    })
}

/// A refused connection is a definite error, and is not tried again.
pub extern "C-unwind" fn BIO_do_connect_retry(bio: Ptr<BIO>, timeout: c_int, nap_milliseconds: c_int) -> c_int {
    let deadline = (timeout > 0).then(|| now() + time_t::from(timeout));
    let nap = u64::try_from(nap_milliseconds).map_or(DEFAULT_NAP, Duration::from_millis);
    guard(-1, || {
        let bio = bio.need()?;
        bio.command(BIO_C_SET_NBIO, deadline.is_some().into());
        while bio.command(BIO_C_DO_STATE_MACHINE, 0) <= 0 {
            if timeout < 0 || !bio.has_flag(BIO_FLAGS_SHOULD_RETRY) {
                return Err(BIO_R_CONNECT_ERROR.into());
            }
            if !bio.wait(bio.has_flag(BIO_FLAGS_READ), deadline, nap).map_err(wait_failed)? {
                Fault::from(BIO_R_CONNECT_TIMEOUT).raise();
                return Ok(0);
            }
        }
        Ok(1)
    })
}
