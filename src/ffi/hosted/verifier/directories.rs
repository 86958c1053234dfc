//! Has the host read a store's hashed directories into a store of ours, so that the program's learns nothing.

#![expect(unsafe_code)]

use std::ptr::null_mut;
use std::sync::atomic::Ordering;

use super::functions::Functions;
use crate::ffi::hosted::context::Context;
use crate::ffi::hosted::functions::{Opaque, X509_LU_CRL, X509_LU_X509};
use crate::ffi::hosted::object::Owned;

#[derive(Clone, Copy)]
#[repr(i32)]
pub enum Kind {
    Certificate = X509_LU_X509,
    Crl = X509_LU_CRL,
}

impl Kind {
    /// What the store of `context` has or finds under `name`.
    ///
    /// # Safety
    /// `name` is a live `X509_NAME` of the host.
    pub unsafe fn look_up(self, context: Context, functions: &Functions, name: Opaque) -> Vec<Owned> {
        let (get, free) = match self {
            Self::Certificate => (functions.X509_STORE_CTX_get1_certs, context.host.crypto.X509_free),
            Self::Crl => (functions.X509_STORE_CTX_get1_crls, functions.X509_CRL_free),
        };
        // SAFETY: the context and the name are live, and we own the answer.
        unsafe { context.host.take_items(get(context.raw(), name), free) }
    }
}

/// What each directory has under `name`, in the order of the search.
///
/// # Safety
/// `name` is an `X509_NAME` of the host that outlives the iterator.
pub unsafe fn read_each(
    context: Context,
    functions: &Functions,
    kind: Kind,
    name: Opaque,
) -> impl Iterator<Item = Vec<Owned>> {
    let directories = context.tracked_store().map(|store| store.loaded().hashed_directories()).unwrap_or_default();
    // SAFETY: the caller's promise. Our context is freed before its store.
    let read = move |(path, format)| unsafe {
        let store = context.tracked_store()?.new_on_directory(path, format)?;
        let ours = Owned::new((functions.X509_STORE_CTX_new)(), functions.X509_STORE_CTX_free)?;
        ((functions.X509_STORE_CTX_init)(ours.raw(), store.raw(), null_mut(), null_mut()) == 1).then_some(())?;
        Some(kind.look_up(Context::new(context.host, ours.raw())?, functions, name))
    };
    directories.into_iter().map(move |directory| context.host.quietly(|| read(directory)).unwrap_or_default())
}

/// What a lookup would bring in from a directory. `None` if it would not get that far, or find nothing there,
/// or we cannot tell: the store itself must then be asked.
///
/// # Safety
/// `name` is a live `X509_NAME` of the host.
pub unsafe fn peek(context: Context, functions: &Functions, kind: Kind, name: Opaque) -> Option<Vec<Owned>> {
    let store = context.tracked_store().filter(|store| store.loaded().has_only_directories_to_search())?;
    // SAFETY: the caller's promise.
    unsafe {
        let is_foreseeable =
            !context.host.has_own_lookups.load(Ordering::Relaxed) && store.surely_lacks(kind as _, name);
        is_foreseeable.then(|| read_each(context, functions, kind, name).find(|found| !found.is_empty()))?
    }
}
