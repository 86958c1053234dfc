//! `BIGNUM`, as far as serial numbers and the numbers of public keys need it. It has no arithmetic.

#![expect(unsafe_code)]

use super::bio::BIO;
use super::constants::V_ASN1_INTEGER;
use super::integer::ASN1_INTEGER;
use super::memory::copy_for_caller;
use crate::cert::magnitude::Number;
use crate::ffi::standalone::prelude::*;
use crate::print::number::{decimal, short_hex, signed_hex};

pub type BIGNUM = Number;

impl BIGNUM {
    /// Puts the number in `place`, or else in a new object for the caller.
    pub(in crate::ffi) fn deliver(self, place: Option<&mut Self>) -> *mut Self {
        let Some(place) = place else { return boxed(self) };
        *place = self;
        place
    }
}

pub extern "C-unwind" fn BN_new() -> *mut BIGNUM {
    boxed(BIGNUM::default())
}

pub extern "C-unwind" fn BN_dup(number: Option<&BIGNUM>) -> *mut BIGNUM {
    number.cloned().map_or(null_mut(), boxed)
}

pub extern "C-unwind" fn BN_free(number: Option<Box<BIGNUM>>) {
    drop(number);
}

pub extern "C-unwind" fn BN_clear_free(number: Option<Box<BIGNUM>>) {
    number.into_iter().for_each(|mut number| number.wipe());
}

pub extern "C-unwind" fn ASN1_INTEGER_to_BN(integer: Option<&ASN1_INTEGER>, reuse: Option<&mut BIGNUM>) -> *mut BIGNUM {
    guard(null_mut(), || Ok(integer.need()?.number_of_kind(V_ASN1_INTEGER)?.deliver(reuse)))
}

pub unsafe extern "C-unwind" fn BN_bin2bn(
    digits: *const c_uchar,
    length: c_int,
    reuse: Option<&mut BIGNUM>,
) -> *mut BIGNUM {
    // SAFETY: the caller passes that many bytes.
    let digits = if length == 0 { Some(&[][..]) } else { unsafe { bytes(digits, length) } };
    guard(null_mut(), || Ok(Number::new(false, digits.need()?).deliver(reuse)))
}

pub unsafe extern "C-unwind" fn BN_hex2bn(out: Option<&mut *mut BIGNUM>, text: Text) -> c_int {
    let Some((number, length)) = text.bytes().and_then(Number::from_hex_prefix) else { return 0 };
    if let Some(out) = out {
        // SAFETY: the caller passes NULL or a number of its own to overwrite.
        *out = number.deliver(unsafe { out.as_mut() });
    }
    length as c_int
}

pub extern "C-unwind" fn BN_num_bits(number: Option<&BIGNUM>) -> c_int {
    number.map_or(0, |number| number.bits() as c_int)
}

pub extern "C-unwind" fn BN_is_negative(number: Option<&BIGNUM>) -> c_int {
    number.is_some_and(|number| number.negative).into()
}

pub unsafe extern "C-unwind" fn BN_bn2bin(number: Option<&BIGNUM>, out: *mut c_uchar) -> c_int {
    guard(-1, || {
        let digits = number.need()?.magnitude();
        // SAFETY: the caller passes room for `BN_num_bytes`.
        unsafe { buffer(out, digits.len()) }.or(digits.is_empty().then_some(&mut [])).need()?.copy_from_slice(digits);
        Ok(digits.len() as c_int)
    })
}

pub extern "C-unwind" fn BN_bn2hex(number: Option<&BIGNUM>) -> *mut c_char {
    guard(null_mut(), || Ok(copy_for_caller(signed_hex(number.need()?).as_bytes())))
}

pub extern "C-unwind" fn BN_bn2dec(number: Option<&BIGNUM>) -> *mut c_char {
    guard(null_mut(), || Ok(copy_for_caller(decimal(number.need()?).ok_or(ASN1_R_TOO_LARGE)?.as_bytes())))
}

pub extern "C-unwind" fn BN_print(bio: Ptr<BIO>, number: Option<&BIGNUM>) -> c_int {
    guard(0, || bio.need()?.write_all(short_hex(number.need()?).as_bytes()).map(|()| 1))
}
