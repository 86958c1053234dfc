//! `BIO_ADDR`: an IPv4, IPv6 or Unix socket address, and the system's resolver.

#![expect(unsafe_code)]

use std::io;
use std::net::SocketAddr;

use socket2::SockAddr;

use crate::bio::address::Address;
use crate::ffi::standalone::crypto::blocking;
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::prelude::*;

pub type BIO_ADDR = Address;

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
        let address = SockAddr::from(address.need()?.ip().ok_or(BIO_R_UNSUPPORTED_IP_FAMILY)?);
        let mut text = [0u8; libc::NI_MAXHOST as usize];
        let (wanted, unwanted) = ((text.as_mut_ptr().cast(), libc::NI_MAXHOST), (null_mut(), 0));
        let (host, service) = if part == Part::Host { (wanted, unwanted) } else { (unwanted, wanted) };
        let flags = if numeric != 0 { libc::NI_NUMERICHOST | libc::NI_NUMERICSERV } else { 0 };
        // SAFETY: the address and the buffer have those sizes.
        let code = unsafe {
            blocking::getnameinfo(address.as_ptr().cast(), address.len(), host.0, host.1, service.0, service.1, flags)
        };
        resolver_result(code, "naming an address")?;
        Ok(copy_for_caller(CStr::from_bytes_until_nul(&text).unwrap_or_default().to_bytes()))
    })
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
        let made = Address::from_raw(family, raw.need()?, u16::from_be(port));
        *address.need()? =
            made.ok_or_else(|| BIO_R_INVALID_ARGUMENT.with("no address of that family has that length"))?;
        Ok(1)
    })
}

pub extern "C-unwind" fn BIO_ADDR_family(address: Option<&BIO_ADDR>) -> c_int {
    address.map_or(libc::AF_UNSPEC, Address::family)
}

pub unsafe extern "C-unwind" fn BIO_ADDR_rawaddress(
    address: Option<&BIO_ADDR>,
    out: *mut c_void,
    mut length: Out<size_t>,
) -> c_int {
    let Some(raw) = address.and_then(Address::raw) else { return 0 };
    // SAFETY: the caller passes NULL or room for the address.
    if let Some(out) = unsafe { buffer(out, raw.len()) } {
        out.copy_from_slice(&raw);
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
