//! The CA names that a server lists when it asks for a certificate.

#![expect(unsafe_code)]

use super::credential_files::read_certificates;
use super::held::Names;
use super::prelude::*;
use crate::cert::der;
use crate::cert::name::Name;
use crate::ffi::standalone::crypto::stack::OPENSSL_sk_push;
use crate::ffi::standalone::x509::name::X509_NAME;

/// The names must fit in an extension, with room for the others.
const MAX_LIST_BYTES: usize = 0xf000;

fn list(owner: Option<&impl Owner>) -> *mut Stack<X509_NAME> {
    get(owner, |settings| settings.authorities.0.as_ref().map_or(null_mut(), |names| names.lend()))
}

/// A server's names. They are only a hint, so a list that is too long is left out whole.
pub fn encodings(ssl: &SSL) -> Vec<Vec<u8>> {
    // SAFETY: the list is not changed while a connection uses it.
    let names = unsafe { SSL_get_client_CA_list(Some(ssl)).as_ref() }.into_iter().flat_map(Stack::iter);
    let names: Vec<_> = names.filter_map(Ptr::get).map(|name| name.name().der().to_vec()).collect();
    if names.iter().map(|name| name.len() + 2).sum::<usize>() <= MAX_LIST_BYTES { names } else { Vec::new() }
}

/// Keeps the names in a server's request for the client's callbacks. One that is malformed is left out.
pub fn show_requested(ssl: &SSL, encodings: &[Vec<u8>]) {
    let names = encodings.iter().filter_map(|encoding| der::read_all(encoding, Name::read).ok());
    let stack = || Stack::new(names.map(|name| boxed(X509_NAME::new(name))));
    ssl.state().shown.authorities.get_or_insert_with(|| Names::adopt(stack().into()));
}

fn replace(owner: Ptr<impl Owner>, names: Option<Box<Stack<X509_NAME>>>) {
    let names = names.map(|names| Box::new(Names::adopt(names)));
    set(owner, |settings| settings.authorities.0 = names);
}

fn add(owner: Ptr<impl Owner>, certificate: Ptr<X509>) -> c_int {
    try_set(owner, |settings| {
        let name = boxed(X509_NAME::new(certificate.need()?.subject()));
        let names = settings.authorities.0.get_or_insert_with(|| Names::adopt(Stack::new([]).into()).into());
        // SAFETY: the stack is ours, and stacks of all types have one layout.
        OPENSSL_sk_push(unsafe { names.lend().cast::<Stack<c_void>>().as_mut() }, name.cast());
        Ok(())
    })
}

pub extern "C-unwind" fn SSL_CTX_set_client_CA_list(context: Ptr<SSL_CTX>, names: Option<Box<Stack<X509_NAME>>>) {
    replace(context, names);
}

pub extern "C-unwind" fn SSL_set_client_CA_list(ssl: Ptr<SSL>, names: Option<Box<Stack<X509_NAME>>>) {
    replace(ssl, names);
}

pub extern "C-unwind" fn SSL_CTX_add_client_CA(context: Ptr<SSL_CTX>, certificate: Ptr<X509>) -> c_int {
    add(context, certificate)
}

pub extern "C-unwind" fn SSL_add_client_CA(ssl: Ptr<SSL>, certificate: Ptr<X509>) -> c_int {
    add(ssl, certificate)
}

pub extern "C-unwind" fn SSL_CTX_get_client_CA_list(context: Option<&SSL_CTX>) -> *mut Stack<X509_NAME> {
    list(context)
}

/// On a client, the names that the server sent.
pub extern "C-unwind" fn SSL_get_client_CA_list(ssl: Option<&SSL>) -> *mut Stack<X509_NAME> {
    let Some(ssl) = ssl.filter(|ssl| ssl.is_server()) else { return SSL_get0_peer_CA_list(ssl).cast_mut() };
    Some(list(Some(ssl))).filter(|own| !own.is_null()).unwrap_or_else(|| list(Some(&*ssl.context())))
}

pub extern "C-unwind" fn SSL_load_client_CA_file(path: Text) -> *mut Stack<X509_NAME> {
    guard(null_mut(), || {
        let certificates = read_certificates(path)?;
        let mut seen = std::collections::HashSet::new();
        let distinct = certificates.iter().filter(|found| seen.insert(found.canonical_subject().as_bytes()));
        Ok(boxed(Stack::new(distinct.map(|found| boxed(X509_NAME::new(found.subject()))))))
    })
}

/// NULL on a server: the names that a client sent are not kept.
pub extern "C-unwind" fn SSL_get0_peer_CA_list(ssl: Option<&SSL>) -> *const Stack<X509_NAME> {
    state(ssl, |state| state.shown.authorities.as_ref().map_or(null_mut(), Names::lend))
}

pub extern "C-unwind" fn SSL_dup_CA_list(names: Option<&Stack<X509_NAME>>) -> *mut Stack<X509_NAME> {
    let names = names.into_iter().flat_map(Stack::iter).filter_map(Ptr::get);
    boxed(Stack::new(names.map(|name| boxed(X509_NAME::new(name.name())))))
}
