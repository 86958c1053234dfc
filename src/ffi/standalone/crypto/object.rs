//! `ASN1_OBJECT`: an OID, and OpenSSL's number and names for it.

#![expect(unsafe_code)]

use std::sync::LazyLock;

use super::bio::BIO;
use crate::cert::oid::{self, KNOWN, KnownOid};
use crate::ffi::standalone::prelude::*;
use crate::print::number::{self, try_object};

pub const NID_undef: c_int = 0;

#[derive(Debug)]
pub enum ASN1_OBJECT {
    /// An entry of [`BUILT_IN`], which is never freed.
    BuiltIn(&'static KnownOid),
    Owned(Vec<u8>),
}

static BUILT_IN: LazyLock<Vec<ASN1_OBJECT>> = LazyLock::new(|| KNOWN.iter().map(ASN1_OBJECT::BuiltIn).collect());

impl PartialEq for ASN1_OBJECT {
    fn eq(&self, other: &Self) -> bool {
        self.oid() == other.oid()
    }
}

impl ASN1_OBJECT {
    pub fn new(oid: &[u8]) -> Self {
        Self::Owned(oid.to_vec())
    }

    pub fn oid(&self) -> &[u8] {
        match self {
            Self::BuiltIn(known) => known.oid,
            Self::Owned(oid) => oid,
        }
    }

    /// Takes over an object, unless it is built in.
    ///
    /// # Safety
    /// `object` is NULL, built in, or boxed and given up by its owner.
    pub unsafe fn adopt(object: *mut Self) -> Option<Box<Self>> {
        // SAFETY: the caller's promise.
        unsafe { matches!(object.as_ref(), Some(Self::Owned(_))).then(|| Box::from_raw(object)) }
    }
}

/// A NID that we do not know is an error, so that what it names cannot pass for absent.
pub fn by_nid(nid: c_int) -> Result<&'static KnownOid, Fault> {
    KnownOid::by_nid(nid).ok_or_else(|| OBJ_R_UNKNOWN_NID.with(nid))
}

pub fn nid_of(oid: &[u8]) -> c_int {
    nid(oid::known(oid).filter(|_| !oid.is_empty()))
}

fn nid(known: Option<&KnownOid>) -> c_int {
    known.map_or(NID_undef, |known| known.nid)
}

fn by_any_name(name: Text) -> Option<&'static KnownOid> {
    KnownOid::by_name(name.get()?)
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
    nid(by_any_name(text).or_else(|| oid::known(&from_digits(text)?)))
}

pub extern "C-unwind" fn OBJ_sn2nid(name: Text) -> c_int {
    nid(name.get().and_then(KnownOid::by_short_name))
}

pub extern "C-unwind" fn OBJ_ln2nid(name: Text) -> c_int {
    nid(name.get().and_then(KnownOid::by_long_name))
}

pub extern "C-unwind" fn OBJ_obj2nid(object: Option<&ASN1_OBJECT>) -> c_int {
    object.map_or(NID_undef, |object| match object {
        ASN1_OBJECT::BuiltIn(known) => known.nid,
        ASN1_OBJECT::Owned(oid) => nid_of(oid),
    })
}

pub extern "C-unwind" fn OBJ_nid2obj(nid: c_int) -> *mut ASN1_OBJECT {
    guard(null_mut(), || Ok(lend(&BUILT_IN[KnownOid::position(nid).ok_or(OBJ_R_UNKNOWN_NID)?])))
}

fn name_of(nid: c_int, undefined: &'static CStr, pick: fn(&KnownOid) -> &CStr) -> *const c_char {
    guard(null(), || Ok(if nid == NID_undef { undefined } else { pick(by_nid(nid)?) }.as_ptr()))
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
        let Some(object) = object.filter(|object| !object.oid().is_empty()) else { return Ok(0) };
        let text =
            if digits_only == 0 { try_object(object.oid()) } else { oid::to_digits(object.oid()).map(Into::into) };
        let text = text.ok_or(ASN1_R_TOO_LARGE)?;
        copy_text(text.as_bytes(), out);
        Ok(text.len() as c_int)
    })
}

pub unsafe extern "C-unwind" fn i2t_ASN1_OBJECT(out: *mut c_char, size: c_int, object: Option<&ASN1_OBJECT>) -> c_int {
    // SAFETY: the caller passes NULL or a buffer of that size.
    unsafe { OBJ_obj2txt(out, size, object, 0) }
}

pub extern "C-unwind" fn i2a_ASN1_OBJECT(bio: Ptr<BIO>, object: Option<&ASN1_OBJECT>) -> c_int {
    guard(-1, || {
        let oid = object.map(ASN1_OBJECT::oid).filter(|oid| !oid.is_empty());
        let text = oid.map_or("NULL".into(), number::object);
        bio.need()?.write_all(text.as_bytes()).map(|()| text.len() as c_int)
    })
}

pub extern "C-unwind" fn OBJ_cmp(left: Option<&ASN1_OBJECT>, right: Option<&ASN1_OBJECT>) -> c_int {
    let [left, right] = [left, right].map(|object| object.map(|object| (object.oid().len(), object.oid())));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn OBJ_dup(object: Option<&ASN1_OBJECT>) -> *mut ASN1_OBJECT {
    object.map_or(null_mut(), |object| match object {
        ASN1_OBJECT::BuiltIn(_) => lend(object),
        ASN1_OBJECT::Owned(oid) => boxed(ASN1_OBJECT::new(oid)),
    })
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
