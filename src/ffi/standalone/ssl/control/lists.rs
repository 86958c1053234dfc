//! The commands that set the lists of groups and of signature algorithms.
//!
//! What we lack is left out, so that a list still excludes what it does not name. A list that leaves nothing
//! fails. If OpenSSL would have taken it, it is in force all the same, since a program may go on.

#![expect(unsafe_code)]

use super::super::agreed::{group_of_nid, hash_nid, key_nid};
use super::super::prelude::*;
use crate::ffi::standalone::x509::typed_key::EC_KEY;
use crate::tls::group::Group;
use crate::tls::scheme::{self, Scheme};

fn set_list<T: PartialEq>(items: Vec<T>, is_known: bool, what: &str, set: impl FnOnce(Vec<T>)) -> Result<(), Fault> {
    let mut kept = Vec::new();
    for item in items {
        kept.extend(Some(item).filter(|item| !kept.contains(item)));
    }
    let is_empty = kept.is_empty();
    if is_known || !is_empty {
        set(kept);
    }
    if is_empty { Err(unsupported(format_args!("all of these {what}"))) } else { Ok(()) }
}

/// A misspelt name has the NID 0.
fn names_something(nids: &[c_int]) -> bool {
    nids.iter().any(|nid| *nid != 0)
}

/// # Safety
/// `pointer` is NULL or has `count` ints.
unsafe fn integers(pointer: *mut c_void, count: c_long) -> Result<Vec<c_int>, Fault> {
    // SAFETY: the caller's promise.
    let list = unsafe { bytes(pointer, count.saturating_mul(size_of::<c_int>() as c_long)) }.need()?;
    Ok(list.as_chunks().0.iter().copied().map(c_int::from_ne_bytes).collect())
}

/// # Safety
/// As `command` says, `pointer` is a key, of which only the curve counts, or `count` NIDs, or a C string.
pub unsafe fn set_groups(
    groups: &mut Vec<Group>,
    command: c_int,
    count: c_long,
    pointer: *mut c_void,
) -> Result<(), Fault> {
    let by_nid = |nids: &[c_int]| (nids.iter().copied().filter_map(group_of_nid).collect(), names_something(nids));
    let by_name = |list| (Group::parse_list(list), Group::names_lacking(list));
    // SAFETY: the caller's promise.
    let (listed, is_known) = unsafe {
        match command {
            SSL_CTRL_SET_TMP_ECDH => by_nid(&[pointer.cast::<EC_KEY>().as_ref().need()?.curve()]),
            SSL_CTRL_SET_GROUPS => by_nid(&integers(pointer, count)?),
            _ => by_name(counted_text(pointer, 0).need()?),
        }
    };
    set_list(listed, is_known, "groups", |list| *groups = list)
}

/// # Safety
/// As `command` says, `pointer` is `count` ints that are pairs of a hash and a key type, or a C string.
pub unsafe fn set_schemes(
    schemes: &mut Option<Vec<&'static Scheme>>,
    command: c_int,
    count: c_long,
    pointer: *mut c_void,
) -> Result<(), Fault> {
    let find = |pair: &[c_int]| scheme::ALL.iter().find(|scheme| *pair == [hash_nid(scheme), key_nid(scheme)]);
    let by_nid = |nids: &[c_int]| (nids.chunks(2).filter_map(find).collect(), names_something(nids));
    let by_name = |list| (Scheme::parse_list(list), Scheme::names_lacking(list));
    // SAFETY: the caller's promise.
    let (listed, is_known) = unsafe {
        match command {
            SSL_CTRL_SET_SIGALGS | SSL_CTRL_SET_CLIENT_SIGALGS => by_nid(&integers(pointer, count)?),
            _ => by_name(counted_text(pointer, 0).need()?),
        }
    };
    set_list(listed, is_known, "signature algorithms", |list| *schemes = Some(list))
}
