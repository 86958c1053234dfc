//! The hooks on making a store, adding to it and listing it.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;

use super::tracked::Store;
use crate::ffi::environment::early_settings;
use crate::ffi::hosted::binding::{Binding, Caller, host_or_pass_on};
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::host::Host;
use crate::ffi::pointer::contain;

/// The caller's host with its functions on stores, or else the export passes on.
macro_rules! stores_or_pass_on {
    ($caller:expr, $name:literal($($argument:ident: $type:ty),*) -> $result:ty, $failure:expr) => {{
        let has_stores = |host: &$crate::ffi::hosted::host::Host| host.stores.is_some();
        let host = $crate::ffi::hosted::binding::host_or_pass_on!($caller, $name($($argument: $type),*) -> $result, $failure, has_stores);
        let Some(stores) = &host.stores else { return $failure };
        (host, &stores.functions)
    }};
}
pub(super) use stores_or_pass_on;

pub unsafe extern "C-unwind" fn X509_STORE_new(caller: Caller) -> Opaque {
    let (host, functions) = stores_or_pass_on!(caller, c"X509_STORE_new"() -> Opaque, null_mut());
    // SAFETY: the store is new.
    unsafe {
        let raw = (functions.X509_STORE_new)();
        contain(None, || {
            let store = (!raw.is_null()).then(|| Store::track(host, raw))??;
            early_settings().defers_cas().then(|| store.allow_deferral())
        });
        raw
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_add_cert(store: Opaque, certificate: Opaque, caller: Caller) -> c_int {
    let (host, functions) =
        stores_or_pass_on!(caller, c"X509_STORE_add_cert"(store: Opaque, certificate: Opaque) -> c_int, 0);
    // SAFETY: the caller passes a store and a certificate of its own OpenSSL.
    contain(0, || unsafe {
        let by_host = || (functions.X509_STORE_add_cert)(store, certificate);
        let Some(store) = Store::of(host, store).filter(|_| !certificate.is_null()) else { return by_host() };
        store.loaded().note_certificate();
        let result = store.add_behind_namesakes(certificate, by_host);
        // The host adds what it finds in a directory, and then searches again.
        if caller.is_inside(host) {
            store.note_search();
        }
        result
    })
}

/// Whether the store now holds everything that the caller is to see. The host itself needs nothing.
///
/// # Safety
/// `store` is NULL or a store of `host`.
unsafe fn prepare_listing(host: &'static Host, store: Opaque, caller: Caller) -> bool {
    // SAFETY: the caller's promise.
    caller.is_inside(host)
        || contain(None, || Some(unsafe { Store::of(host, store) }.map(Store::stop_deferring))).is_some()
}

/// Programs lock a store in order to list it, and nothing can be added under the lock.
pub unsafe extern "C-unwind" fn X509_STORE_lock(store: Opaque, caller: Caller) -> c_int {
    let (host, functions) = stores_or_pass_on!(caller, c"X509_STORE_lock"(store: Opaque) -> c_int, 0);
    // SAFETY: the caller passes a store of its own OpenSSL.
    unsafe { if prepare_listing(host, store, caller) { (functions.X509_STORE_lock)(store) } else { 0 } }
}

pub unsafe extern "C-unwind" fn X509_STORE_get0_objects(store: Opaque, caller: Caller) -> Opaque {
    let (host, functions) = stores_or_pass_on!(caller, c"X509_STORE_get0_objects"(store: Opaque) -> Opaque, null_mut());
    // SAFETY: the caller passes a store of its own OpenSSL.
    unsafe {
        if prepare_listing(host, store, caller) { (functions.X509_STORE_get0_objects)(store) } else { null_mut() }
    }
}

pub unsafe extern "C-unwind" fn X509_STORE_get1_all_certs(store: Opaque, caller: Caller) -> Opaque {
    let (host, functions) =
        stores_or_pass_on!(caller, c"X509_STORE_get1_all_certs"(store: Opaque) -> Opaque, null_mut());
    // SAFETY: the caller passes a store of its own OpenSSL.
    unsafe {
        if prepare_listing(host, store, caller) { (functions.X509_STORE_get1_all_certs)(store) } else { null_mut() }
    }
}

/// From OpenSSL 3.3.
pub unsafe extern "C-unwind" fn X509_STORE_get1_objects(store: Opaque, caller: Caller) -> Opaque {
    let host = host_or_pass_on!(caller, c"X509_STORE_get1_objects"(store: Opaque) -> Opaque, null_mut());
    // SAFETY: this is the function's signature, and the caller passes a store of its own OpenSSL.
    unsafe {
        let list = Binding::of(caller).and_then(|binding| {
            binding.original::<unsafe extern "C-unwind" fn(Opaque) -> Opaque>(c"X509_STORE_get1_objects")
        });
        list.filter(|_| prepare_listing(host, store, caller)).map_or(null_mut(), |list| list(store))
    }
}
