//! The operator's `X509CHECK_*` settings, and decisions made under them.

use std::ffi::{CStr, CString, OsStr};
use std::net::IpAddr;
use std::os::unix::ffi::OsStrExt;

use super::explain::explain;
use super::log::{Mode, Outcome, Record};
use super::peer::{Peer, PeerKind};
use super::{Mismatch, Policy, Presented, Reference, Rules, Verdict, check, ip};
use crate::cert::text::printable_prefix;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogTarget {
    Stderr,
    File(CString),
}

/// Writes one line in one piece, and ignores failure.
pub type LogWriter = fn(&LogTarget, &[u8]);

/// The default is no hardening and no log.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub policy: Policy,
    pub require_name: bool,
    pub audit: bool,
    pub log: Option<LogTarget>,
    /// Says which setting has an unknown value. While there is one, every check refuses.
    pub fault: Option<String>,
    pub program: Vec<u8>,
    pub writer: Option<LogWriter>,
}

/// What a TLS client knows about its server when the application set no name.
#[derive(Clone, Debug, Default)]
pub struct ClientHints {
    pub server_name: Option<Vec<u8>>,
    pub peer_address: Option<IpAddr>,
}

impl ClientHints {
    /// The peer that `X509CHECK_REQUIRE_NAME` checks the certificate against.
    pub fn peer(&self) -> Result<Peer, Mismatch> {
        match (&self.server_name, self.peer_address) {
            (Some(name), _) => Peer::parse(PeerKind::Host, name),
            (None, Some(address)) => Ok(Peer::from_address(address.to_canonical())),
            (None, None) => Err(Mismatch::NameRequired),
        }
    }
}

/// The log must not move when the program changes its directory.
fn absolute(path: CString) -> CString {
    let resolved = std::path::absolute(OsStr::from_bytes(path.as_bytes())).ok();
    resolved.and_then(|resolved| CString::new(resolved.as_os_str().as_bytes()).ok()).unwrap_or(path)
}

impl Settings {
    /// Reads the settings through `variable`. An empty value counts as unset.
    pub fn read(variable: impl Fn(&CStr) -> Option<CString>) -> Self {
        let variable = |name| variable(name).filter(|value| !value.is_empty());
        let mut faults = Vec::new();
        let mut choose = |name: &'static CStr, choices: &[&str]| {
            let Some(value) = variable(name) else { return 0 };
            choices.iter().position(|choice| choice.as_bytes() == value.as_bytes()).unwrap_or_else(|| {
                let (name, value) = (name.to_string_lossy(), printable_prefix(value.as_bytes(), 64));
                faults.push(format!("{name}={value} is not one of {}", choices.join(", ")));
                0
            })
        };
        let policy = Policy::ALL[choose(c"X509CHECK_POLICY", &Policy::ALL.map(Policy::name))];
        let require_name = choose(c"X509CHECK_REQUIRE_NAME", &["0", "1"]) == 1;
        let audit = choose(c"X509CHECK_AUDIT", &["0", "1"]) == 1;
        let log = variable(c"X509CHECK_LOG")
            .map(|log| if *log == *c"stderr" { LogTarget::Stderr } else { LogTarget::File(absolute(log)) });
        let fault = (!faults.is_empty()).then(|| faults.join("; "));
        Self { policy, require_name, audit, log, fault, ..Self::default() }
    }

    /// Whether a decision is just [`check`].
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.policy == Policy::Compat && self.log.is_none() && self.fault.is_none()
    }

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
        self.log_names(mode, outcome, certificate, reference, strict, verdict.as_deref().ok());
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
        let peer = hints.peer();
        let rules = rules.narrowed(self.policy);
        let references = peer.as_ref().map(Peer::references).unwrap_or_default();
        let (reference, verdict) = self.check_any(certificate, &references, rules);
        let outcome = if verdict.is_ok() { Outcome::Match } else { self.refusal() };
        self.log_names(mode, outcome, certificate, reference, rules, verdict.as_deref().ok());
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

    /// Logs a TLS client that goes on whatever verification says.
    pub fn note_unverified(&self, mode: Mode, hints: &ClientHints) {
        let address = hints.peer_address.map(|address| address.to_string().into_bytes());
        let reference = hints.server_name.as_deref().or(address.as_deref());
        self.log_event(mode, Outcome::Unverified, "tls", reference, "verification_off");
    }

    /// What becomes of something that only the hardening settings refuse.
    fn refusal(&self) -> Outcome {
        if self.audit && self.fault.is_none() { Outcome::Audit } else { Outcome::Refuse }
    }

    /// An audit with no log would be pointless, so its findings then go to standard error.
    fn target(&self, outcome: Outcome) -> Option<(&LogTarget, LogWriter)> {
        let is_finding = self.audit && matches!(outcome, Outcome::Audit | Outcome::Unverified);
        self.log.as_ref().or(is_finding.then_some(&LogTarget::Stderr)).zip(self.writer)
    }

    pub fn log_event(&self, mode: Mode, outcome: Outcome, kind: &str, reference: Option<&[u8]>, rule: &str) {
        let Some((target, write)) = self.target(outcome) else { return };
        let reference = reference.map(|text| printable_prefix(text, 255));
        let record = Record { mode, outcome, rule, kind, reference, matched: None, presented: &[] };
        write(target, record.line(&self.program, self.policy).as_bytes());
    }

    fn log_names(
        &self,
        mode: Mode,
        outcome: Outcome,
        certificate: &impl Presented,
        reference: Option<Reference>,
        rules: Rules,
        matched: Option<&[u8]>,
    ) {
        let Some((target, write)) = self.target(outcome) else { return };
        let explanation = explain(certificate, reference.unwrap_or(Reference::Dns(b"")), rules);
        let rule = match (&explanation.verdict, reference) {
            _ if self.fault.is_some() => Mismatch::InvalidSettings.rule_text(),
            (_, None) => Mismatch::NameRequired.rule_text(),
            (Err(reason), _) => reason.rule_text(),
            (Ok(_), Some(reference)) => explanation.matching_rule(reference),
        };
        let record = Record {
            mode,
            outcome,
            rule,
            kind: reference.map_or("tls", Reference::kind),
            reference: reference.map(Reference::text),
            matched: reference.zip(matched).map(|(reference, name)| reference.show(name)),
            presented: &explanation.findings,
        };
        write(target, record.line(&self.program, rules.policy).as_bytes());
    }
}
