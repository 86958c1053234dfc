//! `ASN1_INTEGER`: a magnitude, with the sign in the type.

use super::bio::BIO;
use super::constants::{V_ASN1_INTEGER, V_ASN1_NEG};
use super::string::ASN1_STRING;
use crate::cert::der::Integer;
use crate::ffi::standalone::prelude::*;

pub type ASN1_INTEGER = ASN1_STRING;

/// Negates a big-endian two's complement number in place.
fn negate(digits: &mut [u8]) {
    let mut carry = true;
    for digit in digits.iter_mut().rev() {
        (*digit, carry) = (!*digit).overflowing_add(carry.into());
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

impl ASN1_INTEGER {
    pub fn from_integer(integer: Integer) -> Self {
        let mut digits = integer.0.to_vec();
        if integer.is_negative() {
            negate(&mut digits);
        }
        let magnitude = if let [0, rest @ ..] = &digits[..]
            && !rest.is_empty()
        {
            rest
        } else {
            &digits
        };
        Self::new(V_ASN1_INTEGER | if integer.is_negative() { V_ASN1_NEG } else { 0 }, magnitude)
    }

    pub fn is_negative(&self) -> bool {
        self.kind & V_ASN1_NEG != 0
    }

    /// The contents of its encoding, for [`Integer`].
    pub fn twos_complement(&self) -> Vec<u8> {
        let mut digits = [&[0], self.bytes()].concat();
        if self.is_negative() {
            negate(&mut digits);
        }
        let padding = (0..digits.len()).find(|start| Integer::new(&digits[*start..]).is_ok()).unwrap_or(0);
        digits.split_off(padding)
    }

    fn to_i64(&self) -> Result<i64, Fault> {
        Ok(Integer(&self.twos_complement()).to_i64().ok_or(ASN1_R_TOO_LARGE)?)
    }
}

pub extern "C-unwind" fn ASN1_INTEGER_free(integer: Option<Box<ASN1_INTEGER>>) {
    drop(integer);
}

pub extern "C-unwind" fn ASN1_INTEGER_dup(integer: Option<&ASN1_INTEGER>) -> *mut ASN1_INTEGER {
    super::string::ASN1_STRING_dup(integer)
}

pub extern "C-unwind" fn ASN1_INTEGER_get(integer: Option<&ASN1_INTEGER>) -> c_long {
    guard(-1, || integer.map_or(Ok(0), ASN1_INTEGER::to_i64))
}

pub extern "C-unwind" fn ASN1_INTEGER_get_int64(mut out: Out<i64>, integer: Option<&ASN1_INTEGER>) -> c_int {
    guard(0, || integer.need()?.to_i64().map(|value| out.set(value)).map(|()| 1))
}

pub extern "C-unwind" fn ASN1_INTEGER_cmp(left: Option<&ASN1_INTEGER>, right: Option<&ASN1_INTEGER>) -> c_int {
    guard(-2, || Ok(Integer(&left.need()?.twos_complement()).cmp(&Integer(&right.need()?.twos_complement())) as c_int))
}

pub extern "C-unwind" fn i2a_ASN1_INTEGER(bio: Ptr<BIO>, integer: Option<&ASN1_INTEGER>) -> c_int {
    let Some(integer) = integer else { return 0 };

    let digits = if integer.bytes().is_empty() { &[0] } else { integer.bytes() };
    let text = if integer.is_negative() { "-" } else { "" }.to_owned()
        + &digits.chunks(35).map(hex).collect::<Vec<_>>().join("\\\n");
    guard(-1, || bio.need()?.write_all(text.as_bytes()).map(|()| text.len() as c_int))
}
