//! The host names, mailboxes and addresses in an `X509_VERIFY_PARAM`.

#![expect(unsafe_code)]

use super::param::{X509_VERIFY_PARAM, get, set};
use crate::ffi::environment::settings;
use crate::ffi::name_check::{unmatchable_address, without_nul};
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::prelude::*;
use crate::identity::MailForm;
use crate::identity::ip::{self, Grammar};
use crate::identity::log::Mode;
use crate::verify::params::{Identities, Terminated};

fn edit(param: Ptr<X509_VERIFY_PARAM>, change: impl FnOnce(&mut Identities) -> bool) -> c_int {
    guard(0, || Ok(param.need()?.edit(|fields| change(&mut fields.params.identities)).into()))
}

fn lend_text(text: Option<&Terminated>) -> *mut c_char {
    text.map_or(null_mut(), |text| text.with_nul().as_ptr().cast_mut().cast())
}

/// The address to store for `text`; `None` if it is not an address.
pub fn address_to_store(text: &[u8], grammar: Grammar) -> Option<Vec<u8>> {
    let address = ip::octets(ip::parse(text, grammar)?);
    Some(if settings().allows_ip_text(Mode::Standalone, text) { address } else { unmatchable_address().into() })
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_host(
    param: Ptr<X509_VERIFY_PARAM>,
    name: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a name of that length.
    edit(param, |identities| identities.set_host(unsafe { counted_text(name, length) }.unwrap_or_default(), true))
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_host(
    param: Ptr<X509_VERIFY_PARAM>,
    name: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a name of that length.
    edit(param, |identities| identities.set_host(unsafe { counted_text(name, length) }.unwrap_or_default(), false))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get0_host(param: Ptr<X509_VERIFY_PARAM>, index: c_int) -> *mut c_char {
    get(param.get(), |params| {
        lend_text(usize::try_from(index).ok().and_then(|index| params.identities.hosts.get(index)))
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set_hostflags(param: Ptr<X509_VERIFY_PARAM>, flags: c_uint) {
    set(param, |params| params.host_flags = flags);
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_hostflags(param: Option<&X509_VERIFY_PARAM>) -> c_uint {
    get(param, |params| params.host_flags)
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get0_peername(param: Option<&X509_VERIFY_PARAM>) -> *mut c_char {
    param.map_or(null_mut(), |param| param.read(|fields| lend_text(fields.peername.as_ref())))
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_move_peername(to: Ptr<X509_VERIFY_PARAM>, from: Ptr<X509_VERIFY_PARAM>) {
    if let Some(target) = to.get() {
        let peername = from.get().and_then(|from| from.edit(|fields| fields.peername.take()));
        target.edit(|fields| fields.peername = peername.filter(|_| to.raw() != from.raw()));
    }
}

/// Like OpenSSL 3.0 this takes any bytes. What is not a mailbox then matches nothing.
pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_email(
    param: Ptr<X509_VERIFY_PARAM>,
    mailbox: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    let mailbox =
        unsafe { counted_text(mailbox, length) }.map(|mailbox| (MailForm::Any, Terminated::new(without_nul(mailbox))));
    set(param, |params| params.identities.mailboxes = mailbox.into_iter().collect())
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get0_email(param: Ptr<X509_VERIFY_PARAM>) -> *mut c_char {
    get(param.get(), |params| lend_text(params.identities.mailboxes.first().map(|(_, mailbox)| mailbox)))
}

/// # Safety
/// `mailbox` is NULL or has that length.
unsafe fn set_mailbox(
    param: Ptr<X509_VERIFY_PARAM>,
    form: MailForm,
    mailbox: *const c_char,
    length: size_t,
    replace: bool,
) -> c_int {
    // SAFETY: the caller's promise.
    let mailbox = unsafe { counted_text(mailbox, length) }.map(without_nul);
    edit(param, |identities| identities.set_mailbox(form, mailbox, replace))
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_rfc822(
    param: Ptr<X509_VERIFY_PARAM>,
    mailbox: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    unsafe { set_mailbox(param, MailForm::Rfc822, mailbox, length, true) }
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_rfc822(
    param: Ptr<X509_VERIFY_PARAM>,
    mailbox: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    unsafe { set_mailbox(param, MailForm::Rfc822, mailbox, length, false) }
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_smtputf8(
    param: Ptr<X509_VERIFY_PARAM>,
    mailbox: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    unsafe { set_mailbox(param, MailForm::Utf8, mailbox, length, true) }
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_smtputf8(
    param: Ptr<X509_VERIFY_PARAM>,
    mailbox: *const c_char,
    length: size_t,
) -> c_int {
    // SAFETY: the caller passes a mailbox of that length.
    unsafe { set_mailbox(param, MailForm::Utf8, mailbox, length, false) }
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_set1_ip(
    param: Ptr<X509_VERIFY_PARAM>,
    address: *const c_uchar,
    length: size_t,
) -> c_int {
    guard(0, || {
        if !matches!(length, 0 | 4 | 16) {
            return Err(ERR_R_PASSED_INVALID_ARGUMENT.into());
        }
        // SAFETY: the caller passes an address of that length. With 0, OpenSSL measures a C string.
        let address = unsafe { counted_text(address, length) }.map(Vec::from);
        Ok(set(param, |params| params.identities.addresses = address.into_iter().collect()))
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_set1_ip_asc(param: Ptr<X509_VERIFY_PARAM>, text: Text) -> c_int {
    edit(param, |identities| {
        let address = text.bytes().and_then(|text| address_to_store(text, Grammar::Loose));
        address.map(|address| identities.addresses = vec![address]).is_some()
    })
}

pub unsafe extern "C-unwind" fn X509_VERIFY_PARAM_add1_ip(
    param: Ptr<X509_VERIFY_PARAM>,
    address: *const c_uchar,
    length: size_t,
) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes an address of that length.
        let address = unsafe { bytes(address, length) }.filter(|address| matches!(address.len(), 4 | 16));
        let address = address.ok_or(ERR_R_PASSED_INVALID_ARGUMENT)?;
        Ok(set(param, |params| params.identities.addresses.push(address.into())))
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_add1_ip_asc(param: Ptr<X509_VERIFY_PARAM>, text: Text) -> c_int {
    edit(param, |identities| {
        let address = text.bytes().and_then(|text| address_to_store(text, Grammar::Strict));
        address.map(|address| identities.addresses.push(address)).is_some()
    })
}

/// IPv6 comes out in full and in capitals, as from OpenSSL.
pub extern "C-unwind" fn X509_VERIFY_PARAM_get1_ip_asc(param: Ptr<X509_VERIFY_PARAM>) -> *mut c_char {
    guard(null_mut(), || {
        let address = get(param.get(), |params| params.identities.addresses.first().cloned()).need()?;
        let text = match ip::from_octets(&address) {
            Some(std::net::IpAddr::V6(address)) => address.segments().map(|group| format!("{group:X}")).join(":"),
            Some(address) => address.to_string(),
            None => format!("<invalid length={}>", address.len()),
        };
        Ok(copy_for_caller(text.as_bytes()))
    })
}
