//! Where a certificate's responder is.

#![expect(unsafe_code)]

use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ocsp::http::Url;
use crate::ocsp::responder_urls;

/// What the items of a `STACK_OF(OPENSSL_STRING)` point to.
pub type OPENSSL_STRING = c_char;

/// C strings for the caller to free: all of them, or none.
fn copy_all<'a>(texts: impl Iterator<Item = &'a [u8]>) -> Result<Vec<*mut c_char>, Fault> {
    let copies: Vec<*mut c_char> = texts.map(copy_for_caller).collect();
    if copies.contains(&null_mut()) {
        // SAFETY: each is NULL or was just allocated.
        copies.into_iter().for_each(|copy| unsafe { libc::free(copy.cast()) });
        return Err(ERR_R_MALLOC_FAILURE.into());
    }
    Ok(copies)
}

pub extern "C-unwind" fn X509_get1_ocsp(certificate: Ptr<X509>) -> *mut Stack<OPENSSL_STRING> {
    guard(null_mut(), || {
        let urls = copy_all(responder_urls(certificate.need()?).iter().map(Vec::as_slice))?;
        Ok(if urls.is_empty() { null_mut() } else { boxed(Stack::new(urls)) })
    })
}

pub unsafe extern "C-unwind" fn X509_email_free(strings: Option<Box<Stack<OPENSSL_STRING>>>) {
    for string in strings.iter().flat_map(|strings| strings.iter()) {
        // SAFETY: the caller gives up the stack, whose strings came from `malloc`.
        unsafe { libc::free(string.raw().cast()) }
    }
}

/// Without a place for the query, that stays in the path.
pub extern "C-unwind" fn OSSL_HTTP_parse_url(
    url: Text,
    mut is_https: Out<c_int>,
    user: Out<*mut c_char>,
    host: Out<*mut c_char>,
    port: Out<*mut c_char>,
    mut port_number: Out<c_int>,
    path: Out<*mut c_char>,
    query: Out<*mut c_char>,
    fragment: Out<*mut c_char>,
) -> c_int {
    let splits_query = query.is_wanted();
    let mut places = [user, host, port, path, query, fragment];
    places.iter_mut().for_each(|place| place.set(null_mut()));
    is_https.set(0);
    guard(0, || {
        let url = Url::parse(url.need()?.to_bytes())?;
        let (port, path) = (url.port.to_string(), if splits_query { url.path().to_vec() } else { url.target() });
        let parts = [url.user, Some(url.host), Some(port.as_bytes()), Some(&path), url.query, url.fragment];
        let (places, parts): (Vec<_>, Vec<_>) = places.into_iter().zip(parts).filter(|pair| pair.0.is_wanted()).unzip();
        let copies = copy_all(parts.into_iter().map(Option::unwrap_or_default))?;
        places.into_iter().zip(copies).for_each(|(mut place, copy)| place.set(copy));
        is_https.set(url.is_https.into());
        port_number.set(url.port.into());
        Ok(1)
    })
}
