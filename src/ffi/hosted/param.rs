//! The identities in a host's `X509_VERIFY_PARAM`.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::ptr;

use super::functions::Opaque;
use super::host::Host;
use crate::identity::{Reference, ip};
use crate::preload::names::Wanted;

/// # Safety
/// `param` is the host's, and is not changed while the result lives.
pub unsafe fn wanted<'a>(host: &Host, param: Opaque) -> Wanted<'a> {
    let crypto = &host.crypto;
    // SAFETY: the getters return NULL or C strings, of which only the address is ours to free.
    unsafe {
        let text = |text: *const c_char| (!text.is_null()).then(|| CStr::from_ptr(text).to_bytes());
        let (mailbox, address_text) = host
            .quietly(|| ((crypto.X509_VERIFY_PARAM_get0_email)(param), (crypto.X509_VERIFY_PARAM_get1_ip_asc)(param)));
        // An address that we cannot read back matches nothing.
        let address =
            text(address_text).map(|text| ip::parse(text, ip::Grammar::Loose).map(ip::octets).unwrap_or_default());
        (crypto.CRYPTO_free)(address_text.cast(), ptr::null(), 0);
        let hosts = (0..).map_while(|index| text((crypto.X509_VERIFY_PARAM_get0_host)(param, index)));
        Wanted {
            hosts: hosts.map(Reference::Dns).collect(),
            mailbox: text(mailbox).map(Reference::Mail),
            address,
            flags: (crypto.X509_VERIFY_PARAM_get_hostflags)(param),
        }
    }
}
