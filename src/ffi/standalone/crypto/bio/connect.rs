//! A BIO that makes its own TCP connection.

#![expect(unsafe_code)]

use std::io;
use std::net::{Shutdown, SocketAddr};
use std::os::fd::AsRawFd;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Duration;

use socket2::{Domain, SockAddr, Socket, Type};

use super::address::{BIO_ADDR, look_up};
use super::object::{BIO, BIO_METHOD, Channel};
use super::socket::{BIO_C_SET_FD, Descriptor};
use super::wait;
use crate::bio::connect::{Connector, Error, Network};
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::prelude::*;

pub const BIO_TYPE_CONNECT: c_int = 1292;
pub const BIO_C_SET_CONNECT: c_int = 100;
pub const BIO_C_GET_CONNECT: c_int = 123;
pub const BIO_C_SET_CONNECT_MODE: c_int = 155;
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

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::MalformedTarget => BIO_R_MALFORMED_HOST_OR_SERVICE.into(),
            Error::AmbiguousTarget => BIO_R_AMBIGUOUS_HOST_OR_SERVICE.into(),
            Error::NoTarget => BIO_R_NO_HOSTNAME_OR_SERVICE_SPECIFIED.into(),
            Error::NoService => BIO_R_NO_PORT_DEFINED.into(),
            Error::PortTooLarge => BIO_R_MALFORMED_HOST_OR_SERVICE.with("the port is over 65535"),
            Error::LookUp(fault) => fault,
            Error::Unreachable(address, cause) => {
                let target = address.map(|address| address.to_string()).unwrap_or_default();
                Fault::system(&cause, format_args!("connecting to {target}")).raise();
                BIO_R_CONNECT_ERROR.with(target)
            }
        }
    }
}

fn family_of(address: SocketAddr) -> c_int {
    if address.is_ipv4() { BIO_FAMILY_IPV4 } else { BIO_FAMILY_IPV6 }
}

struct ConnectChannel {
    connector: Mutex<Connector>,
    /// A `BIO_FAMILY_*` value.
    family: AtomicI32,
    /// `BIO_SOCK_*` flags.
    mode: AtomicI32,
    socket: Descriptor,
}

impl Default for ConnectChannel {
    fn default() -> Self {
        Self {
            connector: Mutex::default(),
            family: BIO_FAMILY_IPANY.into(),
            mode: 0.into(),
            socket: Descriptor::default(),
        }
    }
}

impl Network for ConnectChannel {
    fn look_up(&self, host: Option<&CStr>, service: &CStr) -> Result<Vec<SocketAddr>, Fault> {
        let family = match self.family.load(Relaxed) {
            BIO_FAMILY_IPV4 => libc::AF_INET,
            BIO_FAMILY_IPV6 => libc::AF_INET6,
            BIO_FAMILY_IPANY => libc::AF_UNSPEC,
            _ => return Err(BIO_R_UNSUPPORTED_IP_FAMILY.into()),
        };
        look_up(host, service, family)
    }

    fn start(&self, address: SocketAddr) -> io::Result<()> {
        let (socket, mode) = (Socket::new(Domain::for_address(address), Type::STREAM, None)?, self.mode.load(Relaxed));
        let (fd, address) = (socket.as_raw_fd(), SockAddr::from(address));
        self.socket.adopt(Some(socket.into()));
        self.socket.with_socket(|socket| {
            socket.set_keepalive(true)?;
            socket.set_nonblocking(mode & BIO_SOCK_NONBLOCK != 0)?;
            socket.set_tcp_nodelay(mode & BIO_SOCK_NODELAY != 0)
        })?;
        // SAFETY: the address has that size.
        if unsafe { blocking::connect(fd, address.as_ptr().cast(), address.len()) } == 0 {
            return Ok(());
        }
        let error = io::Error::last_os_error();
        if matches!(error.raw_os_error(), Some(libc::EINPROGRESS | libc::EINTR)) { Ok(()) } else { Err(error) }
    }

    fn progress(&self) -> io::Result<bool> {
        self.socket.with_socket(|socket| {
            let is_over = wait::poll(socket, libc::POLLOUT, Some(Duration::ZERO))?;
            socket.take_error()?.map_or(Ok(is_over), Err)
        })
    }

    fn close(&self) {
        self.socket.adopt(None);
    }
}

impl ConnectChannel {
    /// Tells whether it is connected, and asks for a retry if it is on the way.
    fn connect(&self, bio: &BIO) -> Result<bool, Fault> {
        bio.set_retry(None);
        let is_connected = lock(&self.connector).connect(self)?;
        (!is_connected).then(|| bio.set_special_retry(BIO_RR_CONNECT));
        Ok(is_connected)
    }

    /// The socket, for a transfer. A failure to connect is queued.
    fn connected(&self, bio: &BIO) -> io::Result<&Descriptor> {
        match guard(None, || self.connect(bio).map(Some)) {
            Some(true) => Ok(&self.socket),
            Some(false) => Err(io::ErrorKind::WouldBlock.into()),
            None => Err(io::Error::from_raw_os_error(libc::ENOTCONN)),
        }
    }

    /// # Safety
    /// `pointer` is what `BIO_C_SET_CONNECT` takes for `what`.
    unsafe fn set(&self, what: c_long, pointer: *mut c_void) -> Result<(), Fault> {
        (!pointer.is_null()).then_some(()).need()?;
        let mut connector = lock(&self.connector);
        // SAFETY: the caller's promise.
        unsafe {
            match what {
                HOST => connector.set_target(CStr::from_ptr(pointer.cast()).to_bytes())?,
                SERVICE => connector.service = Some(CStr::from_ptr(pointer.cast()).to_owned()),
                ADDRESS => {
                    let address = (*pointer.cast::<BIO_ADDR>()).ip().ok_or(BIO_R_UNSUPPORTED_IP_FAMILY)?;
                    connector.set_target(address.to_string().as_bytes())?;
                    self.family.store(family_of(address), Relaxed);
                }
                FAMILY => self.family.store(*pointer.cast(), Relaxed),
                _ => return Err(BIO_R_INVALID_ARGUMENT.into()),
            }
        }
        Ok(())
    }

    fn get(&self, what: c_long) -> Result<*const c_void, Fault> {
        let connector = lock(&self.connector);
        let text = |text: &Option<CString>| text.as_deref().map_or(null(), |text| text.as_ptr().cast());
        match what {
            HOST => Ok(text(&connector.host)),
            SERVICE => Ok(text(&connector.service)),
            ADDRESS => Ok(connector.address.ip().map_or(null(), |_| lend(&connector.address).cast_const().cast())),
            _ => Err(BIO_R_INVALID_ARGUMENT.into()),
        }
    }
}

impl Channel for ConnectChannel {
    fn read(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        self.connected(bio)?.read(bio, buffer)
    }

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize> {
        self.connected(bio)?.write(bio, data)
    }

    fn close(&self, bio: &BIO) {
        if bio.closes() {
            // The peer sees the end even if a forked child still holds the descriptor.
            drop(keeping_errno(|| self.socket.with_socket(|socket| socket.shutdown(Shutdown::Both))));
        }
        self.socket.close(bio);
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let mode = || self.mode.load(Relaxed);
        match command {
            BIO_C_DO_STATE_MACHINE => return Ok(if self.connect(bio)? { 1 } else { -1 }),
            // SAFETY: the caller passes what the command takes.
            BIO_C_SET_CONNECT => unsafe { self.set(number, pointer)? },
            BIO_C_GET_CONNECT if number == FAMILY => {
                return Ok(lock(&self.connector).address.ip().map_or(self.family.load(Relaxed), family_of).into());
            }
            // SAFETY: this command takes a place for a pointer.
            BIO_C_GET_CONNECT => *unsafe { pointer.cast::<*const c_void>().as_mut() }.need()? = self.get(number)?,
            BIO_C_SET_NBIO if number == 0 => self.mode.store(mode() & !BIO_SOCK_NONBLOCK, Relaxed),
            BIO_C_SET_NBIO => self.mode.store(mode() | BIO_SOCK_NONBLOCK, Relaxed),
            BIO_C_SET_CONNECT_MODE => self.mode.store(number as c_int, Relaxed),
            BIO_CTRL_RESET => {
                lock(&self.connector).reset(self);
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

pub static CONNECT: BIO_METHOD = BIO_METHOD::of::<ConnectChannel, true>(BIO_TYPE_CONNECT, c"socket connect");

pub extern "C-unwind" fn BIO_s_connect() -> *const BIO_METHOD {
    &CONNECT
}

pub extern "C-unwind" fn BIO_new_connect(target: Text) -> *mut BIO {
    guard(null_mut(), || {
        let channel = ConnectChannel::default();
        lock(&channel.connector).set_target(target.need()?.to_bytes())?;
        Ok(hand_over(BIO::on(&CONNECT, channel, true)))
    })
}
