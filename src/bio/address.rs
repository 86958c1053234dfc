//! An IPv4, IPv6 or Unix socket address.

use std::net::{IpAddr, SocketAddr};

/// The size of `sun_path`, less a NUL.
const MAX_PATH: usize = 107;

#[derive(Clone, Default)]
pub enum Address {
    #[default]
    Unspecified,
    Ip(SocketAddr),
    Unix(Vec<u8>),
}

impl Address {
    /// `None` if no address of that `AF_*` family has that length.
    pub fn from_raw(family: i32, raw: &[u8], port: u16) -> Option<Self> {
        let ip = match family {
            libc::AF_INET => IpAddr::from(<[u8; 4]>::try_from(raw).ok()?),
            libc::AF_INET6 => IpAddr::from(<[u8; 16]>::try_from(raw).ok()?),
            libc::AF_UNIX if raw.len() <= MAX_PATH => return Some(Self::Unix(raw.split(|b| *b == 0).next()?.to_vec())),
            _ => return None,
        };
        Some(Self::Ip((ip, port).into()))
    }

    pub fn raw(&self) -> Option<Vec<u8>> {
        match self {
            Self::Ip(SocketAddr::V4(address)) => Some(address.ip().octets().into()),
            Self::Ip(SocketAddr::V6(address)) => Some(address.ip().octets().into()),
            Self::Unix(path) => Some(path.clone()),
            Self::Unspecified => None,
        }
    }

    pub fn family(&self) -> i32 {
        match self {
            Self::Ip(SocketAddr::V4(_)) => libc::AF_INET,
            Self::Ip(SocketAddr::V6(_)) => libc::AF_INET6,
            Self::Unix(_) => libc::AF_UNIX,
            Self::Unspecified => libc::AF_UNSPEC,
        }
    }

    pub fn ip(&self) -> Option<SocketAddr> {
        if let Self::Ip(address) = self { Some(*address) } else { None }
    }
}
