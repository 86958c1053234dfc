//! ALPN (RFC 7301).

#![expect(unsafe_code)]

use super::objects::SSL_CTX_alpn_select_cb_func;
use super::prelude::*;
use crate::tls::Failure;
use crate::tls::hello::protocol_names;

/// It leaves room in the ClientHello for the rest.
const MAX_LIST_BYTES: usize = 1 << 15;

/// Asks a server to pick from the client's list.
pub fn choose(ssl: &SSL, offered: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
    let (Some(callback), argument) = ssl.callbacks().protocol else { return Ok(None) };
    let (mut name, mut length) = (null(), 0);
    // SAFETY: the application set this callback and its argument, and it gives a name of that length.
    let name = unsafe {
        let list_length = offered.len() as c_uint;
        match callback(lend(ssl), &raw mut name, &raw mut length, offered.as_ptr(), list_length, argument) {
            SSL_TLSEXT_ERR_OK => bytes(name, length).filter(|name| !name.is_empty()).map(Vec::from),
            SSL_TLSEXT_ERR_NOACK => return Ok(None),
            _ => None,
        }
    };
    name.map(Some).ok_or(Failure::NoSharedProtocol)
}

/// Gives 0 for success, as OpenSSL does.
///
/// # Safety
/// `list` is NULL or has that length.
unsafe fn offer(owner: Ptr<impl Owner>, list: *const c_uchar, length: c_uint) -> c_int {
    // SAFETY: the caller's promise.
    let list = unsafe { bytes(list, length) }.unwrap_or_default();
    1 - try_set(owner, |settings| {
        let names = protocol_names(list).filter(|_| list.len() <= MAX_LIST_BYTES);
        let names = names.ok_or_else(|| common(ERR_R_PASSED_INVALID_ARGUMENT).with("a malformed ALPN list"))?;
        settings.config.protocols = names.into_iter().map(Vec::from).collect();
        Ok(())
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_set_alpn_protos(
    context: Ptr<SSL_CTX>,
    list: *const c_uchar,
    length: c_uint,
) -> c_int {
    // SAFETY: the caller passes a list of that length.
    unsafe { offer(context, list, length) }
}

pub unsafe extern "C-unwind" fn SSL_set_alpn_protos(ssl: Ptr<SSL>, list: *const c_uchar, length: c_uint) -> c_int {
    // SAFETY: the caller passes a list of that length.
    unsafe { offer(ssl, list, length) }
}

pub extern "C-unwind" fn SSL_CTX_set_alpn_select_cb(
    context: Ptr<SSL_CTX>,
    callback: SSL_CTX_alpn_select_cb_func,
    argument: *mut c_void,
) {
    callbacks(context.get(), |callbacks| callbacks.protocol = (callback, argument));
}

pub extern "C-unwind" fn SSL_get0_alpn_selected(
    ssl: Option<&SSL>,
    mut name: Out<*const c_uchar>,
    mut length: Out<c_uint>,
) {
    let selected = status(ssl, |status| status.agreed.protocol.as_ref().map(|name| (name.as_ptr(), name.len())));
    name.set(selected.unwrap_or_default().0);
    length.set(selected.unwrap_or_default().1 as c_uint);
}

/// Picks the first of the server's names that the client has, or else the client's first.
pub unsafe extern "C-unwind" fn SSL_select_next_proto(
    mut name: Out<*mut c_uchar>,
    mut length: Out<c_uchar>,
    server: *const c_uchar,
    server_length: c_uint,
    client: *const c_uchar,
    client_length: c_uint,
) -> c_int {
    // SAFETY: the caller passes lists of those lengths.
    let lists = unsafe { [bytes(server, server_length), bytes(client, client_length)] };
    let [server, client] = lists.map(|list| list.and_then(protocol_names).unwrap_or_default());
    let shared = server.iter().find(|name| client.contains(name));
    let choice = shared.or(client.first());
    name.set(choice.map_or(null_mut(), |choice| choice.as_ptr().cast_mut()));
    length.set(choice.map_or(0, |choice| choice.len() as c_uchar));
    if shared.is_some() { OPENSSL_NPN_NEGOTIATED } else { OPENSSL_NPN_NO_OVERLAP }
}
