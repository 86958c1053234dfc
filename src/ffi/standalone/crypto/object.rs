//! `ASN1_OBJECT`: an OID, and OpenSSL's number and names for it.

use std::borrow::Cow;

use crate::cert::oid::{self, KNOWN, KnownOid};
use crate::ffi::standalone::prelude::*;

pub const NID_undef: c_int = 0;

/// A borrowed OID marks an entry of [`BUILT_IN`], which is never freed.
#[derive(Debug, PartialEq, Eq)]
pub struct ASN1_OBJECT(Cow<'static, [u8]>);

static BUILT_IN: std::sync::LazyLock<Vec<ASN1_OBJECT>> =
    std::sync::LazyLock::new(|| KNOWN.iter().map(|known| ASN1_OBJECT(known.oid.into())).collect());

impl ASN1_OBJECT {
    pub fn new(oid: &[u8]) -> Self {
        Self(oid.to_vec().into())
    }

    pub fn oid(&self) -> &[u8] {
        &self.0
    }

    /// Takes over an object, unless it is built in.
    ///
    /// # Safety
    /// `object` is NULL, built in, or boxed and given up by its owner.
    pub unsafe fn adopt(object: *mut Self) -> Option<Box<Self>> {
        // SAFETY: the caller's promise.
        unsafe { matches!(object.as_ref(), Some(Self(Cow::Owned(_)))).then(|| Box::from_raw(object)) }
    }
}

pub fn by_nid(nid: c_int) -> Option<&'static KnownOid> {
    KNOWN.iter().find(|known| known.nid == nid)
}

pub fn nid_of(oid: &[u8]) -> c_int {
    oid::known(oid).map_or(NID_undef, |known| known.nid)
}

fn by_name(name: Text, pick: fn(&KnownOid) -> &CStr) -> Option<&'static KnownOid> {
    KNOWN.iter().find(|known| Some(pick(known)) == name.get())
}

fn by_any_name(name: Text) -> Option<&'static KnownOid> {
    by_name(name, |known| known.short_name).or_else(|| by_name(name, |known| known.long_name))
}

fn from_digits(text: Text) -> Option<Vec<u8>> {
    oid::from_digits(text.get()?.to_str().ok()?)
}

pub extern "C-unwind" fn OBJ_txt2obj(text: Text, digits_only: c_int) -> *mut ASN1_OBJECT {
    guard(null_mut(), || match by_any_name(text).filter(|_| digits_only == 0) {
        Some(known) => Ok(OBJ_nid2obj(known.nid)),
        None => Ok(boxed(ASN1_OBJECT::new(&from_digits(text).ok_or(OBJ_R_UNKNOWN_OBJECT_NAME)?))),
    })
}

pub extern "C-unwind" fn OBJ_txt2nid(text: Text) -> c_int {
    by_any_name(text).or_else(|| oid::known(&from_digits(text)?)).map_or(NID_undef, |known| known.nid)
}

pub extern "C-unwind" fn OBJ_sn2nid(name: Text) -> c_int {
    by_name(name, |known| known.short_name).map_or(NID_undef, |known| known.nid)
}

pub extern "C-unwind" fn OBJ_ln2nid(name: Text) -> c_int {
    by_name(name, |known| known.long_name).map_or(NID_undef, |known| known.nid)
}

pub extern "C-unwind" fn OBJ_obj2nid(object: Option<&ASN1_OBJECT>) -> c_int {
    object.map_or(NID_undef, |object| nid_of(object.oid()))
}

pub extern "C-unwind" fn OBJ_nid2obj(nid: c_int) -> *mut ASN1_OBJECT {
    guard(null_mut(), || Ok(lend(&BUILT_IN[KNOWN.iter().position(|known| known.nid == nid).ok_or(OBJ_R_UNKNOWN_NID)?])))
}

fn name_of(nid: c_int, undefined: &'static CStr, pick: fn(&KnownOid) -> &CStr) -> *const c_char {
    guard(
        null(),
        || Ok(if nid == NID_undef { undefined } else { pick(by_nid(nid).ok_or(OBJ_R_UNKNOWN_NID)?) }.as_ptr()),
    )
}

pub extern "C-unwind" fn OBJ_nid2sn(nid: c_int) -> *const c_char {
    name_of(nid, c"UNDEF", |known| known.short_name)
}

pub extern "C-unwind" fn OBJ_nid2ln(nid: c_int) -> *const c_char {
    name_of(nid, c"undefined", |known| known.long_name)
}

pub unsafe extern "C-unwind" fn OBJ_obj2txt(
    out: *mut c_char,
    size: c_int,
    object: Option<&ASN1_OBJECT>,
    digits_only: c_int,
) -> c_int {
    // SAFETY: the caller passes NULL or a buffer of that size.
    let out = unsafe { buffer(out, size) }.unwrap_or_default();
    copy_text(b"", out);
    guard(-1, || {
        let Some(object) = object else { return Ok(0) };
        let text = match oid::known(object.oid()).filter(|_| digits_only == 0) {
            Some(known) => known.long_name.to_string_lossy(),
            None => oid::to_digits(object.oid()).ok_or(ASN1_R_TOO_LARGE)?.into(),
        };
        copy_text(text.as_bytes(), out);
        Ok(text.len() as c_int)
    })
}

pub extern "C-unwind" fn OBJ_cmp(left: Option<&ASN1_OBJECT>, right: Option<&ASN1_OBJECT>) -> c_int {
    let [left, right] = [left, right].map(|object| object.map(|object| (object.oid().len(), object.oid())));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn OBJ_dup(object: Option<&ASN1_OBJECT>) -> *mut ASN1_OBJECT {
    object.map_or(null_mut(), |object| boxed(ASN1_OBJECT::new(object.oid())))
}

pub extern "C-unwind" fn OBJ_length(object: Option<&ASN1_OBJECT>) -> size_t {
    object.map_or(0, |object| object.oid().len())
}

pub extern "C-unwind" fn OBJ_get0_data(object: Option<&ASN1_OBJECT>) -> *const c_uchar {
    object.map_or(null(), |object| object.oid().as_ptr())
}

pub unsafe extern "C-unwind" fn ASN1_OBJECT_free(object: *mut ASN1_OBJECT) {
    // SAFETY: the caller gives the object up.
    drop(unsafe { ASN1_OBJECT::adopt(object) });
}
