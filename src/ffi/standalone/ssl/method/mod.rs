//! `SSL_METHOD`: the roles and versions that a context may take.

pub mod lacking;

use super::prelude::*;
use crate::tls::suite::Version;

pub extern "C-unwind" fn TLS_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: true, version: 0 }
}

pub extern "C-unwind" fn TLS_client_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: false, version: 0 }
}

pub extern "C-unwind" fn TLS_server_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: false, can_accept: true, version: 0 }
}

pub extern "C-unwind" fn TLSv1_2_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: true, version: Version::Tls12 as u16 }
}

pub extern "C-unwind" fn TLSv1_2_client_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: false, version: Version::Tls12 as u16 }
}

pub extern "C-unwind" fn TLSv1_2_server_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: false, can_accept: true, version: Version::Tls12 as u16 }
}
