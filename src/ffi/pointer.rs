//! C's pointer arguments, typed by what the caller promises.
//!
//! | C | Rust | The pointer is NULL, or |
//! |---|---|---|
//! | `const T *` | `Option<&T>` | borrowed |
//! | `T *` | [`Ptr<T>`] | borrowed, and perhaps shared with callbacks or other threads |
//! | `T *` | `Option<&mut T>` | borrowed by nothing else |
//! | `T *` | `Option<Box<T>>`, [`Released<T>`] | handed over |
//! | `T *` | [`Out<T>`] | a place for a result |
//! | `const char *` | [`Text`] | a C string |
//!
//! Safe code cannot forge the wrappers, so an export that takes only these is a safe function.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::marker::PhantomData;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ptr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use super::unwind::{contain, contain_inline, uncancelled};

/// An object with a reference count.
///
/// # Safety
/// Every pointer to this type that C sees must point into an [`Arc`].
pub unsafe trait Counted {}

#[repr(transparent)]
pub struct Ptr<'a, T>(*mut T, PhantomData<&'a T>);

impl<T> Clone for Ptr<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Ptr<'_, T> {}

impl<'a, T> Ptr<'a, T> {
    pub const NULL: Self = Self(ptr::null_mut(), PhantomData);

    /// # Safety
    /// `raw` is NULL or, for `'a`, a pointer that C could have passed.
    pub unsafe fn from_raw(raw: *mut T) -> Self {
        Self(raw, PhantomData)
    }

    #[inline]
    pub fn get(self) -> Option<&'a T> {
        // SAFETY: the caller passed NULL or a live object.
        unsafe { self.0.as_ref() }
    }

    pub fn raw(self) -> *mut T {
        self.0
    }
}

impl<T: Counted> Ptr<'_, T> {
    /// A reference of our own. An object that is being freed, as an ex_data callback sees it, gives none.
    pub fn arc(self) -> Option<Arc<T>> {
        // SAFETY: the object is live, and `Counted` objects live in an `Arc`, whose count we only borrow.
        let borrowed = ManuallyDrop::new(self.get().map(|_| unsafe { Arc::from_raw(self.0) })?);
        (Arc::strong_count(&borrowed) > 0).then(|| Arc::clone(&borrowed))
    }

    /// OpenSSL's `*_up_ref`.
    pub fn up_ref(self) -> std::ffi::c_int {
        self.arc().map(std::mem::forget).is_some().into()
    }
}

/// A counted reference that the caller gives up. It is released unless it is taken.
#[repr(transparent)]
pub struct Released<T: Counted>(*mut T);

impl<T: Counted> Released<T> {
    /// # Safety
    /// `raw` is NULL or a reference that the caller owns and gives up.
    pub unsafe fn from_raw(raw: *mut T) -> Self {
        Self(raw)
    }

    pub fn take(mut self) -> Option<Arc<T>> {
        self.take_in_place()
    }

    fn take_in_place(&mut self) -> Option<Arc<T>> {
        let raw = std::mem::take(&mut self.0);
        // SAFETY: the caller gave up this reference, and `Counted` objects live in an `Arc`.
        (!raw.is_null()).then(|| unsafe { Arc::from_raw(raw) })
    }
}

impl<T: Counted> Drop for Released<T> {
    fn drop(&mut self) {
        self.take_in_place();
    }
}

/// Gives the caller a reference to release later.
pub fn hand_over<T: Counted>(object: impl Into<Arc<T>>) -> *mut T {
    Arc::into_raw(object.into()).cast_mut()
}

/// Gives the caller an object to free later.
pub fn boxed<T>(object: T) -> *mut T {
    Box::into_raw(Box::new(object))
}

/// A pointer to an object that stays ours (`get0`). For counted objects use [`lend_arc`].
pub fn lend<T>(object: &T) -> *mut T {
    ptr::from_ref(object).cast_mut()
}

pub fn lend_arc<T>(object: Option<&Arc<T>>) -> *mut T {
    object.map_or(ptr::null_mut(), |object| Arc::as_ptr(object).cast_mut())
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Text<'a>(*const c_char, PhantomData<&'a CStr>);

impl<'a> Text<'a> {
    #[inline]
    pub fn get(self) -> Option<&'a CStr> {
        // SAFETY: the caller passed NULL or a C string.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }

    pub fn bytes(self) -> Option<&'a [u8]> {
        self.get().map(CStr::to_bytes)
    }

    pub fn path(self) -> Option<&'a std::path::Path> {
        self.bytes().map(|bytes| <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).as_ref())
    }

    pub fn raw(self) -> *const c_char {
        self.0
    }
}

#[repr(transparent)]
pub struct Out<'a, T>(Option<&'a mut MaybeUninit<T>>);

impl<T> Out<'_, T> {
    pub const NONE: Self = Self(None);

    #[inline]
    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    /// Stores `value`, if the caller gave a place for it.
    #[inline]
    pub fn set(&mut self, value: T) {
        if let Some(place) = &mut self.0 {
            place.write(value);
        }
    }
}

/// The `length` bytes at `data`; `None` for NULL or a length that no object can have.
///
/// # Safety
/// `data` is NULL or readable for `length` bytes during `'a`.
#[inline]
pub unsafe fn bytes<'a, T>(data: *const T, length: impl TryInto<isize>) -> Option<&'a [u8]> {
    let length = usize::try_from(length.try_into().ok()?).ok()?;
    // SAFETY: the caller's promise.
    (!data.is_null()).then(|| unsafe { std::slice::from_raw_parts(data.cast(), length) })
}

/// Like [`bytes`], for a buffer to fill.
///
/// # Safety
/// `data` is NULL or writable for `length` bytes, and not otherwise used, during `'a`.
pub unsafe fn buffer<'a, T>(data: *mut T, length: impl TryInto<isize>) -> Option<&'a mut [u8]> {
    let length = usize::try_from(length.try_into().ok()?).ok()?;
    // SAFETY: the caller's promise.
    (!data.is_null()).then(|| unsafe { std::slice::from_raw_parts_mut(data.cast(), length) })
}

/// OpenSSL's convention for names: `length` bytes, or a C string if `length` is 0.
///
/// # Safety
/// As for [`bytes`]; with a length of 0, `data` is NULL or a C string.
#[inline]
pub unsafe fn counted_text<'a, T>(data: *const T, length: usize) -> Option<&'a [u8]> {
    if length == 0 {
        return Text(data.cast(), PhantomData).bytes();
    }
    // SAFETY: the caller's promise.
    unsafe { bytes(data, length) }
}

/// Copies as much of `text` as fits before a NUL, and tells how much that was.
pub fn copy_text(text: &[u8], buffer: &mut [u8]) -> usize {
    let Some(room) = buffer.len().checked_sub(1) else { return 0 };
    let length = text.len().min(room);
    buffer[..length].copy_from_slice(&text[..length]);
    buffer[length] = 0;
    length
}

/// Locks a mutex even if a contained panic has poisoned it.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `body` without letting it change `errno`, which the application may be about to read.
pub fn keeping_errno<T>(body: impl FnOnce() -> T) -> T {
    // SAFETY: `errno` is this thread's own, and lives as long as it does.
    unsafe {
        let errno = libc::__errno_location();
        let saved = *errno;
        let result = body();
        *errno = saved;
        result
    }
}
