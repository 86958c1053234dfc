//! The callbacks that watch a connection, and the names of states and alerts.

#![expect(unsafe_code)]

use super::agreed::SSL_version;
use super::objects::SSL_CTX_keylog_cb_func;
use super::prelude::*;
use crate::tls::alert::Alert;
use crate::tls::application::Traced;
use crate::tls::connection::stage::{self, Stage};
use crate::tls::record::Direction;

pub fn report(ssl: &SSL, place: c_int, value: c_int) {
    let own = ssl.settings().info_callback;
    if let Some(callback) = own.or_else(|| ssl.context().settings().info_callback) {
        // SAFETY: the application set this callback.
        unsafe { callback(ssl, place, value) };
    }
}

pub fn report_in_role(ssl: &SSL, place: c_int, value: c_int) {
    report(ssl, if ssl.is_server() { SSL_ST_ACCEPT } else { SSL_ST_CONNECT } | place, value);
}

pub fn report_alert(ssl: &SSL, direction: Direction, level: u8, alert: Alert) {
    let place = if direction == Direction::Read { SSL_CB_READ_ALERT } else { SSL_CB_WRITE_ALERT };
    report(ssl, place, u16::from_be_bytes([level, alert.0]).into());
}

pub fn trace(ssl: &SSL, direction: Direction, what: Traced, bytes: &[u8]) {
    let (Some(callback), argument) = ssl.settings().message_callback else { return };
    let (version, kind) = match (what, bytes) {
        (Traced::Content(kind), _) => (SSL_version(Some(ssl)), kind.into()),
        (Traced::Header, &[_, major, minor, ..]) => (u16::from_be_bytes([major, minor]).into(), SSL3_RT_HEADER),
        (Traced::Header, _) => return,
    };
    let is_written = (direction == Direction::Written).into();
    // SAFETY: the application set this callback and its argument.
    unsafe { callback(is_written, version, kind, bytes.as_ptr().cast(), bytes.len(), lend(ssl), argument) };
}

pub fn log_secret(ssl: &SSL, line: &CStr) {
    // SAFETY: the application set this callback.
    ssl.callbacks().key_log.inspect(|callback| unsafe { callback(ssl, line.as_ptr()) });
}

fn state_names(ssl: Option<&SSL>) -> [&'static CStr; 2] {
    status(ssl, |status| Some(status.stage.names(status.role.is_server))).unwrap_or(stage::UNKNOWN)
}

fn alert_names(value: c_int) -> [&'static CStr; 2] {
    Alert(value as u8).names()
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

pub extern "C-unwind" fn SSL_CTX_set_msg_callback(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(c_int, c_int, c_int, *const c_void, size_t, *mut SSL, *mut c_void)>,
) {
    set(context, |settings| settings.message_callback.0 = callback);
}

pub extern "C-unwind" fn SSL_set_msg_callback(
    ssl: Ptr<SSL>,
    callback: Option<unsafe extern "C-unwind" fn(c_int, c_int, c_int, *const c_void, size_t, *mut SSL, *mut c_void)>,
) {
    set(ssl, |settings| settings.message_callback.0 = callback);
}

pub extern "C-unwind" fn SSL_CTX_set_keylog_callback(context: Ptr<SSL_CTX>, callback: SSL_CTX_keylog_cb_func) {
    callbacks(context.get(), |callbacks| callbacks.key_log = callback);
}

pub extern "C-unwind" fn SSL_CTX_get_keylog_callback(context: Option<&SSL_CTX>) -> SSL_CTX_keylog_cb_func {
    callbacks(context, |callbacks| callbacks.key_log)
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
    status(ssl, |status| matches!(status.stage, Stage::Before | Stage::Started).into())
}

pub extern "C-unwind" fn SSL_in_init(ssl: Option<&SSL>) -> c_int {
    status(ssl, |status| (status.stage != Stage::Established).into())
}

pub extern "C-unwind" fn SSL_is_init_finished(ssl: Option<&SSL>) -> c_int {
    status(ssl, |status| (status.stage == Stage::Established).into())
}
