//! Freeing decoded extensions and their parts.

use super::extension_types::*;

pub extern "C-unwind" fn ACCESS_DESCRIPTION_free(value: Option<Box<ACCESS_DESCRIPTION>>) {
    drop(value);
}

/// An `ASN1_NULL` takes no memory.
pub extern "C-unwind" fn ASN1_NULL_free(_value: *mut ASN1_NULL) {}

pub extern "C-unwind" fn AUTHORITY_INFO_ACCESS_free(value: Option<Box<AUTHORITY_INFO_ACCESS>>) {
    drop(value);
}

pub extern "C-unwind" fn AUTHORITY_KEYID_free(value: Option<Box<AUTHORITY_KEYID>>) {
    drop(value);
}

pub extern "C-unwind" fn BASIC_CONSTRAINTS_free(value: Option<Box<BASIC_CONSTRAINTS>>) {
    drop(value);
}

pub extern "C-unwind" fn CERTIFICATEPOLICIES_free(value: Option<Box<CERTIFICATEPOLICIES>>) {
    drop(value);
}

pub extern "C-unwind" fn CRL_DIST_POINTS_free(value: Option<Box<CRL_DIST_POINTS>>) {
    drop(value);
}

pub extern "C-unwind" fn DIST_POINT_free(value: Option<Box<DIST_POINT>>) {
    drop(value);
}

pub extern "C-unwind" fn EXTENDED_KEY_USAGE_free(value: Option<Box<EXTENDED_KEY_USAGE>>) {
    value.into_iter().for_each(|list| list.free_objects());
}

pub extern "C-unwind" fn GENERAL_SUBTREE_free(value: Option<Box<GENERAL_SUBTREE>>) {
    drop(value);
}

pub extern "C-unwind" fn ISSUING_DIST_POINT_free(value: Option<Box<ISSUING_DIST_POINT>>) {
    drop(value);
}

pub extern "C-unwind" fn NAME_CONSTRAINTS_free(value: Option<Box<NAME_CONSTRAINTS>>) {
    drop(value);
}

pub extern "C-unwind" fn PKEY_USAGE_PERIOD_free(value: Option<Box<PKEY_USAGE_PERIOD>>) {
    drop(value);
}

pub extern "C-unwind" fn POLICYINFO_free(value: Option<Box<POLICYINFO>>) {
    drop(value);
}

pub extern "C-unwind" fn POLICYQUALINFO_free(value: Option<Box<POLICYQUALINFO>>) {
    drop(value);
}

pub extern "C-unwind" fn POLICY_CONSTRAINTS_free(value: Option<Box<POLICY_CONSTRAINTS>>) {
    drop(value);
}

pub extern "C-unwind" fn POLICY_MAPPING_free(value: Option<Box<POLICY_MAPPING>>) {
    drop(value);
}

pub extern "C-unwind" fn TLS_FEATURE_free(value: Option<Box<TLS_FEATURE>>) {
    drop(value);
}
