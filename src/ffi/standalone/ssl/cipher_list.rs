//! Lists of cipher suites.

#![expect(unsafe_code)]

use super::cipher::{sort_out, stack};
use super::prelude::*;
use crate::tls::cipher_string::Error;
use crate::tls::config::Config;

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::NoMatch | Error::OnlyLacking => {
                SSL_R_NO_CIPHER_MATCH.with("only AES-GCM and ChaCha20 suites with ECDHE or DHE exist")
            }
            Error::InvalidCommand => SSL_R_INVALID_COMMAND.into(),
            Error::SuiteB => unsupported("Suite B"),
        }
    }
}

/// Gives `config` the lists of the present context, unless the connection has set its own.
pub fn inherit(ssl: &SSL, config: &mut Config) {
    if !ssl.settings().has_own_suites {
        let context = ssl.context();
        let theirs = &context.settings().config;
        config.tls12.clone_from(&theirs.tls12);
        config.tls13.clone_from(&theirs.tls13);
    }
}

fn effective(ssl: Option<&SSL>) -> Option<Config> {
    let mut config = ssl?.settings().config.clone();
    inherit(ssl?, &mut config);
    Some(config)
}

/// `start` has the lists that the owner has been using, where those are to stay and may not be its own.
fn set_list(
    owner: Ptr<impl Owner>,
    text: Text,
    start: Option<Config>,
    change: fn(&mut Config, &[u8]) -> Result<(), Error>,
) -> c_int {
    try_set(owner, |settings| {
        let text = text.need()?.to_bytes();
        if let Some(start) = start {
            (settings.config.tls12, settings.config.tls13) = (start.tls12, start.tls13);
        }
        let result = change(&mut settings.config, text);
        if matches!(result, Ok(()) | Err(Error::OnlyLacking)) {
            (settings.cipher_stack.0, settings.has_own_suites) = (None, true);
        }
        Ok(result?)
    })
}

fn configured(owner: Option<&impl Owner>) -> *mut Stack<SSL_CIPHER> {
    get(owner, |settings| {
        &raw mut **settings.cipher_stack.0.get_or_insert_with(|| stack(settings.config.suites()).into())
    })
}

pub extern "C-unwind" fn SSL_CTX_set_cipher_list(context: Ptr<SSL_CTX>, text: Text) -> c_int {
    set_list(context, text, None, Config::set_cipher_list)
}

pub extern "C-unwind" fn SSL_set_cipher_list(ssl: Ptr<SSL>, text: Text) -> c_int {
    set_list(ssl, text, None, Config::set_cipher_list)
}

pub extern "C-unwind" fn SSL_CTX_set_ciphersuites(context: Ptr<SSL_CTX>, text: Text) -> c_int {
    set_list(context, text, None, Config::set_ciphersuites)
}

pub extern "C-unwind" fn SSL_set_ciphersuites(ssl: Ptr<SSL>, text: Text) -> c_int {
    set_list(ssl, text, effective(ssl.get()), Config::set_ciphersuites)
}

pub extern "C-unwind" fn SSL_CTX_get_ciphers(context: Option<&SSL_CTX>) -> *mut Stack<SSL_CIPHER> {
    configured(context)
}

pub extern "C-unwind" fn SSL_get_ciphers(ssl: Option<&SSL>) -> *mut Stack<SSL_CIPHER> {
    match ssl.filter(|ssl| !ssl.settings().has_own_suites) {
        Some(ssl) => configured(Some(&*ssl.context())),
        None => configured(ssl),
    }
}

pub extern "C-unwind" fn SSL_get_cipher_list(ssl: Option<&SSL>, index: c_int) -> *const c_char {
    effective(ssl)
        .and_then(|config| config.suites().nth(index.try_into().ok()?))
        .map_or(null(), |suite| suite.name.as_ptr())
}

pub extern "C-unwind" fn SSL_get1_supported_ciphers(ssl: Ptr<SSL>) -> *mut Stack<SSL_CIPHER> {
    let suites: Vec<_> = effective(ssl.get()).iter().flat_map(Config::offered_suites).collect();
    if suites.is_empty() { null_mut() } else { boxed(stack(suites.into_iter())) }
}

pub extern "C-unwind" fn SSL_get_client_ciphers(ssl: Option<&SSL>) -> *mut Stack<SSL_CIPHER> {
    let offered = status(ssl, |status| status.offer.as_ref().map(|offer| offer.encoded_suites.clone()));
    let Some(offered) = offered else { return null_mut() };
    let known = || sort_out(offered.as_chunks().0.iter().copied().map(u16::from_be_bytes)).0.into();
    state(ssl, |state| &raw mut **state.shown.client_suites.get_or_insert_with(known))
}

/// In the client's order. A name that does not fit ends the list.
pub unsafe extern "C-unwind" fn SSL_get_shared_ciphers(
    ssl: Option<&SSL>,
    out: *mut c_char,
    size: c_int,
) -> *mut c_char {
    // SAFETY: the caller passes a buffer of that size, and the stack lives as long as the connection.
    let (room, theirs) = unsafe { (buffer(out, size), SSL_get_client_ciphers(ssl).as_ref()) };
    let Some((room, theirs)) = room.filter(|room| room.len() >= 2).zip(theirs) else { return null_mut() };
    let ours: Vec<_> = effective(ssl).iter().flat_map(Config::suites).collect();
    let mut list = Vec::new();
    for suite in theirs.iter().filter_map(Ptr::get).filter(|suite| ours.contains(suite)) {
        if list.len() + suite.name.count_bytes() >= room.len() {
            break;
        }
        list.extend(suite.name.to_bytes().iter().chain(b":"));
    }
    list.pop();
    copy_text(&list, room);
    out
}

pub unsafe extern "C-unwind" fn SSL_bytes_to_cipher_list(
    _ssl: Ptr<SSL>,
    list: *const c_uchar,
    length: size_t,
    is_ssl2: c_int,
    suites: Out<*mut Stack<SSL_CIPHER>>,
    signals: Out<*mut Stack<SSL_CIPHER>>,
) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes a list of that length.
        let list = unsafe { bytes(list, length) }.filter(|list| !list.is_empty()).ok_or(SSL_R_NO_CIPHERS_SPECIFIED)?;
        let width = if is_ssl2 == 0 { 2 } else { 3 };
        if !list.len().is_multiple_of(width) {
            return Err(SSL_R_ERROR_IN_RECEIVED_CIPHER_LIST.into());
        }
        let found = sort_out(list.chunks(width).filter_map(|id| match *id {
            [high, low] | [0, high, low] => Some(u16::from_be_bytes([high, low])),
            _ => None,
        }));
        for (mut place, stack) in [(suites, found.0), (signals, found.1)] {
            if place.is_wanted() {
                place.set(boxed(stack));
            }
        }
        Ok(1)
    })
}
