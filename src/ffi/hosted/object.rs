//! References to a host's objects, and their encodings.

#![expect(unsafe_code)]

use std::ffi::{c_int, c_uchar};
use std::ptr::{null, null_mut};

use super::functions::Opaque;
use super::host::Host;
use crate::cert::der::Reader;
use crate::cert::name::{CanonicalName, Name};
use crate::ffi::pointer::bytes;

pub type Free = unsafe extern "C-unwind" fn(Opaque);
pub type Encode = unsafe extern "C-unwind" fn(Opaque, *mut *mut c_uchar) -> c_int;

/// An object, or a reference to one, that is ours to free.
pub struct Owned {
    raw: Opaque,
    free: Free,
}

impl Owned {
    /// # Safety
    /// `raw` is NULL, or the caller's to give to `free`.
    pub unsafe fn new(raw: Opaque, free: Free) -> Option<Self> {
        (!raw.is_null()).then(|| Self { raw, free })
    }

    pub fn raw(&self) -> Opaque {
        self.raw
    }

    pub fn into_raw(self) -> Opaque {
        std::mem::ManuallyDrop::new(self).raw
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the promise made to `new`.
        unsafe { (self.free)(self.raw) }
    }
}

impl Host {
    /// Takes apart a stack that a `get1` function has returned.
    ///
    /// # Safety
    /// `stack` is NULL or this host's, and the caller owns it and its items, which `free` frees.
    pub unsafe fn take_items(&self, stack: Opaque, free: Free) -> Vec<Owned> {
        // SAFETY: the caller's promise.
        unsafe {
            let items = self.items(stack).filter_map(|item| Owned::new(item, free)).collect();
            (self.crypto.OPENSSL_sk_free)(stack);
            items
        }
    }

    /// Runs `read` on the DER of `object`; `None` if it has none.
    ///
    /// # Safety
    /// `object` is live, and of the type that this host's `encode` takes.
    pub unsafe fn with_der<T>(
        &self,
        encode: Encode,
        object: Opaque,
        read: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Option<T> {
        let mut encoded = null_mut();
        // SAFETY: given no buffer, the host allocates one of the length that it returns.
        unsafe {
            let length = encode(object, &mut encoded);
            let result = bytes(encoded, length).and_then(read);
            (self.crypto.CRYPTO_free)(encoded.cast(), null(), 0);
            result
        }
    }

    /// # Safety
    /// `name` is NULL or a live `X509_NAME` of this host.
    pub unsafe fn canonical(&self, name: Opaque) -> Option<CanonicalName> {
        // SAFETY: the caller's promise.
        Some(Name::read(&mut Reader::new(unsafe { self.name_der(name) }?)).ok()?.canonical())
    }

    /// # Safety
    /// `name` is NULL or an `X509_NAME` of this host that stays as it is for `'a`.
    pub unsafe fn name_der<'a>(&self, name: Opaque) -> Option<&'a [u8]> {
        let (mut encoded, mut length) = (null(), 0);
        // SAFETY: the name owns its encoding.
        unsafe {
            (!name.is_null() && (self.crypto.X509_NAME_get0_der)(name, &mut encoded, &mut length) == 1).then_some(())?;
            bytes(encoded, length)
        }
    }
}
