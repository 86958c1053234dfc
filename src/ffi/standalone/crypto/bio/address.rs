//! `BIO_ADDR`: an IPv4, IPv6 or Unix socket address, and the system's resolver.

use std::io;
use std::net::{IpAddr, SocketAddr};

use socket2::SockAddr;

use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::prelude::*;

/// The size of `sun_path`, less a NUL.
const MAX_PATH: usize = 107;

#[derive(Clone, Default)]
pub enum BIO_ADDR {
    #[default]
    Unspecified,
    Ip(SocketAddr),
    Unix(Vec<u8>),
}

impl BIO_ADDR {
    pub(super) fn ip(&self) -> Result<SocketAddr, Fault> {
        if let Self::Ip(address) = self { Ok(*address) } else { Err(BIO_R_UNSUPPORTED_IP_FAMILY.into()) }
    }
}

/// The result of `getaddrinfo` or `getnameinfo`.
fn resolver_result(code: c_int, doing: impl std::fmt::Display) -> Result<(), Fault> {
    match code {
        0 => Ok(()),
        libc::EAI_SYSTEM => Err(Fault::system(&io::Error::last_os_error(), doing)),
        _ => {
            // SAFETY: `gai_strerror` gives a static C string for every code.
            let message = unsafe { CStr::from_ptr(libc::gai_strerror(code)) };
            Err(ERR_R_SYS_LIB.with(format_args!("{doing}: {}", message.to_string_lossy())))
        }
    }
}

/// The TCP addresses of a host, or of loopback without one. Unlike `std`, this knows service names.
pub(super) fn look_up(host: Option<&CStr>, service: &CStr, family: c_int) -> Result<Vec<SocketAddr>, Fault> {
    // glibc would reduce a larger number to sixteen bits, and so pick another port.
    let number = service.to_str().ok().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()));
    if number.is_some_and(|number| number.parse::<u16>().is_err()) {
        return Err(BIO_R_MALFORMED_HOST_OR_SERVICE.with("the port is over 65535"));
    }
    let (mut list, mut found) = (null_mut(), Vec::new());
    // SAFETY: zeroed hints are valid; the list is read only until it is freed, each address as its family says.
    unsafe {
        let hints = libc::addrinfo { ai_family: family, ai_socktype: libc::SOCK_STREAM, ..std::mem::zeroed() };
        let code = blocking::getaddrinfo(host.map_or(null(), CStr::as_ptr), service.as_ptr(), &hints, &mut list);
        resolver_result(code, format_args!("looking up {}", host.unwrap_or(service).to_string_lossy()))?;
        for entry in std::iter::successors(list.as_ref(), |entry| entry.ai_next.as_ref()) {
            let copy = SockAddr::try_init(|storage, length| {
                *length = entry.ai_addrlen.min(*length);
                storage.cast::<u8>().copy_from_nonoverlapping(entry.ai_addr.cast(), *length as usize);
                Ok(())
            });
            found.extend(copy.ok().and_then(|((), address)| address.as_socket()));
        }
        libc::freeaddrinfo(list);
    }
    Ok(found)
}

#[derive(PartialEq)]
enum Part {
    Host,
    Service,
}

fn name_of(address: Option<&BIO_ADDR>, part: Part, numeric: c_int) -> *mut c_char {
    guard(null_mut(), || {
        let address = SockAddr::from(address.need()?.ip()?);
        let mut text = [0u8; libc::NI_MAXHOST as usize];
        let (wanted, unwanted) = ((text.as_mut_ptr().cast(), libc::NI_MAXHOST), (null_mut(), 0));
        let (host, service) = if part == Part::Host { (wanted, unwanted) } else { (unwanted, wanted) };
        let flags = if numeric != 0 { libc::NI_NUMERICHOST | libc::NI_NUMERICSERV } else { 0 };
        // SAFETY: the address and the buffer have those sizes.
        let code = unsafe {
            blocking::getnameinfo(address.as_ptr().cast(), address.len(), host.0, host.1, service.0, service.1, flags)
        };
        resolver_result(code, "naming an address")?;
        Ok(copy_for_caller(until_nul(&text)))
    })
}

fn until_nul(text: &[u8]) -> &[u8] {
    CStr::from_bytes_until_nul(text).map_or(text, CStr::to_bytes)
}

pub extern "C-unwind" fn BIO_ADDR_new() -> *mut BIO_ADDR {
    boxed(BIO_ADDR::Unspecified)
}

pub extern "C-unwind" fn BIO_ADDR_free(address: Option<Box<BIO_ADDR>>) {
    drop(address);
}

pub extern "C-unwind" fn BIO_ADDR_clear(address: Option<&mut BIO_ADDR>) {
    address.map(std::mem::take);
}

pub unsafe extern "C-unwind" fn BIO_ADDR_rawmake(
    address: Option<&mut BIO_ADDR>,
    family: c_int,
    raw: *const c_void,
    length: size_t,
    port: u16,
) -> c_int {
    // SAFETY: the caller passes that many bytes.
    let raw = unsafe { bytes(raw, length) };
    guard(0, || {
        let raw = raw.need()?;
        let ip = match family {
            libc::AF_INET => <[u8; 4]>::try_from(raw).ok().map(IpAddr::from),
            libc::AF_INET6 => <[u8; 16]>::try_from(raw).ok().map(IpAddr::from),
            _ => None,
        };
        *address.need()? = match ip {
            Some(ip) => BIO_ADDR::Ip((ip, u16::from_be(port)).into()),
            None if family == libc::AF_UNIX && raw.len() <= MAX_PATH => BIO_ADDR::Unix(until_nul(raw).to_vec()),
            None => return Err(BIO_R_INVALID_ARGUMENT.with("no address of that family has that length")),
        };
        Ok(1)
    })
}

pub extern "C-unwind" fn BIO_ADDR_family(address: Option<&BIO_ADDR>) -> c_int {
    match address {
        Some(BIO_ADDR::Ip(SocketAddr::V4(_))) => libc::AF_INET,
        Some(BIO_ADDR::Ip(SocketAddr::V6(_))) => libc::AF_INET6,
        Some(BIO_ADDR::Unix(_)) => libc::AF_UNIX,
        Some(BIO_ADDR::Unspecified) | None => libc::AF_UNSPEC,
    }
}

pub unsafe extern "C-unwind" fn BIO_ADDR_rawaddress(
    address: Option<&BIO_ADDR>,
    out: *mut c_void,
    mut length: Out<size_t>,
) -> c_int {
    let raw: &[u8] = match address {
        Some(BIO_ADDR::Ip(SocketAddr::V4(address))) => &address.ip().octets(),
        Some(BIO_ADDR::Ip(SocketAddr::V6(address))) => &address.ip().octets(),
        Some(BIO_ADDR::Unix(path)) => path,
        Some(BIO_ADDR::Unspecified) | None => return 0,
    };
    // SAFETY: the caller passes NULL or room for the address.
    if let Some(out) = unsafe { buffer(out, raw.len()) } {
        out.copy_from_slice(raw);
    }
    length.set(raw.len());
    1
}

pub extern "C-unwind" fn BIO_ADDR_rawport(address: Option<&BIO_ADDR>) -> u16 {
    if let Some(BIO_ADDR::Ip(address)) = address { address.port().to_be() } else { 0 }
}

pub extern "C-unwind" fn BIO_ADDR_hostname_string(address: Option<&BIO_ADDR>, numeric: c_int) -> *mut c_char {
    name_of(address, Part::Host, numeric)
}

pub extern "C-unwind" fn BIO_ADDR_service_string(address: Option<&BIO_ADDR>, numeric: c_int) -> *mut c_char {
    name_of(address, Part::Service, numeric)
}

pub extern "C-unwind" fn BIO_ADDR_path_string(address: Option<&BIO_ADDR>) -> *mut c_char {
    if let Some(BIO_ADDR::Unix(path)) = address { copy_for_caller(path) } else { null_mut() }
}
