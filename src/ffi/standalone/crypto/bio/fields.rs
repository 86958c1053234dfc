//! A BIO's flags and counts, and the values that an application keeps in it.

#![expect(unsafe_code)]

use std::sync::atomic::Ordering::Relaxed;

use super::object::{BIO, BIO_callback_fn_ex};
use crate::ffi::standalone::prelude::*;

pub extern "C-unwind" fn BIO_get_data(bio: Ptr<BIO>) -> *mut c_void {
    bio.get().map_or(null_mut(), |bio| bio.data.load(Relaxed))
}

pub extern "C-unwind" fn BIO_set_data(bio: Ptr<BIO>, value: *mut c_void) {
    bio.get().inspect(|bio| bio.data.store(value, Relaxed));
}

pub extern "C-unwind" fn BIO_get_init(bio: Ptr<BIO>) -> c_int {
    bio.get().map_or(0, |bio| bio.init.load(Relaxed))
}

pub extern "C-unwind" fn BIO_set_init(bio: Ptr<BIO>, value: c_int) {
    bio.get().inspect(|bio| bio.init.store(value, Relaxed));
}

pub extern "C-unwind" fn BIO_get_shutdown(bio: Ptr<BIO>) -> c_int {
    bio.get().map_or(0, |bio| bio.close_flag.load(Relaxed))
}

pub extern "C-unwind" fn BIO_set_shutdown(bio: Ptr<BIO>, value: c_int) {
    bio.get().inspect(|bio| bio.close_flag.store(value, Relaxed));
}

pub extern "C-unwind" fn BIO_get_retry_reason(bio: Ptr<BIO>) -> c_int {
    bio.get().map_or(0, |bio| bio.retry_reason.load(Relaxed))
}

pub extern "C-unwind" fn BIO_set_retry_reason(bio: Ptr<BIO>, value: c_int) {
    bio.get().inspect(|bio| bio.retry_reason.store(value, Relaxed));
}

pub extern "C-unwind" fn BIO_get_callback_arg(bio: Option<&BIO>) -> *mut c_char {
    bio.map_or(null_mut(), |bio| bio.callback_argument.load(Relaxed))
}

pub extern "C-unwind" fn BIO_set_callback_arg(bio: Ptr<BIO>, value: *mut c_char) {
    bio.get().inspect(|bio| bio.callback_argument.store(value, Relaxed));
}

pub extern "C-unwind" fn BIO_get_callback_ex(bio: Option<&BIO>) -> BIO_callback_fn_ex {
    bio?.callback()
}

/// The callback hears of `BIO_free`, but cannot stop it.
pub unsafe extern "C-unwind" fn BIO_set_callback_ex(bio: Ptr<BIO>, callback: BIO_callback_fn_ex) {
    bio.get().inspect(|bio| bio.callback.store(callback.map_or(null_mut(), |callback| callback as _), Relaxed));
}

pub extern "C-unwind" fn BIO_get_ex_data(bio: Option<&BIO>, index: c_int) -> *mut c_void {
    bio.map_or(null_mut(), |bio| bio.ex_data.get(index))
}

pub extern "C-unwind" fn BIO_set_ex_data(bio: Ptr<BIO>, index: c_int, value: *mut c_void) -> c_int {
    bio.get().map_or(0, |bio| bio.ex_data.set(index, value))
}

pub extern "C-unwind" fn BIO_method_type(bio: Option<&BIO>) -> c_int {
    bio.map_or(0, BIO::kind)
}

pub extern "C-unwind" fn BIO_method_name(bio: Option<&BIO>) -> *const c_char {
    bio.map_or(null(), |bio| bio.method.name.as_ptr())
}

pub extern "C-unwind" fn BIO_number_read(bio: Ptr<BIO>) -> u64 {
    bio.get().map_or(0, |bio| bio.bytes_read.load(Relaxed))
}

pub extern "C-unwind" fn BIO_number_written(bio: Ptr<BIO>) -> u64 {
    bio.get().map_or(0, |bio| bio.bytes_written.load(Relaxed))
}

pub extern "C-unwind" fn BIO_test_flags(bio: Option<&BIO>, flags: c_int) -> c_int {
    bio.map_or(0, |bio| bio.flags.load(Relaxed) & flags)
}

pub extern "C-unwind" fn BIO_set_flags(bio: Ptr<BIO>, flags: c_int) {
    bio.get().map(|bio| bio.flags.fetch_or(flags, Relaxed));
}

pub extern "C-unwind" fn BIO_clear_flags(bio: Ptr<BIO>, flags: c_int) {
    bio.get().map(|bio| bio.flags.fetch_and(!flags, Relaxed));
}
