//! Certificates and keys from files and from memory, and the password for those.

#![expect(unsafe_code)]

use super::credentials::{use_certificate, use_key};
use super::key::{EVP_PKEY, read_private_key};
use super::prelude::*;
use crate::cert::MAX_CERTIFICATE_BYTES;
use crate::cert::pem::{self, Block};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{PasswordCallback, parse_block, read_element, read_pem};
use crate::ffi::standalone::crypto::error_queue::ERR_clear_error;
use crate::tls::credential::Chain;
use crate::tls::key::PrivateKey;

/// Reads a file, and sums up a failure as OpenSSL does.
fn read_file<T>(path: Text, kind: c_int, read: impl FnOnce(&BIO) -> Result<T, Fault>) -> Result<T, Fault> {
    let summary = match kind {
        SSL_FILETYPE_PEM => ERR_R_PEM_LIB,
        SSL_FILETYPE_ASN1 => ERR_R_ASN1_LIB,
        _ => return Err(SSL_R_BAD_SSL_FILETYPE.into()),
    };
    let path = path.need()?;
    let sum_up = |cause: Fault, summary| {
        cause.raise();
        common(summary).with(path.to_string_lossy())
    };
    let file = BIO::open(path, c"r").map_err(|cause| sum_up(cause, ERR_R_SYS_LIB))?;
    read(&file).map_err(|cause| sum_up(cause, summary))
}

fn next_certificate(file: &BIO) -> Result<Arc<X509>, Fault> {
    let block = read_pem(file, pem::CERTIFICATE, Block::is_certificate_with_trust)?;
    parse_block(&block, X509::parse_with_trust).map(Arc::new)
}

/// Every certificate in a PEM file; at least one.
pub fn read_certificates(path: Text) -> Result<Chain, Fault> {
    read_file(path, SSL_FILETYPE_PEM, |file| {
        let mut certificates = vec![next_certificate(file)?];
        loop {
            match next_certificate(file) {
                Err(fault) if fault.code == PEM_R_NO_START_LINE.code() => return Ok(certificates),
                next => certificates.push(next?),
            }
        }
    })
}

fn certificate_file(owner: Ptr<impl Owner>, path: Text, kind: c_int) -> c_int {
    guard(0, || {
        let certificate = read_file(path, kind, |file| match kind {
            SSL_FILETYPE_PEM => next_certificate(file),
            _ => Ok(X509::parse(&read_element(file, MAX_CERTIFICATE_BYTES)?)?.into()),
        })?;
        use_certificate(&mut owner.need()?.settings(), certificate, None).map(|()| 1)
    })
}

/// As in OpenSSL it empties the error queue, on which PostgreSQL relies to name the cause of a later failure.
fn chain_file(owner: Ptr<impl Owner>, path: Text) -> c_int {
    ERR_clear_error();
    guard(0, || {
        let mut chain = read_certificates(path)?;
        let leaf = chain.remove(0);
        use_certificate(&mut owner.need()?.settings(), leaf, Some(chain)).map(|()| 1)
    })
}

fn key_file(owner: Ptr<impl Owner>, path: Text, kind: c_int) -> c_int {
    guard(0, || {
        let password = owner.need()?.settings().password;
        let key = read_file(path, kind, |file| match kind {
            SSL_FILETYPE_PEM => read_private_key(file, password),
            _ => {
                let encoding = zeroize::Zeroizing::new(read_element(file, MAX_CERTIFICATE_BYTES)?);
                Ok(EVP_PKEY::Private(PrivateKey::parse(&encoding)?.0))
            }
        })?;
        use_key(&mut owner.need()?.settings(), key.into()).map(|()| 1)
    })
}

/// # Safety
/// `data` is NULL or has that length.
unsafe fn certificate_bytes(owner: Ptr<impl Owner>, data: *const c_uchar, length: c_int) -> c_int {
    try_set(owner, |settings| {
        // SAFETY: the caller's promise.
        let certificate = X509::parse(unsafe { bytes(data, length) }.need()?)?;
        use_certificate(settings, certificate.into(), None)
    })
}

/// # Safety
/// `data` is NULL or has that length.
unsafe fn key_bytes(owner: Ptr<impl Owner>, data: *const c_uchar, length: c_long) -> c_int {
    try_set(owner, |settings| {
        // SAFETY: the caller's promise.
        let (key, _) = PrivateKey::parse(unsafe { bytes(data, length) }.need()?)?;
        use_key(settings, EVP_PKEY::Private(key).into())
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_use_certificate_ASN1(
    context: Ptr<SSL_CTX>,
    length: c_int,
    data: *const c_uchar,
) -> c_int {
    // SAFETY: the caller passes data of that length.
    unsafe { certificate_bytes(context, data, length) }
}

pub unsafe extern "C-unwind" fn SSL_use_certificate_ASN1(ssl: Ptr<SSL>, data: *const c_uchar, length: c_int) -> c_int {
    // SAFETY: the caller passes data of that length.
    unsafe { certificate_bytes(ssl, data, length) }
}

/// The encoding tells the type of the key.
pub unsafe extern "C-unwind" fn SSL_CTX_use_PrivateKey_ASN1(
    _kind: c_int,
    context: Ptr<SSL_CTX>,
    data: *const c_uchar,
    length: c_long,
) -> c_int {
    // SAFETY: the caller passes data of that length.
    unsafe { key_bytes(context, data, length) }
}

pub unsafe extern "C-unwind" fn SSL_use_PrivateKey_ASN1(
    _kind: c_int,
    ssl: Ptr<SSL>,
    data: *const c_uchar,
    length: c_long,
) -> c_int {
    // SAFETY: the caller passes data of that length.
    unsafe { key_bytes(ssl, data, length) }
}

pub extern "C-unwind" fn SSL_CTX_use_certificate_file(context: Ptr<SSL_CTX>, path: Text, kind: c_int) -> c_int {
    certificate_file(context, path, kind)
}

pub extern "C-unwind" fn SSL_use_certificate_file(ssl: Ptr<SSL>, path: Text, kind: c_int) -> c_int {
    certificate_file(ssl, path, kind)
}

pub extern "C-unwind" fn SSL_CTX_use_certificate_chain_file(context: Ptr<SSL_CTX>, path: Text) -> c_int {
    chain_file(context, path)
}

pub extern "C-unwind" fn SSL_use_certificate_chain_file(ssl: Ptr<SSL>, path: Text) -> c_int {
    chain_file(ssl, path)
}

pub extern "C-unwind" fn SSL_CTX_use_PrivateKey_file(context: Ptr<SSL_CTX>, path: Text, kind: c_int) -> c_int {
    key_file(context, path, kind)
}

pub extern "C-unwind" fn SSL_use_PrivateKey_file(ssl: Ptr<SSL>, path: Text, kind: c_int) -> c_int {
    key_file(ssl, path, kind)
}

pub extern "C-unwind" fn SSL_CTX_set_default_passwd_cb(context: Ptr<SSL_CTX>, callback: PasswordCallback) {
    set(context, |settings| settings.password.callback = callback);
}

pub extern "C-unwind" fn SSL_set_default_passwd_cb(ssl: Ptr<SSL>, callback: PasswordCallback) {
    set(ssl, |settings| settings.password.callback = callback);
}

pub unsafe extern "C-unwind" fn SSL_CTX_set_default_passwd_cb_userdata(context: Ptr<SSL_CTX>, argument: *mut c_void) {
    set(context, |settings| settings.password.argument = argument);
}

pub unsafe extern "C-unwind" fn SSL_set_default_passwd_cb_userdata(ssl: Ptr<SSL>, argument: *mut c_void) {
    set(ssl, |settings| settings.password.argument = argument);
}

pub extern "C-unwind" fn SSL_CTX_get_default_passwd_cb(context: Ptr<SSL_CTX>) -> PasswordCallback {
    get(context.get(), |settings| settings.password.callback)
}

pub extern "C-unwind" fn SSL_get_default_passwd_cb(ssl: Ptr<SSL>) -> PasswordCallback {
    get(ssl.get(), |settings| settings.password.callback)
}

pub extern "C-unwind" fn SSL_CTX_get_default_passwd_cb_userdata(context: Ptr<SSL_CTX>) -> *mut c_void {
    get(context.get(), |settings| settings.password.argument)
}

pub extern "C-unwind" fn SSL_get_default_passwd_cb_userdata(ssl: Ptr<SSL>) -> *mut c_void {
    get(ssl.get(), |settings| settings.password.argument)
}
