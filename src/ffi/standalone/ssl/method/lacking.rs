//! The methods for versions before TLS 1.2. A context can be made from one, and its handshakes fail.

use super::super::prelude::*;

pub extern "C-unwind" fn TLSv1_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: true, version: TLS1_VERSION as u16 }
}

pub extern "C-unwind" fn TLSv1_client_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: false, version: TLS1_VERSION as u16 }
}

pub extern "C-unwind" fn TLSv1_server_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: false, can_accept: true, version: TLS1_VERSION as u16 }
}

pub extern "C-unwind" fn TLSv1_1_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: true, version: TLS1_1_VERSION as u16 }
}

pub extern "C-unwind" fn TLSv1_1_client_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: true, can_accept: false, version: TLS1_1_VERSION as u16 }
}

pub extern "C-unwind" fn TLSv1_1_server_method() -> *const SSL_METHOD {
    &SSL_METHOD { can_connect: false, can_accept: true, version: TLS1_1_VERSION as u16 }
}
