//! `OCSP_CERTID`.

#![expect(unsafe_code)]

use std::borrow::Cow;
use std::sync::OnceLock;

use super::reasons::OCSP_R_UNKNOWN_MESSAGE_DIGEST;
use crate::cert::algorithm::Hash;
use crate::cert::der::{self, Integer};
use crate::ffi::standalone::crypto::codec::{decode, deliver, encode};
use crate::ffi::standalone::crypto::digest::EVP_MD;
use crate::ffi::standalone::crypto::integer::ASN1_INTEGER;
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ocsp::CertId;

pub struct OCSP_CERTID {
    id: CertId,
    lent: OnceLock<Box<Lent>>,
}

struct Lent {
    name_hash: ASN1_OCTET_STRING,
    algorithm: ASN1_OBJECT,
    key_hash: ASN1_OCTET_STRING,
    serial: ASN1_INTEGER,
}

// SAFETY: C gets ids only through `hand_over` and `lend_arc`.
unsafe impl Counted for OCSP_CERTID {}

impl OCSP_CERTID {
    pub fn new(id: CertId) -> Self {
        Self { id, lent: OnceLock::new() }
    }

    /// The id, with whatever the application has written to the fields that it borrowed.
    pub fn current(&self) -> Result<Cow<'_, CertId>, Fault> {
        let Some(lent) = self.lent.get() else { return Ok(Cow::Borrowed(&self.id)) };
        let serial = lent.serial.twos_complement();
        let id = self.id.with_fields(lent.name_hash.bytes(), lent.key_hash.bytes(), Integer(&serial));
        id.ok_or_else(|| ERR_R_UNSUPPORTED.with("the edited id cannot be encoded"))
    }

    fn lent(&self) -> &Lent {
        let issuer = self.id.issuer();
        self.lent.get_or_init(|| {
            Box::new(Lent {
                name_hash: ASN1_OCTET_STRING::new(der::OCTET_STRING, &issuer.name_hash),
                algorithm: ASN1_OBJECT::new(&issuer.algorithm),
                key_hash: ASN1_OCTET_STRING::new(der::OCTET_STRING, &issuer.key_hash),
                serial: ASN1_INTEGER::from_integer(self.id.serial()),
            })
        })
    }
}

pub extern "C-unwind" fn OCSP_cert_to_id(
    hash: Option<&EVP_MD>,
    subject: Option<&X509>,
    issuer: Option<&X509>,
) -> *mut OCSP_CERTID {
    guard(null_mut(), || {
        let hash = hash.map_or(Some(Hash::Sha1), |handle| Hash::from_oid(handle.oid));
        let (hash, issuer) = (hash.ok_or(OCSP_R_UNKNOWN_MESSAGE_DIGEST)?, issuer.need()?);
        let id = subject.map_or_else(|| CertId::of_issuer(hash, issuer), |subject| CertId::new(hash, subject, issuer));
        Ok(hand_over(OCSP_CERTID::new(id.ok_or_else(|| ASN1_R_FIELD_MISSING.with("the certificate is blank"))?)))
    })
}

pub extern "C-unwind" fn OCSP_CERTID_dup(id: Option<&OCSP_CERTID>) -> *mut OCSP_CERTID {
    guard(null_mut(), || {
        id.map_or(Ok(null_mut()), |original| Ok(hand_over(OCSP_CERTID::new(original.current()?.into_owned()))))
    })
}

pub extern "C-unwind" fn OCSP_CERTID_free(id: Released<OCSP_CERTID>) {
    drop(id);
}

pub unsafe extern "C-unwind" fn d2i_OCSP_CERTID(
    reuse: Option<&mut *mut OCSP_CERTID>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut OCSP_CERTID {
    // SAFETY: the caller passes that many bytes, and owns what `reuse` holds.
    guard(null_mut(), || unsafe { Ok(deliver(OCSP_CERTID::new(decode(input, length, CertId::parse_prefix)?), reuse)) })
}

pub unsafe extern "C-unwind" fn i2d_OCSP_CERTID(id: Option<&OCSP_CERTID>, out: Option<&mut *mut c_uchar>) -> c_int {
    // SAFETY: the caller passes room for the encoding, or asks for new memory.
    guard(-1, || unsafe { encode(id.need()?.current()?.der(), out) })
}

/// NULL equals nothing.
pub extern "C-unwind" fn OCSP_id_cmp(left: Option<&OCSP_CERTID>, right: Option<&OCSP_CERTID>) -> c_int {
    guard(-1, || Ok(left.need()?.current()?.compare(&*right.need()?.current()?) as c_int))
}

pub extern "C-unwind" fn OCSP_id_issuer_cmp(left: Option<&OCSP_CERTID>, right: Option<&OCSP_CERTID>) -> c_int {
    guard(-1, || Ok(left.need()?.current()?.compare_issuer(&*right.need()?.current()?) as c_int))
}

pub extern "C-unwind" fn OCSP_id_get0_info(
    mut name_hash: Out<*mut ASN1_OCTET_STRING>,
    mut algorithm: Out<*mut ASN1_OBJECT>,
    mut key_hash: Out<*mut ASN1_OCTET_STRING>,
    mut serial: Out<*mut ASN1_INTEGER>,
    id: Ptr<OCSP_CERTID>,
) -> c_int {
    guard(0, || {
        let lent = id.need()?.lent();
        name_hash.set(lend(&lent.name_hash));
        algorithm.set(lend(&lent.algorithm));
        key_hash.set(lend(&lent.key_hash));
        serial.set(lend(&lent.serial));
        Ok(1)
    })
}
