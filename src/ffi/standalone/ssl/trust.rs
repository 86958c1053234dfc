//! Trust stores and verification parameters.

#![expect(unsafe_code)]

use super::prelude::*;
use super::settings::param;
use crate::ffi::standalone::crypto::error_queue::{ERR_pop_to_mark, ERR_set_mark};
use crate::ffi::standalone::x509::lookup::{self, X509_STORE_load_locations, X509_STORE_set_default_paths};
use crate::ffi::standalone::x509::param::{
    X509_VERIFY_PARAM, X509_VERIFY_PARAM_set_purpose, X509_VERIFY_PARAM_set_trust, X509_VERIFY_PARAM_set1,
};
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::verify::Store;

pub fn store_for_peers(ssl: &SSL) -> Option<Arc<X509_STORE>> {
    let own = ssl.settings().verify_store.clone();
    own.or_else(|| ssl.context().resources().store.clone())
}

fn with_store(context: Ptr<SSL_CTX>, action: impl FnOnce(Ptr<X509_STORE>) -> c_int) -> c_int {
    let store = context.get().and_then(|context| context.resources().store.clone());
    // SAFETY: `store` keeps it alive.
    action(unsafe { Ptr::from_raw(lend_arc(store.as_ref())) })
}

pub extern "C-unwind" fn SSL_CTX_get_cert_store(context: Option<&SSL_CTX>) -> *mut X509_STORE {
    context.map_or(null_mut(), |context| lend_arc(context.resources().store.as_ref()))
}

fn replace_store(context: Ptr<SSL_CTX>, store: Option<Arc<X509_STORE>>) {
    // The old store's callbacks run after the lock is released.
    let old = context.get().map(|context| std::mem::replace(&mut context.resources().store, store));
    drop(old);
}

pub extern "C-unwind" fn SSL_CTX_set_cert_store(context: Ptr<SSL_CTX>, store: Released<X509_STORE>) {
    replace_store(context, store.take());
}

pub extern "C-unwind" fn SSL_CTX_set1_cert_store(context: Ptr<SSL_CTX>, store: Ptr<X509_STORE>) {
    replace_store(context, store.arc());
}

pub extern "C-unwind" fn SSL_CTX_load_verify_locations(context: Ptr<SSL_CTX>, file: Text, directories: Text) -> c_int {
    with_store(context, |store| X509_STORE_load_locations(store, file, directories))
}

pub extern "C-unwind" fn SSL_CTX_load_verify_file(context: Ptr<SSL_CTX>, file: Text) -> c_int {
    with_store(context, |store| lookup::X509_STORE_load_file(store, file))
}

pub extern "C-unwind" fn SSL_CTX_load_verify_dir(context: Ptr<SSL_CTX>, directories: Text) -> c_int {
    with_store(context, |store| lookup::X509_STORE_load_path(store, directories))
}

pub extern "C-unwind" fn SSL_CTX_set_default_verify_paths(context: Ptr<SSL_CTX>) -> c_int {
    with_store(context, |store| X509_STORE_set_default_paths(store))
}

/// As in OpenSSL, a missing default is no error.
fn load_default(context: Ptr<SSL_CTX>, load: fn(&Store) -> Result<c_int, Fault>) -> c_int {
    with_store(context, |store| {
        guard(0, || {
            let store = store.need()?;
            ERR_set_mark();
            drop(store.store.filling(load));
            ERR_pop_to_mark();
            Ok(1)
        })
    })
}

pub extern "C-unwind" fn SSL_CTX_set_default_verify_file(context: Ptr<SSL_CTX>) -> c_int {
    load_default(context, lookup::load_default_file)
}

pub extern "C-unwind" fn SSL_CTX_set_default_verify_dir(context: Ptr<SSL_CTX>) -> c_int {
    load_default(context, lookup::add_default_directories)
}

pub extern "C-unwind" fn SSL_CTX_get0_param(context: Ptr<SSL_CTX>) -> *mut X509_VERIFY_PARAM {
    param(context.get()).raw()
}

pub extern "C-unwind" fn SSL_get0_param(ssl: Ptr<SSL>) -> *mut X509_VERIFY_PARAM {
    param(ssl.get()).raw()
}

pub extern "C-unwind" fn SSL_CTX_set1_param(context: Ptr<SSL_CTX>, from: Ptr<X509_VERIFY_PARAM>) -> c_int {
    X509_VERIFY_PARAM_set1(param(context.get()), from.get())
}

pub extern "C-unwind" fn SSL_set1_param(ssl: Ptr<SSL>, from: Ptr<X509_VERIFY_PARAM>) -> c_int {
    X509_VERIFY_PARAM_set1(param(ssl.get()), from.get())
}

pub extern "C-unwind" fn SSL_CTX_set_purpose(context: Ptr<SSL_CTX>, purpose: c_int) -> c_int {
    X509_VERIFY_PARAM_set_purpose(param(context.get()), purpose)
}

pub extern "C-unwind" fn SSL_set_purpose(ssl: Ptr<SSL>, purpose: c_int) -> c_int {
    X509_VERIFY_PARAM_set_purpose(param(ssl.get()), purpose)
}

pub extern "C-unwind" fn SSL_CTX_set_trust(context: Ptr<SSL_CTX>, trust: c_int) -> c_int {
    X509_VERIFY_PARAM_set_trust(param(context.get()), trust)
}

pub extern "C-unwind" fn SSL_set_trust(ssl: Ptr<SSL>, trust: c_int) -> c_int {
    X509_VERIFY_PARAM_set_trust(param(ssl.get()), trust)
}
