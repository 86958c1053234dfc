//! `X509_check_host` and its siblings.

#![expect(unsafe_code)]

use super::certificate::X509;
use crate::cert::der::OCTET_STRING;
use crate::ffi::environment::settings;
use crate::ffi::name_check::{INTERNAL_ERROR, MALFORMED_INPUT, address_to_check, answer, decide, without_nul};
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;
use crate::identity::ip::Grammar;
use crate::identity::log::Mode;
use crate::identity::{Reference, Rules};

#[inline(always)]
fn run(certificate: Ptr<X509>, reference: Option<Reference>, flags: c_uint, peername: Out<*mut c_char>) -> c_int {
    let Some((certificate, reference)) = certificate.get().zip(reference) else { return MALFORMED_INPUT };
    contain_inline(INTERNAL_ERROR, || {
        answer(
            decide(settings(), Mode::Standalone, certificate, reference, Rules::from_flags(flags)),
            peername,
            copy_for_caller,
        )
    })
}

pub unsafe extern "C-unwind" fn X509_check_host(
    certificate: Ptr<X509>,
    name: *const c_char,
    length: size_t,
    flags: c_uint,
    peername: Out<*mut c_char>,
) -> c_int {
    // SAFETY: the caller passes a name of that length.
    run(certificate, unsafe { counted_text(name, length) }.map(without_nul).map(Reference::Dns), flags, peername)
}

pub unsafe extern "C-unwind" fn X509_check_email(
    certificate: Ptr<X509>,
    mailbox: *const c_char,
    length: size_t,
    flags: c_uint,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    run(certificate, unsafe { counted_text(mailbox, length) }.map(without_nul).map(Reference::Mail), flags, Out::NONE)
}

pub unsafe extern "C-unwind" fn X509_check_ip(
    certificate: Ptr<X509>,
    address: *const c_uchar,
    length: size_t,
    flags: c_uint,
) -> c_int {
    // SAFETY: the caller passes an address of that length.
    run(certificate, unsafe { counted_text(address, length) }.map(Reference::Ip), flags, Out::NONE)
}

pub extern "C-unwind" fn X509_check_ip_asc(certificate: Ptr<X509>, text: Text, flags: c_uint) -> c_int {
    let address = contain(None, || address_to_check(settings(), Mode::Standalone, text.bytes(), Grammar::Loose));
    run(certificate, address.as_deref().map(Reference::Ip), flags, Out::NONE)
}

pub extern "C-unwind" fn a2i_IPADDRESS(text: Text) -> *mut ASN1_OCTET_STRING {
    let address = || address_to_check(settings(), Mode::Standalone, text.bytes(), Grammar::Loose);
    guard(
        null_mut(),
        || Ok(address().map_or(null_mut(), |octets| boxed(ASN1_OCTET_STRING::new(OCTET_STRING, &octets)))),
    )
}
