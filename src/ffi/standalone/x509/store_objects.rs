//! The stack in which a store lists what it holds, and the lock that programs take around it.
//!
//! In OpenSSL that stack is the store, and editing it is the only way to take a root or a CRL out.

#![expect(unsafe_code)]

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
    /// Lets a store that was never listed or locked skip the mutex.
    is_lent: AtomicBool,
    listing: Mutex<Listing>,
    unlocked: Condvar,
}

#[derive(Default)]
struct Listing {
    stack: Option<Box<Owning<X509_OBJECT>>>,
    /// What was in the stack when we last looked.
    seen: Vec<X509_OBJECT>,
    /// The thread that holds `X509_STORE_lock`. It may be halfway through an edit, so the others wait.
    holder: Option<libc::pthread_t>,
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
        // The first of several namesakes counts, so all go out and come back in the stack's order.
        let now: Vec<_> = self.objects().cloned().collect();
        store.exchange(&bundle(&self.seen), bundle(&now));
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

fn this_thread() -> libc::pthread_t {
    // SAFETY: it has no conditions.
    unsafe { libc::pthread_self() }
}

fn bundle(objects: &[X509_OBJECT]) -> Bundle {
    let mut bundle = Bundle::default();
    for object in objects.iter().cloned() {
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

    /// Waits while another thread has locked the store.
    fn listing(&self) -> MutexGuard<'_, Listing> {
        let is_kept_out = |listing: &mut Listing| listing.holder.is_some_and(|holder| holder != this_thread());
        self.unlocked.wait_while(lock(&self.listing), is_kept_out).unwrap_or_else(PoisonError::into_inner)
    }

    fn lent_listing(&self) -> Option<MutexGuard<'_, Listing>> {
        self.is_lent.load(Ordering::Acquire).then(|| self.listing())
    }

    /// For an action that may add to the store. A program that has kept the stack must find all there, to delete it.
    pub fn filling<T>(&self, action: impl FnOnce(&Store) -> T) -> T {
        let result = action(self);
        self.lent_listing().iter_mut().for_each(|listing| listing.show_additions(&self.store));
        result
    }

    /// As in OpenSSL, it does not wait for the lock.
    pub fn lend_objects(&self) -> *mut Stack<X509_OBJECT> {
        let mut listing = lock(&self.listing);
        if listing.stack.is_none() || listing.holder.is_none() {
            listing.stack.get_or_insert_with(|| Owning::ordered_by(Some(by_kind_and_name)));
            listing.show_additions(&self.store);
        }
        self.is_lent.store(true, Ordering::Release);
        listing.stack.as_ref().map_or(null_mut(), |stack| lend(stack.stack()))
    }

    /// `false` if this thread holds the lock already.
    pub fn lock(&self) -> bool {
        self.is_lent.store(true, Ordering::Release);
        loop {
            let mut listing = self.listing();
            if listing.holder.is_some() {
                return false;
            }
            let gone = listing.apply_edits(&self.store);
            if gone.is_empty() {
                listing.show_additions(&self.store);
                listing.holder = Some(this_thread());
                return true;
            }
            // The application hears of what is freed while it can still lock the store.
            drop((listing, gone));
        }
    }

    pub fn unlock(&self) {
        let mut listing = lock(&self.listing);
        let gone = listing.apply_edits(&self.store);
        listing.show_additions(&self.store);
        listing.holder = None;
        self.unlocked.notify_all();
        drop((listing, gone));
    }
}

impl Deref for ListedStore {
    type Target = Store;

    fn deref(&self) -> &Store {
        drop(self.lent_listing().map(|mut listing| listing.apply_edits(&self.store)));
        &self.store
    }
}
