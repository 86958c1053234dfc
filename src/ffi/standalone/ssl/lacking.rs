//! Exports for features of TLS that we do not have: SRP, PSK, DANE, DTLS, compression, early data,
//! kernel TLS and keys in engines.
//!
//! Asking for one says no, and switching one on fails with a queued reason. A setter that cannot fail
//! queues nothing, since that would spoil the connection's next call; its callback is never called.

use super::connection::SSL_is_server;
use super::key::EVP_PKEY;
use super::objects::SSL_METHOD;
use super::prelude::*;
use crate::ffi::standalone::crypto::lacking::engine::{self, ENGINE};
use crate::ffi::standalone::crypto::lacking::prompt::UI_METHOD;
use crate::ffi::standalone::x509::name::X509_NAME;

pub const SSL_READ_EARLY_DATA_ERROR: c_int = 0;
#[allow(dead_code, reason = "for the generated headers")]
pub const SSL_READ_EARLY_DATA_SUCCESS: c_int = 1;
pub const SSL_READ_EARLY_DATA_FINISH: c_int = 2;
pub const SSL_EARLY_DATA_NOT_SENT: c_int = 0;

pub enum COMP_METHOD {}
pub enum SSL_COMP {}

pub type SSL_psk_client_cb_func =
    Option<unsafe extern "C-unwind" fn(*mut SSL, *const c_char, *mut c_char, c_uint, *mut c_uchar, c_uint) -> c_uint>;
pub type SSL_psk_server_cb_func =
    Option<unsafe extern "C-unwind" fn(*mut SSL, *const c_char, *mut c_uchar, c_uint) -> c_uint>;

fn refuse<T>(failure: T, feature: &str) -> T {
    guard(failure, || Err(unsupported(format_args!("libx509check has no {feature}"))))
}

/// Switching a feature off succeeds.
fn only_off(is_wanted: bool, feature: &str) -> c_int {
    if is_wanted { refuse(0, feature) } else { 1 }
}

pub extern "C-unwind" fn SSL_CTX_set_srp_username(_context: Ptr<SSL_CTX>, _name: *mut c_char) -> c_int {
    refuse(0, "SRP")
}

pub extern "C-unwind" fn SSL_CTX_set_srp_password(_context: Ptr<SSL_CTX>, _password: *mut c_char) -> c_int {
    refuse(0, "SRP")
}

/// The callback is never called, so a client that does not verify certificates then fails its handshake.
pub extern "C-unwind" fn SSL_CTX_set_psk_client_callback(context: Ptr<SSL_CTX>, callback: SSL_psk_client_cb_func) {
    set(context, |settings| settings.config.relies_on_psk = callback.is_some());
}

pub extern "C-unwind" fn SSL_CTX_set_psk_server_callback(_context: Ptr<SSL_CTX>, _callback: SSL_psk_server_cb_func) {}

pub extern "C-unwind" fn SSL_set_psk_client_callback(ssl: Ptr<SSL>, callback: SSL_psk_client_cb_func) {
    set(ssl, |settings| settings.config.relies_on_psk = callback.is_some());
}

pub extern "C-unwind" fn SSL_set_psk_server_callback(_ssl: Ptr<SSL>, _callback: SSL_psk_server_cb_func) {}

pub extern "C-unwind" fn SSL_CTX_use_psk_identity_hint(_context: Ptr<SSL_CTX>, hint: Text) -> c_int {
    only_off(hint.get().is_some(), "PSK")
}

pub extern "C-unwind" fn SSL_CTX_dane_enable(_context: Ptr<SSL_CTX>) -> c_int {
    refuse(0, "DANE")
}

pub extern "C-unwind" fn SSL_CTX_dane_set_flags(_context: Ptr<SSL_CTX>, _flags: c_ulong) -> c_ulong {
    0
}

/// OpenSSL's also sets the name to check, so verification then fails unless some identity is set.
pub extern "C-unwind" fn SSL_dane_enable(ssl: Ptr<SSL>, _domain: Text) -> c_int {
    ssl.get().inspect(|ssl| ssl.param().edit(|fields| fields.params.identities.refused = true));
    refuse(0, "DANE")
}

/// 0 would say that this one record is unusable, and callers go on without it. The handshake then fails too.
pub extern "C-unwind" fn SSL_dane_tlsa_add(
    ssl: Ptr<SSL>,
    _usage: u8,
    _selector: u8,
    _matching: u8,
    _data: *const c_uchar,
    _length: size_t,
) -> c_int {
    get(ssl.get(), |settings| settings.config.unmet = Some("DANE"));
    refuse(-1, "DANE")
}

pub extern "C-unwind" fn DTLS_method() -> *const SSL_METHOD {
    refuse(null(), "DTLS")
}

pub extern "C-unwind" fn DTLS_client_method() -> *const SSL_METHOD {
    refuse(null(), "DTLS")
}

pub extern "C-unwind" fn DTLS_server_method() -> *const SSL_METHOD {
    refuse(null(), "DTLS")
}

pub extern "C-unwind" fn SSL_COMP_get_compression_methods() -> *mut Stack<SSL_COMP> {
    null_mut()
}

pub extern "C-unwind" fn SSL_COMP_get_name(_method: *const COMP_METHOD) -> *const c_char {
    null()
}

pub extern "C-unwind" fn COMP_get_type(_method: *const COMP_METHOD) -> c_int {
    0
}

pub extern "C-unwind" fn SSL_get_current_compression(_ssl: Option<&SSL>) -> *const COMP_METHOD {
    null()
}

pub extern "C-unwind" fn SSL_get_current_expansion(_ssl: Option<&SSL>) -> *const COMP_METHOD {
    null()
}

pub extern "C-unwind" fn SSL_CTX_get_max_early_data(_context: Option<&SSL_CTX>) -> u32 {
    0
}

pub extern "C-unwind" fn SSL_get_max_early_data(_ssl: Option<&SSL>) -> u32 {
    0
}

pub extern "C-unwind" fn SSL_CTX_set_max_early_data(_context: Ptr<SSL_CTX>, size: u32) -> c_int {
    only_off(size > 0, "early data")
}

pub extern "C-unwind" fn SSL_set_max_early_data(_ssl: Ptr<SSL>, size: u32) -> c_int {
    only_off(size > 0, "early data")
}

pub extern "C-unwind" fn SSL_get_early_data_status(_ssl: Option<&SSL>) -> c_int {
    SSL_EARLY_DATA_NOT_SENT
}

/// A server learns at once that there is none, and goes on to the handshake.
pub extern "C-unwind" fn SSL_read_early_data(
    ssl: Ptr<SSL>,
    _out: *mut c_void,
    _size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    count.set(0);
    if SSL_is_server(ssl.get()) == 1 {
        SSL_READ_EARLY_DATA_FINISH
    } else {
        refuse(SSL_READ_EARLY_DATA_ERROR, "early data")
    }
}

pub extern "C-unwind" fn SSL_write_early_data(
    _ssl: Ptr<SSL>,
    _data: *const c_void,
    _size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    count.set(0);
    refuse(0, "early data")
}

pub extern "C-unwind" fn SSL_sendfile(
    _ssl: Ptr<SSL>,
    _fd: c_int,
    _offset: c_long,
    _size: size_t,
    _flags: c_int,
) -> c_long {
    refuse(-1, "kernel TLS")
}

pub extern "C-unwind" fn ENGINE_load_private_key(
    _engine: Ptr<ENGINE>,
    _id: Text,
    _prompts: Ptr<UI_METHOD>,
    _argument: *mut c_void,
) -> *mut EVP_PKEY {
    engine::refuse(null_mut())
}

pub extern "C-unwind" fn ENGINE_load_ssl_client_cert(
    _engine: Ptr<ENGINE>,
    _ssl: Ptr<SSL>,
    _authorities: *mut Stack<X509_NAME>,
    _certificate: *mut *mut X509,
    _key: *mut *mut EVP_PKEY,
    _chain: *mut *mut Stack<X509>,
    _prompts: Ptr<UI_METHOD>,
    _argument: *mut c_void,
) -> c_int {
    engine::refuse(0)
}
