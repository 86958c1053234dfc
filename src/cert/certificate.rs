//! A certificate: its bytes, where its fields lie, and what has been decoded so far.

use std::sync::{OnceLock, PoisonError, RwLock};

use super::algorithm::AlgorithmId;
use super::attachment::Attachment;
use super::ber;
use super::der::{self, Integer, Reader, Result, Span};
use super::dns_index::DnsIndex;
use super::extension::{Extension, Extensions};
use super::key::{KeyInfo, PublicKey};
use super::name::{CanonicalName, Name};
use super::oid;
use super::profile::Profile;
use super::signed::{self, Envelope, Signed};
use super::time::Time;
use super::trust::TrustSettings;

/// Larger input is refused from its header alone. Real certificates stay under 100 KiB.
pub const MAX_CERTIFICATE_BYTES: usize = 4 << 20;

#[derive(Debug, Default)]
struct Fields {
    version: i64,
    serial: Span,
    algorithm: Span,
    issuer: Span,
    not_before: (u8, Span),
    not_after: (u8, Span),
    subject: Span,
    key: Span,
    extensions: Span,
    /// The value of the SAN extension; `None` also when there are several.
    alt_names: Option<Span>,
}

/// The strength in bits of algorithms that only a host knows. The host then judges their signatures.
#[derive(Clone, Copy, Debug, Default)]
pub struct Foreign {
    pub key_bits: Option<u16>,
    pub signature_bits: Option<u16>,
}

/// An X.509 certificate. Parsing checks the structure; values are decoded when asked for.
///
/// The default value is the blank certificate of `X509_new`, which matches and verifies nothing.
#[derive(Debug, Default)]
pub struct Certificate {
    /// First, because its clean-up may call an application that still reads the other fields.
    pub attachment: Attachment,
    bytes: Box<[u8]>,
    envelope: Envelope,
    fields: Fields,
    dns_index: Option<DnsIndex>,
    canonical_subject: OnceLock<CanonicalName>,
    canonical_issuer: OnceLock<CanonicalName>,
    profile: OnceLock<Box<Profile>>,
    trust: OnceLock<Box<RwLock<TrustSettings>>>,
    pub foreign: Foreign,
    /// The verifier's form of the public key.
    pub(crate) prepared_key: Attachment,
    /// The verifier's finding on that key.
    pub(crate) is_off_curve: OnceLock<bool>,
}

impl Certificate {
    /// Parses the certificate at the start of `input`, and tells how many bytes it took.
    #[inline]
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let signed::Opened { bytes, envelope, fields, consumed } =
            signed::open(input, MAX_CERTIFICATE_BYTES, read_fields)?;
        let dns_index = fields.alt_names.and_then(|span| DnsIndex::build(span.of(&bytes)));
        Ok((Self { bytes, envelope, fields, dns_index, ..Self::default() }, consumed))
    }

    /// Parses `input`, which must hold one certificate and nothing else.
    pub fn parse(input: &[u8]) -> Result<Self> {
        let (certificate, consumed) = Self::parse_prefix(input)?;
        Reader::new(&input[consumed..]).finish()?;
        Ok(certificate)
    }

    /// Parses a certificate and the trust settings that may follow it.
    pub fn parse_with_trust(input: &[u8]) -> Result<(Self, usize)> {
        let (certificate, consumed) = Self::parse_prefix(input)?;
        let rest = &input[consumed..];
        if rest.is_empty() {
            return Ok((certificate, consumed));
        }
        let size = ber::element_size(rest)?;
        let settings = ber::read_leniently(&rest[..size], ber::no_implicit_strings, |encoded| {
            TrustSettings::read(&mut Reader::new(encoded))
        })?;
        certificate.edit_trust(|trust| *trust = settings);
        Ok((certificate, consumed + size))
    }

    #[inline]
    fn field(&self, span: Span) -> &[u8] {
        span.of(&self.bytes)
    }

    pub fn der(&self) -> &[u8] {
        self.field(self.envelope.whole)
    }

    /// `None` only for a blank certificate.
    pub fn signed(&self) -> Option<Signed<'_>> {
        self.envelope.signed(&self.bytes)
    }

    /// The version as encoded: 0 for v1 and 2 for v3.
    pub fn version(&self) -> i64 {
        self.fields.version
    }

    pub fn serial(&self) -> Integer<'_> {
        Integer(self.field(self.fields.serial))
    }

    /// The signed copy of the signature algorithm; `None` only for a blank certificate.
    pub fn inner_algorithm(&self) -> Option<AlgorithmId<'_>> {
        AlgorithmId::read(&mut Reader::new(self.field(self.fields.algorithm))).ok()
    }

    pub fn issuer(&self) -> Name<'_> {
        Name::checked(self.field(self.fields.issuer))
    }

    pub fn subject(&self) -> Name<'_> {
        Name::checked(self.field(self.fields.subject))
    }

    pub fn canonical_issuer(&self) -> &CanonicalName {
        self.canonical_issuer.get_or_init(|| self.issuer().canonical())
    }

    pub fn canonical_subject(&self) -> &CanonicalName {
        self.canonical_subject.get_or_init(|| self.subject().canonical())
    }

    pub fn not_before(&self) -> Time<'_> {
        Time { tag: self.fields.not_before.0, text: self.field(self.fields.not_before.1) }
    }

    pub fn not_after(&self) -> Time<'_> {
        Time { tag: self.fields.not_after.0, text: self.field(self.fields.not_after.1) }
    }

    /// The encoded SubjectPublicKeyInfo.
    pub fn key_der(&self) -> &[u8] {
        self.field(self.fields.key)
    }

    /// `None` only for a blank certificate.
    pub fn key_info(&self) -> Option<KeyInfo<'_>> {
        KeyInfo::read(&mut Reader::new(self.key_der())).ok()
    }

    /// `None` if the key is malformed or of an unknown kind.
    pub fn public_key(&self) -> Option<PublicKey<'_>> {
        self.key_info()?.decode()
    }

    pub fn extensions(&self) -> Extensions<'_> {
        Extensions::checked(self.field(self.fields.extensions))
    }

    /// The undecoded SAN. OpenSSL treats a repeated extension as absent, and so does this.
    #[inline]
    pub fn alt_names_der(&self) -> Option<&[u8]> {
        self.fields.alt_names.map(|span| self.field(span))
    }

    #[inline]
    pub fn dns_index(&self) -> Option<&DnsIndex> {
        self.dns_index.as_ref()
    }

    /// The extensions that verification reads, decoded once.
    pub fn profile(&self) -> &Profile {
        self.profile.get_or_init(|| Box::new(Profile::of(self)))
    }

    /// Runs `read` on the local trust settings, if there are any.
    pub fn read_trust<T>(&self, read: impl FnOnce(&TrustSettings) -> T) -> Option<T> {
        self.trust.get().map(|lock| read(&lock.read().unwrap_or_else(PoisonError::into_inner)))
    }

    pub fn edit_trust(&self, edit: impl FnOnce(&mut TrustSettings)) {
        edit(&mut self.trust.get_or_init(Box::default).write().unwrap_or_else(PoisonError::into_inner));
    }
}

impl PartialEq for Certificate {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.der() == other.der()
    }
}

impl Eq for Certificate {}

/// RFC 5280, 4.1: TBSCertificate.
fn read_fields(whole: &[u8], mut tbs: Reader) -> Result<Fields> {
    let span = |part: &[u8]| Span::locate(whole, part);
    let version = tbs.explicit(0, Reader::integer)?.map_or(0, |number| number.to_i64().unwrap_or(-1));
    let serial = span(tbs.integer()?.0);
    let algorithm = span(tbs.rest());
    AlgorithmId::read(&mut tbs)?;
    let issuer = span(Name::read(&mut tbs)?.der());
    let mut validity = tbs.sequence()?;
    let (not_before, not_after) = (Time::read(&mut validity)?, Time::read(&mut validity)?);
    validity.finish()?;
    let subject = span(Name::read(&mut tbs)?.der());
    let key = tbs.rest();
    KeyInfo::read(&mut tbs)?;
    let key = span(&key[..key.len() - tbs.rest().len()]);
    tbs.optional_bits(der::implicit(1))?;
    tbs.optional_bits(der::implicit(2))?;
    let extensions = tbs.explicit(3, |inner| inner.list(der::SEQUENCE))?.unwrap_or_default();
    tbs.finish()?;

    let (mut alt_names, mut alt_name_count) = (None, 0);
    let mut remaining = extensions;
    while !remaining.is_empty() {
        let extension = Extension::read(&mut remaining)?;
        if extension.oid == oid::SUBJECT_ALT_NAME {
            alt_names = Some(span(extension.value));
            alt_name_count += 1;
        }
    }
    Ok(Fields {
        version,
        serial,
        algorithm,
        issuer,
        not_before: (not_before.tag, span(not_before.text)),
        not_after: (not_after.tag, span(not_after.text)),
        subject,
        key,
        extensions: span(extensions.rest()),
        alt_names: alt_names.filter(|_| alt_name_count == 1),
    })
}
