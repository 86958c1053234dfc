//! `BIO_METHOD`s of the application's own.

#![expect(unsafe_code)]

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use super::object::{BIO, BIO_METHOD};
use crate::ffi::standalone::prelude::*;

/// The kinds up to this one are OpenSSL's.
pub const BIO_TYPE_START: c_int = 128;

pub extern "C-unwind" fn BIO_get_new_index() -> c_int {
    static LAST: AtomicI32 = AtomicI32::new(BIO_TYPE_START);
    LAST.fetch_add(1, Relaxed) + 1
}

pub extern "C-unwind" fn BIO_meth_new(kind: c_int, name: Text) -> *mut BIO_METHOD {
    guard(null_mut(), || Ok(boxed(BIO_METHOD { kind, name: name.need()?.to_owned().into(), ..Default::default() })))
}

pub extern "C-unwind" fn BIO_meth_free(method: Option<Box<BIO_METHOD>>) {
    drop(method);
}

fn set(method: Option<&mut BIO_METHOD>, change: impl FnOnce(&mut BIO_METHOD)) -> c_int {
    method.map(change).is_some().into()
}

pub extern "C-unwind" fn BIO_meth_get_create(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int> {
    method?.create
}

pub unsafe extern "C-unwind" fn BIO_meth_set_create(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int>,
) -> c_int {
    set(method, |method| method.create = function)
}

pub extern "C-unwind" fn BIO_meth_get_destroy(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int> {
    method?.destroy
}

pub unsafe extern "C-unwind" fn BIO_meth_set_destroy(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int>,
) -> c_int {
    set(method, |method| method.destroy = function)
}

pub extern "C-unwind" fn BIO_meth_get_read(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int> {
    method?.read
}

pub unsafe extern "C-unwind" fn BIO_meth_set_read(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int>,
) -> c_int {
    set(method, |method| (method.read, method.read_ex) = (function, None))
}

pub unsafe extern "C-unwind" fn BIO_meth_set_read_ex(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, size_t, *mut size_t) -> c_int>,
) -> c_int {
    set(method, |method| (method.read_ex, method.read) = (function, None))
}

pub extern "C-unwind" fn BIO_meth_get_write(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char, c_int) -> c_int> {
    method?.write
}

pub unsafe extern "C-unwind" fn BIO_meth_set_write(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char, c_int) -> c_int>,
) -> c_int {
    set(method, |method| (method.write, method.write_ex) = (function, None))
}

pub unsafe extern "C-unwind" fn BIO_meth_set_write_ex(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char, size_t, *mut size_t) -> c_int>,
) -> c_int {
    set(method, |method| (method.write_ex, method.write) = (function, None))
}

pub extern "C-unwind" fn BIO_meth_get_gets(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int> {
    method?.gets
}

pub unsafe extern "C-unwind" fn BIO_meth_set_gets(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int>,
) -> c_int {
    set(method, |method| method.gets = function)
}

pub extern "C-unwind" fn BIO_meth_get_puts(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char) -> c_int> {
    method?.puts
}

pub unsafe extern "C-unwind" fn BIO_meth_set_puts(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char) -> c_int>,
) -> c_int {
    set(method, |method| method.puts = function)
}

pub extern "C-unwind" fn BIO_meth_get_ctrl(
    method: Option<&BIO_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_long, *mut c_void) -> c_long> {
    method?.ctrl
}

pub unsafe extern "C-unwind" fn BIO_meth_set_ctrl(
    method: Option<&mut BIO_METHOD>,
    function: Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_long, *mut c_void) -> c_long>,
) -> c_int {
    set(method, |method| method.ctrl = function)
}

pub extern "C-unwind" fn BIO_meth_get_callback_ctrl(
    method: Option<&BIO_METHOD>,
) -> Option<
    unsafe extern "C-unwind" fn(
        *mut BIO,
        c_int,
        Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_int) -> c_int>,
    ) -> c_long,
> {
    method?.callback_ctrl
}

pub unsafe extern "C-unwind" fn BIO_meth_set_callback_ctrl(
    method: Option<&mut BIO_METHOD>,
    function: Option<
        unsafe extern "C-unwind" fn(
            *mut BIO,
            c_int,
            Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_int) -> c_int>,
        ) -> c_long,
    >,
) -> c_int {
    set(method, |method| method.callback_ctrl = function)
}
