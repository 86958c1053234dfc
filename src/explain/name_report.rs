//! The result of one name check, with its texts as C can borrow them.

use std::ffi::{CStr, CString};
use std::sync::OnceLock;

use crate::cert::Certificate;
use crate::identity::explain::{Finding, explain_any};
use crate::identity::log::{Mode, Outcome};
use crate::identity::peer::{Peer, PeerKind};
use crate::identity::settings::Settings;
use crate::identity::{Mismatch, Policy, Reference, Rules};

pub struct NameReport {
    /// The certificate's name that matched.
    pub verdict: Result<CString, Mismatch>,
    pub sentence: CString,
    peer: Option<Peer>,
    /// Which of the peer's references the findings are about.
    spelling: usize,
    /// Each with its text and sentence, once they are asked for.
    findings: Vec<(Finding, OnceLock<Box<[CString; 2]>>)>,
}

/// Text from an explanation is escaped, so it has no NUL.
fn c_string(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_default()
}

impl NameReport {
    /// Decides whether the certificate in `der` is good for `peer`, and logs that.
    pub fn new(settings: &Settings, der: &[u8], kind: PeerKind, peer: Option<&[u8]>, policy: Policy) -> Self {
        let reason = match (Certificate::parse(der), Peer::parse(kind, peer.unwrap_or_default())) {
            (Ok(certificate), Ok(peer)) => return Self::decide(settings, &certificate, peer, policy),
            (Err(_), _) => Mismatch::MalformedCertificate,
            (_, Err(reason)) => reason,
        };
        settings.log_event(Mode::Api, Outcome::Refuse, "input", peer, reason.rule_text());
        Self {
            verdict: Err(reason),
            sentence: c_string(reason.summary()),
            peer: None,
            spelling: 0,
            findings: Vec::new(),
        }
    }

    fn decide(settings: &Settings, certificate: &Certificate, peer: Peer, policy: Policy) -> Self {
        let (references, rules) = (peer.references(), Rules::from_policy(policy));
        let decision = settings.decide(Mode::Api, certificate, &references, rules);
        let enforced = if settings.audit { rules } else { rules.narrowed(settings.policy) };
        let (spelling, explanation) = explain_any(certificate, &references, enforced);
        let reference = references[spelling];
        let (verdict, sentence) = match (decision, &explanation.verdict) {
            (Ok(name), _) => (Ok(c_string(reference.show(&name))), explanation.sentence(reference)),
            (Err(reason @ Mismatch::InvalidSettings), _) | (Err(reason), Ok(_)) => {
                (Err(reason), reason.summary().to_owned())
            }
            (Err(_), Err(reason)) => (Err(*reason), explanation.sentence(reference)),
        };
        let findings = explanation.findings.into_iter().map(|finding| (finding, OnceLock::new())).collect();
        Self { verdict, sentence: c_string(sentence), peer: Some(peer), spelling, findings }
    }

    /// How many names the certificate presents.
    pub fn count(&self) -> usize {
        self.findings.len()
    }

    pub fn outcome(&self, index: usize) -> Option<Result<(), Mismatch>> {
        self.findings.get(index).map(|(finding, _)| finding.outcome)
    }

    /// A presented name with its kind, and the sentence on it.
    pub fn texts(&self, index: usize) -> Option<[&CStr; 2]> {
        let (finding, texts) = self.findings.get(index)?;
        let reference: Reference = self.peer.as_ref()?.references()[self.spelling];
        let name = || format!("{}:{}", finding.source.label(), finding.text());
        let [name, sentence] =
            &**texts.get_or_init(|| Box::new([c_string(name()), c_string(finding.sentence(reference))]));
        Some([name, sentence])
    }
}
