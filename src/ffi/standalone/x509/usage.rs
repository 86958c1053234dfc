//! What one certificate may be used for, and its local trust settings.

use super::certificate::{X509, lent};
use super::constants::*;
use crate::cert::oid::KnownOid;
use crate::cert::profile::Profile;
use crate::cert::trust::TrustSettings;
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;
use crate::print::certificate::labels;
use crate::verify::VerifyError;
use crate::verify::issuer::{could_have_issued, may_sign};
use crate::verify::purpose::{Fit, Purpose, ca_fit};
use crate::verify::signature::{is_bad_point, is_signed_by};
use crate::verify::trust::{Demand, Standing, Trust};

fn valid_profile<'a>(certificate: Ptr<'a, X509>) -> Option<&'a Profile> {
    contain(None, || certificate.get().map(X509::profile).filter(|profile| !profile.invalid))
}

/// A purpose of -1 only asks whether the extensions are well-formed.
pub extern "C-unwind" fn X509_check_purpose(certificate: Ptr<X509>, purpose: c_int, as_ca: c_int) -> c_int {
    guard(-1, || {
        let unknown = if purpose == -1 && valid_profile(certificate).is_some() { Fit::Yes } else { Fit::Malformed };
        let certificate = certificate.need()?;
        Ok(Purpose::from_id(purpose).map_or(unknown, |purpose| purpose.fit(certificate, as_ca != 0)) as c_int)
    })
}

pub extern "C-unwind" fn X509_check_ca(certificate: Ptr<X509>) -> c_int {
    guard(0, || Ok(ca_fit(certificate.need()?) as c_int))
}

pub extern "C-unwind" fn X509_check_issued(issuer: Ptr<X509>, subject: Ptr<X509>) -> c_int {
    guard(VerifyError::UNSPECIFIED.0, || {
        let (issuer, subject) = (issuer.need()?, subject.need()?);
        let verdict = could_have_issued(issuer, subject).and_then(|()| match issuer.public_key() {
            Some(key) if is_bad_point(key) => Err(VerifyError::NO_ISSUER_PUBLIC_KEY),
            _ => may_sign(issuer, subject),
        });
        Ok(verdict.err().map_or(0, |error| error.0))
    })
}

pub extern "C-unwind" fn X509_self_signed(certificate: Ptr<X509>, check_signature: c_int) -> c_int {
    guard(-1, || {
        let certificate = certificate.need()?;
        if certificate.public_key().is_none_or(is_bad_point) || certificate.profile().invalid {
            return Ok(-1);
        }
        Ok((certificate.profile().self_signed && (check_signature == 0 || is_signed_by(certificate, certificate)))
            .into())
    })
}

pub extern "C-unwind" fn X509_get_key_usage(certificate: Ptr<X509>) -> u32 {
    valid_profile(certificate).map_or(0, |profile| profile.key_usage.map_or(u32::MAX, |usage| usage.bits().into()))
}

pub extern "C-unwind" fn X509_get_extended_key_usage(certificate: Ptr<X509>) -> u32 {
    valid_profile(certificate).map_or(0, |profile| profile.extended_usage.map_or(u32::MAX, |usage| usage.bits().into()))
}

pub extern "C-unwind" fn X509_get_pathlen(certificate: Ptr<X509>) -> c_long {
    valid_profile(certificate).and_then(Profile::path_len).unwrap_or(-1)
}

/// An `id` that is no `X509_TRUST_*` is the NID of a use. Only then do the flags that loosen the check count.
pub extern "C-unwind" fn X509_check_trust(certificate: Ptr<X509>, id: c_int, flags: c_int) -> c_int {
    let has = |flag| flags & flag != 0;
    guard(Standing::Undecided as c_int, || {
        let mut demand = match (id, Trust::from_id(id)) {
            (X509_TRUST_DEFAULT, trust) | (_, trust @ Some(_)) => Demand::of(trust),
            (nid, None) => Demand {
                usage: Some(KnownOid::by_nid(nid).map_or(&[], |known| known.oid)),
                takes_any: has(X509_TRUST_OK_ANY_EKU),
                takes_self_signed: has(X509_TRUST_DO_SS_COMPAT),
            },
        };
        demand.takes_self_signed &= !has(X509_TRUST_NO_SS_COMPAT);
        Ok(demand.standing(certificate.need()?) as c_int)
    })
}

type UseList = fn(&mut TrustSettings) -> &mut Option<Vec<Vec<u8>>>;

fn add_use(certificate: Ptr<X509>, object: Option<&ASN1_OBJECT>, list: UseList) -> Result<c_int, Fault> {
    let oid = object.map(|object| object.oid().to_vec());
    certificate.need()?.edit_trust(|settings| list(settings).get_or_insert_default().extend(oid));
    Ok(1)
}

fn clear_uses(certificate: Ptr<X509>, list: UseList) {
    if let Some(certificate) = certificate.get().filter(|certificate| certificate.read_trust(|_| ()).is_some()) {
        certificate.edit_trust(|settings| *list(settings) = None);
    }
}

/// With NULL, the certificate gets an empty list, and so is trusted for nothing.
pub extern "C-unwind" fn X509_add1_trust_object(certificate: Ptr<X509>, object: Option<&ASN1_OBJECT>) -> c_int {
    guard(0, || add_use(certificate, object, |settings| &mut settings.trusted))
}

pub extern "C-unwind" fn X509_add1_reject_object(certificate: Ptr<X509>, object: Option<&ASN1_OBJECT>) -> c_int {
    guard(0, || add_use(certificate, Some(object.need()?), |settings| &mut settings.rejected))
}

pub extern "C-unwind" fn X509_trust_clear(certificate: Ptr<X509>) {
    clear_uses(certificate, |settings| &mut settings.trusted);
}

pub extern "C-unwind" fn X509_reject_clear(certificate: Ptr<X509>) {
    clear_uses(certificate, |settings| &mut settings.rejected);
}

fn label(certificate: Ptr<X509>, which: usize, mut length: Out<c_int>) -> *mut c_uchar {
    let Some(certificate) = certificate.get() else { return null_mut() };
    let string = |bytes: Vec<u8>| ASN1_STRING::new(crate::cert::der::OCTET_STRING, &bytes);
    let make = || certificate.read_trust(labels).unwrap_or_default().map(|label| label.map(string));
    let Some(label) = &lent(certificate).labels.get_or_init(make)[which] else { return null_mut() };
    length.set(label.bytes().len() as c_int);
    label.bytes().as_ptr().cast_mut()
}

pub extern "C-unwind" fn X509_alias_get0(certificate: Ptr<X509>, length: Out<c_int>) -> *mut c_uchar {
    label(certificate, 0, length)
}

pub extern "C-unwind" fn X509_keyid_get0(certificate: Ptr<X509>, length: Out<c_int>) -> *mut c_uchar {
    label(certificate, 1, length)
}
