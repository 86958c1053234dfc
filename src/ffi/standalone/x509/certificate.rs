//! `X509`: its lifetime and its fields.

#![expect(unsafe_code)]

use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::algorithm::X509_ALGOR;
use super::extension_list::ExtensionList;
use super::key_info::X509_PUBKEY;
use super::name::X509_NAME;
use crate::cert::Certificate;
use crate::ffi::standalone::crypto::digest::{EVP_MD, digest_into};
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_X509};
use crate::ffi::standalone::crypto::integer::ASN1_INTEGER;
use crate::ffi::standalone::crypto::object::nid_of;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::crypto::time::ASN1_TIME;
use crate::ffi::standalone::prelude::*;

pub type X509 = Certificate;

// SAFETY: C gets certificates only through `hand_over` and `lend_arc`.
unsafe impl Counted for X509 {}

/// The C objects that a certificate lends out, made when they are first asked for.
#[derive(Default)]
pub struct Lent {
    subject: OnceLock<X509_NAME>,
    issuer: OnceLock<X509_NAME>,
    serial: OnceLock<ASN1_INTEGER>,
    validity: OnceLock<[ASN1_TIME; 2]>,
    pub extensions: OnceLock<ExtensionList>,
    pub key_ids: OnceLock<[Option<ASN1_STRING>; 2]>,
    pub key: OnceLock<Option<X509_PUBKEY>>,
    pub signature: OnceLock<Option<(X509_ALGOR, X509_ALGOR, ASN1_STRING)>>,
    /// The alias and the key id of its trust settings.
    pub labels: OnceLock<[Option<ASN1_STRING>; 2]>,
    ex_data: CRYPTO_EX_DATA,
    /// The certificate, once its ex_data has been used. Only then do the application's callbacks hear of it.
    owner: AtomicPtr<X509>,
}

impl Drop for Lent {
    fn drop(&mut self) {
        // SAFETY: the attachment is the first field of the certificate to be dropped.
        if let Some(owner) = unsafe { self.owner.get_mut().as_ref() } {
            self.ex_data.release(CRYPTO_EX_INDEX_X509, owner);
        }
    }
}

fn ex_data(certificate: &X509) -> &CRYPTO_EX_DATA {
    let Lent { ex_data, owner, .. } = lent(certificate);
    if owner.swap(lend(certificate), Ordering::AcqRel).is_null() {
        ex_data.announce(CRYPTO_EX_INDEX_X509, certificate);
    }
    ex_data
}

pub fn lent(certificate: &X509) -> &Lent {
    certificate.attachment.get_or_init(Lent::default)
}

fn field<T>(certificate: Option<&X509>, get: impl FnOnce(&X509) -> &T) -> *mut T {
    guard(null_mut(), || Ok(lend(get(certificate.need()?))))
}

fn validity(certificate: &X509) -> &[ASN1_TIME; 2] {
    lent(certificate)
        .validity
        .get_or_init(|| [certificate.not_before(), certificate.not_after()].map(ASN1_TIME::from_time))
}

/// A blank certificate, for `d2i_X509` or `PEM_read_X509` to replace.
pub extern "C-unwind" fn X509_new() -> *mut X509 {
    hand_over(X509::default())
}

pub extern "C-unwind" fn X509_free(certificate: Released<X509>) {
    drop(certificate);
}

pub extern "C-unwind" fn X509_up_ref(certificate: Ptr<X509>) -> c_int {
    certificate.up_ref()
}

/// As in OpenSSL, the copy has no trust settings.
pub extern "C-unwind" fn X509_dup(certificate: Option<&X509>) -> *mut X509 {
    guard(null_mut(), || certificate.map_or(Ok(null_mut()), |original| Ok(hand_over(X509::parse(original.der())?))))
}

pub extern "C-unwind" fn X509_chain_up_ref(chain: Ptr<Stack<X509>>) -> *mut Stack<X509> {
    Stack::handed_over(chain.get().map(Stack::to_arcs).unwrap_or_default())
}

/// OpenSSL orders certificates by their SHA-1 fingerprint.
pub extern "C-unwind" fn X509_cmp(left: Option<&X509>, right: Option<&X509>) -> c_int {
    fn key(certificate: &X509) -> (Vec<u8>, &[u8]) {
        (crate::cert::algorithm::Hash::Sha1.digest(certificate.der()).as_ref().to_vec(), certificate.der())
    }
    if left == right { 0 } else { left.map(key).cmp(&right.map(key)) as c_int }
}

pub unsafe extern "C-unwind" fn X509_digest(
    certificate: Option<&X509>,
    hash: Option<&EVP_MD>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    unsafe { digest_into(certificate.map(X509::der), hash, out, length) }
}

pub unsafe extern "C-unwind" fn X509_pubkey_digest(
    certificate: Option<&X509>,
    hash: Option<&EVP_MD>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    unsafe { digest_into(certificate.and_then(X509::key_info).map(|info| info.key.bytes), hash, out, length) }
}

pub extern "C-unwind" fn X509_get_version(certificate: Option<&X509>) -> c_long {
    certificate.map_or(-1, X509::version)
}

pub extern "C-unwind" fn X509_get_signature_nid(certificate: Option<&X509>) -> c_int {
    certificate.and_then(X509::signed).map_or(0, |signed| nid_of(signed.algorithm.oid))
}

pub extern "C-unwind" fn X509_get_subject_name(certificate: Option<&X509>) -> *mut X509_NAME {
    field(certificate, |x| lent(x).subject.get_or_init(|| X509_NAME::new(x.subject())))
}

pub extern "C-unwind" fn X509_get_issuer_name(certificate: Option<&X509>) -> *mut X509_NAME {
    field(certificate, |x| lent(x).issuer.get_or_init(|| X509_NAME::new(x.issuer())))
}

pub extern "C-unwind" fn X509_subject_name_hash(certificate: Ptr<X509>) -> c_ulong {
    certificate.get().map_or(0, |x| x.canonical_subject().directory_hash().into())
}

pub extern "C-unwind" fn X509_issuer_name_hash(certificate: Ptr<X509>) -> c_ulong {
    certificate.get().map_or(0, |x| x.canonical_issuer().directory_hash().into())
}

pub extern "C-unwind" fn X509_get0_serialNumber(certificate: Option<&X509>) -> *const ASN1_INTEGER {
    field(certificate, |x| lent(x).serial.get_or_init(|| ASN1_INTEGER::from_integer(x.serial())))
}

pub extern "C-unwind" fn X509_get_serialNumber(certificate: Ptr<X509>) -> *mut ASN1_INTEGER {
    X509_get0_serialNumber(certificate.get()).cast_mut()
}

pub extern "C-unwind" fn X509_getm_notBefore(certificate: Option<&X509>) -> *mut ASN1_TIME {
    field(certificate, |x| &validity(x)[0])
}

pub extern "C-unwind" fn X509_getm_notAfter(certificate: Option<&X509>) -> *mut ASN1_TIME {
    field(certificate, |x| &validity(x)[1])
}

pub extern "C-unwind" fn X509_get0_notBefore(certificate: Option<&X509>) -> *const ASN1_TIME {
    X509_getm_notBefore(certificate)
}

pub extern "C-unwind" fn X509_get0_notAfter(certificate: Option<&X509>) -> *const ASN1_TIME {
    X509_getm_notAfter(certificate)
}

pub extern "C-unwind" fn X509_set_ex_data(certificate: Ptr<X509>, index: c_int, value: *mut c_void) -> c_int {
    certificate.get().map_or(0, |certificate| ex_data(certificate).set(index, value))
}

pub extern "C-unwind" fn X509_get_ex_data(certificate: Option<&X509>, index: c_int) -> *mut c_void {
    certificate.map_or(null_mut(), |certificate| ex_data(certificate).get(index))
}

pub extern "C-unwind" fn X509_subject_name_cmp(left: Option<&X509>, right: Option<&X509>) -> c_int {
    let [left, right] = [left, right].map(|x| x.map(X509::canonical_subject).map(|name| (name.as_bytes().len(), name)));
    left.cmp(&right) as c_int
}

pub extern "C-unwind" fn X509_find_by_subject(list: Ptr<Stack<X509>>, name: Option<&X509_NAME>) -> *mut X509 {
    let is_named = |found: &Ptr<X509>| found.get().map(X509::canonical_subject) == name.map(X509_NAME::canonical);
    list.get().and_then(|list| list.iter().find(is_named)).map_or(null_mut(), Ptr::raw)
}
