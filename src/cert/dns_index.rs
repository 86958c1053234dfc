//! A one-byte summary of each dNSName, so that a lookup is one vector search.

use super::der::{self, Reader};
use super::general_name::GeneralName;

/// Finds the dNSNames that can equal a given name, without visiting the others.
///
/// It exists only for a well-formed SAN in which every `*` is a whole first label.
#[derive(Debug)]
pub struct DnsIndex {
    /// A key for each name, then for each its offset in the SAN as two bytes.
    table: Box<[u8]>,
}

impl DnsIndex {
    pub(super) fn build(alt_names: &[u8]) -> Option<Self> {
        u16::try_from(alt_names.len()).ok()?;
        let mut list = Reader::new(alt_names).list(der::SEQUENCE).ok()?;
        let names = list.rest();
        let list_end = names.as_ptr().addr() + names.len() - alt_names.as_ptr().addr();
        // A name takes at least two bytes. Keys fill the first third, offsets the rest.
        let capacity = names.len() / 2;
        let mut table = vec![0; capacity * 3];
        let (keys, offsets) = table.split_at_mut(capacity);
        let offsets = offsets.as_chunks_mut().0;
        let (mut count, mut harmless_stars) = (0, 0);
        while !list.is_empty() {
            let offset = list_end - list.rest().len();
            if let GeneralName::Dns(name) = GeneralName::read(&mut list).ok()? {
                // A length of 42 is written as the same byte as a star.
                harmless_stars += usize::from(name.starts_with(b"*.")) + usize::from(name.len() == usize::from(b'*'));
                keys[count] = Self::key(name);
                offsets[count] = (offset as u16).to_ne_bytes();
                count += 1;
            }
        }
        if memchr::memchr_iter(b'*', names).count() != harmless_stars {
            return None;
        }
        table.copy_within(capacity..capacity + 2 * count, count);
        table.truncate(3 * count);
        Some(Self { table: table.into() })
    }

    #[inline(always)]
    fn summarize(length: usize, first: Option<&u8>, third: Option<&u8>) -> u8 {
        let fold = |byte: Option<&u8>| byte.map_or(0, |byte| usize::from(byte | 0x20));
        (length * 37 + fold(first) * 5 + fold(third)) as u8
    }

    /// The key of `name`, whatever its case.
    #[inline(always)]
    pub fn key(name: &[u8]) -> u8 {
        Self::summarize(name.len(), name.first(), name.get(2))
    }

    /// The key of `*` followed by `parent`, which starts with its dot.
    #[inline(always)]
    pub fn wildcard_key(parent: &[u8]) -> u8 {
        Self::summarize(parent.len() + 1, Some(&b'*'), parent.get(1))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// The names in `alt_names` that have either key, in certificate order.
    #[inline]
    pub fn lookup<'a>(&self, alt_names: &'a [u8], one: u8, other: u8) -> impl Iterator<Item = &'a [u8]> {
        let (keys, offsets) = self.table.split_at(self.table.len() / 3);
        memchr::memchr2_iter(one, other, keys).filter_map(move |at| {
            let offset = u16::from_ne_bytes(*offsets.as_chunks().0.get(at)?);
            Some(Reader::new(alt_names.get(usize::from(offset)..)?).element().ok()?.value)
        })
    }
}
