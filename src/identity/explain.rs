//! The outcome for every name in a certificate, with a sentence for people.

use super::check::{AltNameWalk, compare_subject, subject_gate};
use super::{Mismatch, Presented, Reference, Rules, check, ip};
use crate::cert::general_name::{GeneralName, GeneralNames};
use crate::cert::text::printable_prefix;
use crate::cert::{der, oid};

/// Longer than any legal DNS name, and than any URI that people read.
const SHOWN_BYTES: usize = 512;

/// Where in the certificate a name stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Dns,
    Ip,
    Mail,
    Utf8Mail,
    Uri,
    Srv,
    CommonName,
    SubjectMail,
}

impl Source {
    pub fn label(self) -> &'static str {
        match self {
            Self::Dns => "DNS",
            Self::Ip => "IP",
            Self::Mail => "email",
            Self::Utf8Mail => "SmtpUTF8Mailbox",
            Self::Uri => "URI",
            Self::Srv => "SRV",
            Self::CommonName => "CN",
            Self::SubjectMail => "emailAddress",
        }
    }
}

/// One presented name, and how it compares with the reference.
#[derive(Clone, Debug)]
pub struct Finding {
    pub source: Source,
    pub value: Vec<u8>,
    pub outcome: Result<(), Mismatch>,
}

#[derive(Clone, Debug)]
pub struct Explanation {
    /// The verdict of [`check`], with the most telling of all reasons.
    pub verdict: Result<Vec<u8>, Mismatch>,
    pub findings: Vec<Finding>,
    /// There is a SAN extension, but it is malformed and so counts as absent.
    pub malformed_alt_names: bool,
}

impl Explanation {
    /// One sentence on the whole certificate.
    pub fn sentence(&self, reference: Reference) -> String {
        let outcome = self.verdict.as_ref().map(drop).map_err(|reason| *reason);
        match (outcome, self.findings.iter().find(|finding| finding.outcome == outcome)) {
            (Err(Mismatch::Different), _) => format!("no name in the certificate covers {}", reference.text()),
            (_, Some(finding)) => finding.sentence(reference),
            (Err(reason), None) => reason.summary().to_owned(),
            (Ok(()), None) => format!("the certificate is good for {}", reference.text()),
        }
    }

    /// How the name matched: `exact`, `wildcard`, `subdomain` or `subject`.
    pub fn matching_rule(&self, reference: Reference) -> &'static str {
        match self.findings.iter().find(|finding| finding.outcome.is_ok()) {
            Some(Finding { source: Source::CommonName | Source::SubjectMail, .. }) => "subject",
            Some(Finding { source: Source::Dns, value, .. }) if !value.eq_ignore_ascii_case(reference.bytes()) => {
                if reference.bytes().starts_with(b".") {
                    "subdomain"
                } else {
                    "wildcard"
                }
            }
            _ => "exact",
        }
    }
}

impl Reference<'_> {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Dns(_) => "dns",
            Self::Mail(_) => "email",
            Self::Ip(_) => "ip",
            Self::Uri(_) => "uri",
            Self::Srv(_) => "srv",
        }
    }

    /// A value of this reference's kind, as text that is safe to print.
    pub fn show(self, value: &[u8]) -> String {
        show(value, matches!(self, Self::Ip(_)))
    }

    pub fn text(self) -> String {
        self.show(self.bytes())
    }
}

fn show(value: &[u8], is_address: bool) -> String {
    let address = ip::from_octets(value).filter(|_| is_address);
    address.map_or_else(|| printable_prefix(value, SHOWN_BYTES), |address| address.to_string())
}

pub fn explain(certificate: &impl Presented, reference: Reference, rules: Rules) -> Explanation {
    let alt_names = certificate.alt_names().map(GeneralNames::from_extension);
    let mut findings = Vec::new();
    let (mut walk, mut has_alt_name) = (AltNameWalk::new(reference, rules), false);
    for name in alt_names.iter().flatten().flat_map(GeneralNames::iter) {
        let Some((source, value)) = classify(&name) else { continue };
        let verdict = walk.visit(&name, |value| reference.compare(value, rules));
        has_alt_name |= verdict.is_some();
        let outcome = verdict.unwrap_or(Err(Mismatch::OtherKind)).map(drop);
        findings.push(Finding { source, value: value.to_vec(), outcome });
    }
    for attribute in certificate.subject_name().unwrap_or_default().attributes() {
        let source = match attribute.oid {
            oid::COMMON_NAME => Source::CommonName,
            oid::EMAIL_ADDRESS => Source::SubjectMail,
            _ => continue,
        };
        let text = attribute.utf8();
        let outcome = match &text {
            _ if reference.subject_attribute(rules) != Some(attribute.oid) => Err(Mismatch::OtherKind),
            None => {
                subject_gate(has_alt_name, rules).map_err(|_| Mismatch::Different).and(Err(Mismatch::UnreadableName))
            }
            Some(text) => reference
                .compare(text, rules)
                .and_then(|()| subject_gate(has_alt_name, rules))
                .and_then(|()| compare_subject(reference, text, rules)),
        };
        findings.push(Finding { source, value: text.map_or(attribute.value.value.into(), Vec::from), outcome });
    }
    for finding in &mut findings {
        finding.outcome = finding.outcome.map_err(|reason| near_miss(finding, reference, rules).unwrap_or(reason));
    }
    let reasons = findings.iter().filter_map(|finding| finding.outcome.err());
    let verdict = check(certificate, reference, rules).map(Vec::from).map_err(|reason| reasons.fold(reason, Ord::max));
    Explanation { verdict, findings, malformed_alt_names: matches!(alt_names, Some(Err(_))) }
}

/// Explains the first of `references` that matches, or else the first, and says which that is.
pub fn explain_any(certificate: &impl Presented, references: &[Reference], rules: Rules) -> (usize, Explanation) {
    let index = references.iter().position(|reference| check(certificate, *reference, rules).is_ok()).unwrap_or(0);
    (index, explain(certificate, references[index], rules))
}

fn classify<'a>(name: &GeneralName<'a>) -> Option<(Source, &'a [u8])> {
    match *name {
        GeneralName::Dns(value) => Some((Source::Dns, value)),
        GeneralName::Ip(value) => Some((Source::Ip, value)),
        GeneralName::Mail(value) => Some((Source::Mail, value)),
        GeneralName::Uri(value) => Some((Source::Uri, value)),
        _ => {
            let service = || Some((Source::Srv, name.other_text(oid::SRV_NAME, der::IA5_STRING)?));
            name.utf8_mailbox().map(|value| (Source::Utf8Mail, value)).or_else(service)
        }
    }
}

/// A likelier cause than "they differ", which the matcher does not spend time to find.
fn near_miss(finding: &Finding, reference: Reference, rules: Rules) -> Option<Mismatch> {
    fn undotted(name: &[u8]) -> &[u8] {
        name.strip_suffix(b".").unwrap_or(name)
    }
    let value = &finding.value[..];
    let same_address =
        |text, octets| ip::parse(text, ip::Grammar::Strict).is_some_and(|ip| Some(ip) == ip::from_octets(octets));
    match (finding.outcome.err()?, reference, finding.source) {
        (Mismatch::OtherKind, Reference::Dns(name), Source::Ip) => {
            same_address(name, value).then_some(Mismatch::IpAsHostName)
        }
        (Mismatch::OtherKind, Reference::Ip(address), Source::Dns | Source::CommonName) => {
            same_address(value, address).then_some(Mismatch::IpInDnsName)
        }
        (Mismatch::Different, Reference::Dns(_) | Reference::Mail(_), _) if value.contains(&0) => {
            reference.compare(value.split(|byte| *byte == 0).next()?, rules).ok().map(|()| Mismatch::EmbeddedNul)
        }
        (Mismatch::Different, Reference::Dns(name), _) => {
            Reference::Dns(undotted(name)).compare(undotted(value), rules).ok().map(|()| Mismatch::TrailingDot)
        }
        _ => None,
    }
}

impl Finding {
    /// The name as text that is safe to print.
    pub fn text(&self) -> String {
        show(&self.value, self.source == Source::Ip)
    }

    pub fn sentence(&self, reference: Reference) -> String {
        let (label, name, wanted) = (self.source.label(), self.text(), reference.text());
        match self.outcome {
            Ok(()) => format!("{label} {name} matches {wanted}"),
            Err(Mismatch::Different) => format!("{label} {name} is not {wanted}"),
            Err(Mismatch::OtherKind) => {
                format!("{label} {name} is not read when checking {}", kind_in_words(reference))
            }
            Err(Mismatch::WildcardSpansLabels) => {
                let labels = |name: &[u8]| memchr::memchr_iter(b'.', name).count();
                let count = (labels(reference.bytes()) + 1).saturating_sub(labels(&self.value));
                let words = ["two", "three", "four", "five"];
                let count = words.get(count.wrapping_sub(2)).map_or(count.to_string(), ToString::to_string);
                format!("{label} {name} covers one label, while {wanted} has {count} in its place")
            }
            Err(Mismatch::SubjectIgnored) => {
                let kind = if self.source == Source::CommonName { "a DNS" } else { "an email" };
                format!("{label} {name} would match, but is ignored because {kind} SAN exists")
            }
            Err(reason) => format!("{label} {name} does not match {wanted}: {}", reason.summary()),
        }
    }
}

fn kind_in_words(reference: Reference) -> &'static str {
    match reference {
        Reference::Dns(_) => "a host name",
        Reference::Mail(_) => "a mailbox",
        Reference::Ip(_) => "an IP address",
        Reference::Uri(_) => "a URI",
        Reference::Srv(_) => "an SRV name",
    }
}
