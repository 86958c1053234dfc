//! A stack that owns its items, as the lists inside OpenSSL's structures do.

#![expect(unsafe_code)]

use crate::ffi::standalone::crypto::object::{ASN1_OBJECT, ASN1_OBJECT_free};
use crate::ffi::standalone::crypto::stack::{OPENSSL_sk_compfunc, Stack};
use crate::ffi::standalone::prelude::*;

/// To C it is a plain stack, which may also be freed with `sk_*_pop_free`.
#[repr(transparent)]
pub struct Owning<T>(Stack<T>);

// SAFETY: it owns its items, as a `Vec<Box<T>>` would.
unsafe impl<T: Send> Send for Owning<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Owning<T> {}

impl<T> Owning<T> {
    pub fn new(items: impl IntoIterator<Item = T>) -> Box<Self> {
        Box::new(Self(Stack::new(items.into_iter().map(boxed))))
    }

    pub fn ordered_by(compare: OPENSSL_sk_compfunc) -> Box<Self> {
        Box::new(Self(Stack::ordered_by(compare)))
    }

    pub fn stack(&self) -> &Stack<T> {
        &self.0
    }

    pub fn push(&mut self, item: T) {
        self.0.push_boxed(item);
    }

    fn take(&mut self) -> Stack<T> {
        std::mem::replace(&mut self.0, Stack::new([]))
    }
}

impl Owning<ASN1_OBJECT> {
    /// The application may have added built-in objects, which are not boxed.
    pub fn free_objects(mut self) {
        // SAFETY: whatever is in the stack now is built in, or the stack's own.
        self.take().iter().for_each(|object| unsafe { ASN1_OBJECT_free(object.raw()) });
    }
}

impl<T> Drop for Owning<T> {
    fn drop(&mut self) {
        // SAFETY: whatever is in the stack now is boxed, and the stack's own.
        unsafe { self.take().free_boxed_items() }
    }
}

/// Frees a member of a C union.
///
/// # Safety
/// `value` is NULL or a boxed `T` that its owner gives up.
pub unsafe fn free<T>(value: *mut c_void) {
    // SAFETY: the caller's promise.
    drop((!value.is_null()).then(|| unsafe { Box::from_raw(value.cast::<T>()) }));
}
