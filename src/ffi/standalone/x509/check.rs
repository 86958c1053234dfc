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

/// `kind` makes the reference inside the body, so that each export gets code for its own kind alone.
#[inline(always)]
fn run<'a>(
    certificate: Ptr<X509>,
    name: Option<&'a [u8]>,
    kind: impl FnOnce(&'a [u8]) -> Reference<'a>,
    flags: c_uint,
    peername: Out<*mut c_char>,
) -> c_int {
    let Some((certificate, name)) = certificate.get().zip(name) else { return MALFORMED_INPUT };
    contain_inline(INTERNAL_ERROR, move || {
        let verdict = decide(settings(), Mode::Standalone, certificate, kind(name), Rules::from_flags(flags));
        answer(verdict, peername, copy_for_caller)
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
    run(certificate, unsafe { counted_text(name, length) }.map(without_nul), Reference::Dns, flags, peername)
}

pub unsafe extern "C-unwind" fn X509_check_email(
    certificate: Ptr<X509>,
    mailbox: *const c_char,
    length: size_t,
    flags: c_uint,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    run(certificate, unsafe { counted_text(mailbox, length) }.map(without_nul), Reference::Mail, flags, Out::NONE)
}

pub unsafe extern "C-unwind" fn X509_check_ip(
    certificate: Ptr<X509>,
    address: *const c_uchar,
    length: size_t,
    flags: c_uint,
) -> c_int {
    // SAFETY: the caller passes an address of that length.
    run(certificate, unsafe { counted_text(address, length) }, Reference::Ip, flags, Out::NONE)
}

pub extern "C-unwind" fn X509_check_ip_asc(certificate: Ptr<X509>, text: Text, flags: c_uint) -> c_int {
    let address = contain(None, || address_to_check(settings(), Mode::Standalone, text.bytes(), Grammar::Loose));
    run(certificate, address.as_deref(), Reference::Ip, flags, Out::NONE)
}

pub extern "C-unwind" fn a2i_IPADDRESS(text: Text) -> *mut ASN1_OCTET_STRING {
    let address = || address_to_check(settings(), Mode::Standalone, text.bytes(), Grammar::Loose);
    guard(
        null_mut(),
        || Ok(address().map_or(null_mut(), |octets| boxed(ASN1_OCTET_STRING::new(OCTET_STRING, &octets)))),
    )
}
