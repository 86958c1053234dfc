//! Decoded extensions, in OpenSSL's public layouts.

#![expect(unsafe_code)]

use super::general_name::{ASN1_TYPE, GENERAL_NAME, GENERAL_NAMES};
use super::name::{X509_NAME, X509_NAME_ENTRY};
use super::owning::{Owning, free};
use crate::cert::decoded::{
    BitList, Decoded, DistributionPoint, IssuingPoint, Notice, PointName, Policy, Qualifier, Subtree,
};
use crate::cert::der::{self, Reader};
use crate::cert::general_name::GeneralNames;
use crate::cert::magnitude::Number;
use crate::cert::name::Name;
use crate::cert::oid;
use crate::ffi::standalone::crypto::constants::V_ASN1_ENUMERATED;
use crate::ffi::standalone::crypto::object::ASN1_OBJECT;
use crate::ffi::standalone::crypto::string::ASN1_STRING;
use crate::ffi::standalone::prelude::*;

type Maybe<T> = Option<Box<T>>;

/// OpenSSL keeps a BOOLEAN as the byte that encodes it.
const TRUE: c_int = 0xff;
const FULL_NAME: c_int = 0;
const RELATIVE_NAME: c_int = 1;

pub type ASN1_NULL = c_int;
pub type AUTHORITY_INFO_ACCESS = Owning<ACCESS_DESCRIPTION>;
pub type CERTIFICATEPOLICIES = Owning<POLICYINFO>;
pub type CRL_DIST_POINTS = Owning<DIST_POINT>;
pub type EXTENDED_KEY_USAGE = Owning<ASN1_OBJECT>;
pub type TLS_FEATURE = Owning<ASN1_STRING>;

#[repr(C)]
pub struct BASIC_CONSTRAINTS {
    ca: c_int,
    path_len: Maybe<ASN1_STRING>,
}

#[repr(C)]
pub struct AUTHORITY_KEYID {
    id: Maybe<ASN1_STRING>,
    issuer: Maybe<GENERAL_NAMES>,
    serial: Maybe<ASN1_STRING>,
}

#[repr(C)]
pub struct ACCESS_DESCRIPTION {
    method: Box<ASN1_OBJECT>,
    location: Maybe<GENERAL_NAME>,
}

/// `name` is C's union: general names, or the entries of a relative name.
#[repr(C)]
struct DIST_POINT_NAME {
    kind: c_int,
    name: *mut c_void,
    joined: Maybe<X509_NAME>,
}

#[repr(C)]
pub struct DIST_POINT {
    name: Maybe<DIST_POINT_NAME>,
    reasons: Maybe<ASN1_STRING>,
    issuer: Maybe<GENERAL_NAMES>,
    /// OpenSSL fills this only in the copy that its verifier uses.
    reason_bits: c_int,
}

#[repr(C)]
pub struct ISSUING_DIST_POINT {
    name: Maybe<DIST_POINT_NAME>,
    only_users: c_int,
    only_cas: c_int,
    only_reasons: Maybe<ASN1_STRING>,
    indirect: c_int,
    only_attributes: c_int,
}

#[repr(C)]
struct NOTICEREF {
    organization: Box<ASN1_STRING>,
    numbers: Box<Owning<ASN1_STRING>>,
}

#[repr(C)]
struct USERNOTICE {
    reference: Maybe<NOTICEREF>,
    text: Maybe<ASN1_STRING>,
}

/// `value` is C's union: a boxed object of the type that `id` names.
#[repr(C)]
pub struct POLICYQUALINFO {
    id: Box<ASN1_OBJECT>,
    value: *mut c_void,
}

#[repr(C)]
pub struct POLICYINFO {
    id: Box<ASN1_OBJECT>,
    qualifiers: Maybe<Owning<POLICYQUALINFO>>,
}

#[repr(C)]
pub struct POLICY_MAPPING([Box<ASN1_OBJECT>; 2]);

#[repr(C)]
pub struct POLICY_CONSTRAINTS([Maybe<ASN1_STRING>; 2]);

#[repr(C)]
pub struct PKEY_USAGE_PERIOD([Maybe<ASN1_STRING>; 2]);

#[repr(C)]
pub struct GENERAL_SUBTREE {
    base: Maybe<GENERAL_NAME>,
    bounds: [Maybe<ASN1_STRING>; 2],
}

#[repr(C)]
pub struct NAME_CONSTRAINTS([Maybe<Owning<GENERAL_SUBTREE>>; 2]);

impl Drop for DIST_POINT_NAME {
    fn drop(&mut self) {
        // SAFETY: `kind` names the type of `name`.
        unsafe {
            if self.kind == FULL_NAME {
                free::<GENERAL_NAMES>(self.name)
            } else {
                free::<Owning<X509_NAME_ENTRY>>(self.name)
            }
        }
    }
}

impl Drop for POLICYQUALINFO {
    fn drop(&mut self) {
        // SAFETY: `id` names the type of `value`.
        unsafe {
            match self.id.oid() {
                oid::QUALIFIER_CPS => free::<ASN1_STRING>(self.value),
                oid::QUALIFIER_USER_NOTICE => free::<USERNOTICE>(self.value),
                _ => free::<ASN1_TYPE>(self.value),
            }
        }
    }
}

fn untyped<T>(value: Box<T>) -> *mut c_void {
    Box::into_raw(value).cast()
}

fn boolean(value: bool) -> c_int {
    if value { TRUE } else { 0 }
}

fn object(oid: &[u8]) -> Box<ASN1_OBJECT> {
    ASN1_OBJECT::new(oid).into()
}

fn string((tag, bytes): (u8, Vec<u8>)) -> Box<ASN1_STRING> {
    ASN1_STRING::new(tag, &bytes).into()
}

fn integer(number: Number) -> Box<ASN1_STRING> {
    ASN1_STRING::from_number(&number).into()
}

fn bits(list: BitList) -> Box<ASN1_STRING> {
    ASN1_STRING::from_bits(list).into()
}

fn names(names: GeneralNames) -> Box<GENERAL_NAMES> {
    Owning::new(names.iter().map(GENERAL_NAME::new))
}

fn one_name(names: &GeneralNames) -> Maybe<GENERAL_NAME> {
    names.iter().next().map(|name| GENERAL_NAME::new(name).into())
}

fn point_name(name: PointName) -> Box<DIST_POINT_NAME> {
    let (kind, name) = match name {
        PointName::Full(full) => (FULL_NAME, untyped(names(full))),
        PointName::Relative(name) => {
            (RELATIVE_NAME, untyped(Owning::new(X509_NAME_ENTRY::all_of(Name::checked(&name)))))
        }
    };
    DIST_POINT_NAME { kind, name, joined: None }.into()
}

fn point(DistributionPoint { name, reasons, issuer }: DistributionPoint) -> DIST_POINT {
    DIST_POINT { name: name.map(point_name), reasons: reasons.map(bits), issuer: issuer.map(names), reason_bits: 0 }
}

fn issuing_point(point: IssuingPoint) -> ISSUING_DIST_POINT {
    ISSUING_DIST_POINT {
        name: point.name.map(point_name),
        only_users: boolean(point.only_users),
        only_cas: boolean(point.only_cas),
        only_reasons: point.only_reasons.map(bits),
        indirect: boolean(point.indirect),
        only_attributes: boolean(point.only_attributes),
    }
}

fn qualifier((id, qualifier): (Vec<u8>, Qualifier)) -> POLICYQUALINFO {
    let value = match qualifier {
        Qualifier::PracticeStatement(address) => untyped(string((der::IA5_STRING, address))),
        Qualifier::Notice(Notice { reference, text }) => {
            let reference = reference.map(|(organization, numbers)| {
                let numbers = Owning::new(numbers.iter().map(ASN1_STRING::from_number));
                NOTICEREF { organization: string(organization), numbers }.into()
            });
            boxed(USERNOTICE { reference, text: text.map(string) }).cast()
        }
        Qualifier::Other(element) => {
            Reader::new(&element).any().map_or(null_mut(), |any| boxed(ASN1_TYPE::new(any)).cast())
        }
    };
    POLICYQUALINFO { id: object(&id), value }
}

fn policy(Policy { id, qualifiers }: Policy) -> POLICYINFO {
    POLICYINFO { id: object(&id), qualifiers: qualifiers.map(|list| Owning::new(list.into_iter().map(qualifier))) }
}

fn subtree(Subtree { base, minimum, maximum }: Subtree) -> GENERAL_SUBTREE {
    GENERAL_SUBTREE { base: one_name(&base), bounds: [minimum, maximum].map(|bound| bound.map(integer)) }
}

/// The structure for the caller to free.
pub fn hand_over_decoded(decoded: Decoded) -> *mut c_void {
    match decoded {
        Decoded::Names(all) => untyped(names(all)),
        Decoded::BasicConstraints { ca, path_len } => {
            boxed(BASIC_CONSTRAINTS { ca: boolean(ca), path_len: path_len.map(integer) }).cast()
        }
        Decoded::KeyUsage(list) | Decoded::NetscapeType(list) => untyped(bits(list)),
        Decoded::ExtendedKeyUsage(usages) => untyped(Owning::new(usages.into_iter().map(ASN1_OBJECT::Owned))),
        Decoded::SubjectKeyId(id) => untyped(string((der::OCTET_STRING, id))),
        Decoded::AuthorityKeyId { id, issuer, serial } => {
            let id = id.map(|id| string((der::OCTET_STRING, id)));
            boxed(AUTHORITY_KEYID { id, issuer: issuer.map(names), serial: serial.map(integer) }).cast()
        }
        Decoded::Access(list) => untyped(Owning::new(
            list.iter().map(|(method, place)| ACCESS_DESCRIPTION { method: object(method), location: one_name(place) }),
        )),
        Decoded::DistributionPoints(points) => untyped(Owning::new(points.into_iter().map(point))),
        Decoded::IssuingPoint(point) => boxed(issuing_point(point)).cast(),
        Decoded::Policies(policies) => untyped(Owning::new(policies.into_iter().map(policy))),
        Decoded::PolicyMappings(pairs) => {
            untyped(Owning::new(pairs.into_iter().map(|pair| POLICY_MAPPING(pair.map(|id| object(&id))))))
        }
        Decoded::PolicyConstraints { require_explicit, inhibit_mapping } => {
            boxed(POLICY_CONSTRAINTS([require_explicit, inhibit_mapping].map(|limit| limit.map(integer)))).cast()
        }
        Decoded::NameConstraints { permitted, excluded } => {
            let list = |trees: Vec<Subtree>| Owning::new(trees.into_iter().map(subtree));
            boxed(NAME_CONSTRAINTS([permitted, excluded].map(|trees| trees.map(list)))).cast()
        }
        Decoded::Number(number) => untyped(integer(number)),
        Decoded::Reason(code) => boxed(ASN1_STRING::signed(V_ASN1_ENUMERATED, &code)).cast(),
        Decoded::Comment(text) => untyped(string((der::IA5_STRING, text))),
        Decoded::TlsFeatures(features) => untyped(Owning::new(features.iter().map(ASN1_STRING::from_number))),
        Decoded::Date(text) => untyped(string((der::GENERALIZED_TIME, text))),
        Decoded::UsagePeriod(ends) => {
            boxed(PKEY_USAGE_PERIOD(ends.map(|end| end.map(|text| string((der::GENERALIZED_TIME, text)))))).cast()
        }
        // An `ASN1_NULL *` points to nothing, and is 1.
        Decoded::Poison | Decoded::OcspNoCheck => std::ptr::without_provenance_mut(1),
    }
}
