//! The argument and result conventions of `X509_check_host` and its siblings, for both modes.

use std::ffi::{c_char, c_int};

use super::pointer::Out;
use crate::identity::log::Mode;
use crate::identity::settings::Settings;
use crate::identity::{Mismatch, Presented, Reference, Rules, Verdict, check, ip};

pub const INTERNAL_ERROR: c_int = -1;
pub const MALFORMED_INPUT: c_int = -2;

/// A length may count the NUL at the end. Any other NUL is the matcher's to refuse.
#[inline]
pub fn without_nul(text: &[u8]) -> &[u8] {
    match text {
        [name @ .., 0] if !name.is_empty() => name,
        _ => text,
    }
}

#[inline(always)]
pub fn decide<'c>(
    settings: &Settings,
    mode: Mode,
    certificate: &'c impl Presented,
    reference: Reference,
    rules: Rules,
) -> Verdict<'c> {
    if settings.is_plain() {
        check(certificate, reference, rules)
    } else {
        std::hint::cold_path();
        settings.decide(mode, certificate, &[reference], rules)
    }
}

/// The C result. `copy` makes the C string that the caller gets as the peername.
#[inline(always)]
pub fn answer(verdict: Verdict, mut peername: Out<*mut c_char>, copy: impl FnOnce(&[u8]) -> *mut c_char) -> c_int {
    match &verdict {
        Ok(name) if peername.is_wanted() => {
            let name = copy(name);
            peername.set(name);
            if name.is_null() { INTERNAL_ERROR } else { 1 }
        }
        _ => result_code(&verdict),
    }
}

#[inline(always)]
pub fn result_code(verdict: &Verdict) -> c_int {
    match verdict {
        Ok(_) => 1,
        Err(Mismatch::MalformedReference) => MALFORMED_INPUT,
        Err(Mismatch::UnreadableName) => INTERNAL_ERROR,
        Err(_) => 0,
    }
}

/// The address that `X509_check_ip_asc` is to look for.
pub fn address_to_check(settings: &Settings, mode: Mode, text: Option<&[u8]>, grammar: ip::Grammar) -> Option<Vec<u8>> {
    let text = text?;
    ip::parse(text, grammar).filter(|_| settings.allows_ip_text(mode, text)).map(ip::octets)
}

/// What to store in place of an address whose text the policy refuses.
///
/// Storing nothing would switch the check off for a caller that ignores the setter's result.
/// This is a random address in the discard prefix 100::/64, which no certificate can foresee.
pub fn unmatchable_address() -> [u8; 16] {
    let mut address = [0; 16];
    address[0] = 1;
    aws_lc_rs::rand::fill(&mut address[8..]).expect("the system's random numbers");
    address
}
