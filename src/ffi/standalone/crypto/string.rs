//! `ASN1_STRING`, which also serves for integers and times.

#![expect(unsafe_code)]

use super::bio::BIO;
use super::constants::*;
use super::memory::copy_for_caller;
use crate::cert::decoded::BitList;
use crate::cert::der::{self, Bits};
use crate::cert::magnitude::Number;
use crate::cert::text::to_utf8;
use crate::ffi::standalone::prelude::*;
use crate::print::string::ascii_lines;

/// OpenSSL's public layout. The data comes from `malloc`, with a NUL after it.
#[repr(C)]
#[derive(Debug)]
pub struct ASN1_STRING {
    length: c_int,
    pub kind: c_int,
    data: *mut c_uchar,
    flags: c_long,
}

pub type ASN1_OCTET_STRING = ASN1_STRING;
pub type ASN1_BIT_STRING = ASN1_STRING;
pub type ASN1_IA5STRING = ASN1_STRING;

/// With this flag, the three bits below it count the unused bits of a BIT STRING.
const ASN1_STRING_FLAG_BITS_LEFT: c_long = 8;

// SAFETY: a string owns its data, and we never change it.
unsafe impl Send for ASN1_STRING {}
// SAFETY: as above.
unsafe impl Sync for ASN1_STRING {}

impl ASN1_STRING {
    /// `kind` is a `V_ASN1_*` value: for most types, the tag.
    pub fn new(kind: impl Into<c_int>, bytes: &[u8]) -> Self {
        let data: *mut c_uchar = copy_for_caller(bytes);
        assert!(!data.is_null(), "out of memory");
        Self { length: bytes.len() as c_int, kind: kind.into(), data, flags: 0 }
    }

    pub fn from_bits(bits: impl Into<BitList>) -> Self {
        let bits = bits.into();
        let mut string = Self::new(V_ASN1_BIT_STRING, &bits.bytes);
        string.flags = ASN1_STRING_FLAG_BITS_LEFT | c_long::from(bits.unused);
        string
    }

    /// An INTEGER or ENUMERATED: a magnitude, with the sign in the type.
    pub fn signed(kind: c_int, number: &Number) -> Self {
        Self::new(if number.negative { kind | V_ASN1_NEG } else { kind }, number.digits())
    }

    pub fn number(&self) -> Number {
        Number::new(self.kind & V_ASN1_NEG != 0, self.bytes())
    }

    pub fn to_der(&self) -> Vec<u8> {
        let tag = (self.kind & !V_ASN1_NEG) as u8;
        match self.kind & !V_ASN1_NEG {
            V_ASN1_INTEGER | V_ASN1_ENUMERATED => der::encode(tag, &[&self.number().twos_complement()]),
            V_ASN1_BIT_STRING => der::encode(tag, &[&[(self.flags % ASN1_STRING_FLAG_BITS_LEFT) as u8], self.bytes()]),
            V_ASN1_SEQUENCE | V_ASN1_SET | ..0 => self.bytes().to_vec(),
            _ => der::encode(tag, &[self.bytes()]),
        }
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the string owns that many bytes.
        unsafe { bytes(self.data, self.length) }.unwrap_or_default()
    }
}

impl Clone for ASN1_STRING {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.kind, self.bytes());
        copy.flags = self.flags;
        copy
    }
}

impl Drop for ASN1_STRING {
    fn drop(&mut self) {
        // SAFETY: the data came from `malloc`.
        unsafe { libc::free(self.data.cast()) }
    }
}

pub extern "C-unwind" fn ASN1_STRING_free(string: Option<Box<ASN1_STRING>>) {
    drop(string);
}

pub extern "C-unwind" fn ASN1_OCTET_STRING_free(string: Option<Box<ASN1_OCTET_STRING>>) {
    drop(string);
}

pub extern "C-unwind" fn ASN1_STRING_dup(string: Option<&ASN1_STRING>) -> *mut ASN1_STRING {
    guard(null_mut(), || Ok(string.cloned().map_or(null_mut(), boxed)))
}

pub extern "C-unwind" fn ASN1_STRING_length(string: Option<&ASN1_STRING>) -> c_int {
    string.map_or(0, |string| string.length)
}

pub extern "C-unwind" fn ASN1_STRING_type(string: Option<&ASN1_STRING>) -> c_int {
    string.map_or(-1, |string| string.kind)
}

pub extern "C-unwind" fn ASN1_STRING_get0_data(string: Option<&ASN1_STRING>) -> *const c_uchar {
    string.map_or(null(), |string| string.data)
}

pub extern "C-unwind" fn ASN1_STRING_data(string: Ptr<ASN1_STRING>) -> *mut c_uchar {
    ASN1_STRING_get0_data(string.get()).cast_mut()
}

pub extern "C-unwind" fn ASN1_STRING_cmp(left: Option<&ASN1_STRING>, right: Option<&ASN1_STRING>) -> c_int {
    let [left, right] = [left, right].map(|string| string.map(|string| (string.length, string.bytes(), string.kind)));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn ASN1_STRING_to_UTF8(mut out: Out<*mut c_uchar>, string: Option<&ASN1_STRING>) -> c_int {
    guard(-1, || {
        let string = string.filter(|_| out.is_wanted()).need()?;
        let text = u8::try_from(string.kind).ok().and_then(|tag| to_utf8(tag, string.bytes()));
        let text = text.ok_or_else(|| ASN1_R_DECODE_ERROR.with("the string is not text"))?;
        let copy: *mut c_uchar = copy_for_caller(&text);
        out.set(copy);
        if copy.is_null() { Err(ERR_R_MALLOC_FAILURE.into()) } else { Ok(text.len() as c_int) }
    })
}

pub extern "C-unwind" fn ASN1_STRING_print(bio: Ptr<BIO>, string: Option<&ASN1_STRING>) -> c_int {
    guard(0, || bio.need()?.write_all(ascii_lines(string.need()?.bytes()).as_bytes()).map(|()| 1))
}

pub extern "C-unwind" fn ASN1_STRING_type_new(kind: c_int) -> *mut ASN1_STRING {
    guard(null_mut(), || Ok(boxed(ASN1_STRING::new(kind, &[]))))
}

pub extern "C-unwind" fn ASN1_STRING_new() -> *mut ASN1_STRING {
    ASN1_STRING_type_new(V_ASN1_OCTET_STRING)
}

pub unsafe extern "C-unwind" fn ASN1_STRING_set(
    string: Option<&mut ASN1_STRING>,
    data: *const c_void,
    length: c_int,
) -> c_int {
    guard(0, || {
        let string = string.need()?;
        // SAFETY: the caller passes NULL, that many bytes or, with a negative length, a C string.
        let given = unsafe { if length < 0 { Some(counted_text(data, 0).need()?) } else { bytes(data, length) } };
        // With no data, only the length changes.
        let resized = || string.bytes().iter().copied().chain(std::iter::repeat(0)).take(length as usize).collect();
        *string = ASN1_STRING::new(string.kind, &given.map_or_else(resized, Vec::from));
        Ok(1)
    })
}

pub extern "C-unwind" fn ASN1_OCTET_STRING_cmp(
    left: Option<&ASN1_OCTET_STRING>,
    right: Option<&ASN1_OCTET_STRING>,
) -> c_int {
    ASN1_STRING_cmp(left, right)
}

pub extern "C-unwind" fn ASN1_IA5STRING_free(string: Option<Box<ASN1_IA5STRING>>) {
    drop(string);
}

pub extern "C-unwind" fn ASN1_BIT_STRING_free(bits: Option<Box<ASN1_BIT_STRING>>) {
    drop(bits);
}

pub extern "C-unwind" fn ASN1_BIT_STRING_get_bit(bits: Option<&ASN1_BIT_STRING>, bit: c_int) -> c_int {
    bits.zip(usize::try_from(bit).ok())
        .is_some_and(|(bits, bit)| BitList::from(Bits { unused: 0, bytes: bits.bytes() }).has(bit))
        .into()
}
