//! Which decisions are written down, and where.

use super::{ClientHints, LogTarget, LogWriter, Settings};
use crate::identity::explain::explain;
use crate::identity::log::{Event, Mode, Outcome, Record};
use crate::identity::{Mismatch, Presented, Reference, Rules};

pub(super) const NO_SERVER_NAME: &str = "no_server_name";

/// What came of comparing a certificate's names with a reference.
pub(super) struct Decision<'a> {
    pub outcome: Outcome,
    pub reference: Option<Reference<'a>>,
    pub rules: Rules,
    pub matched: Option<&'a [u8]>,
    /// The reference is the peer's address, which stands in for a name that the client did not give.
    pub is_by_peer_address: bool,
}

impl Settings {
    /// A trial with no log would be pointless, so its findings then go to standard error.
    fn target(&self, outcome: Outcome) -> Option<(&LogTarget, LogWriter)> {
        let is_finding = match outcome {
            Outcome::Audit | Outcome::Unverified => self.audit,
            Outcome::Disagree => true,
            Outcome::Match | Outcome::Refuse | Outcome::SteppedAside => false,
        };
        self.log.as_ref().or(is_finding.then_some(&LogTarget::Stderr)).zip(self.writer)
    }

    /// Whether an event with this outcome is written anywhere, and so is worth a sentence.
    pub fn logs(&self, outcome: Outcome) -> bool {
        self.target(outcome).is_some()
    }

    pub fn report(&self, mode: Mode, event: Event) {
        let Some((target, write)) = self.target(event.outcome) else { return };
        write(target, Record::of(mode, event).line(&self.program, self.policy).as_bytes());
    }

    pub fn log_event(&self, mode: Mode, outcome: Outcome, kind: &str, reference: Option<&[u8]>, rule: &str) {
        self.report(mode, Event { reference, ..Event::new(outcome, kind, rule) });
    }

    /// Under `X509CHECK_EXPLAIN`, writes `text` to standard error in one piece.
    pub fn print_explanation(&self, text: &str) {
        if let Some(write) = self.writer.filter(|_| self.explain) {
            write(&LogTarget::Stderr, format!("{}\n", text.trim_end_matches('\n')).as_bytes());
        }
    }

    /// Logs a TLS client that has not set itself up to verify anything.
    pub fn note_unverified(&self, mode: Mode, hints: &ClientHints) {
        self.note_client(mode, hints, "verification_off", "the client goes on whatever verification says");
    }

    /// Logs a TLS client that verifies, but whose handshake does not depend on the result.
    pub fn note_left_to_program(&self, mode: Mode, hints: &ClientHints) {
        let sentence = "the handshake goes on either way, and it is for the program to read the result afterwards";
        self.note_client(mode, hints, "left_to_program", sentence);
    }

    pub(super) fn note_client(&self, mode: Mode, hints: &ClientHints, rule: &str, sentence: &str) {
        let address = hints.peer_address.map(|address| address.to_string().into_bytes());
        let reference = hints.server_name.as_deref().or(address.as_deref());
        self.report(
            mode,
            Event { reference, sentence: Some(sentence), ..Event::new(Outcome::Unverified, "tls", rule) },
        );
    }

    pub(super) fn log_names(&self, mode: Mode, certificate: &impl Presented, decision: Decision) {
        let Decision { outcome, reference, rules, matched, is_by_peer_address } = decision;
        let Some((target, write)) = self.target(outcome) else { return };
        let explanation = explain(certificate, reference.unwrap_or(Reference::Dns(b"")), rules);
        let refusal = |reason: Mismatch| (reason.rule_text(), Some(reason.summary().to_owned()));
        let (rule, sentence) = match (&explanation.verdict, reference) {
            _ if self.fault.is_some() => (Mismatch::InvalidSettings.rule_text(), self.fault.clone()),
            (_, None) => refusal(Mismatch::NameRequired),
            (Err(Mismatch::NoNames | Mismatch::Different), Some(address)) if is_by_peer_address => {
                let cause = "the client sent no server name, and the certificate does not list its peer's address";
                (NO_SERVER_NAME, Some(format!("{cause} {}", address.text())))
            }
            // The line lists the certificate's names, so it must not say that there are none.
            (Err(Mismatch::NoNames), Some(reference)) if !explanation.findings.is_empty() => {
                let sentence = format!("the certificate has only names of another kind than {}", reference.text());
                (Mismatch::OtherKind.rule_text(), Some(sentence))
            }
            (Err(reason), Some(reference)) => (reason.rule_text(), Some(explanation.sentence(reference))),
            (Ok(_), Some(reference)) => (explanation.matching_rule(reference), None),
        };
        let kind = reference.map_or("tls", Reference::kind);
        let record = Record {
            mode,
            event: Event { sentence: sentence.as_deref(), ..Event::new(outcome, kind, rule) },
            reference: reference.map(Reference::text),
            matched: reference.zip(matched).map(|(reference, name)| reference.show(name)),
            presented: &explanation.findings,
        };
        write(target, record.line(&self.program, rules.policy).as_bytes());
    }
}
