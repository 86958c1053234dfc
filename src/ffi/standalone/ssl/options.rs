//! Options, the security level and other plain settings.

use super::prelude::*;
use crate::tls::config::Options;

fn change_options(owner: Option<&impl Owner>, add: u64, remove: u64) -> u64 {
    get(owner, |settings| {
        settings.config.options =
            Options::from_bits_retain((settings.config.options.bits() | add) & !remove).difference(Options::LACKING);
        settings.config.options.bits()
    })
}

pub extern "C-unwind" fn SSL_CTX_set_options(context: Ptr<SSL_CTX>, options: u64) -> u64 {
    change_options(context.get(), options, 0)
}

pub extern "C-unwind" fn SSL_set_options(ssl: Ptr<SSL>, options: u64) -> u64 {
    change_options(ssl.get(), options, 0)
}

pub extern "C-unwind" fn SSL_CTX_clear_options(context: Ptr<SSL_CTX>, options: u64) -> u64 {
    change_options(context.get(), 0, options)
}

pub extern "C-unwind" fn SSL_clear_options(ssl: Ptr<SSL>, options: u64) -> u64 {
    change_options(ssl.get(), 0, options)
}

pub extern "C-unwind" fn SSL_CTX_get_options(context: Option<&SSL_CTX>) -> u64 {
    change_options(context, 0, 0)
}

pub extern "C-unwind" fn SSL_get_options(ssl: Option<&SSL>) -> u64 {
    change_options(ssl, 0, 0)
}

pub extern "C-unwind" fn SSL_CTX_set_security_level(context: Ptr<SSL_CTX>, level: c_int) {
    set(context, |settings| settings.config.security_level = level);
}

pub extern "C-unwind" fn SSL_set_security_level(ssl: Ptr<SSL>, level: c_int) {
    set(ssl, |settings| settings.config.security_level = level);
}

pub extern "C-unwind" fn SSL_CTX_get_security_level(context: Option<&SSL_CTX>) -> c_int {
    get(context, |settings| settings.config.security_level)
}

pub extern "C-unwind" fn SSL_get_security_level(ssl: Option<&SSL>) -> c_int {
    get(ssl, |settings| settings.config.security_level)
}

pub extern "C-unwind" fn SSL_CTX_set_quiet_shutdown(context: Ptr<SSL_CTX>, enable: c_int) {
    set(context, |settings| settings.io.shuts_down_quietly = enable != 0);
}

pub extern "C-unwind" fn SSL_set_quiet_shutdown(ssl: Ptr<SSL>, enable: c_int) {
    set(ssl, |settings| settings.io.shuts_down_quietly = enable != 0);
}

pub extern "C-unwind" fn SSL_CTX_get_quiet_shutdown(context: Option<&SSL_CTX>) -> c_int {
    get(context, |settings| settings.io.shuts_down_quietly.into())
}

pub extern "C-unwind" fn SSL_get_quiet_shutdown(ssl: Option<&SSL>) -> c_int {
    get(ssl, |settings| settings.io.shuts_down_quietly.into())
}

pub extern "C-unwind" fn SSL_set_read_ahead(ssl: Ptr<SSL>, enable: c_int) {
    set(ssl, |settings| settings.io.reads_ahead = enable != 0);
}

pub extern "C-unwind" fn SSL_get_read_ahead(ssl: Option<&SSL>) -> c_int {
    get(ssl, |settings| settings.io.reads_ahead.into())
}

/// Always fails, as OpenSSL's does with `SSL_OP_NO_RENEGOTIATION`.
pub extern "C-unwind" fn SSL_renegotiate(_ssl: Ptr<SSL>) -> c_int {
    guard(0, || Err(SSL_R_NO_RENEGOTIATION.into()))
}
