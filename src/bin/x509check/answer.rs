//! Whether a certificate covers one name, and all that there is to say about it.

use std::cmp::Reverse;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};
use x509check::cert::Certificate;
use x509check::identity::explain::{Explanation, Finding, explain_any};
use x509check::identity::{Mismatch, Policy, Reference, Rules, check, ip};

use crate::name::Name;
use crate::output::{self, shown};

/// How many of a certificate's names the text lists. JSON has them all.
const LISTED_NAMES: usize = 20;

pub struct Answer<'a> {
    name: &'a Name<'a>,
    reference: Reference<'a>,
    explanation: Explanation,
    /// The stricter policies that would refuse this match, with the reason and its sentence.
    stricter: Vec<(Policy, Mismatch, String)>,
    /// The name matches, but not as typed if that is handed to OpenSSL's functions.
    needs_respelling: bool,
    /// What `X509_check_host` says of the name as typed, with no flags.
    host_check: bool,
}

impl<'a> Answer<'a> {
    pub fn new(certificate: &Certificate, name: &'a Name, policy: Policy) -> Self {
        let references = name.references();
        let under = |policy| {
            let (spelling, explanation) = explain_any(certificate, &references, Rules::from_policy(policy));
            (references[spelling], explanation)
        };
        let (reference, mut explanation) = under(policy);
        if name.is_pattern() {
            explanation.verdict = Err(Mismatch::MalformedReference);
        }
        let matches = explanation.verdict.is_ok();
        let stricter = Policy::ALL.into_iter().filter(|other| matches && *other > policy).filter_map(|other| {
            let (reference, explanation) = under(other);
            Some((other, *explanation.verdict.as_ref().err()?, explanation.sentence(reference)))
        });
        let typed = name.typed.as_bytes();
        let works_as_typed = match reference {
            Reference::Dns(_) => check(certificate, Reference::Dns(typed), Rules::from_policy(policy)).is_ok(),
            Reference::Mail(_) => check(certificate, Reference::Mail(typed), Rules::from_policy(policy)).is_ok(),
            Reference::Ip(_) => ip::parse(typed, ip::Grammar::Strict).is_some(),
            Reference::Uri(_) | Reference::Srv(_) => true,
        };
        Self {
            name,
            reference,
            stricter: stricter.collect(),
            explanation,
            host_check: check(certificate, Reference::Dns(typed), Rules::from_flags(0)).is_ok(),
            needs_respelling: matches && !works_as_typed,
        }
    }

    pub fn matches(&self) -> bool {
        self.explanation.verdict.is_ok()
    }

    pub fn sentence(&self) -> String {
        let dotted = self.explanation.findings.iter().find(|finding| Self::has_stray_dot(finding));
        match dotted.filter(|_| self.explanation.verdict == Err(Mismatch::TrailingDot)) {
            Some(finding) => self.finding_sentence(finding),
            None if self.name.is_pattern() => "a name with a leading dot stands for no single peer".to_owned(),
            None => self.explanation.sentence(self.reference),
        }
    }

    fn has_stray_dot(finding: &Finding) -> bool {
        finding.outcome == Err(Mismatch::TrailingDot) && finding.value.ends_with(b".")
    }

    /// The name as typed may have had that dot too, so the two would not seem to differ.
    fn finding_sentence(&self, finding: &Finding) -> String {
        if !Self::has_stray_dot(finding) {
            return finding.sentence(self.reference);
        }
        let (label, name, wanted) = (finding.source.label(), finding.text(), self.reference.text());
        format!("{label} {name} has a trailing dot, which a name in a certificate must not have, so it is not {wanted}")
    }

    /// A URL, a port or a list typed into a certificate where one host name belongs.
    fn buried_name(&self) -> Option<String> {
        let Reference::Dns(wanted) = self.reference else { return None };
        let buries = |finding: &&Finding| {
            let mut parts = finding.value.split(|byte| b":/,; \t\r\n\"".contains(byte));
            finding.outcome == Err(Mismatch::Different) && parts.any(|part| part.eq_ignore_ascii_case(wanted))
        };
        let finding = self.explanation.findings.iter().find(buries).filter(|_| !self.matches())?;
        let (label, name) = (finding.source.label(), finding.text());
        Some(format!("{label} \"{name}\" holds this name among other text; each entry must be one bare host name"))
    }

    fn difference_from_host_check(&self) -> Option<String> {
        match (self.matches(), self.host_check, self.reference) {
            (false, true, Reference::Dns(_)) if self.name.is_pattern() => {
                Some("X509_check_host differs: it reads a leading dot as any name below, and matches".to_owned())
            }
            (false, true, _) => Some("X509_check_host differs: given the name exactly as typed, it matches".to_owned()),
            (true, _, _) if self.needs_respelling => {
                let function = match self.reference {
                    Reference::Mail(_) => "X509_check_email",
                    Reference::Ip(_) => "X509_check_ip_asc",
                    _ => "X509_check_host",
                };
                Some(format!(
                    "{function} differs: OpenSSL's functions need this name spelled {}",
                    self.reference.text()
                ))
            }
            (true, false, Reference::Ip(_)) => {
                Some("X509_check_host differs, since it reads no addresses; a program needs X509_check_ip".to_owned())
            }
            _ => None,
        }
    }

    fn notes(&self) -> Vec<String> {
        let wanted = self.reference.text();
        let is_web_address = ["http://", "https://"].iter().any(|scheme| wanted.starts_with(scheme));
        let mut notes = Vec::new();
        if self.explanation.malformed_alt_names {
            notes.push("the subject alternative name extension is malformed, so it counts as absent".to_owned());
        }
        notes.extend(self.name.complaint());
        notes.extend(self.buried_name());
        notes.extend(self.difference_from_host_check());
        if is_web_address && !self.matches() {
            notes.push("this was checked as a URI; for a web server, give its host name alone".to_owned());
        }
        notes
    }

    pub fn lines(&self) -> Vec<String> {
        let verdict = output::verdict(self.matches(), if self.matches() { "match" } else { "no match" });
        let sentence = self.sentence();
        let mut details = Vec::new();
        if !self.matches() {
            let mut findings: Vec<_> = self.explanation.findings.iter().collect();
            findings.sort_by_key(|finding| Reverse(finding.outcome));
            let listed = findings.iter().take(LISTED_NAMES).map(|finding| self.finding_sentence(finding));
            details.extend(listed.filter(|other| *other != sentence).map(|other| format!("- {other}")));
            if findings.len() > LISTED_NAMES {
                details.push(format!("- and {} more, which --json lists", findings.len() - LISTED_NAMES));
            }
        }
        // Each policy narrows the one before, so the first refusal stands for the rest.
        if let Some((policy, _, why)) = self.stricter.first() {
            details.push(format!("note: --policy {} would refuse: {why}", policy.name()));
        }
        details.extend(output::note_lines(&self.notes()));
        let details = [sentence].into_iter().chain(details).map(|line| format!("  {line}"));
        [format!("{}: {verdict}", shown(self.name.typed))].into_iter().chain(details).collect()
    }

    pub fn json(&self) -> Value {
        let presented = |finding: &Finding| {
            json!({
                "source": finding.source.label(),
                "value": finding.text(),
                "reason": finding.outcome.err().map(Mismatch::rule_text),
                "sentence": self.finding_sentence(finding),
            })
        };
        let stricter = self.stricter.iter().map(
            |(policy, reason, sentence)| json!({ "policy": policy.name(), "reason": reason.rule_text(), "sentence": sentence }),
        );
        let verdict = self.explanation.verdict.as_ref();
        json!({
            "name": shown(self.name.typed),
            "kind": self.reference.kind(),
            "reference": self.reference.text(),
            "match": self.matches(),
            "matched": verdict.ok().map(|name| self.reference.show(name)),
            "reason": verdict.err().map(|reason| reason.rule_text()),
            "sentence": self.sentence(),
            "presented": self.explanation.findings.iter().map(presented).collect::<Value>(),
            "refused_by": stricter.collect::<Value>(),
            "openssl_spelling": self.needs_respelling.then(|| self.reference.text()),
            "x509_check_host": self.host_check,
            "notes": self.notes(),
        })
    }
}
