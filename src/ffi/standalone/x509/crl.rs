//! `X509_CRL` and its entries.

#![expect(unsafe_code)]

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use super::certificate::X509;
use super::extension_list::*;
use super::name::X509_NAME;
use super::owning::Owning;
use crate::cert::Crl;
use crate::cert::crl::{Entry, REMOVE_FROM_CRL};
use crate::cert::der::Integer;
use crate::cert::name::CanonicalName;
use crate::ffi::standalone::crypto::digest::{EVP_MD, digest_into};
use crate::ffi::standalone::crypto::integer::ASN1_INTEGER;
use crate::ffi::standalone::crypto::object::{NID_undef, nid_of};
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::time::ASN1_TIME;
use crate::ffi::standalone::prelude::*;

pub type X509_CRL = Crl;

// SAFETY: C gets CRLs only through `hand_over` and `lend_arc`.
unsafe impl Counted for X509_CRL {}

pub struct X509_REVOKED {
    serial: ASN1_INTEGER,
    date: ASN1_TIME,
    extensions: ExtensionList,
}

impl X509_REVOKED {
    fn new(entry: Entry) -> Self {
        let (serial, date) = (ASN1_INTEGER::from_integer(entry.serial), ASN1_TIME::from_time(entry.date));
        Self { serial, date, extensions: new_list(entry.extensions) }
    }
}

/// The C objects that a CRL lends out.
struct Lent {
    issuer: X509_NAME,
    this_update: ASN1_TIME,
    next_update: Option<ASN1_TIME>,
    extensions: ExtensionList,
    all_entries: OnceLock<Box<Owning<X509_REVOKED>>>,
    /// Only the entries that were asked for, by the address of their bytes.
    entries: Mutex<HashMap<usize, Box<X509_REVOKED>>>,
}

fn lent(crl: &X509_CRL) -> &Lent {
    crl.attachment.get_or_init(|| Lent {
        issuer: X509_NAME::new(crl.issuer()),
        this_update: ASN1_TIME::from_time(crl.this_update()),
        next_update: crl.next_update().map(ASN1_TIME::from_time),
        extensions: new_list(crl.extensions()),
        all_entries: OnceLock::new(),
        entries: Mutex::default(),
    })
}

/// 0 if the certificate is not listed, 2 if a delta CRL releases it, and else 1.
fn look_up(crl: &X509_CRL, issuer: &CanonicalName, serial: Integer, mut out: Out<*mut X509_REVOKED>) -> c_int {
    let Some(entry) = crl.find(issuer, serial) else { return 0 };
    if out.is_wanted() {
        let make = || X509_REVOKED::new(entry);
        out.set(lend(
            &**lock(&lent(crl).entries).entry(entry.serial.0.as_ptr().addr()).or_insert_with(|| make().into()),
        ));
    }
    if entry.reason() == Ok(Some(REMOVE_FROM_CRL)) { 2 } else { 1 }
}

pub extern "C-unwind" fn X509_CRL_free(crl: Released<X509_CRL>) {
    drop(crl);
}

pub extern "C-unwind" fn X509_CRL_up_ref(crl: Ptr<X509_CRL>) -> c_int {
    crl.up_ref()
}

pub extern "C-unwind" fn X509_CRL_dup(crl: Option<&X509_CRL>) -> *mut X509_CRL {
    guard(null_mut(), || {
        crl.map_or(Ok(null_mut()), |original| Ok(hand_over(X509_CRL::parse_prefix(original.der())?.0)))
    })
}

pub extern "C-unwind" fn X509_CRL_get_version(crl: Option<&X509_CRL>) -> c_long {
    crl.map_or(-1, X509_CRL::version)
}

pub extern "C-unwind" fn X509_CRL_get_issuer(crl: Option<&X509_CRL>) -> *mut X509_NAME {
    guard(null_mut(), || Ok(lend(&lent(crl.need()?).issuer)))
}

pub extern "C-unwind" fn X509_CRL_get0_lastUpdate(crl: Option<&X509_CRL>) -> *const ASN1_TIME {
    guard(null_mut(), || Ok(lend(&lent(crl.need()?).this_update)))
}

pub extern "C-unwind" fn X509_CRL_get0_nextUpdate(crl: Option<&X509_CRL>) -> *const ASN1_TIME {
    guard(null(), || Ok(lent(crl.need()?).next_update.as_ref().map_or(null(), std::ptr::from_ref)))
}

pub extern "C-unwind" fn X509_CRL_get0_by_serial(
    crl: Ptr<X509_CRL>,
    out: Out<*mut X509_REVOKED>,
    serial: Option<&ASN1_INTEGER>,
) -> c_int {
    guard(0, || {
        Ok(look_up(crl.need()?, crl.need()?.canonical_issuer(), Integer(&serial.need()?.twos_complement()), out))
    })
}

pub extern "C-unwind" fn X509_CRL_get0_by_cert(
    crl: Ptr<X509_CRL>,
    out: Out<*mut X509_REVOKED>,
    certificate: Ptr<X509>,
) -> c_int {
    guard(0, || Ok(look_up(crl.need()?, certificate.need()?.canonical_issuer(), certificate.need()?.serial(), out)))
}

pub extern "C-unwind" fn X509_REVOKED_get0_serialNumber(entry: Option<&X509_REVOKED>) -> *const ASN1_INTEGER {
    entry.map_or(null(), |entry| &entry.serial)
}

pub extern "C-unwind" fn X509_REVOKED_get0_revocationDate(entry: Option<&X509_REVOKED>) -> *const ASN1_TIME {
    entry.map_or(null(), |entry| &entry.date)
}

pub extern "C-unwind" fn X509_REVOKED_get_ext_d2i(
    entry: Option<&X509_REVOKED>,
    nid: c_int,
    critical: Out<c_int>,
    position: Option<&mut c_int>,
) -> *mut c_void {
    X509V3_get_d2i(entry.and_then(|entry| entry.extensions.as_deref()).map(Owning::stack), nid, critical, position)
}

/// What `sk_X509_REVOKED_find` goes by: the magnitude, and then the sign.
unsafe extern "C-unwind" fn by_serial(left: *const c_void, right: *const c_void) -> c_int {
    let [left, right] = [left, right].map(|item| {
        // SAFETY: a stack passes pointers to two of its items.
        let serial = &unsafe { *item.cast::<Option<&X509_REVOKED>>() }?.serial;
        Some((serial.bytes().len(), serial.bytes(), serial.kind))
    });
    left.cmp(&right) as c_int
}

/// In the order of the encoding; NULL if there are none.
pub extern "C-unwind" fn X509_CRL_get_REVOKED(crl: Ptr<X509_CRL>) -> *mut Stack<X509_REVOKED> {
    guard(null_mut(), || {
        let crl = crl.need()?;
        let entries = lent(crl).all_entries.get_or_init(|| {
            let mut entries = Owning::ordered_by(Some(by_serial));
            crl.entries().for_each(|entry| entries.push(X509_REVOKED::new(entry)));
            entries
        });
        Ok(crl.entries().next().map_or(null_mut(), |_| lend(entries.stack())))
    })
}

pub extern "C-unwind" fn X509_CRL_get_signature_nid(crl: Option<&X509_CRL>) -> c_int {
    crl.and_then(X509_CRL::signed).map_or(NID_undef, |signed| nid_of(signed.algorithm.oid))
}

pub unsafe extern "C-unwind" fn X509_CRL_digest(
    crl: Option<&X509_CRL>,
    hash: Option<&EVP_MD>,
    out: *mut c_uchar,
    length: Out<c_uint>,
) -> c_int {
    // SAFETY: the caller passes room for the digest.
    unsafe { digest_into(crl.map(X509_CRL::der), hash, out, length) }
}

fn extensions(crl: Option<&X509_CRL>) -> Option<&Stack<X509_EXTENSION>> {
    lent(crl?).extensions.as_deref().map(Owning::stack)
}

pub extern "C-unwind" fn X509_CRL_get0_extensions(crl: Option<&X509_CRL>) -> *const Stack<X509_EXTENSION> {
    extensions(crl).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn X509_CRL_get_ext_count(crl: Option<&X509_CRL>) -> c_int {
    X509v3_get_ext_count(extensions(crl))
}

pub extern "C-unwind" fn X509_CRL_get_ext(crl: Option<&X509_CRL>, index: c_int) -> *mut X509_EXTENSION {
    X509v3_get_ext(extensions(crl), index)
}

pub extern "C-unwind" fn X509_CRL_get_ext_by_NID(crl: Option<&X509_CRL>, nid: c_int, previous: c_int) -> c_int {
    X509v3_get_ext_by_NID(extensions(crl), nid, previous)
}

pub extern "C-unwind" fn X509_CRL_get_ext_d2i(
    crl: Option<&X509_CRL>,
    nid: c_int,
    critical: Out<c_int>,
    position: Option<&mut c_int>,
) -> *mut c_void {
    X509V3_get_d2i(extensions(crl), nid, critical, position)
}
