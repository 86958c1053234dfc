//! Decisions on names, made under the settings.

use super::report::{Decision, NO_SERVER_NAME};
use super::{ClientHints, Settings};
use crate::identity::log::{Mode, Outcome};
use crate::identity::peer::Peer;
use crate::identity::{Mismatch, Policy, Presented, Reference, Rules, Verdict, check, ip};

impl Settings {
    /// Decides whether `certificate` is good for any of `references`, and logs that.
    pub fn decide<'c>(
        &self,
        mode: Mode,
        certificate: &'c impl Presented,
        references: &[Reference],
        rules: Rules,
    ) -> Verdict<'c> {
        let strict = rules.narrowed(self.policy);
        let (reference, verdict) = self.check_any(certificate, references, strict);
        let lenient = (self.audit && verdict.is_err()).then(|| self.check_any(certificate, references, rules));
        let (reference, outcome, verdict) = match lenient {
            Some((reference, Ok(name))) => (reference, Outcome::Audit, Ok(name)),
            _ => (reference, if verdict.is_ok() { Outcome::Match } else { Outcome::Refuse }, verdict),
        };
        let matched = verdict.as_deref().ok();
        self.log_names(
            mode,
            certificate,
            Decision { outcome, reference, rules: strict, matched, is_by_peer_address: false },
        );
        verdict
    }

    /// The verdict for the first reference that matches, or else the most telling one.
    fn check_any<'c, 'r>(
        &self,
        certificate: &'c impl Presented,
        references: &[Reference<'r>],
        rules: Rules,
    ) -> (Option<Reference<'r>>, Verdict<'c>) {
        if self.fault.is_some() {
            return (references.first().copied(), Err(Mismatch::InvalidSettings));
        }
        let mut worst: Option<(Reference, Mismatch)> = None;
        for &reference in references {
            match check(certificate, reference, rules) {
                Ok(name) => return (Some(reference), Ok(name)),
                Err(reason) if worst.is_none_or(|worst| reason > worst.1) => worst = Some((reference, reason)),
                Err(_) => {}
            }
        }
        (worst.map(|worst| worst.0), Err(worst.map_or(Mismatch::NameRequired, |worst| worst.1)))
    }

    /// Applies `X509CHECK_REQUIRE_NAME` to a TLS client that set no identity.
    pub fn decide_required(&self, mode: Mode, certificate: &impl Presented, hints: &ClientHints, rules: Rules) -> bool {
        if self.only_known_names && hints.server_name.is_none() && self.fault.is_none() {
            let sentence =
                "the client set no name and sent no server name, so only its own check can hold the peer to one";
            self.note_client(mode, hints, NO_SERVER_NAME, sentence);
            return true;
        }
        let peer = hints.peer();
        let rules = rules.narrowed(self.policy);
        let references = peer.as_ref().map(Peer::references).unwrap_or_default();
        let (reference, verdict) = self.check_any(certificate, &references, rules);
        let outcome = if verdict.is_ok() { Outcome::Match } else { self.refusal() };
        let (matched, is_by_peer_address) = (verdict.as_deref().ok(), hints.server_name.is_none());
        self.log_names(mode, certificate, Decision { outcome, reference, rules, matched, is_by_peer_address });
        outcome != Outcome::Refuse
    }

    /// Whether an address that OpenSSL's grammar read from `text` may be used.
    pub fn allows_ip_text(&self, mode: Mode, text: &[u8]) -> bool {
        self.policy == Policy::Compat
            || ip::parse(text, ip::Grammar::Strict).is_some()
            || self.waives(mode, "ip", Some(text), Mismatch::PolicyLooseIpText.rule_text())
    }

    /// Logs that `rule` of the policy is broken, and tells whether audit lets that through.
    pub fn waives(&self, mode: Mode, kind: &str, reference: Option<&[u8]>, rule: &str) -> bool {
        self.log_event(mode, self.refusal(), kind, reference, rule);
        self.refusal() == Outcome::Audit
    }

    /// What becomes of something that only the hardening settings refuse.
    pub fn refusal(&self) -> Outcome {
        if self.audit && self.fault.is_none() { Outcome::Audit } else { Outcome::Refuse }
    }
}
