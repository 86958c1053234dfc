//! Values of ours that a host's object owns, and frees with itself.

#![expect(unsafe_code)]

use std::ffi::{c_int, c_long};
use std::ptr::null_mut;

use super::functions::Opaque;
use super::host::Host;
use crate::ffi::pointer::contain;

/// `CRYPTO_EX_INDEX_*`.
#[derive(Clone, Copy)]
pub enum Class {
    Ssl = 0,
    Store = 4,
    StoreContext = 5,
}

/// An index at which each object of `class` may hold a `Box<T>`. It is negative if the host has none to give.
pub fn new_index<T>(host: &Host, class: Class) -> c_int {
    unsafe extern "C-unwind" fn free<T>(_: Opaque, value: Opaque, _: Opaque, _: c_int, _: c_long, _: Opaque) {
        if !value.is_null() {
            // SAFETY: only `attach` stores at this index, and the object is going away.
            contain((), || drop(unsafe { Box::from_raw(value.cast::<T>()) }));
        }
    }
    // SAFETY: the other callbacks may be NULL, and the library is never unloaded.
    unsafe {
        (host.crypto.CRYPTO_get_ex_new_index)(class as c_int, 0, null_mut(), null_mut(), null_mut(), Some(free::<T>))
    }
}

/// Gives `value` to `object`.
///
/// # Safety
/// `set` is the `set_ex_data` of `object`, which holds nothing at `index` yet, and lives for `'a`.
/// `index` comes from `new_index::<T>`.
pub unsafe fn attach<'a, T>(
    set: unsafe extern "C-unwind" fn(Opaque, c_int, Opaque) -> c_int,
    object: Opaque,
    index: c_int,
    value: T,
) -> Option<&'a T> {
    let value = Box::into_raw(Box::new(value));
    // SAFETY: the caller's promise. A value that the host did not take is still ours.
    unsafe {
        if index >= 0 && set(object, index, value.cast()) == 1 {
            return Some(&*value);
        }
        drop(Box::from_raw(value));
    }
    None
}
