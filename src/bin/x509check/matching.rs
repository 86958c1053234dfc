//! `x509check match`: the core's explanation for each name.

use std::cmp::Reverse;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use clap::{Args, ValueEnum, ValueHint};
use serde_json::{Value, json};
use x509check::cert::Certificate;
use x509check::identity::explain::{Explanation, Finding, explain_any};
use x509check::identity::peer::{Peer, PeerKind};
use x509check::identity::{Mismatch, Policy, Reference, Rules, check, ip};

use crate::describe;
use crate::environment::{self, PolicyChoice};
use crate::input::{self, CertificateFile};
use crate::output::{self, Report, Result, shown};

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    /// A host name or an IP address
    Host,
    /// A mailbox
    Email,
    /// A URI, such as a SPIFFE ID
    Uri,
    /// A service, such as _imaps.example.com
    Srv,
}

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub certificate: CertificateFile,
    /// A host name, IP address, mailbox, URI or SRV name
    #[arg(value_name = "NAME", required = true, value_hint = ValueHint::Hostname)]
    pub names: Vec<OsString>,
    /// Read every name as this kind, instead of going by its form
    #[arg(long)]
    pub kind: Option<Kind>,
    #[command(flatten)]
    pub rules: PolicyChoice,
}

/// How many of a certificate's names the text lists. JSON has them all.
const LISTED_NAMES: usize = 20;

pub fn report(arguments: &Arguments) -> Result<Report> {
    let policy = environment::settings(&arguments.rules)?.policy;
    let names = arguments.names.iter().map(|text| Name::parse(text, arguments.kind)).collect::<Result<Vec<_>>>()?;
    let mut notes = Vec::new();
    let (certificate, _) = input::leaf(&arguments.certificate, &mut notes)?;
    let answers: Vec<_> = names.iter().map(|name| Answer::new(&certificate, name, policy)).collect();
    let yes = answers.iter().all(Answer::matches);
    Ok(Report {
        yes,
        lines: answers.iter().flat_map(Answer::lines).chain(output::note_lines(&notes)).collect(),
        json: json!({
            "match": yes,
            "policy": policy.name(),
            "certificate": describe::certificate(&certificate),
            "names": answers.iter().map(Answer::json).collect::<Value>(),
            "notes": notes,
        }),
    })
}

/// A name as it was typed, and as certificates spell it.
pub struct Name<'a> {
    typed: &'a OsStr,
    pub peer: Peer,
}

impl<'a> Name<'a> {
    pub fn parse(typed: &'a OsStr, kind: Option<Kind>) -> Result<Self> {
        let text = typed.to_string_lossy();
        let (kind, words) = match kind.unwrap_or_else(|| kind_by_form(&text)) {
            Kind::Host => (PeerKind::Host, "host name or IP address"),
            Kind::Email => (PeerKind::Mailbox, "mailbox"),
            Kind::Uri => (PeerKind::Uri, "URI"),
            Kind::Srv => (PeerKind::Srv, "SRV name"),
        };
        let parses = |text: &str| Peer::parse(kind, text.as_bytes()).is_ok();
        let advice = match text.rsplit_once(':') {
            Some((host, port)) if port.parse::<u16>().is_ok() && parses(host) => "; leave out the port",
            _ if text.starts_with("*.") => "; give a name that the wildcard should cover",
            _ if parses(text.trim()) => "; it has space around it",
            _ => "",
        };
        let peer = Peer::parse(kind, typed.as_bytes());
        Ok(Self { typed, peer: peer.map_err(|_| format!("\"{}\" is not a valid {words}{advice}", shown(typed)))? })
    }
}

/// A host name may start with an underscore too, so only a protocol label marks a service.
fn kind_by_form(text: &str) -> Kind {
    let text = text.to_ascii_lowercase();
    match text.split('.').nth(1) {
        _ if text.contains("://") || text.starts_with("urn:") => Kind::Uri,
        _ if text.contains('@') => Kind::Email,
        Some("_tcp" | "_udp") if text.starts_with('_') => Kind::Srv,
        _ => Kind::Host,
    }
}

/// All that there is to say about one name.
pub struct Answer<'a> {
    name: &'a Name<'a>,
    reference: Reference<'a>,
    explanation: Explanation,
    /// The stricter policies that would refuse this match, with the reason and its sentence.
    stricter: Vec<(Policy, Mismatch, String)>,
    /// The name matches, but not as typed if that is handed to OpenSSL's functions.
    needs_respelling: bool,
}

impl<'a> Answer<'a> {
    pub fn new(certificate: &Certificate, name: &'a Name, policy: Policy) -> Self {
        let references = name.peer.references();
        let under = |policy| {
            let (spelling, explanation) = explain_any(certificate, &references, Rules::from_policy(policy));
            (references[spelling], explanation)
        };
        let (reference, explanation) = under(policy);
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
            needs_respelling: matches && !works_as_typed,
        }
    }

    pub fn matches(&self) -> bool {
        self.explanation.verdict.is_ok()
    }

    pub fn sentence(&self) -> String {
        self.explanation.sentence(self.reference)
    }

    fn notes(&self) -> Vec<String> {
        let wanted = self.reference.text();
        let is_web_address = ["http://", "https://"].iter().any(|scheme| wanted.starts_with(scheme));
        let mut notes = Vec::new();
        if self.explanation.malformed_alt_names {
            notes.push("the subject alternative name extension is malformed, so it counts as absent".to_owned());
        }
        if self.needs_respelling {
            notes.push(format!("OpenSSL's functions need this name spelled {wanted}"));
        }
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
            let listed = findings.iter().take(LISTED_NAMES).map(|finding| finding.sentence(self.reference));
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
                "sentence": finding.sentence(self.reference),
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
            "notes": self.notes(),
        })
    }
}
