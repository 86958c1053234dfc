//! A certificate's extensions, raw and decoded.

use super::certificate::{X509, lent};
use super::general_name::hand_over_names;
use super::name::{UNKNOWN_NID, index_after};
use crate::cert::extension::Extension;
use crate::cert::general_name::GeneralNames;
use crate::cert::{der, oid};
use crate::ffi::standalone::crypto::object::{ASN1_OBJECT, by_nid};
use crate::ffi::standalone::crypto::string::ASN1_OCTET_STRING;
use crate::ffi::standalone::prelude::*;

pub struct X509_EXTENSION {
    object: ASN1_OBJECT,
    critical: bool,
    value: ASN1_OCTET_STRING,
}

fn extensions(certificate: Option<&X509>) -> &[X509_EXTENSION] {
    let convert = |extension: Extension| X509_EXTENSION {
        object: ASN1_OBJECT::new(extension.oid),
        critical: extension.critical,
        value: ASN1_OCTET_STRING::new(der::OCTET_STRING, extension.value),
    };
    contain(&[], || {
        certificate.map_or(&[], |x| lent(x).extensions.get_or_init(|| x.extensions().iter().map(convert).collect()))
    })
}

fn decode(oid: &[u8], value: &[u8]) -> Result<*mut c_void, Fault> {
    match oid {
        oid::SUBJECT_ALT_NAME | oid::ISSUER_ALT_NAME => {
            Ok(hand_over_names(&GeneralNames::from_extension(value)?).cast())
        }
        _ => Err(ERR_R_UNSUPPORTED.with(format_args!("decoding the extension {}", oid::short_name_or_digits(oid)))),
    }
}

/// `critical` is -1 only for a missing extension. It is -2 for a repeated one, and for an unknown NID.
pub extern "C-unwind" fn X509_get_ext_d2i(
    certificate: Option<&X509>,
    nid: c_int,
    mut critical: Out<c_int>,
    position: Option<&mut c_int>,
) -> *mut c_void {
    let next = |previous| X509_get_ext_by_NID(certificate, nid, previous);
    let index = next(position.as_deref().copied().unwrap_or(-1));
    let is_repeated = position.is_none() && index >= 0 && next(index) >= 0;
    if let Some(position) = position {
        *position = index.max(-1);
    }
    if is_repeated || index == UNKNOWN_NID {
        critical.set(-2);
        return null_mut();
    }
    let found = usize::try_from(index).ok().map(|index| &extensions(certificate)[index]);
    critical.set(found.map_or(-1, |extension| extension.critical.into()));
    guard(null_mut(), || {
        found.map_or(Ok(null_mut()), |extension| decode(extension.object.oid(), extension.value.bytes()))
    })
}

pub extern "C-unwind" fn X509V3_EXT_d2i(extension: Ptr<X509_EXTENSION>) -> *mut c_void {
    guard(null_mut(), || decode(extension.need()?.object.oid(), extension.need()?.value.bytes()))
}

pub extern "C-unwind" fn X509_get_ext_count(certificate: Option<&X509>) -> c_int {
    extensions(certificate).len() as c_int
}

pub extern "C-unwind" fn X509_get_ext(certificate: Option<&X509>, index: c_int) -> *mut X509_EXTENSION {
    usize::try_from(index).ok().and_then(|index| extensions(certificate).get(index)).map_or(null_mut(), lend)
}

pub extern "C-unwind" fn X509_get_ext_by_OBJ(
    certificate: Option<&X509>,
    object: Option<&ASN1_OBJECT>,
    previous: c_int,
) -> c_int {
    index_after(extensions(certificate), previous, |extension| Some(&extension.object) == object)
}

pub extern "C-unwind" fn X509_get_ext_by_NID(certificate: Option<&X509>, nid: c_int, previous: c_int) -> c_int {
    guard(UNKNOWN_NID, || Ok(X509_get_ext_by_OBJ(certificate, Some(&ASN1_OBJECT::BuiltIn(by_nid(nid)?)), previous)))
}

pub extern "C-unwind" fn X509_EXTENSION_get_object(extension: Ptr<X509_EXTENSION>) -> *mut ASN1_OBJECT {
    extension.get().map_or(null_mut(), |extension| lend(&extension.object))
}

pub extern "C-unwind" fn X509_EXTENSION_get_data(extension: Ptr<X509_EXTENSION>) -> *mut ASN1_OCTET_STRING {
    extension.get().map_or(null_mut(), |extension| lend(&extension.value))
}

pub extern "C-unwind" fn X509_EXTENSION_get_critical(extension: Option<&X509_EXTENSION>) -> c_int {
    extension.is_some_and(|extension| extension.critical).into()
}
