//! The hooks on loading trust into a store.
//!
//! Upstream builds call from one of these to the next without us, so each has a hook. Other builds
//! come back through us, and the outermost hook has then done the work.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_long};
use std::ptr::{null, null_mut};

use super::call::Call;
use super::contents::stores_or_pass_on;
use crate::ffi::hosted::binding::Caller;
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::pointer::Text;

/// The [`Call`] of a hook, or else the hook passes on. An `_ex` form also takes a library context and properties.
macro_rules! call {
    ($caller:expr, $name:literal($($argument:ident: $type:ty),*)) => {
        call!(@ $caller, $name($($argument: $type),*), null_mut(), null())
    };
    ($caller:expr, $name:literal($($argument:ident: $type:ty),*), $library:ident, $properties:ident) => {
        call!(@ $caller, $name($($argument: $type,)* $library: Opaque, $properties: *const c_char), $library, $properties)
    };
    (@ $caller:expr, $name:literal($($argument:ident: $type:ty),*), $library:expr, $properties:expr) => {{
        let (host, functions) = stores_or_pass_on!($caller, $name($($argument: $type),*) -> c_int, 0);
        Call { host, functions, caller: $caller, library: $library, properties: $properties }
    }};
}

pub unsafe extern "C-unwind" fn X509_STORE_load_file(store: Opaque, file: Text, caller: Caller) -> c_int {
    let call = call!(caller, c"X509_STORE_load_file"(store: Opaque, file: Text));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_file(store, file) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_file_ex(
    store: Opaque,
    file: Text,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_STORE_load_file_ex"(store: Opaque, file: Text), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_file(store, file) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_path(store: Opaque, list: Text, caller: Caller) -> c_int {
    let call = call!(caller, c"X509_STORE_load_path"(store: Opaque, list: Text));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_path(store, list) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_locations(
    store: Opaque,
    file: Text,
    list: Text,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_STORE_load_locations"(store: Opaque, file: Text, list: Text));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_locations(store, file, list) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_locations_ex(
    store: Opaque,
    file: Text,
    list: Text,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call =
        call!(caller, c"X509_STORE_load_locations_ex"(store: Opaque, file: Text, list: Text), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_locations(store, file, list) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_store(store: Opaque, uri: Text, caller: Caller) -> c_int {
    let call = call!(caller, c"X509_STORE_load_store"(store: Opaque, uri: Text));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_store(store, uri) }
}

pub unsafe extern "C-unwind" fn X509_STORE_load_store_ex(
    store: Opaque,
    uri: Text,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_STORE_load_store_ex"(store: Opaque, uri: Text), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_store(store, uri) }
}

pub unsafe extern "C-unwind" fn X509_STORE_set_default_paths(store: Opaque, caller: Caller) -> c_int {
    let call = call!(caller, c"X509_STORE_set_default_paths"(store: Opaque));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.set_default_paths(store) }
}

pub unsafe extern "C-unwind" fn X509_STORE_set_default_paths_ex(
    store: Opaque,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_STORE_set_default_paths_ex"(store: Opaque), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.set_default_paths(store) }
}

pub unsafe extern "C-unwind" fn X509_LOOKUP_by_subject(
    lookup: Opaque,
    kind: c_int,
    name: Opaque,
    answer: Opaque,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_LOOKUP_by_subject"(lookup: Opaque, kind: c_int, name: Opaque, answer: Opaque));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.by_subject(lookup, kind, name, answer) }
}

pub unsafe extern "C-unwind" fn X509_LOOKUP_by_subject_ex(
    lookup: Opaque,
    kind: c_int,
    name: Opaque,
    answer: Opaque,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_LOOKUP_by_subject_ex"(lookup: Opaque, kind: c_int, name: Opaque, answer: Opaque), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.by_subject(lookup, kind, name, answer) }
}

pub unsafe extern "C-unwind" fn X509_LOOKUP_ctrl(
    lookup: Opaque,
    command: c_int,
    text: Text,
    kind: c_long,
    answer: Opaque,
    caller: Caller,
) -> c_int {
    let call =
        call!(caller, c"X509_LOOKUP_ctrl"(lookup: Opaque, command: c_int, text: Text, kind: c_long, answer: Opaque));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.control(lookup, command, text.get(), kind, answer) }
}

pub unsafe extern "C-unwind" fn X509_LOOKUP_ctrl_ex(
    lookup: Opaque,
    command: c_int,
    text: Text,
    kind: c_long,
    answer: Opaque,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_LOOKUP_ctrl_ex"(lookup: Opaque, command: c_int, text: Text, kind: c_long, answer: Opaque), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.control(lookup, command, text.get(), kind, answer) }
}

pub unsafe extern "C-unwind" fn X509_load_cert_file(lookup: Opaque, file: Text, kind: c_int, caller: Caller) -> c_int {
    let call = call!(caller, c"X509_load_cert_file"(lookup: Opaque, file: Text, kind: c_int));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_counted(lookup, file, kind, false) }
}

pub unsafe extern "C-unwind" fn X509_load_cert_file_ex(
    lookup: Opaque,
    file: Text,
    kind: c_int,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_load_cert_file_ex"(lookup: Opaque, file: Text, kind: c_int), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_counted(lookup, file, kind, false) }
}

pub unsafe extern "C-unwind" fn X509_load_cert_crl_file(
    lookup: Opaque,
    file: Text,
    kind: c_int,
    caller: Caller,
) -> c_int {
    let call = call!(caller, c"X509_load_cert_crl_file"(lookup: Opaque, file: Text, kind: c_int));
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_counted(lookup, file, kind, true) }
}

pub unsafe extern "C-unwind" fn X509_load_cert_crl_file_ex(
    lookup: Opaque,
    file: Text,
    kind: c_int,
    library: Opaque,
    properties: *const c_char,
    caller: Caller,
) -> c_int {
    let call =
        call!(caller, c"X509_load_cert_crl_file_ex"(lookup: Opaque, file: Text, kind: c_int), library, properties);
    // SAFETY: the caller passes objects of its own OpenSSL.
    unsafe { call.load_counted(lookup, file, kind, true) }
}
