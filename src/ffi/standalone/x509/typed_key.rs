//! `RSA`, `EC_KEY` and `EC_GROUP`. The first two are an `EVP_PKEY` of that kind under another name.

use super::key::{EVP_PKEY, EVP_PKEY_get_bits, EVP_PKEY_get_size};
use super::reasons::*;
use crate::cert::curve::Curve;
use crate::cert::key_facts::NIST_CURVES;
use crate::cert::oid::{self, KnownOid};
use crate::ffi::standalone::crypto::object::{NID_undef, nid_of};
use crate::ffi::standalone::fault::Reason;
use crate::ffi::standalone::prelude::*;

pub type RSA = EVP_PKEY;
pub type EC_KEY = EVP_PKEY;
pub type EC_GROUP = KnownOid;

fn of_kind(key: Option<&EVP_PKEY>, kinds: &[&[u8]], otherwise: Reason) -> Result<*const EVP_PKEY, Fault> {
    let key = key.need()?;
    if key.algorithm().is_some_and(|kind| kinds.contains(&kind)) { Ok(key) } else { Err(otherwise.into()) }
}

pub extern "C-unwind" fn EVP_PKEY_get0_RSA(key: Option<&EVP_PKEY>) -> *const RSA {
    guard(null(), || of_kind(key, &[oid::RSA, oid::RSA_PSS], EVP_R_EXPECTING_AN_RSA_KEY))
}

pub extern "C-unwind" fn EVP_PKEY_get1_RSA(key: Ptr<EVP_PKEY>) -> *mut RSA {
    if !EVP_PKEY_get0_RSA(key.get()).is_null() && key.up_ref() == 1 { key.raw() } else { null_mut() }
}

pub extern "C-unwind" fn RSA_up_ref(key: Ptr<RSA>) -> c_int {
    key.up_ref()
}

pub extern "C-unwind" fn RSA_free(key: Released<RSA>) {
    drop(key);
}

/// The flags describe an engine's methods, and there is none.
pub extern "C-unwind" fn RSA_flags(_key: Option<&RSA>) -> c_int {
    0
}

pub extern "C-unwind" fn RSA_bits(key: Option<&RSA>) -> c_int {
    EVP_PKEY_get_bits(key)
}

pub extern "C-unwind" fn RSA_size(key: Option<&RSA>) -> c_int {
    EVP_PKEY_get_size(key)
}

pub extern "C-unwind" fn EVP_PKEY_get0_EC_KEY(key: Option<&EVP_PKEY>) -> *const EC_KEY {
    guard(null(), || of_kind(key, &[oid::EC_PUBLIC_KEY], EVP_R_EXPECTING_A_EC_KEY))
}

pub extern "C-unwind" fn EVP_PKEY_get1_EC_KEY(key: Ptr<EVP_PKEY>) -> *mut EC_KEY {
    if !EVP_PKEY_get0_EC_KEY(key.get()).is_null() && key.up_ref() == 1 { key.raw() } else { null_mut() }
}

pub extern "C-unwind" fn EC_KEY_new_by_curve_name(nid: c_int) -> *mut EC_KEY {
    guard(null_mut(), || {
        let curve = KnownOid::by_nid(nid).filter(|known| Curve::from_oid(known.oid).is_some());
        Ok(hand_over(EVP_PKEY::Curve(curve.ok_or(EC_R_UNKNOWN_GROUP)?)))
    })
}

pub extern "C-unwind" fn EC_KEY_free(key: Released<EC_KEY>) {
    drop(key);
}

pub extern "C-unwind" fn EC_KEY_get0_group(key: Option<&EC_KEY>) -> *const EC_GROUP {
    key.and_then(EC_KEY::named_curve).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn EC_GROUP_get_curve_name(group: Option<&EC_GROUP>) -> c_int {
    group.map_or(NID_undef, |group| group.nid)
}

pub extern "C-unwind" fn EC_curve_nid2nist(nid: c_int) -> *const c_char {
    NIST_CURVES.iter().find(|(curve, _)| nid_of(curve) == nid).map_or(null(), |(_, name)| name.as_ptr())
}

pub extern "C-unwind" fn EC_curve_nist2nid(name: Text) -> c_int {
    NIST_CURVES.iter().find(|row| Some(row.1) == name.get()).map_or(NID_undef, |(curve, _)| nid_of(curve))
}
