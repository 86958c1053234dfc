//! The stack in which a store lists what it holds, and the lock that programs take around it.
//!
//! In OpenSSL that stack is the store, and editing it is the only way to take a root or a CRL out.

#![expect(unsafe_code)]

use std::collections::HashSet;
use std::ops::Deref;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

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
        let old: HashSet<_> = self.seen.iter().map(X509_OBJECT::address).collect();
        // The first of several namesakes counts, so those of a newcomer go out and come back in the stack's order.
        let names: HashSet<_> = now.iter().filter(|it| !old.contains(&it.address())).map(X509_OBJECT::rank).collect();
        let gone = self.seen.iter().filter(|it| !kept.contains(&it.address()) || names.contains(&it.rank()));
        store.exchange(&bundle(gone), bundle(now.iter()));
        std::mem::replace(&mut self.seen, now)
    }

    /// Puts what the store has gained in the stack.
    fn show_additions(&mut self, store: &Store) {
        let Some(stack) = &mut self.stack else { return };
        let Bundle { certificates, crls } = store.take_additions();
        for object in
            certificates.into_iter().map(X509_OBJECT::Certificate).chain(crls.into_iter().map(X509_OBJECT::Crl))
        {
            self.seen.push(object.clone());
            stack.push(object);
        }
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

    /// `None` while there is no stack, or the application has locked it.
    fn free_listing(&self) -> Option<MutexGuard<'_, Listing>> {
        self.is_lent.load(Ordering::Acquire).then(|| lock(&self.listing)).filter(|listing| !listing.is_locked)
    }

    /// For an action that may add to the store. A program that has kept the stack must find all there, to delete it.
    pub fn filling<T>(&self, action: impl FnOnce(&Store) -> T) -> T {
        let result = action(self);
        self.free_listing().iter_mut().for_each(|listing| listing.show_additions(&self.store));
        result
    }

    pub fn lend_objects(&self) -> *mut Stack<X509_OBJECT> {
        let mut listing = lock(&self.listing);
        if listing.stack.is_none() || !listing.is_locked {
            listing.stack.get_or_insert_with(|| Owning::ordered_by(Some(by_kind_and_name)));
            listing.show_additions(&self.store);
        }
        self.is_lent.store(true, Ordering::Release);
        listing.stack.as_ref().map_or(null_mut(), |stack| lend(stack.stack()))
    }

    /// It keeps out only other callers of this. The rest use the store as it was before.
    pub fn lock(&self) {
        loop {
            let waited = self.unlocked.wait_while(lock(&self.listing), |listing| listing.is_locked);
            let mut listing = waited.unwrap_or_else(PoisonError::into_inner);
            let gone = listing.apply_edits(&self.store);
            if gone.is_empty() {
                listing.show_additions(&self.store);
                listing.is_locked = true;
                return;
            }
            // The application hears of what is freed while it can still lock the store.
            drop((listing, gone));
        }
    }

    pub fn unlock(&self) {
        let mut listing = lock(&self.listing);
        let gone = listing.apply_edits(&self.store);
        listing.show_additions(&self.store);
        listing.is_locked = false;
        self.unlocked.notify_all();
        drop((listing, gone));
    }
}

impl Deref for ListedStore {
    type Target = Store;

    fn deref(&self) -> &Store {
        drop(self.free_listing().map(|mut listing| listing.apply_edits(&self.store)));
        &self.store
    }
}
