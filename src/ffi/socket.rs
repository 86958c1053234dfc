//! Facts about a socket that the application owns.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::net::{IpAddr, TcpStream};
use std::os::fd::FromRawFd;

use super::pointer::keeping_errno;

/// The address at the other end of `fd`, if that is a connected IP socket.
pub fn peer_address(fd: c_int) -> Option<IpAddr> {
    // SAFETY: the descriptor is only asked for its peer, and never closed.
    let socket = (fd >= 0).then(|| ManuallyDrop::new(unsafe { TcpStream::from_raw_fd(fd) }))?;
    keeping_errno(|| socket.peer_addr()).ok().map(|address| address.ip())
}
