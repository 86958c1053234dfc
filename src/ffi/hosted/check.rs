//! `X509_check_host` and its siblings on the host's certificates.

#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_uchar, c_uint};
use std::ptr;

use super::binding::{Binding, Caller, host_or_pass_on};
use super::certificate::HostCertificate;
use super::functions::Opaque;
use super::host::Host;
use super::relay::is_anyone_relaying;
use super::unlogged;
use crate::ffi::environment::settings;
use crate::ffi::name_check::{
    INTERNAL_ERROR, MALFORMED_INPUT, address_to_check, answer, result_code, unmatchable_address, without_nul,
};
use crate::ffi::pointer::{Out, Text, contain, counted_text};
use crate::identity::log::Mode;
use crate::identity::{Reference, Verdict, check, ip};

/// # Safety
/// `x509` is NULL or a certificate of `host`.
#[inline(always)]
unsafe fn run<'a>(
    host: &Host,
    caller: Caller,
    x509: Opaque,
    name: Option<&'a [u8]>,
    kind: impl FnOnce(&'a [u8]) -> Reference<'a>,
    flags: c_uint,
    finish: impl FnOnce(Verdict) -> c_int,
) -> c_int {
    contain(INTERNAL_ERROR, || {
        // SAFETY: the caller's promise.
        let Some((certificate, name)) = unsafe { HostCertificate::new(host, x509) }.zip(name) else {
            return MALFORMED_INPUT;
        };
        let (reference, settings, rules) = (kind(name), settings(), host.release.rules(flags));
        if settings.is_plain() {
            return finish(check(&certificate, reference, rules));
        }
        // Debian's libcrypto calls these from its verifier, whose decisions the relay logs.
        let settings = if caller.is_inside(host) && is_anyone_relaying() { unlogged::settings() } else { settings };
        finish(settings.decide(Mode::Hosted, &certificate, &[reference], rules))
    })
}

pub unsafe extern "C-unwind" fn X509_check_host(
    x509: Opaque,
    name: *const c_char,
    length: usize,
    flags: c_uint,
    peername: Out<*mut c_char>,
    caller: Caller,
) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_check_host"(x509: Opaque, name: *const c_char, length: usize, flags: c_uint, peername: Out<*mut c_char>) -> c_int, INTERNAL_ERROR);
    // SAFETY: the caller passes a certificate and a name of that length; the host copies readable bytes.
    unsafe {
        let name = counted_text(name, length).map(without_nul);
        let copy = |name: &[u8]| (host.crypto.CRYPTO_strndup)(name.as_ptr().cast(), name.len(), ptr::null(), 0);
        run(host, caller, x509, name, Reference::Dns, flags, |verdict| answer(verdict, peername, copy))
    }
}

pub unsafe extern "C-unwind" fn X509_check_email(
    x509: Opaque,
    mailbox: *const c_char,
    length: usize,
    flags: c_uint,
    caller: Caller,
) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_check_email"(x509: Opaque, mailbox: *const c_char, length: usize, flags: c_uint) -> c_int, INTERNAL_ERROR);
    // SAFETY: the caller passes a certificate and a mailbox of that length.
    unsafe {
        let mailbox = counted_text(mailbox, length).map(without_nul);
        run(host, caller, x509, mailbox, Reference::Mail, flags, |verdict| result_code(&verdict))
    }
}

pub unsafe extern "C-unwind" fn X509_check_ip(
    x509: Opaque,
    address: *const c_uchar,
    length: usize,
    flags: c_uint,
    caller: Caller,
) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_check_ip"(x509: Opaque, address: *const c_uchar, length: usize, flags: c_uint) -> c_int, INTERNAL_ERROR);
    // SAFETY: the caller passes a certificate and an address of that length.
    unsafe {
        run(host, caller, x509, counted_text(address, length), Reference::Ip, flags, |verdict| result_code(&verdict))
    }
}

pub unsafe extern "C-unwind" fn X509_check_ip_asc(x509: Opaque, text: Text, flags: c_uint, caller: Caller) -> c_int {
    let host = host_or_pass_on!(caller, c"X509_check_ip_asc"(x509: Opaque, text: Text, flags: c_uint) -> c_int, INTERNAL_ERROR);
    let address = contain(None, || address_to_check(settings(), Mode::Hosted, text.bytes(), host.ip_grammar));
    // SAFETY: the caller passes a certificate.
    unsafe { run(host, caller, x509, address.as_deref(), Reference::Ip, flags, |verdict| result_code(&verdict)) }
}

/// The host keeps only the parsed address, so a policy's rule on the text must apply here.
pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_ip_asc(param: Opaque, text: Text, caller: Caller) -> c_int {
    type Setter = unsafe extern "C-unwind" fn(Opaque, *const c_char) -> c_int;
    // SAFETY: this is the function's signature, and the caller passes the host's parameters.
    contain(0, || unsafe {
        let Some(binding) = Binding::of(caller) else { return 0 };
        let result =
            binding.original::<Setter>(c"X509_VERIFY_PARAM_set1_ip_asc").map_or(0, |set| set(param, text.raw()));
        match (&binding.host, text.bytes()) {
            (Some(host), Some(text)) if result == 1 && !settings().allows_ip_text(Mode::Hosted, text) => {
                let address = unmatchable_address();
                (host.crypto.X509_VERIFY_PARAM_set1_ip)(param, address.as_ptr(), address.len())
            }
            _ => result,
        }
    })
}

/// Python reads an address with this, and takes what is not one for a host name.
pub unsafe extern "C-unwind" fn a2i_IPADDRESS(text: Text, caller: Caller) -> Opaque {
    type Parser = unsafe extern "C-unwind" fn(*const c_char) -> Opaque;
    contain(None, || {
        let binding = Binding::of(caller)?;
        if let Some((host, text)) = binding.host.zip(text.bytes())
            && ip::parse(text, host.ip_grammar).is_some()
        {
            settings().allows_ip_text(Mode::Hosted, text).then_some(())?;
        }
        // SAFETY: this is the function's signature, and the caller passes a C string.
        Some(unsafe { binding.original::<Parser>(c"a2i_IPADDRESS")?(text.raw()) })
    })
    .unwrap_or_default()
}
