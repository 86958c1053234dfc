//! `X509_OBJECT`, which holds a certificate or a CRL.

use super::certificate::X509;
use super::crl::X509_CRL;
use crate::ffi::standalone::prelude::*;

pub type X509_LOOKUP_TYPE = c_uint;
const X509_LU_NONE: X509_LOOKUP_TYPE = 0;
pub(super) const X509_LU_X509: X509_LOOKUP_TYPE = 1;
pub(super) const X509_LU_CRL: X509_LOOKUP_TYPE = 2;

#[derive(Clone)]
pub enum X509_OBJECT {
    Empty,
    Certificate(Arc<X509>),
    Crl(Arc<X509_CRL>),
}

impl X509_OBJECT {
    /// Where the certificate or CRL lies, which tells it from every other.
    pub fn address(&self) -> usize {
        X509_OBJECT_get0_X509(Some(self)).addr() | X509_OBJECT_get0_X509_CRL(Some(self)).addr()
    }

    /// Its place in OpenSSL's order: by kind, and then by the name under which it is sought.
    pub fn rank(&self) -> (X509_LOOKUP_TYPE, usize, &[u8]) {
        let name = match self {
            Self::Certificate(certificate) => certificate.canonical_subject().as_bytes(),
            Self::Crl(crl) => crl.canonical_issuer().as_bytes(),
            Self::Empty => &[],
        };
        (X509_OBJECT_get_type(Some(self)), name.len(), name)
    }
}

pub extern "C-unwind" fn X509_OBJECT_free(object: Option<Box<X509_OBJECT>>) {
    drop(object);
}

pub extern "C-unwind" fn X509_OBJECT_get_type(object: Option<&X509_OBJECT>) -> X509_LOOKUP_TYPE {
    match object {
        Some(X509_OBJECT::Certificate(_)) => X509_LU_X509,
        Some(X509_OBJECT::Crl(_)) => X509_LU_CRL,
        Some(X509_OBJECT::Empty) | None => X509_LU_NONE,
    }
}

pub extern "C-unwind" fn X509_OBJECT_get0_X509(object: Option<&X509_OBJECT>) -> *mut X509 {
    if let Some(X509_OBJECT::Certificate(certificate)) = object { lend_arc(Some(certificate)) } else { null_mut() }
}

pub extern "C-unwind" fn X509_OBJECT_get0_X509_CRL(object: Option<&X509_OBJECT>) -> *mut X509_CRL {
    if let Some(X509_OBJECT::Crl(crl)) = object { lend_arc(Some(crl)) } else { null_mut() }
}

pub extern "C-unwind" fn X509_OBJECT_new() -> *mut X509_OBJECT {
    boxed(X509_OBJECT::Empty)
}

pub extern "C-unwind" fn X509_OBJECT_set1_X509(object: Option<&mut X509_OBJECT>, certificate: Ptr<X509>) -> c_int {
    object
        .zip(certificate.arc())
        .map(|(object, certificate)| *object = X509_OBJECT::Certificate(certificate))
        .is_some()
        .into()
}

pub extern "C-unwind" fn X509_OBJECT_set1_X509_CRL(object: Option<&mut X509_OBJECT>, crl: Ptr<X509_CRL>) -> c_int {
    object.zip(crl.arc()).map(|(object, crl)| *object = X509_OBJECT::Crl(crl)).is_some().into()
}
