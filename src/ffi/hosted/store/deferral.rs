//! Deferring a store's bundles, and handing their certificates over when the host needs them.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::functions::BySubject;
use super::tracked::Store;
use crate::ffi::hosted::functions::{Opaque, X509_LU_X509};
use crate::ffi::hosted::host::{Host, callback_for};
use crate::ffi::hosted::object::Owned;
use crate::ffi::pointer::{contain, keeping_errno, lock, uncancelled};
use crate::preload::bundle::{Bundle, MIN_BUNDLE_BYTES, Unfit};
use crate::preload::deferred::Deferred;

impl Store<'_> {
    /// Makes ours the first lookup of a new store, so that it is asked before any directory.
    pub(super) fn allow_deferral(self) {
        let (host, functions) = (self.host, self.functions);
        let Some(stores) = &host.stores else { return };
        // SAFETY: the method is never freed, and the store is live.
        unsafe {
            let method = stores.method.get_or_init(|| {
                let method = (functions.X509_LOOKUP_meth_new)(c"deferred CA bundles".as_ptr());
                if !method.is_null() {
                    (functions.X509_LOOKUP_meth_set_get_by_subject)(
                        method,
                        callback_for!(host, by_subject as BySubject),
                    );
                }
                method.into()
            });
            let method = method.load(Relaxed);
            let is_added = !method.is_null() && !(functions.X509_STORE_add_lookup)(self.raw, method).is_null();
            self.state.may_defer.store(is_added, Release);
        }
    }

    fn may_defer(self) -> bool {
        self.state.may_defer.load(Acquire)
    }

    fn has_deferred(self) -> bool {
        self.state.has_deferred.load(Acquire)
    }

    /// Loads a file: by deferring it if that is `allowed` and it is fit, and otherwise through `by_host`.
    pub(super) fn load(self, path: &Path, allowed: bool, by_host: impl FnOnce() -> c_int) -> c_int {
        let result = if allowed && self.is_in_default_library() && self.defer(path) {
            1
        } else {
            self.load_through_host(path, by_host)
        };
        keeping_errno(|| self.loaded().note_file(path, result > 0));
        result
    }

    /// The file may hold namesakes of deferred certificates, or of ones that another thread defers meanwhile.
    fn load_through_host(self, path: &Path, by_host: impl FnOnce() -> c_int) -> c_int {
        let settle = || {
            if self.has_deferred() && keeping_errno(|| uncancelled(|| path.exists())) {
                self.stop_deferring();
            }
        };
        settle();
        let result = by_host();
        settle();
        result
    }

    fn defer(self, path: &Path) -> bool {
        // Behind a deferred file a small one waits too, so that it needs nothing handed over.
        let min_bytes = if self.has_deferred() { 0 } else { MIN_BUNDLE_BYTES };
        let load = || keeping_errno(|| uncancelled(|| Bundle::load(path, min_bytes)));
        let Ok(bundle) = (if self.may_defer() { load() } else { Err(Unfit::NotPlain) }) else { return false };
        let mut deferred = lock(&self.state.deferred);
        let held = self.certificates();
        // SAFETY: we hold the certificates.
        let subjects = held.iter().map(|held| unsafe { self.subject_of(held.raw()) }).collect::<Option<Vec<_>>>();
        let Some(subjects) = subjects.filter(|_| self.may_defer()) else { return false };
        if deferred.is_empty() {
            // SAFETY: as above.
            held.iter()
                .filter_map(|held| unsafe { self.der_of(held.raw()) })
                .for_each(|der| deferred.note_certificate(der, self.host.release));
        }
        self.add(&deferred.add_bundle(bundle, subjects, self.host.release));
        self.state.has_deferred.store(true, Release);
        self.reach_end_of_file();
        true
    }

    /// Some releases empty the error queue at the end of a PEM file, so the host reads an empty one.
    fn reach_end_of_file(self) {
        let functions = self.functions;
        // SAFETY: the buffer is static, and the BIO and the empty stack are ours.
        unsafe {
            let empty = (functions.BIO_new_mem_buf)(c"".as_ptr().cast(), 0);
            if !empty.is_null() {
                let nothing = (functions.PEM_X509_INFO_read_bio)(empty, null_mut(), null_mut(), null_mut());
                (self.host.crypto.OPENSSL_sk_free)(nothing);
                (functions.BIO_free)(empty);
            }
        }
    }

    /// Hands everything over, and for good: a listing may stay in the caller's hands, and show later loads.
    pub(super) fn stop_deferring(self) {
        // A caller that holds the store's lock has been here before, and so does not wait for ours.
        if self.may_defer() {
            self.hand_over_all(&lock(&self.state.deferred));
        }
    }

    fn hand_over_all(self, deferred: &Deferred) {
        if self.may_defer() && !deferred.is_empty() {
            keeping_errno(|| {
                self.add(&deferred.all());
                self.restore_order(deferred);
            });
        }
        self.state.may_defer.store(false, Release);
    }

    /// The host sorts its objects to search them, also when it then has no need to ask us.
    pub fn note_search(self) {
        if self.has_deferred() && self.may_defer() {
            lock(&self.state.deferred).note_lookup();
        }
    }

    /// Adds a certificate through `by_host`, behind its deferred namesakes.
    ///
    /// # Safety
    /// `certificate` is a live certificate of the host.
    pub(super) unsafe fn add_behind_namesakes(self, certificate: Opaque, by_host: impl FnOnce() -> c_int) -> c_int {
        let mut deferred = self.may_defer().then(|| lock(&self.state.deferred));
        if let Some(deferred) = deferred.as_mut().filter(|deferred| self.may_defer() && !deferred.is_empty()) {
            // SAFETY: the caller's promise.
            match self.host.quietly(|| unsafe { self.subject_of(certificate).zip(self.der_of(certificate)) }) {
                Some((subject, encoded)) => {
                    self.add(&deferred.named(&subject));
                    deferred.note_certificate(encoded, self.host.release);
                }
                None => self.hand_over_all(deferred),
            }
        }
        by_host()
    }

    /// Hands over what the host needs to look for `name`, and gives the first deferred certificate of that name.
    ///
    /// # Safety
    /// `name` is a live `X509_NAME` of the host.
    unsafe fn look_up(self, name: Opaque) -> Option<Owned> {
        // SAFETY: the caller's promise.
        let subject = unsafe { self.host.canonical(name) };
        let mut deferred = lock(&self.state.deferred);
        deferred.note_lookup();
        let namesakes = subject.as_ref().map(|subject| deferred.named(subject));
        let is_miss = namesakes.as_ref().is_some_and(Vec::is_empty);
        // Otherwise another thread has handed everything over since the host missed.
        if self.may_defer() {
            let due = if is_miss {
                let directories = self.loaded().directories.clone();
                keeping_errno(|| uncancelled(|| deferred.due_before_search(subject.as_ref()?, &directories)))
            } else {
                namesakes
            };
            due.map_or_else(|| self.hand_over_all(&deferred), |due| self.add(&due));
        }
        let crypto = &self.host.crypto;
        // SAFETY: we hold the certificates, which own their subjects.
        let is_named =
            |held: &Owned| unsafe { (crypto.X509_NAME_cmp)((crypto.X509_get_subject_name)(held.raw()), name) } == 0;
        (!is_miss).then(|| self.certificates().into_iter().find(is_named))?
    }
}

/// The host takes its own reference to the `answer`, which until then only the store holds.
unsafe extern "C-unwind" fn by_subject<const HOST: usize>(
    lookup: Opaque,
    kind: c_int,
    name: Opaque,
    answer: Opaque,
) -> c_int {
    // SAFETY: this host calls it with live objects of its own.
    Host::numbered(HOST).is_some_and(|host| unsafe { answer_lookup(host, lookup, kind, name, answer) }).into()
}

/// # Safety
/// The arguments are those that `host` passes to a lookup method.
unsafe fn answer_lookup(host: &'static Host, lookup: Opaque, kind: c_int, name: Opaque, answer: Opaque) -> bool {
    // SAFETY: the caller's promise.
    contain(None, || unsafe {
        let functions = &host.stores.as_ref()?.functions;
        let store = Store::of(host, (functions.X509_LOOKUP_get_store)(lookup))?;
        let found = (kind == X509_LU_X509 && store.has_deferred()).then(|| store.look_up(name))??;
        ((functions.X509_OBJECT_set1_X509)(answer, found.raw()) == 1).then(|| (host.crypto.X509_free)(found.raw()))
    })
    .is_some()
}
