//! The info callback, and the names of states and alerts.

use super::connection::{Stage, state};
use super::prelude::*;
use crate::tls::application::{Direction, Message};
use crate::tls::suite::Version;

pub type InfoCallback = Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)>;

pub fn report(ssl: &Arc<SSL>, place: c_int, value: c_int) {
    let own = ssl.settings().info_callback;
    if let Some(callback) = own.or_else(|| ssl.context().settings().info_callback) {
        // SAFETY: the application set this callback.
        unsafe { callback(Arc::as_ptr(ssl), place, value) };
    }
}

pub fn report_in_role(ssl: &Arc<SSL>, place: c_int, value: c_int) {
    let role = if ssl.state().is_server { SSL_ST_ACCEPT } else { SSL_ST_CONNECT };
    report(ssl, role | place, value);
}

/// Moves on to the next message. As in OpenSSL, the callback sees the state that is being left.
pub fn advance(ssl: &Arc<SSL>, direction: Direction, message: Message) {
    let is_tls13 = ssl.state().progress.suite.is_some_and(|suite| suite.version() == Version::Tls13);
    if !(is_tls13 && (direction, message) == (Direction::Read, Message::ChangeCipherSpec)) {
        report_in_role(ssl, SSL_CB_LOOP, 1);
        ssl.state().progress.stage = Stage::Handshake(Some((direction, message)));
    }
}

/// OpenSSL's short and long name for a state.
fn state_names(ssl: Option<&SSL>) -> [&'static CStr; 2] {
    use Direction::{Read, Written};
    const UNKNOWN: [&CStr; 2] = [c"UNKWN", c"unknown state"];
    let Some(state) = ssl.map(SSL::state) else { return UNKNOWN };
    let (direction, kind) = match state.progress.stage {
        Stage::Before | Stage::Handshake(None) => return [c"PINIT", c"before SSL initialization"],
        Stage::Established => return [c"SSLOK", c"SSL negotiation finished successfully"],
        Stage::Failed => return [c"SSLERR", c"error"],
        Stage::Handshake(Some((direction, Message::ChangeCipherSpec))) => (direction, None),
        Stage::Handshake(Some((direction, Message::Handshake(kind)))) => (direction, Some(kind)),
    };
    match (kind, direction, state.is_server) {
        (None, Read, _) => [c"TRCCS", c"SSLv3/TLS read change cipher spec"],
        (None, Written, _) => [c"TWCCS", c"SSLv3/TLS write change cipher spec"],
        (Some(1), Read, _) => [c"TRCH", c"SSLv3/TLS read client hello"],
        (Some(1), Written, _) => [c"TWCH", c"SSLv3/TLS write client hello"],
        (Some(2), Read, _) => [c"TRSH", c"SSLv3/TLS read server hello"],
        (Some(2), Written, _) => [c"TWSH", c"SSLv3/TLS write server hello"],
        (Some(4), Read, _) => [c"TRST", c"SSLv3/TLS read server session ticket"],
        (Some(4), Written, _) => [c"TWST", c"SSLv3/TLS write session ticket"],
        (Some(8), Read, _) => [c"TREE", c"TLSv1.3 read encrypted extensions"],
        (Some(8), Written, _) => [c"TWEE", c"TLSv1.3 write encrypted extensions"],
        (Some(11), Read, false) => [c"TRSC", c"SSLv3/TLS read server certificate"],
        (Some(11), Read, true) => [c"TRCC", c"SSLv3/TLS read client certificate"],
        (Some(11), Written, false) => [c"TWCC", c"SSLv3/TLS write client certificate"],
        (Some(11), Written, true) => [c"TWSC", c"SSLv3/TLS write certificate"],
        (Some(12), Read, _) => [c"TRSKE", c"SSLv3/TLS read server key exchange"],
        (Some(12), Written, _) => [c"TWSKE", c"SSLv3/TLS write key exchange"],
        (Some(13), Read, _) => [c"TRCR", c"SSLv3/TLS read server certificate request"],
        (Some(13), Written, _) => [c"TWCR", c"SSLv3/TLS write certificate request"],
        (Some(14), Read, _) => [c"TRSD", c"SSLv3/TLS read server done"],
        (Some(14), Written, _) => [c"TWSD", c"SSLv3/TLS write server done"],
        (Some(15), Read, false) => [c"TRSCV", c"TLSv1.3 read server certificate verify"],
        (Some(15), Read, true) => [c"TRCV", c"SSLv3/TLS read certificate verify"],
        (Some(15), Written, false) => [c"TWCV", c"SSLv3/TLS write certificate verify"],
        (Some(15), Written, true) => [c"TWSCV", c"TLSv1.3 write server certificate verify"],
        (Some(16), Read, _) => [c"TRCKE", c"SSLv3/TLS read client key exchange"],
        (Some(16), Written, _) => [c"TWCKE", c"SSLv3/TLS write client key exchange"],
        (Some(20), Read, _) => [c"TRFIN", c"SSLv3/TLS read finished"],
        (Some(20), Written, _) => [c"TWFIN", c"SSLv3/TLS write finished"],
        (Some(22), Read, _) => [c"TRCS", c"SSLv3/TLS read certificate status"],
        (Some(22), Written, _) => [c"TWCS", c"SSLv3/TLS write certificate status"],
        _ => UNKNOWN,
    }
}

/// OpenSSL's short and long name for an alert.
fn alert_names(value: c_int) -> [&'static CStr; 2] {
    match value & 0xff {
        0 => [c"CN", c"close notify"],
        10 => [c"UM", c"unexpected_message"],
        20 => [c"BM", c"bad record mac"],
        21 => [c"DC", c"decryption failed"],
        22 => [c"RO", c"record overflow"],
        30 => [c"DF", c"decompression failure"],
        40 => [c"HF", c"handshake failure"],
        41 => [c"NC", c"no certificate"],
        42 => [c"BC", c"bad certificate"],
        43 => [c"UC", c"unsupported certificate"],
        44 => [c"CR", c"certificate revoked"],
        45 => [c"CE", c"certificate expired"],
        46 => [c"CU", c"certificate unknown"],
        47 => [c"IP", c"illegal parameter"],
        48 => [c"CA", c"unknown CA"],
        49 => [c"AD", c"access denied"],
        50 => [c"DE", c"decode error"],
        51 => [c"CY", c"decrypt error"],
        60 => [c"ER", c"export restriction"],
        70 => [c"PV", c"protocol version"],
        71 => [c"IS", c"insufficient security"],
        80 => [c"IE", c"internal error"],
        90 => [c"US", c"user canceled"],
        100 => [c"NR", c"no renegotiation"],
        110 => [c"UE", c"unsupported extension"],
        111 => [c"CO", c"certificate unobtainable"],
        112 => [c"UN", c"unrecognized name"],
        113 => [c"BR", c"bad certificate status response"],
        114 => [c"BH", c"bad certificate hash value"],
        115 => [c"UP", c"unknown PSK identity"],
        120 => [c"UK", c"no application protocol"],
        _ => [c"UK", c"unknown"],
    }
}

fn level_names(value: c_int) -> [&'static CStr; 2] {
    match value >> 8 {
        SSL3_AL_WARNING => [c"W", c"warning"],
        SSL3_AL_FATAL => [c"F", c"fatal"],
        _ => [c"U", c"unknown"],
    }
}

pub extern "C-unwind" fn SSL_CTX_set_info_callback(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)>,
) {
    set(context, |settings| settings.info_callback = callback);
}

pub extern "C-unwind" fn SSL_set_info_callback(
    ssl: Ptr<SSL>,
    callback: Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)>,
) {
    set(ssl, |settings| settings.info_callback = callback);
}

pub extern "C-unwind" fn SSL_CTX_get_info_callback(
    context: Ptr<SSL_CTX>,
) -> Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)> {
    get(context.get(), |settings| settings.info_callback)
}

pub extern "C-unwind" fn SSL_get_info_callback(
    ssl: Option<&SSL>,
) -> Option<unsafe extern "C-unwind" fn(*const SSL, c_int, c_int)> {
    get(ssl, |settings| settings.info_callback)
}

pub extern "C-unwind" fn SSL_state_string(ssl: Option<&SSL>) -> *const c_char {
    state_names(ssl)[0].as_ptr()
}

pub extern "C-unwind" fn SSL_state_string_long(ssl: Option<&SSL>) -> *const c_char {
    state_names(ssl)[1].as_ptr()
}

pub extern "C-unwind" fn SSL_alert_type_string(value: c_int) -> *const c_char {
    level_names(value)[0].as_ptr()
}

pub extern "C-unwind" fn SSL_alert_type_string_long(value: c_int) -> *const c_char {
    level_names(value)[1].as_ptr()
}

pub extern "C-unwind" fn SSL_alert_desc_string(value: c_int) -> *const c_char {
    alert_names(value)[0].as_ptr()
}

pub extern "C-unwind" fn SSL_alert_desc_string_long(value: c_int) -> *const c_char {
    alert_names(value)[1].as_ptr()
}

pub extern "C-unwind" fn SSL_in_before(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| matches!(state.progress.stage, Stage::Before | Stage::Handshake(None)).into())
}

pub extern "C-unwind" fn SSL_in_init(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| (state.progress.stage != Stage::Established).into())
}

pub extern "C-unwind" fn SSL_is_init_finished(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| (state.progress.stage == Stage::Established).into())
}
