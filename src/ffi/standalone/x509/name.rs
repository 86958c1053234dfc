//! `X509_NAME` and its entries.

#![expect(unsafe_code)]

use crate::cert::der;
use crate::cert::name::{CanonicalName, Name};
use crate::ffi::standalone::crypto::codec::{decode, encode};
use crate::ffi::standalone::crypto::digest::{EVP_MD, digest_into};
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::crypto::object::{ASN1_OBJECT, by_nid};
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;
use crate::print::name::{numbered, with_slashes};

/// What a search by NID gives in place of a position, if the NID names nothing.
pub(super) const UNKNOWN_NID: c_int = -2;

pub use crate::ffi::standalone::crypto::init::OSSL_LIB_CTX;

pub struct X509_NAME_ENTRY {
    object: ASN1_OBJECT,
    value: ASN1_STRING,
    /// The position of its RDN.
    set: c_int,
}

pub struct X509_NAME {
    der: Vec<u8>,
    canonical: CanonicalName,
    entries: Vec<X509_NAME_ENTRY>,
}

impl X509_NAME_ENTRY {
    pub fn all_of(name: Name) -> impl Iterator<Item = Self> {
        numbered(name).map(|(set, attribute)| Self {
            object: ASN1_OBJECT::new(attribute.oid),
            value: ASN1_STRING::new(attribute.value.tag & !der::CONSTRUCTED, attribute.string_bytes()),
            set: set as c_int,
        })
    }
}

impl X509_NAME {
    pub fn new(name: Name) -> Self {
        let der = if name.der().is_empty() { &[der::SEQUENCE, 0] } else { name.der() };
        Self { der: der.to_vec(), canonical: name.canonical(), entries: X509_NAME_ENTRY::all_of(name).collect() }
    }

    pub fn name(&self) -> Name<'_> {
        Name::checked(&self.der)
    }

    pub fn canonical(&self) -> &CanonicalName {
        &self.canonical
    }

    fn index_after(&self, oid: &[u8], previous: c_int) -> c_int {
        index_after(self.entries.len(), previous, |index| self.entries[index].object.oid() == oid)
    }
}

/// OpenSSL's `lastpos` convention: the first position after `previous` that matches, or -1.
pub fn index_after(count: usize, previous: c_int, matches: impl Fn(usize) -> bool) -> c_int {
    let start = usize::try_from(previous).map_or(0, |previous| previous + 1);
    (start..count).find(|index| matches(*index)).map_or(-1, |index| index as c_int)
}

pub extern "C-unwind" fn X509_NAME_dup(name: Option<&X509_NAME>) -> *mut X509_NAME {
    guard(null_mut(), || Ok(name.map_or(null_mut(), |name| boxed(X509_NAME::new(name.name())))))
}

pub extern "C-unwind" fn X509_NAME_free(name: Option<Box<X509_NAME>>) {
    drop(name);
}

pub extern "C-unwind" fn X509_NAME_cmp(left: Option<&X509_NAME>, right: Option<&X509_NAME>) -> c_int {
    let [left, right] = [left, right].map(|name| name.map(|name| (name.canonical.as_bytes().len(), &name.canonical)));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn X509_NAME_hash_ex(
    name: Option<&X509_NAME>,
    _library: Ptr<OSSL_LIB_CTX>,
    _properties: Text,
    mut ok: Out<c_int>,
) -> c_ulong {
    ok.set(name.is_some().into());
    name.map_or(0, |name| name.canonical.directory_hash().into())
}

pub unsafe extern "C-unwind" fn i2d_X509_NAME(name: Option<&X509_NAME>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(&name.need()?.der, out) })
}

pub extern "C-unwind" fn X509_NAME_get0_der(
    name: Option<&X509_NAME>,
    mut der: Out<*const c_uchar>,
    mut length: Out<size_t>,
) -> c_int {
    let Some(name) = name else { return 0 };
    der.set(name.der.as_ptr());
    length.set(name.der.len());
    1
}

/// A buffer takes only whole entries.
pub unsafe extern "C-unwind" fn X509_NAME_oneline(
    name: Option<&X509_NAME>,
    out: *mut c_char,
    size: c_int,
) -> *mut c_char {
    guard(null_mut(), || {
        let room = if out.is_null() { usize::MAX } else { usize::try_from(size).unwrap_or(0).saturating_sub(1) };
        let text = name.map_or("NO X509_NAME".to_owned(), |name| with_slashes(name.name(), room));
        // SAFETY: the caller passes NULL or a buffer of that size.
        match unsafe { buffer(out, size.max(0)) } {
            None => Ok(copy_for_caller(text.as_bytes())),
            Some([]) => Ok(null_mut()),
            Some(buffer) => {
                copy_text(text.as_bytes(), buffer);
                Ok(out)
            }
        }
    })
}

pub extern "C-unwind" fn X509_NAME_entry_count(name: Option<&X509_NAME>) -> c_int {
    name.map_or(0, |name| name.entries.len() as c_int)
}

pub extern "C-unwind" fn X509_NAME_get_entry(name: Option<&X509_NAME>, index: c_int) -> *mut X509_NAME_ENTRY {
    name.and_then(|name| name.entries.get(usize::try_from(index).ok()?)).map_or(null_mut(), lend)
}

pub extern "C-unwind" fn X509_NAME_get_index_by_OBJ(
    name: Option<&X509_NAME>,
    object: Option<&ASN1_OBJECT>,
    previous: c_int,
) -> c_int {
    name.zip(object).map_or(-1, |(name, object)| name.index_after(object.oid(), previous))
}

pub extern "C-unwind" fn X509_NAME_get_index_by_NID(name: Option<&X509_NAME>, nid: c_int, previous: c_int) -> c_int {
    guard(UNKNOWN_NID, || by_nid(nid).map(|known| name.map_or(-1, |name| name.index_after(known.oid, previous))))
}

pub unsafe extern "C-unwind" fn X509_NAME_get_text_by_OBJ(
    name: Option<&X509_NAME>,
    object: Option<&ASN1_OBJECT>,
    out: *mut c_char,
    size: c_int,
) -> c_int {
    let entry = name.zip(object).and_then(|(name, object)| name.entries.iter().find(|entry| entry.object == *object));
    let Some(text) = entry.map(|entry| entry.value.bytes()) else { return -1 };
    // SAFETY: the caller passes NULL or a buffer of that size.
    unsafe { buffer(out, size.max(0)) }.map_or(text.len(), |out| copy_text(text, out)) as c_int
}

pub unsafe extern "C-unwind" fn X509_NAME_get_text_by_NID(
    name: Option<&X509_NAME>,
    nid: c_int,
    out: *mut c_char,
    size: c_int,
) -> c_int {
    // SAFETY: the caller passes NULL or a buffer of that size.
    guard(-1, || Ok(unsafe { X509_NAME_get_text_by_OBJ(name, Some(&ASN1_OBJECT::BuiltIn(by_nid(nid)?)), out, size) }))
}

pub extern "C-unwind" fn X509_NAME_ENTRY_get_object(entry: Option<&X509_NAME_ENTRY>) -> *mut ASN1_OBJECT {
    entry.map_or(null_mut(), |entry| lend(&entry.object))
}

pub extern "C-unwind" fn X509_NAME_ENTRY_get_data(entry: Option<&X509_NAME_ENTRY>) -> *mut ASN1_STRING {
    entry.map_or(null_mut(), |entry| lend(&entry.value))
}

pub extern "C-unwind" fn X509_NAME_ENTRY_set(entry: Option<&X509_NAME_ENTRY>) -> c_int {
    entry.map_or(-1, |entry| entry.set)
}

pub unsafe extern "C-unwind" fn X509_NAME_digest(
    name: Option<&X509_NAME>,
    hash: Option<&EVP_MD>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    unsafe { digest_into(name.map(|name| &name.der[..]), hash, out, length) }
}

pub unsafe extern "C-unwind" fn d2i_X509_NAME(
    reuse: Option<&mut *mut X509_NAME>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut X509_NAME {
    let parse =
        |bytes: &[u8]| Name::read(&mut der::Reader::new(bytes)).map(|name| (X509_NAME::new(name), name.der().len()));
    guard(null_mut(), || {
        // SAFETY: the caller passes that many bytes.
        let name = boxed(unsafe { decode(input, length, parse) }?);
        // SAFETY: the caller owns what `reuse` holds.
        reuse
            .into_iter()
            .for_each(|place| unsafe { super::owning::free::<X509_NAME>(std::mem::replace(place, name).cast()) });
        Ok(name)
    })
}
