//! `BIGNUM`, as far as printing a serial number needs it.

use crypto_bigint::BoxedUint;

use super::integer::ASN1_INTEGER;
use super::memory::copy_for_caller;
use crate::ffi::standalone::prelude::*;

/// Writing decimal digits takes quadratic time, and a serial number has at most 20 bytes.
const MAX_DECIMAL_BYTES: usize = 4096;

pub struct BIGNUM(ASN1_INTEGER);

fn text(number: Option<&BIGNUM>, digits: impl FnOnce(&[u8]) -> Result<String, Fault>) -> *mut c_char {
    guard(null_mut(), || {
        let BIGNUM(integer) = number.need()?;
        let digits = if integer.bytes() == [0] { "0".to_owned() } else { digits(integer.bytes())? };
        Ok(copy_for_caller(format!("{}{digits}", if integer.is_negative() { "-" } else { "" }).as_bytes()))
    })
}

pub extern "C-unwind" fn ASN1_INTEGER_to_BN(integer: Option<&ASN1_INTEGER>, reuse: Option<&mut BIGNUM>) -> *mut BIGNUM {
    guard(null_mut(), || {
        let number = BIGNUM(integer.need()?.clone());
        let Some(place) = reuse else { return Ok(boxed(number)) };
        *place = number;
        Ok(place)
    })
}

pub extern "C-unwind" fn BN_bn2hex(number: Option<&BIGNUM>) -> *mut c_char {
    text(number, |bytes| Ok(super::integer::hex(bytes)))
}

pub extern "C-unwind" fn BN_bn2dec(number: Option<&BIGNUM>) -> *mut c_char {
    text(number, |bytes| match bytes.len() {
        ..=MAX_DECIMAL_BYTES => Ok(BoxedUint::from_be_slice_vartime(bytes).to_string_radix_vartime(10)),
        _ => Err(ASN1_R_TOO_LARGE.into()),
    })
}

pub extern "C-unwind" fn BN_free(number: Option<Box<BIGNUM>>) {
    drop(number);
}
