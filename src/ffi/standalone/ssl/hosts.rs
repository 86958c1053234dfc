//! The names and addresses that a peer must have.

use super::prelude::*;
use super::settings::param;
use crate::ffi::standalone::x509::param_identity::{
    X509_VERIFY_PARAM_get0_peername, X509_VERIFY_PARAM_set_hostflags, address_to_store,
};
use crate::identity::dns::is_host_name;
use crate::identity::ip::Grammar;
use crate::verify::params::Identities;

fn edit(ssl: Ptr<SSL>, change: impl FnOnce(&mut Identities) -> bool) -> c_int {
    guard(0, || Ok(ssl.need()?.param().edit(|fields| change(&mut fields.params.identities)).into()))
}

/// It replaces the host names and, as in OpenSSL from 3.5, the address. An IP literal is an address.
/// Without a name it keeps the address, as OpenSSL 3.0 does.
pub extern "C-unwind" fn SSL_set1_host(ssl: Ptr<SSL>, name: Text) -> c_int {
    let name = name.bytes().unwrap_or_default();
    edit(ssl, |identities| {
        if !name.is_empty() {
            identities.addresses = address_to_store(name, Grammar::Loose).into_iter().collect();
        }
        identities.set_host(if identities.addresses.is_empty() { name } else { b"" }, true)
    })
}

/// There can be one address, and a certificate must then have both that and one of the names.
pub extern "C-unwind" fn SSL_add1_host(ssl: Ptr<SSL>, name: Text) -> c_int {
    let name = name.bytes().unwrap_or_default();
    edit(ssl, |identities| match address_to_store(name, Grammar::Loose) {
        Some(address) => identities.addresses.is_empty().then(|| identities.addresses.push(address)).is_some(),
        None => identities.set_host(name, false),
    })
}

/// OpenSSL 4 also takes underscores, and the leading dot that stands for any subdomain.
fn is_dns_name(name: &[u8]) -> bool {
    let labels = name.strip_prefix(b".").unwrap_or(name);
    is_host_name(&labels.iter().map(|byte| if *byte == b'_' { b'x' } else { *byte }).collect::<Vec<_>>())
}

fn set_dns_name(ssl: Ptr<SSL>, name: Text, replace: bool) -> c_int {
    let name = name.bytes().unwrap_or_default();
    edit(ssl, |identities| {
        let is_valid = name.is_empty() || is_dns_name(name);
        identities.refused |= !is_valid;
        is_valid && identities.set_host(name, replace)
    })
}

pub extern "C-unwind" fn SSL_set1_dnsname(ssl: Ptr<SSL>, name: Text) -> c_int {
    set_dns_name(ssl, name, true)
}

pub extern "C-unwind" fn SSL_add1_dnsname(ssl: Ptr<SSL>, name: Text) -> c_int {
    set_dns_name(ssl, name, false)
}

/// Text that is no address is refused, and verification then fails unless some identity is set.
fn set_address(ssl: Ptr<SSL>, text: Text, replace: bool) -> c_int {
    edit(ssl, |identities| {
        let address = text.bytes().map(|text| address_to_store(text, Grammar::Strict));
        if address == Some(None) {
            identities.refused = true;
            return false;
        }
        if replace {
            identities.addresses.clear();
        }
        identities.addresses.extend(address.flatten());
        true
    })
}

pub extern "C-unwind" fn SSL_set1_ipaddr(ssl: Ptr<SSL>, text: Text) -> c_int {
    set_address(ssl, text, true)
}

pub extern "C-unwind" fn SSL_add1_ipaddr(ssl: Ptr<SSL>, text: Text) -> c_int {
    set_address(ssl, text, false)
}

pub extern "C-unwind" fn SSL_set_hostflags(ssl: Ptr<SSL>, flags: c_uint) {
    X509_VERIFY_PARAM_set_hostflags(param(ssl.get()), flags);
}

pub extern "C-unwind" fn SSL_get0_peername(ssl: Ptr<SSL>) -> *const c_char {
    X509_VERIFY_PARAM_get0_peername(param(ssl.get()).get())
}
