//! The stack in which a store lists what it holds, and the lock that programs take around it.
//!
//! In OpenSSL that stack is the store, and editing it is the only way to take a root or a CRL out.

#![expect(unsafe_code)]

use std::collections::HashSet;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use super::object::X509_OBJECT;
use super::owning::Owning;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::Store;
use crate::verify::store::Bundle;

/// A store with its stack. The only way to the store is `deref`, which first applies the application's edits.
pub struct ListedStore {
    store: Store,
    /// Lets a store that was never listed skip the mutex.
    is_lent: AtomicBool,
    listing: Mutex<Listing>,
    unlocked: Condvar,
}

#[derive(Default)]
struct Listing {
    stack: Option<Box<Owning<X509_OBJECT>>>,
    /// What was in the stack when we last looked.
    seen: Vec<X509_OBJECT>,
    /// The application holds `X509_STORE_lock`. It may be halfway through an edit, so we leave the stack alone.
    is_locked: bool,
}

impl Listing {
    fn objects(&self) -> impl Iterator<Item = &X509_OBJECT> {
        self.stack.iter().flat_map(|stack| stack.stack().iter()).filter_map(Ptr::get)
    }

    fn addresses(&self) -> impl Iterator<Item = usize> {
        self.objects().map(X509_OBJECT::address)
    }

    /// Edits `store` as the application has edited the stack. The result holds the objects that have
    /// gone: freeing a certificate may call the application, so drop it after the mutex.
    #[must_use]
    fn apply_edits(&mut self, store: &Store) -> Vec<X509_OBJECT> {
        if self.addresses().eq(self.seen.iter().map(X509_OBJECT::address)) {
            return Vec::new();
        }
        let (kept, now): (HashSet<_>, Vec<_>) = (self.addresses().collect(), self.objects().cloned().collect());
        store.exchange(&bundle(self.seen.iter().filter(|it| !kept.contains(&it.address()))), bundle(now.iter()));
        std::mem::replace(&mut self.seen, now)
    }

    /// The same, and the stack then gets what the store has gained.
    #[must_use]
    fn refresh(&mut self, store: &Store) -> Vec<X509_OBJECT> {
        let (gone, listed) = (self.apply_edits(store), self.addresses().collect::<HashSet<_>>());
        let stack = self.stack.get_or_insert_with(|| Owning::ordered_by(Some(by_kind_and_name)));
        let certificates = store.all_certificates().into_iter().map(X509_OBJECT::Certificate);
        let all = certificates.chain(store.all_crls().into_iter().map(X509_OBJECT::Crl));
        for object in all.filter(|object| !listed.contains(&object.address())) {
            self.seen.push(object.clone());
            stack.push(object);
        }
        gone
    }
}

fn bundle<'a>(objects: impl Iterator<Item = &'a X509_OBJECT>) -> Bundle {
    let mut bundle = Bundle::default();
    for object in objects.cloned() {
        match object {
            X509_OBJECT::Certificate(certificate) => bundle.certificates.push(certificate),
            X509_OBJECT::Crl(crl) => bundle.crls.push(crl),
            X509_OBJECT::Empty => {}
        }
    }
    bundle
}

/// What `sk_X509_OBJECT_find` goes by.
unsafe extern "C-unwind" fn by_kind_and_name(left: *const c_void, right: *const c_void) -> c_int {
    // SAFETY: a stack passes pointers to two of its items.
    let [left, right] = [left, right].map(|item| unsafe { *item.cast::<Option<&X509_OBJECT>>() });
    left.map(X509_OBJECT::rank).cmp(&right.map(X509_OBJECT::rank)) as c_int
}

impl ListedStore {
    pub fn new(store: Store) -> Self {
        Self { store, is_lent: false.into(), listing: Mutex::default(), unlocked: Condvar::new() }
    }

    pub fn lend_objects(&self) -> *mut Stack<X509_OBJECT> {
        let mut listing = lock(&self.listing);
        let gone = (listing.stack.is_none() || !listing.is_locked).then(|| listing.refresh(&self.store));
        self.is_lent.store(true, Ordering::Release);
        let stack = listing.stack.as_ref().map_or(null_mut(), |stack| lend(stack.stack()));
        drop((listing, gone));
        stack
    }

    /// It keeps out only other callers of this. The rest use the store as it was before.
    pub fn lock(&self) {
        let waited = self.unlocked.wait_while(lock(&self.listing), |listing| listing.is_locked);
        let mut listing = waited.unwrap_or_else(PoisonError::into_inner);
        listing.is_locked = true;
        let gone = listing.stack.is_some().then(|| listing.refresh(&self.store));
        drop((listing, gone));
    }

    pub fn unlock(&self) {
        lock(&self.listing).is_locked = false;
        self.unlocked.notify_one();
    }
}

impl Deref for ListedStore {
    type Target = Store;

    fn deref(&self) -> &Store {
        let listing = self.is_lent.load(Ordering::Acquire).then(|| lock(&self.listing));
        let free = listing.filter(|listing| !listing.is_locked);
        drop(free.map(|mut listing| listing.apply_edits(&self.store)));
        &self.store
    }
}
