//! A bounded memory of certificate signatures that have verified.

use std::sync::OnceLock;

use arc_swap::ArcSwapOption;

/// With [`MAX_ENTRY_BYTES`], a store remembers at most 16 MiB.
const SLOTS: usize = 1024;
/// Pages are made on first use, and kept small so that a short-lived store stays cheap.
const PAGE_SLOTS: usize = 8;
const MAX_ENTRY_BYTES: usize = 16 << 10;

#[derive(Debug)]
struct Entry {
    certificate: Box<[u8]>,
    key: Box<[u8]>,
}

type Page = [ArcSwapOption<Entry>; PAGE_SLOTS];

/// Each certificate has two slots that it may use. A lookup compares all bytes of the
/// certificate and the key, so a collision can only cost a fresh verification.
/// Readers write to no shared memory, which lets threads scale.
#[derive(Debug)]
pub struct SignatureMemory {
    pages: [OnceLock<Box<Page>>; SLOTS / PAGE_SLOTS],
}

impl Default for SignatureMemory {
    fn default() -> Self {
        Self { pages: [const { OnceLock::new() }; _] }
    }
}

/// A certificate ends in its signature, which is as good as a hash.
fn place(certificate: &[u8]) -> (usize, [usize; 2]) {
    let tail = certificate.last_chunk().map_or(0, |tail| u32::from_be_bytes(*tail)) as usize;
    (tail % SLOTS / PAGE_SLOTS, [tail % PAGE_SLOTS, (tail >> 16) % PAGE_SLOTS])
}

impl SignatureMemory {
    pub(super) fn contains(&self, certificate: &[u8], key: &[u8]) -> bool {
        self.has_entry(certificate, |entry| *entry.key == *key)
    }

    /// Whether it is there under any key.
    pub(super) fn knows(&self, certificate: &[u8]) -> bool {
        self.has_entry(certificate, |_| true)
    }

    fn has_entry(&self, certificate: &[u8], suits: impl Fn(&Entry) -> bool) -> bool {
        let (page, slots) = place(certificate);
        let Some(page) = self.pages[page].get() else { return false };
        let is_it = |entry: &Entry| *entry.certificate == *certificate && suits(entry);
        slots.into_iter().any(|slot| page[slot].load().as_deref().is_some_and(is_it))
    }

    pub(super) fn insert(&self, certificate: &[u8], key: &[u8]) {
        if certificate.len() + key.len() > MAX_ENTRY_BYTES {
            return;
        }
        let (page, [first, second]) = place(certificate);
        let page = self.pages[page].get_or_init(Box::default);
        let slot = if page[first].load().is_none() { first } else { second };
        page[slot].store(Some(Entry { certificate: certificate.into(), key: key.into() }.into()));
    }
}
