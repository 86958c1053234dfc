//! A BIO that makes its own TCP connection.

use std::io;
use std::net::{Shutdown, SocketAddr};
use std::os::fd::AsRawFd;
use std::sync::Mutex;
use std::time::Duration;

use socket2::{Domain, SockAddr, Socket, Type};

use super::address::{BIO_ADDR, look_up};
use super::socket::{BIO_C_SET_FD, Descriptor};
use super::{BIO, BIO_METHOD, Channel, wait};
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_CONNECT: c_int = 1292;
pub const BIO_C_SET_CONNECT: c_int = 100;
pub const BIO_C_DO_STATE_MACHINE: c_int = 101;
pub const BIO_C_SET_NBIO: c_int = 102;
pub const BIO_C_GET_CONNECT: c_int = 123;
pub const BIO_C_SET_CONNECT_MODE: c_int = 155;
pub const BIO_RR_CONNECT: c_int = 2;
pub const BIO_FAMILY_IPV4: c_int = 4;
pub const BIO_FAMILY_IPV6: c_int = 6;
pub const BIO_FAMILY_IPANY: c_int = 0x100;
pub const BIO_SOCK_NONBLOCK: c_int = 8;
pub const BIO_SOCK_NODELAY: c_int = 16;

// What `BIO_C_SET_CONNECT` and `BIO_C_GET_CONNECT` are about.
const HOST: c_long = 0;
const SERVICE: c_long = 1;
const ADDRESS: c_long = 2;
const FAMILY: c_long = 3;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Connecting,
    Connected,
}

#[derive(Default)]
struct State {
    host: Option<CString>,
    service: Option<CString>,
    /// A `BIO_FAMILY_*` value.
    family: c_int,
    /// `BIO_SOCK_*` flags.
    mode: c_int,
    phase: Phase,
    /// The address being tried or in use, which C borrows.
    address: BIO_ADDR,
    untried: std::vec::IntoIter<SocketAddr>,
}

/// An empty part or `*` is no part.
fn part(text: &[u8]) -> Option<CString> {
    CString::new(text).ok().filter(|_| !matches!(text, b"" | b"*"))
}

impl State {
    /// Takes `host`, `host:service`, `[host]` or `[host]:service`.
    fn set_target(&mut self, text: &[u8]) -> Result<(), Fault> {
        let (host, rest) = match text {
            [b'[', inner @ ..] => {
                let end = memchr::memchr(b']', inner).ok_or(BIO_R_MALFORMED_HOST_OR_SERVICE)?;
                (&inner[..end], &inner[end + 1..])
            }
            _ if memchr::memchr_iter(b':', text).count() > 1 => return Err(BIO_R_AMBIGUOUS_HOST_OR_SERVICE.into()),
            _ => text.split_at(memchr::memchr(b':', text).unwrap_or(text.len())),
        };
        match rest {
            [] => {}
            [b':', service @ ..] if !service.contains(&b':') => self.service = part(service),
            _ => return Err(BIO_R_MALFORMED_HOST_OR_SERVICE.into()),
        }
        self.host = part(host);
        Ok(())
    }

    fn candidates(&self) -> Result<Vec<SocketAddr>, Fault> {
        let family = match self.family {
            BIO_FAMILY_IPV4 => libc::AF_INET,
            BIO_FAMILY_IPV6 => libc::AF_INET6,
            BIO_FAMILY_IPANY => libc::AF_UNSPEC,
            _ => return Err(BIO_R_UNSUPPORTED_IP_FAMILY.into()),
        };
        let missing = if self.host.is_some() { BIO_R_NO_PORT_DEFINED } else { BIO_R_NO_HOSTNAME_OR_SERVICE_SPECIFIED };
        look_up(self.host.as_deref(), self.service.as_deref().ok_or(missing)?, family)
    }

    /// # Safety
    /// `pointer` is what `BIO_C_SET_CONNECT` takes for `what`.
    unsafe fn set(&mut self, what: c_long, pointer: *mut c_void) -> Result<(), Fault> {
        (!pointer.is_null()).then_some(()).need()?;
        // SAFETY: the caller's promise.
        unsafe {
            match what {
                HOST => self.set_target(CStr::from_ptr(pointer.cast()).to_bytes())?,
                SERVICE => self.service = Some(CStr::from_ptr(pointer.cast()).to_owned()),
                ADDRESS => {
                    let address = (*pointer.cast::<BIO_ADDR>()).ip()?;
                    self.set_target(address.to_string().as_bytes())?;
                    self.family = family_of(address);
                }
                FAMILY => self.family = *pointer.cast(),
                _ => return Err(BIO_R_INVALID_ARGUMENT.into()),
            }
        }
        Ok(())
    }

    fn get(&self, what: c_long) -> Result<*const c_void, Fault> {
        let text = |text: &Option<CString>| text.as_deref().map_or(null(), |text| text.as_ptr().cast());
        match what {
            HOST => Ok(text(&self.host)),
            SERVICE => Ok(text(&self.service)),
            ADDRESS => Ok(self.address.ip().map_or(null(), |_| lend(&self.address).cast_const().cast())),
            _ => Err(BIO_R_INVALID_ARGUMENT.into()),
        }
    }
}

fn family_of(address: SocketAddr) -> c_int {
    if address.is_ipv4() { BIO_FAMILY_IPV4 } else { BIO_FAMILY_IPV6 }
}

struct ConnectChannel {
    state: Mutex<State>,
    socket: Descriptor,
}

impl ConnectChannel {
    fn new() -> Self {
        Self { state: State { family: BIO_FAMILY_IPANY, ..State::default() }.into(), socket: Descriptor::unset() }
    }

    fn start(&self, address: SocketAddr, mode: c_int) -> io::Result<()> {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        socket.set_keepalive(true)?;
        socket.set_nonblocking(mode & BIO_SOCK_NONBLOCK != 0)?;
        socket.set_tcp_nodelay(mode & BIO_SOCK_NODELAY != 0)?;
        let (fd, address) = (socket.as_raw_fd(), SockAddr::from(address));
        self.socket.adopt(socket.into());
        // SAFETY: the address has that size.
        if unsafe { blocking::connect(fd, address.as_ptr().cast(), address.len()) } == 0 {
            return Ok(());
        }
        let error = io::Error::last_os_error();
        if matches!(error.raw_os_error(), Some(libc::EINPROGRESS | libc::EINTR)) { Ok(()) } else { Err(error) }
    }

    /// Whether the attempt that was started has succeeded yet.
    fn progress(&self) -> io::Result<bool> {
        self.socket.with_socket(|socket| {
            let is_over = wait::poll(socket, libc::POLLOUT, Some(Duration::ZERO))?;
            socket.take_error()?.map_or(Ok(is_over), Err)
        })
    }

    /// Goes as far as it can through the host's addresses, and tells whether it is connected.
    fn connect(&self) -> Result<bool, Fault> {
        let state = &mut *lock(&self.state);
        let mut attempt = match state.phase {
            Phase::Connected => return Ok(true),
            Phase::Connecting => self.progress(),
            Phase::Idle => {
                state.untried = state.candidates()?.into_iter();
                Err(io::Error::from_raw_os_error(libc::EADDRNOTAVAIL))
            }
        };
        loop {
            let error = match attempt {
                Ok(is_connected) => {
                    state.phase = if is_connected { Phase::Connected } else { Phase::Connecting };
                    return Ok(is_connected);
                }
                Err(error) => error,
            };
            self.socket.close();
            state.phase = Phase::Idle;
            let Some(address) = state.untried.next() else {
                let target = state.address.ip().map(|address| address.to_string()).unwrap_or_default();
                Fault::system(&error, format_args!("connecting to {target}")).raise();
                return Err(BIO_R_CONNECT_ERROR.with(target));
            };
            state.address = BIO_ADDR::Ip(address);
            attempt = self.start(address, state.mode).and_then(|()| self.progress());
        }
    }

    /// The socket, for a transfer. A failure to connect is queued.
    fn connected(&self) -> io::Result<&Descriptor> {
        match guard(None, || self.connect().map(Some)) {
            Some(true) => Ok(&self.socket),
            Some(false) => Err(io::ErrorKind::WouldBlock.into()),
            None => Err(io::Error::from_raw_os_error(libc::ENOTCONN)),
        }
    }
}

impl Drop for ConnectChannel {
    fn drop(&mut self) {
        if self.socket.is_owned() {
            // The peer sees the end even if a forked child still holds the descriptor.
            drop(keeping_errno(|| self.socket.with_socket(|socket| socket.shutdown(Shutdown::Both))));
        }
    }
}

impl Channel for ConnectChannel {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.connected()?.read(buffer)
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.connected()?.write(data)
    }

    fn descriptor(&self) -> Option<c_int> {
        self.socket.descriptor()
    }

    fn is_connecting(&self) -> bool {
        lock(&self.state).phase == Phase::Connecting
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let state = || lock(&self.state);
        match command {
            BIO_C_DO_STATE_MACHINE => {
                let result = self.connect();
                bio.set_retry(matches!(result, Ok(false)).then_some(BIO_FLAGS_IO_SPECIAL));
                return Ok(if result? { 1 } else { -1 });
            }
            // SAFETY: the caller passes what the command takes.
            BIO_C_SET_CONNECT => unsafe { state().set(number, pointer)? },
            BIO_C_GET_CONNECT if number == FAMILY => {
                let state = state();
                return Ok(state.address.ip().map_or(state.family, family_of).into());
            }
            // SAFETY: this command takes a place for a pointer.
            BIO_C_GET_CONNECT => *unsafe { pointer.cast::<*const c_void>().as_mut() }.need()? = state().get(number)?,
            BIO_C_SET_NBIO if number == 0 => state().mode &= !BIO_SOCK_NONBLOCK,
            BIO_C_SET_NBIO => state().mode |= BIO_SOCK_NONBLOCK,
            BIO_C_SET_CONNECT_MODE => state().mode = number as c_int,
            BIO_CTRL_RESET => {
                let mut state = state();
                self.socket.close();
                (state.phase, state.address) = Default::default();
                bio.set_retry(None);
                return Ok(0);
            }
            BIO_C_SET_FD => return Ok(0),
            // SAFETY: the caller passes what the command takes.
            _ => return unsafe { self.socket.control(bio, command, number, pointer) },
        }
        Ok(1)
    }
}

pub extern "C-unwind" fn BIO_s_connect() -> *const BIO_METHOD {
    &const { BIO_METHOD { kind: BIO_TYPE_CONNECT, create: || Box::new(ConnectChannel::new()) } }
}

pub extern "C-unwind" fn BIO_new_connect(target: Text) -> *mut BIO {
    guard(null_mut(), || {
        let channel = ConnectChannel::new();
        lock(&channel.state).set_target(target.need()?.to_bytes())?;
        Ok(hand_over(BIO::new(BIO_TYPE_CONNECT, Box::new(channel))))
    })
}

pub extern "C-unwind" fn BIO_get_retry_reason(bio: Ptr<BIO>) -> c_int {
    if bio.get().is_some_and(BIO::is_connecting) { BIO_RR_CONNECT } else { 0 }
}
