//! Extensions in full, for applications to read and print. Verification never looks here.
//!
//! They go through the verifier's reader. A stricter one would refuse restrictions that verification
//! accepts, and to an application a refused extension looks absent.

mod points;
mod policies;

pub use points::{DistributionPoint, IssuingPoint, PointName};
pub use policies::{Notice, Policy, Qualifier};

use super::der::{self, Bits, Integer, Reader, Result, SEQUENCE, constructed, implicit};
use super::general_name::GeneralNames;
use super::key_id::AuthorityKeyId;
use super::magnitude::Number;
use super::{ber, oid};

crate::oids! {
    SUBJECT_INFO_ACCESS = "1.3.6.1.5.5.7.1.11";
    TLS_FEATURE = "1.3.6.1.5.5.7.1.24";
    PRECERTIFICATE_POISON = "1.3.6.1.4.1.11129.2.4.3";
    PRIVATE_KEY_USAGE_PERIOD = "2.5.29.16";
    INVALIDITY_DATE = "2.5.29.24";
    NETSCAPE_EXTENSIONS = "2.16.840.1.113730.1";
}

#[derive(Debug)]
pub enum Error {
    Unsupported,
    Malformed(der::Error),
}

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
    BasicConstraints {
        ca: bool,
        path_len: Option<Number>,
    },
    KeyUsage(BitList),
    NetscapeType(BitList),
    ExtendedKeyUsage(Vec<Oid>),
    SubjectKeyId(Vec<u8>),
    AuthorityKeyId {
        id: Option<Vec<u8>>,
        issuer: Option<GeneralNames>,
        serial: Option<Number>,
    },
    Access(Vec<(Oid, OneName)>),
    DistributionPoints(Vec<DistributionPoint>),
    IssuingPoint(IssuingPoint),
    Policies(Vec<Policy>),
    PolicyMappings(Vec<[Oid; 2]>),
    PolicyConstraints {
        require_explicit: Option<Number>,
        inhibit_mapping: Option<Number>,
    },
    NameConstraints {
        permitted: Option<Vec<Subtree>>,
        excluded: Option<Vec<Subtree>>,
    },
    Number(Number),
    Reason(Number),
    Comment(Vec<u8>),
    /// The TLS extensions that a server must use (RFC 7633).
    TlsFeatures(Vec<Number>),
    /// The text of a GeneralizedTime.
    Date(Vec<u8>),
    /// The texts of its start and its end (RFC 3280, 4.2.1.4).
    UsagePeriod([Option<Vec<u8>>; 2]),
    /// It marks a precertificate (RFC 6962, 3.1).
    Poison,
    OcspNoCheck,
}

impl BitList {
    pub fn has(&self, bit: usize) -> bool {
        self.bytes.get(bit / 8).is_some_and(|byte| byte & 0x80 >> (bit % 8) != 0)
    }
}

impl From<Bits<'_>> for BitList {
    fn from(bits: Bits) -> Self {
        let mut bytes = bits.bytes.to_vec();
        bytes.last_mut().into_iter().for_each(|last| *last &= 0xff << bits.unused);
        Self { unused: bits.unused, bytes }
    }
}

/// Reads all the fields of the next SEQUENCE.
fn fields<'a, T>(reader: &mut Reader<'a>, read: impl FnOnce(&mut Reader<'a>) -> Result<T>) -> Result<T> {
    der::read_all(reader.value(SEQUENCE)?, read)
}

fn read_oid(reader: &mut Reader) -> Result<Oid> {
    reader.oid().map(Vec::from)
}

fn read_null(reader: &mut Reader) -> Result<()> {
    der::ensure(reader.value(der::NULL)?.is_empty())
}

fn read_number(reader: &mut Reader) -> Result<Number> {
    reader.integer().map(Number::from)
}

fn optional_number(reader: &mut Reader, tag: u8) -> Result<Option<Number>> {
    Ok(reader.optional_integer(tag)?.map(Number::from))
}

fn read_name(reader: &mut Reader) -> Result<OneName> {
    GeneralNames::new(Reader::new(reader.element()?.raw))
}

fn subtrees(reader: &mut Reader, number: u8) -> Result<Option<Vec<Subtree>>> {
    let subtree = |tree: &mut Reader| {
        Ok(Subtree {
            base: read_name(tree)?,
            minimum: optional_number(tree, implicit(0))?,
            maximum: optional_number(tree, implicit(1))?,
        })
    };
    reader.optional_list(constructed(number))?.map(|list| list.collect(|list| fields(list, subtree))).transpose()
}

/// Netscape's comment, its server name and its URLs.
fn is_netscape_text(extension: &[u8]) -> bool {
    matches!(extension.strip_prefix(NETSCAPE_EXTENSIONS), Some([2..=4 | 7 | 8 | 12 | 13]))
}

type Decoder = fn(&mut Reader) -> Result<Decoded>;

fn decoder(extension: &[u8]) -> Option<Decoder> {
    Some(match extension {
        oid::BASIC_CONSTRAINTS => |value| {
            let mut parts = value.sequence()?;
            let (ca, path_len) = (parts.flag(der::BOOLEAN)?, optional_number(&mut parts, der::INTEGER)?);
            parts.finish().map(|()| Decoded::BasicConstraints { ca, path_len })
        },
        oid::KEY_USAGE => |value| Ok(Decoded::KeyUsage(value.bits()?.into())),
        oid::NETSCAPE_CERT_TYPE => |value| Ok(Decoded::NetscapeType(value.bits()?.into())),
        oid::EXTENDED_KEY_USAGE => |value| value.list(SEQUENCE)?.collect(read_oid).map(Decoded::ExtendedKeyUsage),
        oid::SUBJECT_KEY_ID => |value| Ok(Decoded::SubjectKeyId(value.value(der::OCTET_STRING)?.into())),
        oid::AUTHORITY_KEY_ID => |value| {
            let AuthorityKeyId { key_id, issuer, serial, .. } = AuthorityKeyId::read(value)?;
            Ok(Decoded::AuthorityKeyId { id: key_id, issuer, serial: serial.map(|serial| Integer(&serial).into()) })
        },
        oid::AUTHORITY_INFO_ACCESS | SUBJECT_INFO_ACCESS => |value| {
            let access = |pair: &mut Reader| Ok((read_oid(pair)?, read_name(pair)?));
            value.list(SEQUENCE)?.collect(|list| fields(list, access)).map(Decoded::Access)
        },
        oid::CRL_DISTRIBUTION_POINTS | oid::FRESHEST_CRL => {
            |value| value.list(SEQUENCE)?.collect(|list| fields(list, points::point)).map(Decoded::DistributionPoints)
        }
        oid::ISSUING_DISTRIBUTION_POINT => |value| fields(value, points::issuing).map(Decoded::IssuingPoint),
        oid::CERTIFICATE_POLICIES => {
            |value| value.list(SEQUENCE)?.collect(|list| fields(list, policies::policy)).map(Decoded::Policies)
        }
        oid::POLICY_MAPPINGS => |value| {
            let mapping = |pair: &mut Reader| Ok([read_oid(pair)?, read_oid(pair)?]);
            value.list(SEQUENCE)?.collect(|list| fields(list, mapping)).map(Decoded::PolicyMappings)
        },
        oid::POLICY_CONSTRAINTS => |value| {
            fields(value, |limits| {
                Ok(Decoded::PolicyConstraints {
                    require_explicit: optional_number(limits, implicit(0))?,
                    inhibit_mapping: optional_number(limits, implicit(1))?,
                })
            })
        },
        oid::NAME_CONSTRAINTS => |value| {
            fields(value, |lists| {
                Ok(Decoded::NameConstraints { permitted: subtrees(lists, 0)?, excluded: subtrees(lists, 1)? })
            })
        },
        oid::INHIBIT_ANY_POLICY | oid::CRL_NUMBER | oid::DELTA_CRL_INDICATOR => {
            |value| read_number(value).map(Decoded::Number)
        }
        oid::CRL_REASON => |value| Ok(Decoded::Reason(Integer::new(value.value(der::ENUMERATED)?)?.into())),
        TLS_FEATURE => |value| value.list(SEQUENCE)?.collect(read_number).map(Decoded::TlsFeatures),
        INVALIDITY_DATE => |value| Ok(Decoded::Date(value.value(der::GENERALIZED_TIME)?.into())),
        PRIVATE_KEY_USAGE_PERIOD => |value| {
            fields(value, |ends| {
                let (start, end) = (ends.optional(implicit(0))?, ends.optional(implicit(1))?);
                Ok(Decoded::UsagePeriod([start, end].map(|text| text.map(Vec::from))))
            })
        },
        PRECERTIFICATE_POISON => |value| read_null(value).map(|()| Decoded::Poison),
        oid::OCSP_NO_CHECK => |value| read_null(value).map(|()| Decoded::OcspNoCheck),
        _ if is_netscape_text(extension) => |value| Ok(Decoded::Comment(value.value(der::IA5_STRING)?.into())),
        _ => return None,
    })
}

/// As in OpenSSL, bytes after the value are ignored.
pub fn decode(extension: &[u8], value: &[u8]) -> std::result::Result<Decoded, Error> {
    if matches!(extension, oid::SUBJECT_ALT_NAME | oid::ISSUER_ALT_NAME | oid::CERTIFICATE_ISSUER) {
        return GeneralNames::from_extension(value).map(Decoded::Names).map_err(Error::Malformed);
    }
    let read = decoder(extension).ok_or(Error::Unsupported)?;
    ber::read_leniently(value, ber::no_implicit_strings, |value| read(&mut Reader::new(value)))
        .map_err(Error::Malformed)
}
