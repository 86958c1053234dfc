//! Sorting and searching a stack with the application's comparison function.

#![expect(unsafe_code)]

use std::cmp::Ordering;

use super::{OPENSSL_STACK, OPENSSL_sk_compfunc, Stack};
use crate::ffi::standalone::prelude::*;

impl OPENSSL_STACK {
    /// # Safety
    /// The comparison function takes pointers to these items.
    unsafe fn order(compare: OPENSSL_sk_compfunc, left: &*mut c_void, right: &*mut c_void) -> Ordering {
        // SAFETY: the caller's promise.
        compare.map_or(Ordering::Equal, |compare| unsafe { compare(lend(left).cast(), lend(right).cast()) }.cmp(&0))
    }
}

pub extern "C-unwind" fn OPENSSL_sk_set_cmp_func(
    stack: Option<&mut OPENSSL_STACK>,
    compare: OPENSSL_sk_compfunc,
) -> OPENSSL_sk_compfunc {
    let stack = stack?;
    stack.sorted &= stack.compare.map(|old| old as usize) == compare.map(|new| new as usize);
    std::mem::replace(&mut stack.compare, compare)
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_sort(stack: Option<&mut OPENSSL_STACK>) {
    let Some(Stack { items, compare: compare @ Some(_), sorted: sorted @ false, .. }) = stack else { return };
    // Sorting a copy leaves every item in the stack if the comparison function jumps out.
    let mut copy = items.clone();
    // SAFETY: the caller set a comparison function for these items. One that is no order may panic.
    contain((), || copy.sort_by(|left, right| unsafe { Stack::order(*compare, left, right) }));
    (*items, *sorted) = (copy, true);
}

pub extern "C-unwind" fn OPENSSL_sk_is_sorted(stack: Option<&OPENSSL_STACK>) -> c_int {
    stack.is_none_or(|stack| stack.sorted).into()
}

/// Where `item` is or would be, and how many equal items are there. It sorts the stack, as OpenSSL 3.0 does.
///
/// # Safety
/// The comparison function takes pointers to the items and to `item`.
unsafe fn locate(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> Option<(usize, usize)> {
    let (stack, item) = (stack.filter(|stack| !stack.items.is_empty())?, item.cast_mut());
    if stack.compare.is_none() {
        return Some((stack.items.iter().position(|found| *found == item)?, 1));
    }
    // SAFETY: the caller's promise.
    unsafe {
        OPENSSL_sk_sort(Some(stack));
        let order = |found: &*mut c_void| Stack::order(stack.compare, &item, found);
        let start = (!item.is_null()).then(|| stack.items.partition_point(|found| order(found).is_gt()))?;
        Some((start.min(stack.items.len() - 1), stack.items[start..].partition_point(|found| order(found).is_eq())))
    }
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_find_all(
    stack: Option<&mut OPENSSL_STACK>,
    item: *const c_void,
    mut count: Out<c_int>,
) -> c_int {
    // SAFETY: the caller passes an item of the stack's type.
    let found = unsafe { locate(stack, item) }.filter(|found| found.1 > 0);
    count.set(found.map_or(0, |found| found.1 as c_int));
    found.map_or(-1, |found| found.0 as c_int)
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_find(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> c_int {
    // SAFETY: the caller passes an item of the stack's type.
    unsafe { OPENSSL_sk_find_all(stack, item, Out::NONE) }
}

pub unsafe extern "C-unwind" fn OPENSSL_sk_find_ex(stack: Option<&mut OPENSSL_STACK>, item: *const c_void) -> c_int {
    // SAFETY: the caller passes an item of the stack's type.
    unsafe { locate(stack, item) }.map_or(-1, |found| found.0 as c_int)
}
