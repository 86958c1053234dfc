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

/// Whether the store now holds everything.
///
/// # Safety
/// `store` is NULL or a store of `host`.
unsafe fn complete(host: &'static Host, store: Opaque) -> bool {
    // SAFETY: the caller's promise.
    contain(None, || Some(unsafe { Store::of(host, store) }.map(Store::stop_deferring))).is_some()
}

/// The same, but the host takes its lock and its stack only to search for one name.
///
/// # Safety
/// `store` is NULL or a store of `host`.
unsafe fn prepare_listing(host: &'static Host, store: Opaque, caller: Caller) -> bool {
    // SAFETY: the caller's promise.
    caller.is_inside(host) || unsafe { complete(host, store) }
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
    unsafe { if complete(host, store) { (functions.X509_STORE_get1_all_certs)(store) } else { null_mut() } }
}

/// From OpenSSL 3.3.
pub unsafe extern "C-unwind" fn X509_STORE_get1_objects(store: Opaque, caller: Caller) -> Opaque {
    let host = host_or_pass_on!(caller, c"X509_STORE_get1_objects"(store: Opaque) -> Opaque, null_mut());
    // SAFETY: this is the function's signature, and the caller passes a store of its own OpenSSL.
    unsafe {
        let list = Binding::of(caller).and_then(|binding| {
            binding.original::<unsafe extern "C-unwind" fn(Opaque) -> Opaque>(c"X509_STORE_get1_objects")
        });
        list.filter(|_| complete(host, store)).map_or(null_mut(), |list| list(store))
    }
}

/// CMP lists this store in search of a message's sender, and upstream builds do that without us.
pub unsafe extern "C-unwind" fn OSSL_CMP_CTX_set0_trustedStore(
    context: Opaque,
    store: Opaque,
    caller: Caller,
) -> c_int {
    let host = host_or_pass_on!(caller, c"OSSL_CMP_CTX_set0_trustedStore"(context: Opaque, store: Opaque) -> c_int, 0);
    // SAFETY: this is the function's signature, and the caller passes objects of its own OpenSSL.
    unsafe {
        let set = Binding::of(caller).and_then(|binding| {
            binding.original::<unsafe extern "C-unwind" fn(Opaque, Opaque) -> c_int>(c"OSSL_CMP_CTX_set0_trustedStore")
        });
        set.filter(|_| complete(host, store)).map_or(0, |set| set(context, store))
    }
}
