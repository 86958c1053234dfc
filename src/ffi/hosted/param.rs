//! The identities in a host's `X509_VERIFY_PARAM`.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::ptr;

use super::functions::Opaque;
use super::host::Host;
use crate::ffi::pointer::bytes;
use crate::identity::{Reference, ip};
use crate::preload::names::Wanted;
use crate::preload::release::Release;

/// How OpenSSL 4.1 keeps a name. The copy that a context inherits has no NUL, and no getter tells its length.
#[repr(C)]
struct CountedName {
    data: *const c_char,
    length: usize,
}

const WITH_COUNTED_NAMES: Release = Release(4, 1);
/// Where its parameters have their stacks of host names and of both kinds of mailbox, counted in pointers.
const NAME_STACKS_AT: [usize; 3] = [7, 11, 13];

/// # Safety
/// `name` is NULL or what a getter gave for `param`, which is not changed while the result lives.
unsafe fn name_in<'a>(host: &Host, param: Opaque, name: *const c_char) -> Option<&'a [u8]> {
    if name.is_null() {
        return None;
    }
    // SAFETY: that release has these stacks of `CountedName`, and the others keep C strings.
    unsafe {
        if host.release != WITH_COUNTED_NAMES {
            return Some(CStr::from_ptr(name).to_bytes());
        }
        let entries = NAME_STACKS_AT.into_iter().flat_map(|at| host.items(*param.cast::<Opaque>().add(at)));
        let found = entries.map(|entry| entry.cast::<CountedName>().read()).find(|entry| entry.data == name);
        // A name that we cannot measure matches nothing.
        Some(found.and_then(|entry| bytes(entry.data, entry.length)).unwrap_or_default())
    }
}

/// # Safety
/// `param` is the host's, and is not changed while the result lives.
pub unsafe fn wanted<'a>(host: &Host, param: Opaque) -> Wanted<'a> {
    let crypto = &host.crypto;
    // SAFETY: the getters return NULL or names of `param`, of which only the address is ours to free.
    unsafe {
        let text = |text: *const c_char| (!text.is_null()).then(|| CStr::from_ptr(text).to_bytes());
        let (mailbox, address_text) = host
            .quietly(|| ((crypto.X509_VERIFY_PARAM_get0_email)(param), (crypto.X509_VERIFY_PARAM_get1_ip_asc)(param)));
        // An address that we cannot read back matches nothing.
        let address =
            text(address_text).map(|text| ip::parse(text, ip::Grammar::Loose).map(ip::octets).unwrap_or_default());
        (crypto.CRYPTO_free)(address_text.cast(), ptr::null(), 0);
        let hosts = (0..).map_while(|index| name_in(host, param, (crypto.X509_VERIFY_PARAM_get0_host)(param, index)));
        Wanted {
            hosts: hosts.map(Reference::Dns).collect(),
            mailbox: name_in(host, param, mailbox).map(Reference::Mail),
            address,
            flags: (crypto.X509_VERIFY_PARAM_get_hostflags)(param),
        }
    }
}
