//! OCSPResponse and BasicOCSPResponse (RFC 6960, 4.2.1). Parsing checks no signature.

use std::ffi::CStr;
use std::sync::Arc;

use super::message::{self, BASIC_RESPONSE, NONCE, read_extensions};
use super::{CertId, Error};
use crate::cert::algorithm::{AlgorithmId, Hash};
use crate::cert::der::{self, Integer, Reader, Result, Span, constructed, implicit};
use crate::cert::name::{CanonicalName, Name};
use crate::cert::time::Time;
use crate::cert::{Certificate, Signed};

/// The status of a response that holds an answer.
pub const SUCCESSFUL: i64 = 0;

/// The unsigned envelope. The default value is blank, and holds no answer.
#[derive(Clone, Debug, Default)]
pub struct Response {
    der: Vec<u8>,
    pub status: i64,
    /// The type and the bytes of the answer.
    body: Option<(Span, Span)>,
}

impl Response {
    /// Parses the response at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let whole = message::open(input)?;
        let span = |part| Span::locate(whole.raw, part);
        let response = der::read_all(whole.value, |fields| {
            let status = read_enumerated(fields)?;
            let body = fields.explicit(0, |body| {
                der::read_all(body.value(der::SEQUENCE)?, |body| {
                    Ok((span(body.oid()?), span(body.value(der::OCTET_STRING)?)))
                })
            })?;
            Ok(Self { der: whole.raw.to_vec(), status, body })
        })?;
        Ok((response, whole.raw.len()))
    }

    /// Parses `input`, which must hold one response and nothing else.
    pub fn parse(input: &[u8]) -> Result<Self> {
        let (response, consumed) = Self::parse_prefix(input)?;
        Reader::new(&input[consumed..]).finish()?;
        Ok(response)
    }

    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// The answer inside, whatever the status says.
    pub fn basic(&self) -> std::result::Result<BasicResponse, Error> {
        let (kind, bytes) = self.body.ok_or(Error::NoAnswer)?;
        if kind.of(&self.der) != BASIC_RESPONSE {
            return Err(Error::NotBasic);
        }
        Ok(BasicResponse::parse_prefix(bytes.of(&self.der))?.0)
    }
}

/// The contents of a GeneralizedTime; it may not be a valid one.
#[derive(Clone, Debug)]
pub struct Moment(Vec<u8>);

impl Moment {
    fn read(reader: &mut Reader) -> Result<Self> {
        Ok(Self(reader.value(der::GENERALIZED_TIME)?.to_vec()))
    }

    pub fn time(&self) -> Time<'_> {
        Time { tag: der::GENERALIZED_TIME, text: &self.0 }
    }
}

#[derive(Clone, Debug)]
pub enum ResponderId {
    Name {
        der: Vec<u8>,
        canonical: CanonicalName,
    },
    /// The SHA-1 hash of the public key.
    Key(Vec<u8>),
}

impl ResponderId {
    fn read(fields: &mut Reader) -> Result<Self> {
        if let Some(name) = fields.explicit(1, Name::read)? {
            return Ok(Self::Name { der: name.der().to_vec(), canonical: name.canonical() });
        }
        let hash = fields.explicit(2, |hash| hash.value(der::OCTET_STRING))?;
        Ok(Self::Key(hash.ok_or(der::Error::MissingField)?.to_vec()))
    }

    pub fn names(&self, certificate: &Certificate) -> bool {
        certificate.key_info().is_some_and(|info| match self {
            Self::Name { canonical, .. } => canonical == certificate.canonical_subject(),
            Self::Key(hash) => Hash::Sha1.digest(info.key.bytes).as_ref() == hash,
        })
    }
}

#[derive(Clone, Debug)]
pub enum CertStatus {
    Good,
    Revoked { time: Moment, reason: Option<i64> },
    Unknown,
}

impl CertStatus {
    fn read(fields: &mut Reader) -> Result<Self> {
        let choice = fields.element()?;
        der::read_all(choice.value, |info| match choice.tag {
            tag if tag == implicit(0) => Ok(Self::Good),
            tag if tag == implicit(2) => Ok(Self::Unknown),
            tag if tag == constructed(1) => {
                Ok(Self::Revoked { time: Moment::read(info)?, reason: info.explicit(0, read_enumerated)? })
            }
            _ => Err(der::Error::WrongTag),
        })
    }
}

/// What a response says about one certificate.
#[derive(Clone, Debug)]
pub struct SingleResponse {
    pub id: CertId,
    pub status: CertStatus,
    pub this_update: Moment,
    pub next_update: Option<Moment>,
    pub unhandled_critical: bool,
}

impl SingleResponse {
    fn read(list: &mut Reader) -> Result<Self> {
        der::read_all(list.value(der::SEQUENCE)?, |fields| {
            Ok(Self {
                id: CertId::read(fields)?,
                status: CertStatus::read(fields)?,
                this_update: Moment::read(fields)?,
                next_update: fields.explicit(0, Moment::read)?,
                unhandled_critical: read_extensions(fields, 1)?.iter().any(|extension| extension.critical),
            })
        })
    }
}

/// The signed answer.
#[derive(Debug)]
pub struct BasicResponse {
    der: Vec<u8>,
    /// As encoded: 0 for v1, the only one there is.
    pub version: i64,
    pub responder: ResponderId,
    pub produced_at: Moment,
    pub singles: Vec<SingleResponse>,
    /// The undecoded value of the nonce extension.
    pub nonce: Option<Vec<u8>>,
    pub unhandled_critical: bool,
    /// The signature does not cover these.
    pub certificates: Option<Vec<Arc<Certificate>>>,
}

impl BasicResponse {
    /// Parses the answer at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let whole = message::open(input)?;
        let mut parts = Reader::new(whole.value);
        let signed = read_signed(&mut parts)?;
        let certificates = read_certificates(&mut parts)?;
        parts.finish()?;

        let mut fields = Reader::new(signed.message).sequence()?;
        let version = fields.explicit(0, Reader::integer)?.map_or(0, |number| number.to_i64().unwrap_or(-1));
        let responder = ResponderId::read(&mut fields)?;
        let produced_at = Moment::read(&mut fields)?;
        let singles = fields.list(der::SEQUENCE)?.collect(SingleResponse::read)?;
        let extensions = read_extensions(&mut fields, 1)?;
        fields.finish()?;
        let nonce = message::nonce_of(extensions);
        let unhandled_critical = extensions.iter().any(|extension| extension.critical && extension.oid != NONCE);
        let der = whole.raw.to_vec();
        let basic = Self { der, version, responder, produced_at, singles, nonce, unhandled_critical, certificates };
        Ok((basic, whole.raw.len()))
    }

    pub fn der(&self) -> &[u8] {
        &self.der
    }

    pub fn signed(&self) -> Result<Signed<'_>> {
        read_signed(&mut Reader::new(&self.der).sequence()?)
    }

    pub fn certificates(&self) -> &[Arc<Certificate>] {
        self.certificates.as_deref().unwrap_or_default()
    }
}

fn read_signed<'a>(parts: &mut Reader<'a>) -> Result<Signed<'a>> {
    let message = parts.tagged(der::SEQUENCE)?.raw;
    Ok(Signed { message, algorithm: AlgorithmId::read(parts)?, signature: parts.bits()? })
}

pub(super) fn read_certificates(fields: &mut Reader) -> Result<Option<Vec<Arc<Certificate>>>> {
    let read = |list: &mut Reader| Certificate::parse(list.element()?.raw).map(Arc::new);
    fields.explicit(0, |inner| inner.list(der::SEQUENCE)?.collect(read))
}

/// The value must fit C's `int`, so that no cast can turn it into another status.
fn read_enumerated(reader: &mut Reader) -> Result<i64> {
    let value = Integer::new(reader.value(der::ENUMERATED)?)?.to_i64();
    value.filter(|value| i32::try_from(*value).is_ok()).ok_or(der::Error::InvalidValue)
}

/// What OpenSSL calls a value that has no name.
pub const UNNAMED: &CStr = c"(UNKNOWN)";

/// OpenSSL's name for a response status.
pub fn status_name(status: i64) -> &'static CStr {
    match status {
        SUCCESSFUL => c"successful",
        1 => c"malformedrequest",
        2 => c"internalerror",
        3 => c"trylater",
        5 => c"sigrequired",
        6 => c"unauthorized",
        _ => UNNAMED,
    }
}

/// The name of a CRLReason (RFC 5280, 5.3.1).
pub fn reason_name(reason: i64) -> &'static CStr {
    match reason {
        0 => c"unspecified",
        1 => c"keyCompromise",
        2 => c"cACompromise",
        3 => c"affiliationChanged",
        4 => c"superseded",
        5 => c"cessationOfOperation",
        6 => c"certificateHold",
        8 => c"removeFromCRL",
        9 => c"privilegeWithdrawn",
        10 => c"aACompromise",
        _ => UNNAMED,
    }
}
