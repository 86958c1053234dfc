//! `X509_STORE`.

#![expect(unsafe_code)]

use std::sync::atomic::{AtomicPtr, Ordering};

use super::certificate::X509;
use super::context::X509_STORE_CTX_verify_cb;
use super::crl::X509_CRL;
use super::lookup::Lookups;
use super::object::X509_OBJECT;
use super::param::*;
use super::store_objects::ListedStore;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_X509_STORE};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::Store;

pub struct X509_STORE {
    pub store: Arc<ListedStore>,
    pub param: X509_VERIFY_PARAM,
    pub lookups: Lookups,
    callback: AtomicPtr<()>,
    ex_data: CRYPTO_EX_DATA,
}

// SAFETY: every store is made by `X509_STORE::new`.
unsafe impl Counted for X509_STORE {}

impl X509_STORE {
    pub fn new() -> Arc<Self> {
        let store = Arc::new(Self {
            store: ListedStore::new(Store::with_io_wrapper(|read| uncancelled(read))).into(),
            param: X509_VERIFY_PARAM::default(),
            lookups: Lookups::default(),
            callback: AtomicPtr::default(),
            ex_data: CRYPTO_EX_DATA::default(),
        });
        store.ex_data.announce(CRYPTO_EX_INDEX_X509_STORE, &*store);
        store
    }

    pub fn callback(&self) -> X509_STORE_CTX_verify_cb {
        // SAFETY: only `X509_STORE_set_verify_cb` stores here, and it stores this type.
        unsafe { std::mem::transmute(self.callback.load(Ordering::Acquire)) }
    }
}

impl Drop for X509_STORE {
    fn drop(&mut self) {
        self.ex_data.release(CRYPTO_EX_INDEX_X509_STORE, self);
    }
}

fn param(store: Ptr<'_, X509_STORE>) -> Ptr<'_, X509_VERIFY_PARAM> {
    X509_VERIFY_PARAM::ptr(store.get().map(|store| &store.param))
}

pub extern "C-unwind" fn X509_STORE_new() -> *mut X509_STORE {
    guard(null_mut(), || Ok(hand_over(X509_STORE::new())))
}

pub extern "C-unwind" fn X509_STORE_free(store: Released<X509_STORE>) {
    drop(store);
}

pub extern "C-unwind" fn X509_STORE_up_ref(store: Ptr<X509_STORE>) -> c_int {
    store.up_ref()
}

pub extern "C-unwind" fn X509_STORE_add_cert(store: Ptr<X509_STORE>, certificate: Ptr<X509>) -> c_int {
    guard(0, || {
        let certificate = certificate.arc().need()?;
        store.need()?.store.filling(|store| store.add_certificate(certificate));
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_STORE_add_crl(store: Ptr<X509_STORE>, crl: Ptr<X509_CRL>) -> c_int {
    guard(0, || {
        let crl = crl.arc().need()?;
        store.need()?.store.filling(|store| store.add_crl(crl));
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_STORE_get1_all_certs(store: Ptr<X509_STORE>) -> *mut Stack<X509> {
    guard(null_mut(), || Ok(Stack::handed_over(store.need()?.store.all_certificates())))
}

pub extern "C-unwind" fn X509_STORE_get0_objects(store: Option<&X509_STORE>) -> *mut Stack<X509_OBJECT> {
    guard(null_mut(), || Ok(store.need()?.store.lend_objects()))
}

pub extern "C-unwind" fn X509_STORE_lock(store: Ptr<X509_STORE>) -> c_int {
    store.get().is_some_and(|store| store.store.lock()).into()
}

pub extern "C-unwind" fn X509_STORE_unlock(store: Ptr<X509_STORE>) -> c_int {
    store.get().map(|store| store.store.unlock()).is_some().into()
}

pub extern "C-unwind" fn X509_STORE_get0_param(store: Option<&X509_STORE>) -> *mut X509_VERIFY_PARAM {
    store.map_or(null_mut(), |store| lend(&store.param))
}

pub extern "C-unwind" fn X509_STORE_set1_param(store: Ptr<X509_STORE>, from: Option<&X509_VERIFY_PARAM>) -> c_int {
    X509_VERIFY_PARAM_set1(param(store), from)
}

pub extern "C-unwind" fn X509_STORE_set_flags(store: Ptr<X509_STORE>, flags: c_ulong) -> c_int {
    X509_VERIFY_PARAM_set_flags(param(store), flags)
}

pub extern "C-unwind" fn X509_STORE_set_depth(store: Ptr<X509_STORE>, depth: c_int) -> c_int {
    set(param(store), |params| params.depth = depth)
}

pub extern "C-unwind" fn X509_STORE_set_purpose(store: Ptr<X509_STORE>, purpose: c_int) -> c_int {
    X509_VERIFY_PARAM_set_purpose(param(store), purpose)
}

pub extern "C-unwind" fn X509_STORE_set_trust(store: Ptr<X509_STORE>, trust: c_int) -> c_int {
    X509_VERIFY_PARAM_set_trust(param(store), trust)
}

pub extern "C-unwind" fn X509_STORE_set_verify_cb(store: Ptr<X509_STORE>, callback: X509_STORE_CTX_verify_cb) {
    if let Some(store) = store.get() {
        store.callback.store(callback.map_or(null_mut(), |callback| callback as *mut ()), Ordering::Release);
    }
}

pub extern "C-unwind" fn X509_STORE_get_verify_cb(store: Option<&X509_STORE>) -> X509_STORE_CTX_verify_cb {
    store?.callback()
}

pub extern "C-unwind" fn X509_STORE_set_ex_data(store: Ptr<X509_STORE>, index: c_int, value: *mut c_void) -> c_int {
    store.get().map_or(0, |store| store.ex_data.set(index, value))
}

pub extern "C-unwind" fn X509_STORE_get_ex_data(store: Option<&X509_STORE>, index: c_int) -> *mut c_void {
    store.map_or(null_mut(), |store| store.ex_data.get(index))
}
