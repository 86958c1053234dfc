//! `X509_EXTENSION`, and lists of them.

use super::extension_types::hand_over_decoded;
use super::name::{UNKNOWN_NID, index_after};
use super::owning::Owning;
use super::reasons::X509V3_R_EXTENSION_VALUE_ERROR;
use crate::cert::decoded::{self, Decoded};
use crate::cert::extension::{Extension, Extensions};
use crate::cert::{der, oid};
use crate::ffi::standalone::crypto::object::{ASN1_OBJECT, by_nid};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;

/// What `critical` says of an extension that is not there, and of one that cannot be singled out.
const MISSING: c_int = -1;
const AMBIGUOUS: c_int = -2;

pub struct X509_EXTENSION {
    object: ASN1_OBJECT,
    critical: bool,
    value: ASN1_OCTET_STRING,
}

/// What a certificate, a CRL or an entry lends out. As in OpenSSL, it has no list if it has no extension.
pub type ExtensionList = Option<Box<Owning<X509_EXTENSION>>>;

pub fn new_list(extensions: Extensions) -> ExtensionList {
    let convert = |extension: Extension| X509_EXTENSION {
        object: ASN1_OBJECT::new(extension.oid),
        critical: extension.critical,
        value: ASN1_OCTET_STRING::new(der::OCTET_STRING, extension.value),
    };
    (!extensions.is_empty()).then(|| Owning::new(extensions.iter().map(convert)))
}

impl X509_EXTENSION {
    pub fn view(&self) -> Extension<'_> {
        Extension { oid: self.object.oid(), critical: self.critical, value: self.value.bytes() }
    }
}

pub fn decode(oid: &[u8], value: &[u8]) -> Result<Decoded, Fault> {
    decoded::decode(oid, value).map_err(|error| match error {
        decoded::Error::Unsupported => {
            ERR_R_UNSUPPORTED.with(format_args!("decoding the extension {}", oid::short_name_or_digits(oid)))
        }
        decoded::Error::Malformed(why) => {
            X509V3_R_EXTENSION_VALUE_ERROR.with(format_args!("{}: {why}", oid::short_name_or_digits(oid)))
        }
    })
}

pub extern "C-unwind" fn X509V3_EXT_d2i(extension: Ptr<X509_EXTENSION>) -> *mut c_void {
    guard(null_mut(), || {
        let Extension { oid, value, .. } = extension.need()?.view();
        decode(oid, value).map(hand_over_decoded)
    })
}

/// `critical` is -1 only for a missing extension. It is -2 for a repeated one, and for an unknown NID.
pub extern "C-unwind" fn X509V3_get_d2i(
    list: Option<&Stack<X509_EXTENSION>>,
    nid: c_int,
    mut critical: Out<c_int>,
    position: Option<&mut c_int>,
) -> *mut c_void {
    let next = |previous| X509v3_get_ext_by_NID(list, nid, previous);
    let index = next(position.as_deref().copied().unwrap_or(MISSING));
    let is_repeated = position.is_none() && index >= 0 && next(index) >= 0;
    if let Some(position) = position {
        *position = index.max(MISSING);
    }
    let found = list.and_then(|list| at(list, index)).filter(|_| !is_repeated);
    let absence = if is_repeated || index == UNKNOWN_NID { AMBIGUOUS } else { MISSING };
    critical.set(found.and_then(Ptr::get).map_or(absence, |extension| extension.critical.into()));
    found.map_or(null_mut(), |extension| X509V3_EXT_d2i(extension))
}

fn at(list: &Stack<X509_EXTENSION>, index: c_int) -> Option<Ptr<'_, X509_EXTENSION>> {
    list.item(index.try_into().ok()?)
}

pub extern "C-unwind" fn X509v3_get_ext_count(list: Option<&Stack<X509_EXTENSION>>) -> c_int {
    list.map_or(0, |list| list.len() as c_int)
}

pub extern "C-unwind" fn X509v3_get_ext(list: Option<&Stack<X509_EXTENSION>>, index: c_int) -> *mut X509_EXTENSION {
    list.and_then(|list| at(list, index)).map_or(null_mut(), Ptr::raw)
}

fn find(list: Option<&Stack<X509_EXTENSION>>, previous: c_int, matches: impl Fn(&X509_EXTENSION) -> bool) -> c_int {
    let matches = |index| list.and_then(|list| list.item(index)?.get()).is_some_and(&matches);
    index_after(list.map_or(0, Stack::len), previous, matches)
}

pub extern "C-unwind" fn X509v3_get_ext_by_OBJ(
    list: Option<&Stack<X509_EXTENSION>>,
    object: Option<&ASN1_OBJECT>,
    previous: c_int,
) -> c_int {
    find(list, previous, |extension| Some(&extension.object) == object)
}

pub extern "C-unwind" fn X509v3_get_ext_by_NID(
    list: Option<&Stack<X509_EXTENSION>>,
    nid: c_int,
    previous: c_int,
) -> c_int {
    guard(UNKNOWN_NID, || Ok(X509v3_get_ext_by_OBJ(list, Some(&ASN1_OBJECT::BuiltIn(by_nid(nid)?)), previous)))
}

pub extern "C-unwind" fn X509v3_get_ext_by_critical(
    list: Option<&Stack<X509_EXTENSION>>,
    critical: c_int,
    previous: c_int,
) -> c_int {
    find(list, previous, |extension| extension.critical == (critical != 0))
}

pub extern "C-unwind" fn X509_EXTENSION_get_object(extension: Ptr<X509_EXTENSION>) -> *mut ASN1_OBJECT {
    extension.get().map_or(null_mut(), |extension| lend(&extension.object))
}

pub extern "C-unwind" fn X509_EXTENSION_get_data(extension: Ptr<X509_EXTENSION>) -> *mut ASN1_OCTET_STRING {
    extension.get().map_or(null_mut(), |extension| lend(&extension.value))
}

pub extern "C-unwind" fn X509_EXTENSION_get_critical(extension: Option<&X509_EXTENSION>) -> c_int {
    extension.is_some_and(|extension| extension.critical).into()
}
