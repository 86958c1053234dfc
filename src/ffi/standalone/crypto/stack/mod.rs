//! `STACK_OF(T)`: a growable array of pointers that does not own what they point to.

#![expect(unsafe_code)]

pub mod order;

use std::marker::PhantomData;
use std::mem::ManuallyDrop;

use crate::ffi::standalone::prelude::*;

pub type OPENSSL_sk_compfunc = Option<unsafe extern "C-unwind" fn(*const c_void, *const c_void) -> c_int>;
pub type OPENSSL_sk_freefunc = Option<unsafe extern "C-unwind" fn(*mut c_void)>;
pub type OPENSSL_sk_copyfunc = Option<unsafe extern "C-unwind" fn(*const c_void) -> *mut c_void>;

/// Every item is NULL or points to a live `T`: that is C's promise for a stack that it passes.
#[repr(C)]
pub struct Stack<T> {
    items: Vec<*mut c_void>,
    compare: OPENSSL_sk_compfunc,
    sorted: bool,
    item_type: PhantomData<T>,
}

pub type OPENSSL_STACK = Stack<c_void>;

impl<T> Stack<T> {
    /// A stack for C. Whoever frees it must know whether it owns the items.
    pub fn new(items: impl IntoIterator<Item = *mut T>) -> Self {
        Self {
            items: items.into_iter().map(<*mut T>::cast).collect(),
            compare: None,
            sorted: false,
            item_type: PhantomData,
        }
    }

    pub fn ordered_by(compare: OPENSSL_sk_compfunc) -> Self {
        Self { compare, ..Self::new([]) }
    }

    /// The items that are not NULL.
    pub fn iter(&self) -> impl Iterator<Item = Ptr<'_, T>> {
        // SAFETY: the items of a stack are live.
        self.items.iter().filter(|item| !item.is_null()).map(|item| unsafe { Ptr::from_raw(item.cast()) })
    }

    /// Frees the items.
    ///
    /// # Safety
    /// The stack owns them, and each came from [`boxed`].
    pub unsafe fn free_boxed_items(self) {
        // SAFETY: the caller's promise.
        self.iter().for_each(|item| drop(unsafe { Box::from_raw(item.raw()) }));
    }

    pub(in crate::ffi) fn len(&self) -> usize {
        self.items.len()
    }

    pub fn item(&self, index: usize) -> Option<Ptr<'_, T>> {
        // SAFETY: the items of a stack are live.
        self.items.get(index).filter(|item| !item.is_null()).map(|item| unsafe { Ptr::from_raw(item.cast()) })
    }

    fn push(&mut self, item: *mut T) {
        self.items.push(item.cast());
        self.sorted = false;
    }

    /// Adds an item for the stack's owner to free.
    pub fn push_boxed(&mut self, item: T) {
        self.push(boxed(item));
    }

    fn index(&self, index: c_int) -> Option<usize> {
        usize::try_from(index).ok().filter(|index| *index < self.items.len())
    }
}

impl<T: Counted> Stack<T> {
    /// A stack that owns a reference to each item, for the caller to `pop_free`.
    pub fn handed_over(items: impl IntoIterator<Item = Arc<T>>) -> *mut Self {
        boxed(Self::new(items.into_iter().map(hand_over::<T>)))
    }

    /// Adds a reference for the stack's owner to release.
    #[allow(dead_code, reason = "only TLS needs it")]
    pub fn push_counted(&mut self, item: impl Into<Arc<T>>) {
        self.push(hand_over(item));
    }

    pub fn to_arcs(&self) -> Vec<Arc<T>> {
        self.iter().filter_map(Ptr::arc).collect()
    }
}

/// A stack that we lend to C (`get0`), and that holds a reference to each item in it.
pub struct OwnedStack<T: Counted>(*mut Stack<T>);

// SAFETY: it owns the stack and its references, as a `Vec<Arc<T>>` would.
unsafe impl<T: Counted + Send + Sync> Send for OwnedStack<T> {}
// SAFETY: as above.
unsafe impl<T: Counted + Send + Sync> Sync for OwnedStack<T> {}

impl<T: Counted> OwnedStack<T> {
    pub fn new(items: impl IntoIterator<Item = Arc<T>>) -> Self {
        Self(Stack::handed_over(items))
    }

    /// Takes over a stack and the references in it (`set0`).
    pub fn adopt(stack: Box<Stack<T>>) -> Self {
        Self(Box::into_raw(stack))
    }

    pub fn lend(&self) -> *mut Stack<T> {
        self.0
    }

    /// The application must not run while this is borrowed.
    pub fn stack(&self) -> &Stack<T> {
        // SAFETY: the stack lives as long as we do.
        unsafe { &*self.0 }
    }

    #[allow(dead_code, reason = "only TLS needs it")]
    pub fn push(&mut self, item: Arc<T>) {
        // SAFETY: the stack lives as long as we do.
        unsafe { (*self.0).push_counted(item) }
    }

    pub fn to_arcs(&self) -> Vec<Arc<T>> {
        self.stack().to_arcs()
    }
}

impl<T: Counted> Drop for OwnedStack<T> {
    fn drop(&mut self) {
        // SAFETY: we own the stack, and a reference to whatever is in it now.
        unsafe { Box::from_raw(self.0).iter().for_each(|item| drop(Released::from_raw(item.raw()))) }
    }
}

impl OPENSSL_STACK {
    fn insert(&mut self, index: usize, item: *const c_void) -> c_int {
        if self.items.len() == c_int::MAX as usize || self.items.try_reserve(1).is_err() {
            return 0;
        }
        self.items.insert(index.min(self.items.len()), item.cast_mut());
        self.sorted = false;
        self.items.len() as c_int
    }
}

pub extern "C-unwind" fn OPENSSL_sk_new(compare: OPENSSL_sk_compfunc) -> *mut OPENSSL_STACK {
    boxed(Stack::ordered_by(compare))
}

pub extern "C-unwind" fn OPENSSL_sk_new_null() -> *mut OPENSSL_STACK {
    OPENSSL_sk_new(None)
}

pub extern "C-unwind" fn OPENSSL_sk_new_reserve(compare: OPENSSL_sk_compfunc, count: c_int) -> *mut OPENSSL_STACK {
    let mut stack = Stack::ordered_by(compare);
    if OPENSSL_sk_reserve(Some(&mut stack), count) == 1 { boxed(stack) } else { null_mut() }
}

pub extern "C-unwind" fn OPENSSL_sk_reserve(stack: Option<&mut OPENSSL_STACK>, count: c_int) -> c_int {
    stack.is_some_and(|stack| stack.items.try_reserve(count.max(0) as usize).is_ok()).into()
}

pub extern "C-unwind" fn OPENSSL_sk_free(stack: Option<Box<OPENSSL_STACK>>) {
    drop(stack);
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_pop_free(stack: Option<Box<OPENSSL_STACK>>, free: OPENSSL_sk_freefunc) {
    // If `free` unwinds, the stack stays the caller's, as in OpenSSL.
    let stack = ManuallyDrop::new(stack);
    if let Some((stack, free)) = stack.as_deref().zip(free) {
        // SAFETY: the caller passes the function that frees these items.
        stack.iter().for_each(|item| unsafe { free(item.raw()) });
    }
    drop(ManuallyDrop::into_inner(stack));
}

pub extern "C-unwind" fn OPENSSL_sk_dup(stack: Option<&OPENSSL_STACK>) -> *mut OPENSSL_STACK {
    boxed(stack.map_or(Stack::new([]), |stack| Stack { items: stack.items.clone(), ..*stack }))
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_deep_copy(
    stack: Option<&OPENSSL_STACK>,
    copy: OPENSSL_sk_copyfunc,
    free: OPENSSL_sk_freefunc,
) -> *mut OPENSSL_STACK {
    let Some(stack) = stack else { return OPENSSL_sk_new_null() };
    let mut result = Box::new(Stack { items: Vec::new(), ..*stack });
    for &item in &stack.items {
        // SAFETY: the caller passes the functions that copy and free these items.
        unsafe {
            let duplicate = copy.filter(|_| !item.is_null()).map_or(null_mut(), |copy| copy(item));
            if duplicate.is_null() && !item.is_null() {
                OPENSSL_sk_pop_free(Some(result), free);
                return null_mut();
            }
            result.items.push(duplicate);
        }
    }
    Box::into_raw(result)
}

pub extern "C-unwind" fn OPENSSL_sk_num(stack: Option<&OPENSSL_STACK>) -> c_int {
    stack.map_or(-1, |stack| stack.items.len() as c_int)
}

pub extern "C-unwind" fn OPENSSL_sk_value(stack: Option<&OPENSSL_STACK>, index: c_int) -> *mut c_void {
    stack.and_then(|stack| Some(stack.items[stack.index(index)?])).unwrap_or_default()
}

pub extern "C-unwind" fn OPENSSL_sk_set(
    stack: Option<&mut OPENSSL_STACK>,
    index: c_int,
    item: *const c_void,
) -> *mut c_void {
    let Some((index, stack)) = stack.and_then(|stack| Some((stack.index(index)?, stack))) else { return null_mut() };
    stack.items[index] = item.cast_mut();
    stack.sorted = false;
    item.cast_mut()
}

pub extern "C-unwind" fn OPENSSL_sk_insert(
    stack: Option<&mut OPENSSL_STACK>,
    item: *const c_void,
    index: c_int,
) -> c_int {
    stack.map_or(0, |stack| stack.insert(index.try_into().unwrap_or(usize::MAX), item))
}

pub extern "C-unwind" fn OPENSSL_sk_push(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> c_int {
    OPENSSL_sk_insert(stack, item, -1)
}

pub extern "C-unwind" fn OPENSSL_sk_unshift(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> c_int {
    OPENSSL_sk_insert(stack, item, 0)
}

pub extern "C-unwind" fn OPENSSL_sk_delete(stack: Option<&mut OPENSSL_STACK>, index: c_int) -> *mut c_void {
    stack.and_then(|stack| stack.index(index).map(|index| stack.items.remove(index))).unwrap_or_default()
}

pub extern "C-unwind" fn OPENSSL_sk_delete_ptr(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> *mut c_void {
    let position = stack.as_ref().and_then(|stack| stack.items.iter().position(|found| found.cast_const() == item));
    OPENSSL_sk_delete(stack, position.map_or(-1, |index| index as c_int))
}

pub extern "C-unwind" fn OPENSSL_sk_shift(stack: Option<&mut OPENSSL_STACK>) -> *mut c_void {
    OPENSSL_sk_delete(stack, 0)
}

pub extern "C-unwind" fn OPENSSL_sk_pop(stack: Option<&mut OPENSSL_STACK>) -> *mut c_void {
    stack.and_then(|stack| stack.items.pop()).unwrap_or_default()
}

pub extern "C-unwind" fn OPENSSL_sk_zero(stack: Option<&mut OPENSSL_STACK>) {
    if let Some(stack) = stack {
        stack.items.clear();
    }
}
