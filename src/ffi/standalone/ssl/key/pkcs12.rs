//! `PKCS12`: reading a key and its certificates from a protected file.

#![expect(unsafe_code)]

use super::EVP_PKEY;
use crate::cert::der;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{deliver, encode, read_element, with_stream};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::reasons::*;
use crate::pkcs12::{Archive, Error, Item, MAX_BYTES};
use crate::tls::key::PrivateKey;

pub type PKCS12 = Archive;

// SAFETY: C gets archives only through `hand_over`.
unsafe impl Counted for PKCS12 {}

fn fault(error: Error) -> Fault {
    let reason = match error {
        Error::Malformed(_) => PKCS12_R_DECODE_ERROR,
        Error::WrongPassword => PKCS12_R_MAC_VERIFY_FAILURE,
        Error::MacAbsent => PKCS12_R_MAC_ABSENT,
        _ => PKCS12_R_PARSE_ERROR,
    };
    reason.with(error)
}

/// The bag's name and key id become the certificate's alias and key id.
fn labelled(Item { value, friendly_name, local_key_id }: Item<X509>) -> Result<X509, Fault> {
    let alias = friendly_name.map(|name| der::encode(der::UTF8_STRING, &[name.as_bytes()]));
    let labels: Vec<u8> =
        alias.into_iter().chain(local_key_id.map(|id| der::encode(der::OCTET_STRING, &[&id]))).flatten().collect();
    if labels.is_empty() {
        return Ok(value);
    }
    Ok(X509::parse_with_trust(&[value.der(), &der::encode(der::SEQUENCE, &[&labels])].concat())?.0)
}

pub unsafe extern "C-unwind" fn d2i_PKCS12(
    reuse: Option<&mut *mut PKCS12>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut PKCS12 {
    guard(null_mut(), || {
        let input = input.need()?;
        // SAFETY: the caller passes that many bytes.
        let data = unsafe { bytes(*input, length) }.need()?;
        let (archive, consumed) = Archive::parse_prefix(data).map_err(fault)?;
        *input = data[consumed..].as_ptr();
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(archive, reuse) })
    })
}

pub unsafe extern "C-unwind" fn d2i_PKCS12_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut PKCS12>) -> *mut PKCS12 {
    guard(null_mut(), || {
        let (archive, _) = Archive::parse_prefix(&read_element(bio.need()?, MAX_BYTES)?).map_err(fault)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(archive, reuse) })
    })
}

pub unsafe extern "C-unwind" fn d2i_PKCS12_fp(file: *mut FILE, reuse: Option<&mut *mut PKCS12>) -> *mut PKCS12 {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| d2i_PKCS12_bio(bio, reuse)) }
}

pub unsafe extern "C-unwind" fn i2d_PKCS12(archive: Option<&PKCS12>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(archive.need()?.der(), out) })
}

pub extern "C-unwind" fn PKCS12_free(archive: Released<PKCS12>) {
    drop(archive);
}

/// Every algorithm is always there, as in OpenSSL 3.
pub extern "C-unwind" fn PKCS12_PBE_add() {}

pub extern "C-unwind" fn PKCS12_mac_present(archive: Option<&PKCS12>) -> c_int {
    archive.is_some_and(Archive::has_mac).into()
}

pub unsafe extern "C-unwind" fn PKCS12_verify_mac(
    archive: Ptr<PKCS12>,
    password: *const c_char,
    length: c_int,
) -> c_int {
    // SAFETY: the caller passes NULL, that many bytes or, with a length of -1, a C string.
    let given = unsafe { if length == -1 { counted_text(password, 0) } else { bytes(password, length) } };
    if given.is_none() && !password.is_null() {
        return guard(0, || Err(ERR_R_PASSED_INVALID_ARGUMENT.with("the password's length")));
    }
    guard(0, || match archive.need()?.verify_mac(given) {
        Err(Error::WrongPassword) => Ok(0),
        outcome => outcome.map(|()| 1).map_err(fault),
    })
}

/// `certificate` gets the first one that fits the key, and `others` the rest.
pub unsafe extern "C-unwind" fn PKCS12_parse(
    archive: Ptr<PKCS12>,
    password: Text,
    mut key: Out<*mut EVP_PKEY>,
    mut certificate: Out<*mut X509>,
    others: Option<&mut *mut Stack<X509>>,
) -> c_int {
    key.set(null_mut());
    certificate.set(null_mut());
    guard(0, || {
        let (archive, password) = (archive.need()?, password.bytes().unwrap_or_default());
        // Whoever gives a password expects it to vouch for the contents.
        if !password.is_empty() && !archive.has_mac() {
            fault(Error::MacAbsent).raise();
            return Err(PKCS12_R_MAC_VERIFY_FAILURE.into());
        }
        let contents = if key.is_wanted() { archive.open(password) } else { archive.open_without_keys(password) }
            .map_err(fault)?;
        let first_key = contents.keys.first().filter(|_| key.is_wanted());
        let private = first_key.map(|item| PrivateKey::parse(&item.value)).transpose()?.map(|(private, _)| private);
        let mut rest = contents.certificates.into_iter().map(labelled).collect::<Result<Vec<_>, _>>()?;
        let own = private.as_ref().and_then(|private| rest.iter().position(|found| private.belongs_to(found)));
        certificate.set(own.filter(|_| certificate.is_wanted()).map_or(null_mut(), |at| hand_over(rest.remove(at))));
        key.set(private.map_or(null_mut(), |private| hand_over(EVP_PKEY::Private(private))));
        if let Some(others) = others.filter(|_| !rest.is_empty()) {
            if others.is_null() {
                *others = Stack::handed_over([]);
            }
            // SAFETY: the caller passes NULL or a stack of its own.
            let others = unsafe { &mut **others };
            rest.into_iter().for_each(|other| others.push_counted(other));
        }
        Ok(1)
    })
}
