//! Our parsed form of the host's certificates and CRLs, remembered by their bytes.
//!
//! A host's object can change under its address, so only its encoding tells whether a view is still its own.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Arc;

use arc_swap::ArcSwapOption;

use crate::cert::{Certificate, Crl};

/// An encoding ends in a signature, and perhaps trust settings after it.
const HASHED_TAIL_BYTES: usize = 128;

struct Entry<T> {
    encoded: Box<[u8]>,
    view: Arc<T>,
}

/// Each encoding has two slots that it may use. Readers take no lock.
pub struct Views<T> {
    slots: Box<[ArcSwapOption<Entry<T>>]>,
    max_bytes: usize,
}

impl Views<Certificate> {
    /// At most 4 MiB of encodings.
    pub fn of_certificates() -> Self {
        Self::new(512, 8 << 10)
    }
}

impl Views<Crl> {
    /// At most 32 MiB of encodings.
    pub fn of_crls() -> Self {
        Self::new(16, 2 << 20)
    }
}

impl<T> Views<T> {
    fn new(slots: usize, max_bytes: usize) -> Self {
        Self { slots: (0..slots).map(|_| ArcSwapOption::empty()).collect(), max_bytes }
    }

    pub fn get(&self, encoded: &[u8], parse: impl FnOnce() -> Option<T>) -> Option<Arc<T>> {
        let mut hasher = DefaultHasher::new();
        hasher.write(&encoded[encoded.len().saturating_sub(HASHED_TAIL_BYTES)..]);
        let hash = hasher.finish();
        let slots = [hash, hash >> u32::BITS].map(|half| &self.slots[half as u32 as usize % self.slots.len()]);
        for slot in slots {
            if let Some(entry) = slot.load().as_deref().filter(|entry| *entry.encoded == *encoded) {
                return Some(entry.view.clone());
            }
        }
        let view = Arc::new(parse()?);
        if encoded.len() <= self.max_bytes {
            let slot = slots[usize::from(slots[0].load().is_some())];
            slot.store(Some(Arc::new(Entry { encoded: encoded.into(), view: view.clone() })));
        }
        Some(view)
    }
}
