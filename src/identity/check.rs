//! A whole certificate against one reference: alternative names first, then the subject.

use std::borrow::Cow;

use super::dns::{DnsReference, position};
use super::{CheckFlags, MailForm, Mismatch, Rules, mail, uri};
use crate::cert::ber::{self, PaddedEnd};
use crate::cert::der::{self, Reader};
use crate::cert::dns_index::DnsIndex;
use crate::cert::general_name::{self, GeneralName};
use crate::cert::name::Name;
use crate::cert::{Certificate, oid, text};

/// The names in a certificate, whether ours or a host's.
pub trait Presented {
    /// The undecoded value of the SAN extension, if there is exactly one.
    fn alt_names(&self) -> Option<&[u8]>;

    /// `None` if the subject cannot be read.
    fn subject_name(&self) -> Option<Name<'_>>;

    fn index(&self) -> Option<&DnsIndex> {
        None
    }

    fn padded_end(&self) -> PaddedEnd {
        PaddedEnd::Malformed
    }
}

impl Presented for Certificate {
    #[inline]
    fn alt_names(&self) -> Option<&[u8]> {
        self.alt_names_der()
    }

    fn subject_name(&self) -> Option<Name<'_>> {
        Some(self.subject())
    }

    #[inline]
    fn index(&self) -> Option<&DnsIndex> {
        self.dns_index()
    }
}

/// The name that the caller expects, already in the form that certificates use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reference<'a> {
    Dns(&'a [u8]),
    Mail(&'a [u8]),
    /// In network byte order.
    Ip(&'a [u8]),
    Uri(&'a [u8]),
    /// `_service.example.com` (RFC 4985).
    Srv(&'a [u8]),
}

/// The presented name that matched, or why none did.
pub type Verdict<'a> = Result<Cow<'a, [u8]>, Mismatch>;

impl<'a> Reference<'a> {
    pub fn bytes(self) -> &'a [u8] {
        let (Self::Dns(bytes) | Self::Mail(bytes) | Self::Ip(bytes) | Self::Uri(bytes) | Self::Srv(bytes)) = self;
        bytes
    }

    /// The value of `name`, if it is of this reference's kind.
    #[inline(always)]
    fn select<'n>(self, name: &GeneralName<'n>, form: MailForm) -> Option<&'n [u8]> {
        match (self, name) {
            (Self::Mail(_), GeneralName::Mail(_)) if form == MailForm::Utf8 => None,
            (Self::Dns(_), GeneralName::Dns(value))
            | (Self::Mail(_), GeneralName::Mail(value))
            | (Self::Ip(_), GeneralName::Ip(value))
            | (Self::Uri(_), GeneralName::Uri(value)) => Some(value),
            (Self::Mail(_), _) if form != MailForm::Rfc822 => name.utf8_mailbox(),
            (Self::Srv(_), _) => name.other_text(oid::SRV_NAME, der::IA5_STRING),
            _ => None,
        }
    }

    /// The subject attribute that may stand in for an alternative name.
    pub(super) fn subject_attribute(self, rules: Rules) -> Option<&'static [u8]> {
        match self {
            Self::Dns(_) => Some(oid::COMMON_NAME),
            Self::Mail(_) if rules.mail != MailForm::Utf8 => Some(oid::EMAIL_ADDRESS),
            _ => None,
        }
    }

    /// Whether one presented name of this kind covers the reference.
    pub(super) fn compare(self, presented: &[u8], rules: Rules) -> Result<(), Mismatch> {
        match self {
            Self::Dns(name) => DnsReference::new(name, rules).compare(presented),
            Self::Mail(mailbox) => mail::compare(presented, mailbox),
            Self::Uri(uri) => uri::compare(presented, uri),
            Self::Ip(address) if presented == address && !address.is_empty() => Ok(()),
            Self::Srv(service) if presented.eq_ignore_ascii_case(service) && !service.is_empty() => Ok(()),
            Self::Ip(_) | Self::Srv(_) => Err(Mismatch::Different),
        }
    }
}

/// Decides whether `certificate` is good for `reference`.
///
/// For speed, a refusal reports only on names that came close to matching;
/// [`explain`](super::explain::explain) looks at all of them.
#[inline(always)]
pub fn check<'c>(certificate: &'c impl Presented, reference: Reference, rules: Rules) -> Verdict<'c> {
    if !matches!(reference, Reference::Ip(_)) && position(0, reference.bytes()).is_some() {
        return Err(Mismatch::MalformedReference);
    }
    if matches!(reference, Reference::Mail(_)) && rules.mail == MailForm::InTurn {
        return check_mail_in_turn(certificate, reference, rules);
    }
    let alt_reason = match certificate.alt_names() {
        Some(alt_names) => match check_alt_names(certificate, alt_names, reference, rules) {
            Ok(name) => return Ok(name),
            Err(reason) => reason,
        },
        None => Mismatch::NoNames,
    };
    if alt_reason == Mismatch::UnreadableName || subject_gate(alt_reason != Mismatch::NoNames, rules).is_err() {
        return Err(alt_reason);
    }
    check_subject(certificate, reference, rules).map_err(|reason| reason.max(alt_reason))
}

/// Of the first form only a match counts, and not an unreadable name.
#[inline(never)]
fn check_mail_in_turn<'c>(certificate: &'c impl Presented, reference: Reference, rules: Rules) -> Verdict<'c> {
    check(certificate, reference, Rules { mail: MailForm::Rfc822, ..rules }).or_else(|first| {
        let first = if first == Mismatch::UnreadableName { Mismatch::Different } else { first };
        check(certificate, reference, Rules { mail: MailForm::Utf8, ..rules }).map_err(|second| second.max(first))
    })
}

/// Whether a reference of this kind would be compared with the certificate's subject.
pub fn reads_subject(certificate: &impl Presented, reference: Reference, rules: Rules) -> bool {
    let scan = |alt_names| scan_any_encoding(certificate, alt_names, reference, rules);
    subject_gate(certificate.alt_names().is_some_and(|names| scan(names) != Err(Mismatch::NoNames)), rules).is_ok()
}

/// Whether OpenSSL would look at the subject.
#[inline]
pub(super) fn subject_gate(has_alt_name: bool, rules: Rules) -> Result<(), Mismatch> {
    if has_alt_name && !rules.has(CheckFlags::ALWAYS_CHECK_SUBJECT) {
        Err(Mismatch::SubjectIgnored)
    } else if rules.has(CheckFlags::NEVER_CHECK_SUBJECT) {
        Err(Mismatch::SubjectDisabled)
    } else {
        Ok(())
    }
}

/// Fails with [`Mismatch::NoNames`] exactly when there is no name of the reference's kind.
#[inline(always)]
fn check_alt_names<'c>(
    certificate: &impl Presented,
    alt_names: &'c [u8],
    reference: Reference,
    rules: Rules,
) -> Verdict<'c> {
    if let Reference::Dns(name) = reference {
        let dns = DnsReference::new(name, rules);
        if let Some(parent) = dns.fixed_parent() {
            if let Some(index) = certificate.index() {
                let mut reason = if index.is_empty() { Mismatch::NoNames } else { Mismatch::Different };
                let keys = [DnsIndex::key(name), DnsIndex::wildcard_key(parent)];
                let accepts = |name: &[u8]| dns.compare(name).map_err(|found| reason = reason.max(found)).is_ok();
                return index.find(alt_names, keys, accepts).map(Cow::Borrowed).ok_or(reason);
            }
            if let Ok(verdict) = scan_for_host(alt_names, dns, parent) {
                return verdict.map(Cow::Borrowed);
            }
        }
    }
    scan_any_encoding(certificate, alt_names, reference, rules)
}

/// [`scan`] for a DNS name with a fixed parent, which is compared only with the names that come close.
#[inline(never)]
fn scan_for_host<'c>(alt_names: &'c [u8], dns: DnsReference, parent: &[u8]) -> der::Result<Result<&'c [u8], Mismatch>> {
    let (mut list, sieve) = (Reader::new(alt_names).list(der::SEQUENCE)?, dns.sieve(parent));
    let mut reason = Mismatch::NoNames;
    while !list.is_empty() {
        if let Some(name) = GeneralName::read_dns_until(&mut list, sieve)? {
            match dns.compare(name) {
                Ok(()) => return read_to_end(list).map(|()| Ok(name)),
                Err(found) => reason = reason.max(found),
            }
        }
    }
    Ok(Err(reason))
}

#[inline(never)]
fn scan_any_encoding<'c>(
    certificate: &impl Presented,
    alt_names: &'c [u8],
    reference: Reference,
    rules: Rules,
) -> Verdict<'c> {
    let compare = |name: &[u8]| reference.compare(name, rules);
    if let Ok(verdict) = scan(alt_names, AltNameWalk::new(reference, rules), compare) {
        return verdict.map(Cow::Borrowed);
    }
    // OpenSSL treats a malformed extension as absent.
    let flat = ber::flatten_with(alt_names, general_name::implicit_strings, certificate.padded_end())
        .map_err(|_| Mismatch::NoNames)?;
    scan(&flat, AltNameWalk::new(reference, rules), compare)
        .map_err(|_| Mismatch::NoNames)?
        .map(|name| name.to_vec().into())
}

/// Reads to the end even after a match, because a fault anywhere voids the extension.
#[inline(always)]
fn scan<'c>(
    alt_names: &'c [u8],
    mut walk: AltNameWalk,
    compare: impl Fn(&[u8]) -> Result<(), Mismatch>,
) -> der::Result<Result<&'c [u8], Mismatch>> {
    let mut list = Reader::new(alt_names).list(der::SEQUENCE)?;
    let mut reason = Mismatch::NoNames;
    while !list.is_empty() {
        let verdict = match walk.visit(&GeneralName::read(&mut list)?, &compare) {
            None => continue,
            Some(Err(found)) if found != Mismatch::UnreadableName => {
                reason = reason.max(found);
                continue;
            }
            Some(verdict) => verdict,
        };
        return read_to_end(list).map(|()| verdict);
    }
    Ok(Err(reason))
}

#[inline(never)]
fn read_to_end(mut list: Reader) -> der::Result<()> {
    while !list.is_empty() {
        GeneralName::read_dns_until(&mut list, |_| false)?;
    }
    Ok(())
}

/// Compares alternative names in order, with two quirks of OpenSSL 3's. It gives up at a
/// SmtpUTF8Mailbox that is not UTF-8, and after one that is, it reads rfc822Names as Latin-1.
pub(super) struct AltNameWalk<'r> {
    reference: Reference<'r>,
    form: MailForm,
    after_utf8_mailbox: bool,
}

impl<'r> AltNameWalk<'r> {
    #[inline(always)]
    pub fn new(reference: Reference<'r>, rules: Rules) -> Self {
        Self { reference, form: rules.mail, after_utf8_mailbox: false }
    }

    /// The name's value if it matches; `None` if it is of another kind than the reference.
    #[inline(always)]
    pub fn visit<'c>(
        &mut self,
        name: &GeneralName<'c>,
        compare: impl Fn(&[u8]) -> Result<(), Mismatch>,
    ) -> Option<Result<&'c [u8], Mismatch>> {
        let value = self.reference.select(name, self.form)?;
        let tag = match name {
            GeneralName::Other { value, .. } if value.tag == der::UTF8_STRING => der::UTF8_STRING,
            GeneralName::Mail(_) if self.after_utf8_mailbox => der::IA5_STRING,
            _ => return Some(compare(value).map(|()| value)),
        };
        self.after_utf8_mailbox = self.form == MailForm::Any;
        let Some(text) = text::to_utf8(tag, value) else { return Some(Err(Mismatch::UnreadableName)) };
        let is_exact_enough = self.form == MailForm::Any || value == self.reference.bytes();
        Some(compare(&text).and_then(|()| is_exact_enough.then_some(value).ok_or(Mismatch::Different)))
    }
}

#[inline(never)]
fn check_subject<'c>(certificate: &'c impl Presented, reference: Reference, rules: Rules) -> Verdict<'c> {
    let attribute = reference.subject_attribute(rules).ok_or(Mismatch::NoNames)?;
    let mut reason = Mismatch::NoNames;
    for attribute in certificate.subject_name().ok_or(Mismatch::UnreadableName)?.find(attribute) {
        if attribute.string_bytes().is_empty() {
            continue;
        }
        let name = attribute.utf8().ok_or(Mismatch::UnreadableName)?;
        match compare_subject(reference, &name, rules) {
            Ok(()) => return Ok(name),
            Err(found) => reason = reason.max(found),
        }
    }
    Err(reason)
}

pub(super) fn compare_subject(reference: Reference, presented: &[u8], rules: Rules) -> Result<(), Mismatch> {
    reference.compare(presented, rules)?;
    if rules.is_strict() { Err(Mismatch::PolicySubject) } else { Ok(()) }
}
