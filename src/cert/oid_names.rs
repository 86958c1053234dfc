//! OpenSSL 3.0's numbers (NIDs) and names for OIDs. Programs have the numbers compiled in, so all are here:
//! with one missing, whatever it names would look absent.

use std::ffi::CStr;
use std::sync::LazyLock;

/// In order of NID, with its short name, its long name, and its OID or a dash.
const TABLE: &str = include_str!("oid_names.tsv");

#[derive(Debug)]
pub struct KnownOid {
    pub nid: i32,
    pub short_name: &'static CStr,
    pub long_name: &'static CStr,
    /// Empty for a NID that is only a name.
    pub oid: &'static [u8],
}

/// Read at first use, so that loading the library relocates nothing for it.
pub static KNOWN: LazyLock<Vec<KnownOid>> = LazyLock::new(|| {
    static TEXT: LazyLock<String> = LazyLock::new(|| TABLE.replace('\t', "\0"));
    static OIDS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
        TABLE.lines().map(|row| row.rsplit('\t').next().and_then(super::oid::from_digits).unwrap_or_default()).collect()
    });
    let read = |(row, oid): (&'static str, &'static Vec<u8>)| {
        let (nid, names) = row.split_once('\0')?;
        let short_name = CStr::from_bytes_until_nul(names.as_bytes()).ok()?;
        let long_name = CStr::from_bytes_until_nul(&names.as_bytes()[short_name.count_bytes() + 1..]).ok()?;
        Some(KnownOid { nid: nid.parse().ok()?, short_name, long_name, oid })
    };
    TEXT.lines().zip(&*OIDS).filter_map(read).collect()
});

impl KnownOid {
    /// The place of a NID in [`KNOWN`].
    pub fn position(nid: i32) -> Option<usize> {
        KNOWN.binary_search_by_key(&nid, |known| known.nid).ok()
    }

    pub fn by_nid(nid: i32) -> Option<&'static Self> {
        Self::position(nid).map(|at| &KNOWN[at])
    }

    pub fn by_short_name(name: &CStr) -> Option<&'static Self> {
        KNOWN.iter().find(|known| known.short_name == name)
    }

    pub fn by_long_name(name: &CStr) -> Option<&'static Self> {
        KNOWN.iter().find(|known| known.long_name == name)
    }

    pub fn by_name(name: &CStr) -> Option<&'static Self> {
        Self::by_short_name(name).or_else(|| Self::by_long_name(name))
    }
}
