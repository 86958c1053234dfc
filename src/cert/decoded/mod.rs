//! Extensions in full, for applications to read and print. Verification never looks here.
//!
//! `x509-cert` decodes them. Where its types would lose what real certificates hold (a long path
//! length, an OID made from a UUID, unnamed bits, a notice), `der` decodes into types of ours.

mod points;
mod policies;

use der::asn1::{AnyRef, BitStringRef, Ia5StringRef, IntRef};
use der::{Decode, Encode, Sequence, Tag, Tagged};
pub use points::{DistributionPoint, IssuingPoint, PointName};
pub use policies::{Notice, Policy, Qualifier};
use x509_cert::ext::pkix;

use super::der::{Integer, Reader, SEQUENCE, check_oid};
use super::general_name::GeneralNames;
use super::magnitude::Number;
use super::{ber, oid};

crate::oids! {
    SUBJECT_INFO_ACCESS = "1.3.6.1.5.5.7.1.11";
    NETSCAPE_COMMENT = "2.16.840.1.113730.1.13";
}

#[derive(Debug)]
pub enum Error {
    Unsupported,
    Malformed(String),
}

impl From<der::Error> for Error {
    fn from(error: der::Error) -> Self {
        Self::Malformed(error.to_string())
    }
}

impl From<super::der::Error> for Error {
    fn from(error: super::der::Error) -> Self {
        Self::Malformed(error.to_string())
    }
}

type Result<T> = std::result::Result<T, Error>;

pub type Oid = Vec<u8>;

/// A list of exactly one name.
pub type OneName = GeneralNames;

/// A BIT STRING whose unused bits are clear.
#[derive(Debug)]
pub struct BitList {
    pub unused: u8,
    pub bytes: Vec<u8>,
}

#[derive(Debug)]
pub struct Subtree {
    pub base: OneName,
    pub minimum: Option<Number>,
    pub maximum: Option<Number>,
}

#[derive(Debug)]
pub enum Decoded {
    Names(GeneralNames),
    BasicConstraints { ca: bool, path_len: Option<Number> },
    KeyUsage(BitList),
    NetscapeType(BitList),
    ExtendedKeyUsage(Vec<Oid>),
    SubjectKeyId(Vec<u8>),
    AuthorityKeyId { id: Option<Vec<u8>>, issuer: Option<GeneralNames>, serial: Option<Number> },
    Access(Vec<(Oid, OneName)>),
    DistributionPoints(Vec<DistributionPoint>),
    IssuingPoint(IssuingPoint),
    Policies(Vec<Policy>),
    PolicyMappings(Vec<[Oid; 2]>),
    PolicyConstraints { require_explicit: Option<Number>, inhibit_mapping: Option<Number> },
    NameConstraints { permitted: Option<Vec<Subtree>>, excluded: Option<Vec<Subtree>> },
    Number(Number),
    Reason(Number),
    Comment(Vec<u8>),
}

#[derive(Sequence)]
struct BasicConstraints<'a> {
    #[asn1(default = "Default::default")]
    ca: bool,
    path_len: Option<IntRef<'a>>,
}

impl BitList {
    pub fn new(unused: u8, bytes: &[u8]) -> Self {
        let mut bytes = bytes.to_vec();
        bytes.last_mut().into_iter().for_each(|last| *last &= 0xff << unused);
        Self { unused, bytes }
    }

    fn decode(value: &[u8]) -> Result<Self> {
        let bits = BitStringRef::from_der(value)?;
        Ok(Self::new(bits.unused_bits(), bits.raw_bytes()))
    }

    pub fn has(&self, bit: usize) -> bool {
        self.bytes.get(bit / 8).is_some_and(|byte| byte & 0x80 >> (bit % 8) != 0)
    }
}

fn oid_of(any: AnyRef) -> Result<Oid> {
    any.tag().assert_eq(Tag::ObjectIdentifier)?;
    Ok(check_oid(any.value())?.to_vec())
}

fn number_of(integer: IntRef) -> Result<Number> {
    Ok(Integer::new(integer.as_bytes())?.into())
}

fn count(value: u32) -> Number {
    i64::from(value).into()
}

fn names_of(names: &pkix::name::GeneralNames) -> Result<GeneralNames> {
    Ok(GeneralNames::from_extension(&names.to_der()?)?)
}

fn name_of(name: &pkix::name::GeneralName) -> Result<OneName> {
    Ok(GeneralNames::from_extension(&super::der::encode(SEQUENCE, &[&name.to_der()?]))?)
}

fn each<T, U>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> Result<U>) -> Result<Vec<U>> {
    items.into_iter().map(convert).collect()
}

fn authority_key_id(value: &[u8]) -> Result<Decoded> {
    let fields = pkix::AuthorityKeyIdentifier::from_der(value)?;
    let serial = fields.authority_cert_serial_number.map(|serial| serial.to_der()).transpose()?;
    Ok(Decoded::AuthorityKeyId {
        id: fields.key_identifier.map(|id| id.as_bytes().to_vec()),
        issuer: fields.authority_cert_issuer.as_ref().map(names_of).transpose()?,
        serial: serial.map(|serial| number_of(IntRef::from_der(&serial)?)).transpose()?,
    })
}

fn name_constraints(value: &[u8]) -> Result<Decoded> {
    let subtree = |tree: pkix::constraints::name::GeneralSubtree| {
        let minimum = (tree.minimum != 0).then(|| count(tree.minimum));
        Ok(Subtree { base: name_of(&tree.base)?, minimum, maximum: tree.maximum.map(count) })
    };
    let fields = pkix::NameConstraints::from_der(value)?;
    let [permitted, excluded] =
        [fields.permitted_subtrees, fields.excluded_subtrees].map(|trees| trees.map(|trees| each(trees, subtree)));
    Ok(Decoded::NameConstraints { permitted: permitted.transpose()?, excluded: excluded.transpose()? })
}

type Decoder = fn(&[u8]) -> Result<Decoded>;

fn decoder(extension: &[u8]) -> Option<Decoder> {
    Some(match extension {
        oid::BASIC_CONSTRAINTS => |value| {
            let BasicConstraints { ca, path_len } = Decode::from_der(value)?;
            Ok(Decoded::BasicConstraints { ca, path_len: path_len.map(number_of).transpose()? })
        },
        oid::KEY_USAGE => |value| BitList::decode(value).map(Decoded::KeyUsage),
        oid::NETSCAPE_CERT_TYPE => |value| BitList::decode(value).map(Decoded::NetscapeType),
        oid::EXTENDED_KEY_USAGE => |value| each(Vec::from_der(value)?, oid_of).map(Decoded::ExtendedKeyUsage),
        oid::SUBJECT_KEY_ID => {
            |value| Ok(Decoded::SubjectKeyId(pkix::SubjectKeyIdentifier::from_der(value)?.0.as_bytes().to_vec()))
        }
        oid::AUTHORITY_KEY_ID => authority_key_id,
        oid::AUTHORITY_INFO_ACCESS | SUBJECT_INFO_ACCESS => |value| {
            let convert = |access: pkix::AccessDescription| {
                Ok((check_oid(access.access_method.as_bytes())?.to_vec(), name_of(&access.access_location)?))
            };
            each(pkix::AuthorityInfoAccessSyntax::from_der(value)?.0, convert).map(Decoded::Access)
        },
        oid::CRL_DISTRIBUTION_POINTS | oid::FRESHEST_CRL => {
            |value| points::list(value).map(Decoded::DistributionPoints)
        }
        oid::ISSUING_DISTRIBUTION_POINT => |value| points::issuing(value).map(Decoded::IssuingPoint),
        oid::CERTIFICATE_POLICIES => |value| policies::list(value).map(Decoded::Policies),
        oid::POLICY_MAPPINGS => |value| policies::mappings(value).map(Decoded::PolicyMappings),
        oid::POLICY_CONSTRAINTS => |value| {
            let limits = pkix::PolicyConstraints::from_der(value)?;
            Ok(Decoded::PolicyConstraints {
                require_explicit: limits.require_explicit_policy.map(count),
                inhibit_mapping: limits.inhibit_policy_mapping.map(count),
            })
        },
        oid::NAME_CONSTRAINTS => name_constraints,
        oid::INHIBIT_ANY_POLICY | oid::CRL_NUMBER | oid::DELTA_CRL_INDICATOR => {
            |value| number_of(IntRef::from_der(value)?).map(Decoded::Number)
        }
        oid::CRL_REASON => |value| {
            let reason = AnyRef::from_der(value)?;
            reason.tag().assert_eq(Tag::Enumerated)?;
            Ok(Decoded::Reason(Integer::new(reason.value())?.into()))
        },
        NETSCAPE_COMMENT => |value| Ok(Decoded::Comment(Ia5StringRef::from_der(value)?.as_bytes().to_vec())),
        _ => return None,
    })
}

pub fn decode(extension: &[u8], value: &[u8]) -> Result<Decoded> {
    // An application must see the names that the name checks see, so these go through our own reader.
    if matches!(extension, oid::SUBJECT_ALT_NAME | oid::ISSUER_ALT_NAME | oid::CERTIFICATE_ISSUER) {
        return Ok(Decoded::Names(GeneralNames::from_extension(value)?));
    }
    let decode = decoder(extension).ok_or(Error::Unsupported)?;
    // As in OpenSSL, lengths may be loose, and bytes after the value are ignored.
    let strict = Reader::new(value).element().map_err(Error::from).and_then(|element| decode(element.raw));
    strict.or_else(|error| decode(&ber::flatten(value, ber::no_implicit_strings)?).map_err(|_| error))
}
