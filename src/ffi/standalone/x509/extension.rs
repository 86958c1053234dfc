//! A certificate's extensions.

use super::certificate::{X509, lent};
use super::constants::*;
use super::extension_list::*;
use crate::cert::{der, oid};
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;

fn list(certificate: Option<&X509>) -> Option<&Stack<X509_EXTENSION>> {
    let certificate = certificate?;
    lent(certificate).extensions.get_or_init(|| new_list(certificate.extensions())).as_ref().map(|list| list.stack())
}

pub extern "C-unwind" fn X509_get0_extensions(certificate: Option<&X509>) -> *const Stack<X509_EXTENSION> {
    list(certificate).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn X509_get_ext_d2i(
    certificate: Option<&X509>,
    nid: c_int,
    critical: Out<c_int>,
    position: Option<&mut c_int>,
) -> *mut c_void {
    X509V3_get_d2i(list(certificate), nid, critical, position)
}

pub extern "C-unwind" fn X509_get_ext_count(certificate: Option<&X509>) -> c_int {
    X509v3_get_ext_count(list(certificate))
}

pub extern "C-unwind" fn X509_get_ext(certificate: Option<&X509>, index: c_int) -> *mut X509_EXTENSION {
    X509v3_get_ext(list(certificate), index)
}

pub extern "C-unwind" fn X509_get_ext_by_OBJ(
    certificate: Option<&X509>,
    object: Option<&ASN1_OBJECT>,
    previous: c_int,
) -> c_int {
    X509v3_get_ext_by_OBJ(list(certificate), object, previous)
}

pub extern "C-unwind" fn X509_get_ext_by_NID(certificate: Option<&X509>, nid: c_int, previous: c_int) -> c_int {
    X509v3_get_ext_by_NID(list(certificate), nid, previous)
}

pub extern "C-unwind" fn X509_get_ext_by_critical(
    certificate: Option<&X509>,
    critical: c_int,
    previous: c_int,
) -> c_int {
    X509v3_get_ext_by_critical(list(certificate), critical, previous)
}

/// The subject's and the authority's. As in OpenSSL, a certificate with an invalid extension has neither.
fn key_id(certificate: Ptr<X509>, which: usize) -> *const ASN1_OCTET_STRING {
    guard(null(), || {
        let certificate = certificate.need()?;
        let ids = lent(certificate).key_ids.get_or_init(|| {
            let profile = certificate.profile();
            let authority = profile.authority_key_id.as_ref().and_then(|authority| authority.key_id.as_deref());
            [profile.subject_key_id.as_deref(), authority]
                .map(|id| id.filter(|_| !profile.invalid).map(|id| ASN1_OCTET_STRING::new(der::OCTET_STRING, id)))
        });
        Ok(ids[which].as_ref().map_or(null(), std::ptr::from_ref))
    })
}

pub extern "C-unwind" fn X509_get0_subject_key_id(certificate: Ptr<X509>) -> *const ASN1_OCTET_STRING {
    key_id(certificate, 0)
}

pub extern "C-unwind" fn X509_get0_authority_key_id(certificate: Ptr<X509>) -> *const ASN1_OCTET_STRING {
    key_id(certificate, 1)
}

pub extern "C-unwind" fn X509_get_extension_flags(certificate: Ptr<X509>) -> u32 {
    let flags = guard(EXFLAG_INVALID, || {
        let certificate = certificate.need()?;
        let profile = certificate.profile();
        let has = |wanted| certificate.extensions().iter().any(|extension| extension.oid == wanted);
        let facts = [
            (EXFLAG_BCONS, profile.basic_constraints.is_some()),
            (EXFLAG_KUSAGE, profile.key_usage.is_some()),
            (EXFLAG_XKUSAGE, profile.extended_usage.is_some()),
            (EXFLAG_NSCERT, profile.netscape_type.is_some()),
            (EXFLAG_CA, profile.is_ca()),
            (EXFLAG_SI, profile.self_issued),
            (EXFLAG_V1, certificate.version() == i64::from(X509_VERSION_1)),
            (EXFLAG_INVALID, profile.invalid),
            (EXFLAG_CRITICAL, profile.unhandled_critical),
            (EXFLAG_PROXY, profile.proxy.is_some()),
            (EXFLAG_FRESHEST, has(oid::FRESHEST_CRL)),
            (EXFLAG_SS, profile.claims_self_signature),
            (EXFLAG_BCONS_CRITICAL, profile.basic_constraints.is_some_and(|constraints| constraints.critical)),
            (EXFLAG_SAN_CRITICAL, profile.alt_names_critical),
        ];
        Ok(facts.into_iter().filter(|fact| fact.1).fold(EXFLAG_SET, |flags, fact| flags | fact.0))
    });
    flags as u32
}
