//! A stack that owns its items, as the lists inside OpenSSL's structures do.

#![expect(unsafe_code)]

use crate::ffi::standalone::crypto::stack::{OPENSSL_sk_num, OPENSSL_sk_push, OPENSSL_sk_value, Stack};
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

    pub fn stack(&self) -> &Stack<T> {
        &self.0
    }

    pub fn push(&mut self, item: T) -> Result<(), Fault> {
        // SAFETY: the caller is the stack's only user, and the stack now owns the item.
        unsafe { push_boxed(&mut self.0, item) }
    }
}

impl<T> Drop for Owning<T> {
    fn drop(&mut self) {
        // SAFETY: whatever is in the stack now is boxed, and the stack's own.
        unsafe { std::mem::replace(&mut self.0, Stack::new([])).free_boxed_items() }
    }
}

/// # Safety
/// Whoever frees the stack frees its items as boxes.
pub unsafe fn push_boxed<T>(stack: &mut Stack<T>, item: T) -> Result<(), Fault> {
    let item = boxed(item);
    // SAFETY: stacks of all types have one layout, and an item that was not added is still ours.
    unsafe {
        if OPENSSL_sk_push(std::ptr::from_mut(stack).cast::<Stack<c_void>>().as_mut(), item.cast()) > 0 {
            return Ok(());
        }
        drop(Box::from_raw(item));
    }
    Err(ERR_R_MALLOC_FAILURE.into())
}

/// Frees a member of a C union.
///
/// # Safety
/// `value` is NULL or a boxed `T` that its owner gives up.
pub unsafe fn free<T>(value: *mut c_void) {
    // SAFETY: the caller's promise.
    drop((!value.is_null()).then(|| unsafe { Box::from_raw(value.cast::<T>()) }));
}

impl<T> Stack<T> {
    fn untyped(&self) -> Option<&Stack<c_void>> {
        // SAFETY: stacks of all types have one layout.
        unsafe { std::ptr::from_ref(self).cast::<Stack<c_void>>().as_ref() }
    }

    pub(super) fn len(&self) -> usize {
        OPENSSL_sk_num(self.untyped()) as usize
    }

    pub(super) fn item(&self, index: usize) -> Option<Ptr<'_, T>> {
        let item = OPENSSL_sk_value(self.untyped(), index.try_into().ok()?);
        // SAFETY: the items of a stack are live.
        (!item.is_null()).then(|| unsafe { Ptr::from_raw(item.cast()) })
    }
}
