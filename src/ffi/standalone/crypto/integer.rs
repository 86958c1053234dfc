//! `ASN1_INTEGER`: a magnitude, with the sign in the type.

use super::bio::BIO;
use super::constants::{V_ASN1_ENUMERATED, V_ASN1_INTEGER, V_ASN1_NEG};
use super::string::ASN1_STRING;
use crate::cert::der::Integer;
use crate::cert::magnitude::Number;
use crate::ffi::standalone::prelude::*;
use crate::print::number::{sign, wrapped_hex};

pub type ASN1_INTEGER = ASN1_STRING;
pub type ASN1_ENUMERATED = ASN1_STRING;

impl ASN1_INTEGER {
    pub fn from_integer(integer: Integer) -> Self {
        Self::from_number(&integer.into())
    }

    pub fn from_number(number: &Number) -> Self {
        Self::signed(V_ASN1_INTEGER, number)
    }

    /// The contents of its encoding, for [`Integer`].
    pub fn twos_complement(&self) -> Vec<u8> {
        self.number().twos_complement()
    }

    /// Its value, if it is of that type. Any string can be passed for an integer.
    pub fn number_of_kind(&self, kind: c_int) -> Result<Number, Fault> {
        Ok((self.kind & !V_ASN1_NEG == kind).then(|| self.number()).ok_or(ASN1_R_WRONG_INTEGER_TYPE)?)
    }

    fn to_i64(&self, kind: c_int) -> Result<i64, Fault> {
        Ok(self.number_of_kind(kind)?.to_i64().ok_or(ASN1_R_TOO_LARGE)?)
    }
}

pub extern "C-unwind" fn ASN1_INTEGER_new() -> *mut ASN1_INTEGER {
    boxed(ASN1_INTEGER::new(V_ASN1_INTEGER, &[]))
}

pub extern "C-unwind" fn ASN1_INTEGER_set(integer: Option<&mut ASN1_INTEGER>, value: c_long) -> c_int {
    guard(0, || integer.need().map(|integer| *integer = ASN1_INTEGER::from_number(&value.into())).map(|()| 1))
}

pub extern "C-unwind" fn ASN1_ENUMERATED_get(value: Option<&ASN1_ENUMERATED>) -> c_long {
    guard(-1, || value.map_or(Ok(0), |value| value.to_i64(V_ASN1_ENUMERATED)))
}

pub extern "C-unwind" fn ASN1_ENUMERATED_free(value: Option<Box<ASN1_ENUMERATED>>) {
    drop(value);
}

pub extern "C-unwind" fn ASN1_INTEGER_free(integer: Option<Box<ASN1_INTEGER>>) {
    drop(integer);
}

pub extern "C-unwind" fn ASN1_INTEGER_dup(integer: Option<&ASN1_INTEGER>) -> *mut ASN1_INTEGER {
    super::string::ASN1_STRING_dup(integer)
}

pub extern "C-unwind" fn ASN1_INTEGER_get(integer: Option<&ASN1_INTEGER>) -> c_long {
    guard(-1, || integer.map_or(Ok(0), |integer| integer.to_i64(V_ASN1_INTEGER)))
}

pub extern "C-unwind" fn ASN1_INTEGER_get_int64(mut out: Out<i64>, integer: Option<&ASN1_INTEGER>) -> c_int {
    guard(0, || integer.need()?.to_i64(V_ASN1_INTEGER).map(|value| out.set(value)).map(|()| 1))
}

pub extern "C-unwind" fn ASN1_INTEGER_cmp(left: Option<&ASN1_INTEGER>, right: Option<&ASN1_INTEGER>) -> c_int {
    guard(-2, || Ok(Integer(&left.need()?.twos_complement()).cmp(&Integer(&right.need()?.twos_complement())) as c_int))
}

pub extern "C-unwind" fn i2a_ASN1_INTEGER(bio: Ptr<BIO>, integer: Option<&ASN1_INTEGER>) -> c_int {
    let Some(number) = integer.map(ASN1_INTEGER::number) else { return 0 };
    let text = format!("{}{}", sign(&number), wrapped_hex(number.digits()));
    guard(-1, || bio.need()?.write_all(text.as_bytes()).map(|()| text.len() as c_int))
}
