//! A store that we saw being made, and the operations on its objects.

#![expect(unsafe_code)]

use std::ffi::{CString, c_int, c_long};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::ptr::{null, null_mut};
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard};

use super::functions::{Functions, X509_FILETYPE_ASN1, X509_FILETYPE_PEM, X509_L_ADD_DIR};
use crate::cert::name::CanonicalName;
use crate::ffi::hosted::ex_data::{self, Class};
use crate::ffi::hosted::functions::{Opaque, X509_LU_X509};
use crate::ffi::hosted::host::Host;
use crate::ffi::hosted::object::Owned;
use crate::ffi::pointer::lock;
use crate::preload::deferred::Deferred;
use crate::preload::loaded::Loaded;
use crate::verify::store::Format;

#[derive(Default)]
pub(super) struct State {
    loaded: Mutex<Loaded>,
    /// Locked before the host's lock on the store, never after it.
    pub deferred: Mutex<Deferred>,
    /// Our lookup is the store's first, and nobody has listed the store.
    pub may_defer: AtomicBool,
    /// A bundle has been deferred at some time.
    pub has_deferred: AtomicBool,
}

/// A store that is live for `'a`.
#[derive(Clone, Copy)]
pub struct Store<'a> {
    pub(super) host: &'static Host,
    pub(super) functions: &'static Functions,
    pub(super) raw: Opaque,
    pub(super) state: &'a State,
}

/// The stack of a store's objects, under the store's lock.
struct Objects<'a> {
    store: Store<'a>,
    stack: Opaque,
}

impl Drop for Objects<'_> {
    fn drop(&mut self) {
        // SAFETY: we hold the lock.
        unsafe { (self.store.functions.X509_STORE_unlock)(self.store.raw) };
    }
}

impl<'a> Store<'a> {
    /// # Safety
    /// `raw` is a new store of `host`, which lives for `'a`.
    pub(super) unsafe fn track(host: &'static Host, raw: Opaque) -> Option<Self> {
        let stores = host.stores.as_ref()?;
        let index = *stores.index.get_or_init(|| ex_data::new_index::<State>(host, Class::Store));
        // SAFETY: the caller's promise.
        let state = unsafe { ex_data::attach(stores.functions.X509_STORE_set_ex_data, raw, index, State::default()) }?;
        Some(Self { host, functions: &stores.functions, raw, state })
    }

    /// # Safety
    /// `raw` is NULL or a store of `host` that lives for `'a`.
    pub unsafe fn of(host: &'static Host, raw: Opaque) -> Option<Self> {
        let stores = host.stores.as_ref().filter(|_| !raw.is_null())?;
        let functions = &stores.functions;
        // SAFETY: the store holds NULL or our state at this index.
        let state = unsafe { (functions.X509_STORE_get_ex_data)(raw, *stores.index.get()?).cast::<State>().as_ref() }?;
        Some(Self { host, functions, raw, state })
    }

    pub fn loaded(self) -> MutexGuard<'a, Loaded> {
        lock(&self.state.loaded)
    }

    /// The certificates that the host holds. Its own function for this would sort its stack.
    pub(super) fn certificates(self) -> Vec<Owned> {
        let crypto = &self.host.crypto;
        // SAFETY: the store is live, its stack is locked, and we own the references.
        unsafe {
            let Some(objects) = self.objects() else {
                return self.host.take_items((self.functions.X509_STORE_get1_all_certs)(self.raw), crypto.X509_free);
            };
            let all = self.host.items(objects.stack).map(|object| (crypto.X509_OBJECT_get0_X509)(object));
            let held = all.filter(|certificate| !certificate.is_null() && (crypto.X509_up_ref)(*certificate) == 1);
            held.filter_map(|certificate| Owned::new(certificate, crypto.X509_free)).collect()
        }
    }

    /// # Safety
    /// `certificate` is a live certificate of the host.
    pub(super) unsafe fn subject_of(self, certificate: Opaque) -> Option<CanonicalName> {
        // SAFETY: the certificate owns its subject.
        unsafe { self.host.canonical((self.host.crypto.X509_get_subject_name)(certificate)) }
    }

    /// # Safety
    /// `certificate` is NULL or a live certificate of the host.
    pub(super) unsafe fn der_of(self, certificate: Opaque) -> Option<Vec<u8>> {
        (!certificate.is_null()).then_some(())?;
        // SAFETY: the caller's promise.
        unsafe { self.host.with_der(self.host.crypto.i2d_X509, certificate, |encoded| Some(encoded.to_vec())) }
    }

    /// Whether this thread works in the default library context, the only one that surely outlives the store.
    pub(super) fn is_in_default_library(self) -> bool {
        // SAFETY: setting NULL only reads.
        unsafe {
            (self.functions.OSSL_LIB_CTX_set0_default)(null_mut())
                == (self.functions.OSSL_LIB_CTX_get0_global_default)()
        }
    }

    /// Parses as the load would have, whichever library context this thread has chosen.
    fn parse(self, encoded: &[u8]) -> Option<Owned> {
        // SAFETY: the bytes are readable, and the certificate is ours.
        unsafe {
            let chosen =
                (self.functions.OSSL_LIB_CTX_set0_default)((self.functions.OSSL_LIB_CTX_get0_global_default)());
            let parsed = (self.functions.d2i_X509)(null_mut(), &mut encoded.as_ptr(), encoded.len() as c_long);
            (self.functions.OSSL_LIB_CTX_set0_default)(chosen);
            Owned::new(parsed, self.host.crypto.X509_free)
        }
    }

    /// `None` also for a host that would have to give up its hash table for it.
    fn objects(self) -> Option<Objects<'a>> {
        // SAFETY: the store is live, and owns the stack.
        unsafe {
            let is_locked =
                self.host.release.keeps_objects_in_a_stack() && (self.functions.X509_STORE_lock)(self.raw) == 1;
            is_locked.then(|| Objects { store: self, stack: (self.functions.X509_STORE_get0_objects)(self.raw) })
        }
    }

    /// Whether the store is known to hold nothing of this kind and name, deferred or not.
    ///
    /// # Safety
    /// `name` is a live `X509_NAME` of the host.
    pub unsafe fn surely_lacks(self, kind: c_int, name: Opaque) -> bool {
        // SAFETY: the caller's promise, and the stack is locked.
        unsafe {
            let is_deferred = |subject| !lock(&self.state.deferred).named(&subject).is_empty();
            (kind != X509_LU_X509 || !self.host.canonical(name).is_none_or(is_deferred))
                && self.objects().is_some_and(|objects| {
                    (self.functions.X509_OBJECT_retrieve_by_subject)(objects.stack, kind, name).is_null()
                })
        }
    }

    /// Another store of the same host, which has only this hashed directory.
    pub fn new_on_directory(self, path: PathBuf, format: Format) -> Option<Owned> {
        let (functions, path) = (self.functions, CString::new(path.into_os_string().into_vec()).ok()?);
        let kind = if format == Format::Pem { X509_FILETYPE_PEM } else { X509_FILETYPE_ASN1 };
        // SAFETY: the store is ours and owns its lookup, which copies the path.
        unsafe {
            let store = Owned::new((functions.X509_STORE_new)(), functions.X509_STORE_free)?;
            let lookup = (functions.X509_STORE_add_lookup)(store.raw(), (functions.X509_LOOKUP_hash_dir)());
            let control = functions.X509_LOOKUP_ctrl_ex;
            let add = || control(lookup, X509_L_ADD_DIR, path.as_ptr(), kind, null_mut(), null_mut(), null());
            (!lookup.is_null() && add() == 1).then_some(store)
        }
    }

    /// Gives the host these certificates, all in one step where it allows that.
    pub(super) fn add(self, encoded: &[Vec<u8>]) {
        if encoded.is_empty() {
            return;
        }
        let (crypto, functions) = (&self.host.crypto, self.functions);
        // SAFETY: the store and the certificates are live. The stack owns an object once it is pushed.
        self.host.quietly(|| unsafe {
            let certificates: Vec<_> = encoded.iter().filter_map(|encoded| self.parse(encoded)).collect();
            let Some(objects) = self.objects() else {
                return certificates
                    .iter()
                    .for_each(|added| _ = (functions.X509_STORE_add_cert)(self.raw, added.raw()));
            };
            for certificate in &certificates {
                if let Some(object) = Owned::new((functions.X509_OBJECT_new)(), crypto.X509_OBJECT_free)
                    && (functions.X509_OBJECT_set1_X509)(object.raw(), certificate.raw()) == 1
                    && (functions.X509_OBJECT_retrieve_match)(objects.stack, object.raw()).is_null()
                    && (crypto.OPENSSL_sk_push)(objects.stack, object.raw()) > 0
                {
                    object.into_raw();
                    (functions.OPENSSL_sk_sort)(objects.stack);
                }
            }
        });
    }

    /// Puts the objects in the order that they would have if nothing had been deferred.
    pub(super) fn restore_order(self, deferred: &Deferred) {
        let Some(objects) = self.objects() else { return };
        let (crypto, stack) = (&self.host.crypto, objects.stack);
        // SAFETY: the stack is locked, and gets back the objects that it had, for which it has room.
        unsafe {
            let mut items: Vec<_> = self.host.items(stack).collect();
            let encode = |object: &Opaque| self.der_of((crypto.X509_OBJECT_get0_X509)(*object));
            let sorted = deferred.restore_order(&mut items, self.host.release, encode);
            (self.functions.OPENSSL_sk_zero)(stack);
            items[..sorted].iter().for_each(|object| _ = (crypto.OPENSSL_sk_push)(stack, *object));
            (self.functions.OPENSSL_sk_sort)(stack);
            items[sorted..].iter().for_each(|object| _ = (crypto.OPENSSL_sk_push)(stack, *object));
        }
    }
}
