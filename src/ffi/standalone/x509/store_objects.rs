//! Listing what a store holds, and the lock that programs take around that.

use std::collections::HashSet;
use std::sync::{Condvar, Mutex, PoisonError};

use super::object::X509_OBJECT;
use super::owning::Owning;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::Store;

/// The stack that a store lends out. It only grows, so whatever was taken from it stays valid.
#[derive(Default)]
pub struct Listing {
    objects: Mutex<Option<Box<Owning<X509_OBJECT>>>>,
    is_locked: Mutex<bool>,
    unlocked: Condvar,
}

impl Listing {
    /// Adds what the store has gained since the last call.
    pub fn refresh(&self, store: &Store) -> *mut Stack<X509_OBJECT> {
        let mut objects = lock(&self.objects);
        let objects = objects.get_or_insert_with(|| Owning::new([]));
        let listed: HashSet<_> = objects.stack().iter().filter_map(Ptr::get).map(X509_OBJECT::address).collect();
        let certificates = store.all_certificates().into_iter().map(X509_OBJECT::Certificate);
        let all = certificates.chain(store.all_crls().into_iter().map(X509_OBJECT::Crl));
        all.filter(|object| !listed.contains(&object.address())).for_each(|object| objects.push(object));
        lend(objects.stack())
    }

    /// It keeps out only other callers of this, since nothing else touches the stack.
    pub fn lock(&self) {
        *self
            .unlocked
            .wait_while(lock(&self.is_locked), |is_locked| *is_locked)
            .unwrap_or_else(PoisonError::into_inner) = true;
    }

    pub fn unlock(&self) {
        *lock(&self.is_locked) = false;
        self.unlocked.notify_one();
    }
}
