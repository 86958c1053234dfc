//! The C objects that a context or a connection holds.

#![expect(unsafe_code)]

use super::key::EVP_PKEY;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::bio::chain::release_chain;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::name::X509_NAME;
use crate::tls::credential::Chain;
use crate::tls::key::KeyKind;

/// An object that is made when C first asks for it, and that a copy of its owner does not share.
pub struct Lent<T>(pub Option<Box<T>>);

impl<T> Default for Lent<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Lent<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

/// Certificates in a stack that C may keep and edit until another takes its place. At first there is no stack.
#[derive(Default)]
pub struct Issuers(pub Option<OwnedStack<X509>>);

impl Issuers {
    pub fn chain(&self) -> Option<Chain> {
        self.0.as_ref().map(OwnedStack::to_arcs)
    }

    pub fn push(&mut self, certificate: Arc<X509>) {
        self.0.get_or_insert_with(|| OwnedStack::new([])).push(certificate);
    }

    pub fn lend(&self) -> *mut Stack<X509> {
        self.0.as_ref().map_or(null_mut(), OwnedStack::lend)
    }
}

impl Clone for Issuers {
    fn clone(&self) -> Self {
        Self(self.chain().map(OwnedStack::new))
    }
}

/// A key is only ever here beside its own certificate, or beside none.
#[derive(Clone, Default)]
pub struct Slot {
    pub certificate: Option<Arc<X509>>,
    pub key: Option<Arc<EVP_PKEY>>,
    /// Once they are set or built, nothing stands in for them, even if there are none.
    pub issuers: Issuers,
}

#[derive(Clone, Default)]
pub struct Credentials {
    /// One for each [`KeyKind`].
    pub slots: [Slot; 3],
    /// The one that was last set or chosen.
    pub current: usize,
}

impl Credentials {
    pub fn slot(&mut self) -> &mut Slot {
        &mut self.slots[self.current]
    }

    pub fn select(&mut self, kind: KeyKind) -> &mut Slot {
        self.current = kind as usize;
        self.slot()
    }
}

/// A stack that owns its names, and that C may change.
pub struct Names(*mut Stack<X509_NAME>);

impl Names {
    pub fn adopt(names: Box<Stack<X509_NAME>>) -> Self {
        Self(Box::into_raw(names))
    }

    pub fn lend(&self) -> *mut Stack<X509_NAME> {
        self.0
    }
}

impl Drop for Names {
    fn drop(&mut self) {
        // SAFETY: we own the stack and the names in it.
        unsafe { Box::from_raw(self.0).free_boxed_items() }
    }
}

/// An OCSP response in memory from `OPENSSL_malloc`.
pub struct Staple {
    pub data: *mut c_uchar,
    pub length: c_long,
}

impl Staple {
    /// # Safety
    /// `data` is NULL, or has that length and is given up by the caller.
    pub unsafe fn adopt(data: *mut c_uchar, length: c_long) -> Option<Self> {
        (!data.is_null()).then(|| Self { data, length })
    }

    pub fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: the promise made to `adopt`.
        unsafe { bytes(self.data, self.length) }
    }
}

impl Drop for Staple {
    fn drop(&mut self) {
        // SAFETY: the promise made to `adopt`.
        unsafe { libc::free(self.data.cast()) }
    }
}

/// Dropping it may run the application's code, so it must not happen under a lock.
#[derive(Default)]
pub struct Bios {
    pub read: Option<Arc<BIO>>,
    pub write: Option<Arc<BIO>>,
}

impl Drop for Bios {
    fn drop(&mut self) {
        // SAFETY: as in OpenSSL, a connection owns the whole chain of each of its BIOs.
        [self.write.take(), self.read.take()].into_iter().flatten().for_each(|bio| unsafe { release_chain(bio) });
    }
}
