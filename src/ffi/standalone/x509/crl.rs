//! `X509_CRL` and its entries.

use std::collections::HashMap;
use std::sync::Mutex;

use super::certificate::X509;
use super::name::X509_NAME;
use crate::cert::Crl;
use crate::cert::crl::{MAX_CRL_BYTES, REMOVE_FROM_CRL};
use crate::cert::der::Integer;
use crate::cert::name::CanonicalName;
use crate::cert::pem::{self, Block};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::*;
use crate::ffi::standalone::crypto::integer::ASN1_INTEGER;
use crate::ffi::standalone::crypto::time::ASN1_TIME;
use crate::ffi::standalone::prelude::*;

pub type X509_CRL = Crl;

// SAFETY: C gets CRLs only through `hand_over` and `lend_arc`.
unsafe impl Counted for X509_CRL {}

pub struct X509_REVOKED {
    serial: ASN1_INTEGER,
    date: ASN1_TIME,
}

/// The C objects that a CRL lends out.
struct Lent {
    issuer: X509_NAME,
    this_update: ASN1_TIME,
    next_update: Option<ASN1_TIME>,
    /// Only the entries that were asked for, by the address of their bytes.
    entries: Mutex<HashMap<usize, Box<X509_REVOKED>>>,
}

fn lent(crl: &X509_CRL) -> &Lent {
    crl.attachment.get_or_init(|| Lent {
        issuer: X509_NAME::new(crl.issuer()),
        this_update: ASN1_TIME::from_time(crl.this_update()),
        next_update: crl.next_update().map(ASN1_TIME::from_time),
        entries: Mutex::default(),
    })
}

/// 0 if the certificate is not listed, 2 if a delta CRL releases it, and else 1.
fn look_up(crl: &X509_CRL, issuer: &CanonicalName, serial: Integer, mut out: Out<*mut X509_REVOKED>) -> c_int {
    let Some(entry) = crl.find(issuer, serial) else { return 0 };
    if out.is_wanted() {
        let make = || X509_REVOKED {
            serial: ASN1_INTEGER::from_integer(entry.serial),
            date: ASN1_TIME::from_time(entry.date),
        };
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

pub unsafe extern "C-unwind" fn d2i_X509_CRL(
    reuse: Option<&mut *mut X509_CRL>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut X509_CRL {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(decode(input, length, X509_CRL::parse_prefix)?, reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_X509_CRL(object: Option<&X509_CRL>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(object.need()?.der(), out) })
}

pub unsafe extern "C-unwind" fn PEM_read_bio_X509_CRL(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut X509_CRL>,
    _password: PasswordCallback,
    _argument: *mut c_void,
) -> *mut X509_CRL {
    guard(null_mut(), || {
        let block = read_pem(bio.need()?, pem::CRL, Block::is_crl)?;
        // SAFETY: the caller owns what `reuse` holds.
        Ok(unsafe { deliver(parse_block(&block, X509_CRL::parse_prefix)?, reuse) })
    })
}

pub unsafe extern "C-unwind" fn PEM_read_X509_CRL(
    file: *mut FILE,
    reuse: Option<&mut *mut X509_CRL>,
    password: PasswordCallback,
    argument: *mut c_void,
) -> *mut X509_CRL {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| PEM_read_bio_X509_CRL(bio, reuse, password, argument)) }
}

pub extern "C-unwind" fn PEM_write_bio_X509_CRL(bio: Ptr<BIO>, object: Option<&X509_CRL>) -> c_int {
    guard(0, || write(bio.need()?, Some(pem::CRL), object.need()?.der()))
}

pub unsafe extern "C-unwind" fn PEM_write_X509_CRL(file: *mut FILE, object: Option<&X509_CRL>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| PEM_write_bio_X509_CRL(bio, object)) }
}

pub unsafe extern "C-unwind" fn d2i_X509_CRL_bio(bio: Ptr<BIO>, reuse: Option<&mut *mut X509_CRL>) -> *mut X509_CRL {
    // SAFETY: the caller owns what `reuse` holds.
    guard(null_mut(), || unsafe {
        Ok(deliver(X509_CRL::parse_prefix(&read_element(bio.need()?, MAX_CRL_BYTES)?)?.0, reuse))
    })
}

pub unsafe extern "C-unwind" fn d2i_X509_CRL_fp(file: *mut FILE, reuse: Option<&mut *mut X509_CRL>) -> *mut X509_CRL {
    // SAFETY: the caller passes an open stream, and owns what `reuse` holds.
    unsafe { with_stream(file, |bio| d2i_X509_CRL_bio(bio, reuse)) }
}

pub extern "C-unwind" fn i2d_X509_CRL_bio(bio: Ptr<BIO>, object: Option<&X509_CRL>) -> c_int {
    guard(0, || write(bio.need()?, None, object.need()?.der()))
}

pub unsafe extern "C-unwind" fn i2d_X509_CRL_fp(file: *mut FILE, object: Option<&X509_CRL>) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| i2d_X509_CRL_bio(bio, object)) }
}
