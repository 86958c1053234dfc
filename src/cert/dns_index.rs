//! A one-byte summary of each dNSName, so that a lookup is one vector search.

use wide::u8x16;

use super::der::{self, Reader};
use super::general_name::GeneralName;

/// How many keys one comparison covers.
const LANES: usize = 16;
/// Only sizes the first allocation.
const USUAL_NAME_BYTES: usize = 16;

/// Finds the dNSNames that can equal a given name, without visiting the others.
///
/// It exists only for a well-formed SAN in which every `*` is a whole first label.
#[derive(Debug)]
pub struct DnsIndex(Vec<Block>);

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// 0 where there is no name.
    keys: [u8; LANES],
    /// Where each name's text lies in the SAN.
    starts: [u16; LANES],
    lengths: [u16; LANES],
}

impl DnsIndex {
    pub(super) fn build(alt_names: &[u8]) -> Option<Self> {
        u16::try_from(alt_names.len()).ok()?;
        let mut list = Reader::new(alt_names).list(der::SEQUENCE).ok()?;
        let names = list.rest();
        let mut blocks = Vec::with_capacity(names.len().div_ceil(LANES * USUAL_NAME_BYTES));
        let (mut count, mut harmless_stars) = (0, 0);
        while !list.is_empty() {
            if let GeneralName::Dns(name) = GeneralName::read(&mut list).ok()? {
                // A length of 42 is written as the same byte as a star.
                harmless_stars += usize::from(name.starts_with(b"*.")) + usize::from(name.len() == usize::from(b'*'));
                let lane = count % LANES;
                if lane == 0 {
                    blocks.push(Block::default());
                }
                let block = blocks.last_mut()?;
                block.keys[lane] = Self::key(name);
                block.starts[lane] = (name.as_ptr().addr() - alt_names.as_ptr().addr()) as u16;
                block.lengths[lane] = name.len() as u16;
                count += 1;
            }
        }
        (memchr::memchr_iter(b'*', names).count() == harmless_stars).then_some(Self(blocks))
    }

    #[inline(always)]
    fn summarize(length: usize, first: Option<&u8>, third: Option<&u8>) -> u8 {
        let fold = |byte: Option<&u8>| byte.map_or(0, |byte| usize::from(byte | 0x20));
        ((length * 37 + fold(first) * 5 + fold(third)) as u8).max(1)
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
        self.0.is_empty()
    }

    /// The first name in `alt_names` that has either key, and that `accepts`.
    #[inline(always)]
    pub fn find<'a>(
        &self,
        alt_names: &'a [u8],
        keys: [u8; 2],
        mut accepts: impl FnMut(&[u8]) -> bool,
    ) -> Option<&'a [u8]> {
        let [one, other] = keys.map(u8x16::splat);
        for block in &self.0 {
            let keys = u8x16::from_array(block.keys);
            let mut lanes = (keys.simd_eq(one) | keys.simd_eq(other)).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % LANES;
                let name = alt_names.get(block.starts[lane].into()..)?.get(..block.lengths[lane].into())?;
                if accepts(name) {
                    return Some(name);
                }
                lanes &= lanes - 1;
            }
        }
        None
    }
}
