//! A verification as a drawn chain, and as JSON.

use clap::ValueEnum;
use serde_json::{Value, json};
use x509check::cert::Certificate;
use x509check::explain::words::{self, moment, title};
use x509check::explain::{Candidate, Failure};
use x509check::identity::Policy;
use x509check::verify::Chain;

use super::advice;
use super::fetch::Download;
use super::flags::{Checks, Use};
use super::ocsp::Status;
use super::staple::Staple;
use crate::answer::Answer;
use crate::describe::{self, date, fingerprint};
use crate::output::{self, Report};
use crate::remarks::Remarks;

/// All that was found out. The certificate is good exactly if there is no failure.
pub struct Findings<'a> {
    pub checks: &'a Checks,
    pub purpose: Use,
    pub policy: Policy,
    pub time: i64,
    pub chain: Chain,
    pub failures: Vec<Failure>,
    /// For each certificate of the chain, the issuers that were not used.
    pub turned_down: Vec<Vec<Candidate>>,
    pub name: Option<Answer<'a>>,
    pub ocsp: Option<Status>,
    pub staple: Option<Staple>,
    pub fetched: Vec<Download>,
    pub remarks: Remarks,
}

impl Findings<'_> {
    /// The first line is the verdict.
    pub fn report(&self) -> Report {
        Report { yes: self.failures.is_empty(), lines: self.lines(), json: self.json() }
    }

    fn is_trusted(&self, depth: usize) -> bool {
        depth >= self.chain.untrusted
    }

    fn flags_for(&self, failure: &Failure) -> Option<&'static str> {
        advice::flags(failure, self.chain.certificates.get(failure.depth)?, self.checks)
    }

    fn turned_down_at(&self, depth: usize) -> &[Candidate] {
        self.turned_down.get(depth).map_or(&[], Vec::as_slice)
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = vec![match self.failures.first() {
            None => output::verdict(true, "valid"),
            Some(Failure { depth, error, .. }) => {
                let (verdict, message) = (output::verdict(false, "not valid"), error.message().to_string_lossy());
                format!("{verdict}: certificate {depth}: {message}")
            }
        }];
        for (depth, certificate) in self.chain.certificates.iter().enumerate() {
            lines.extend(self.draw(depth, certificate));
        }
        lines.extend(self.name.iter().flat_map(Answer::lines));
        lines.extend(self.staple.iter().map(|staple| format!("OCSP staple: {}: {}", staple.name(), staple.sentence())));
        if let Some(status) = &self.ocsp {
            let source = status.source.as_ref().map_or(String::new(), |source| format!(" from {source}"));
            lines.push(format!("OCSP{source}: {}", output::verdict(status.verdict.is_ok(), status.name())));
            lines.push(format!("  {}", status.sentence()));
        }
        for Download { url, outcome, .. } in &self.fetched {
            lines.extend(outcome.iter().map(|size| format!("fetched {size} bytes from {}", words::text(url))));
        }
        lines.extend(self.remarks.lines());
        lines
    }

    fn draw(&self, depth: usize, certificate: &Certificate) -> Vec<String> {
        let branch = if depth == 0 { String::new() } else { "   ".repeat(depth - 1) + "`- " };
        let mark = |trusted| if trusted { " (trusted)" } else { "" };
        let [start, end] =
            [certificate.not_before(), certificate.not_after()].map(|time| date(time).unwrap_or("(malformed)".into()));
        let mut details = vec![format!("{start} to {end}")];
        for failure in self.failures.iter().filter(|failure| failure.depth == depth) {
            details.push(format!(
                "{}: {}",
                output::verdict(false, &format!("error {}", failure.error.0)),
                failure.sentence()
            ));
            details.extend((!failure.advice.is_empty()).then(|| format!("  to fix it: {}", failure.advice)));
            details.extend(self.flags_for(failure).map(|flags| format!("  with this command: {flags}")));
        }
        details.extend(self.turned_down_at(depth).iter().map(
            |Candidate { certificate, trusted, sentence, .. }| {
                let (title, fingerprint) = (title(certificate), &fingerprint(certificate)[..8]);
                format!("turned down as its issuer: {title}{}, SHA-256 {fingerprint}: {sentence}", mark(*trusted))
            },
        ));
        let stem = if depth + 1 < self.chain.certificates.len() { '|' } else { ' ' };
        let heading = format!("{branch}{depth} {}{}", title(certificate), mark(self.is_trusted(depth)));
        [heading]
            .into_iter()
            .chain(details.iter().map(|line| format!("{}{stem} {line}", "   ".repeat(depth))))
            .collect()
    }

    fn json(&self) -> Value {
        let error = |failure: &Failure| {
            json!({
                "depth": failure.depth,
                "code": failure.error.0,
                "reason": failure.name(),
                "sentence": failure.sentence(),
                "advice": Some(&failure.advice).filter(|advice| !advice.is_empty()),
                "flags": self.flags_for(failure),
            })
        };
        let candidate = |candidate: &Candidate| {
            json!({
                "certificate": describe::certificate(&candidate.certificate),
                "trusted": candidate.trusted,
                "reason": candidate.failure.as_ref().and_then(Failure::name),
                "sentence": candidate.sentence,
            })
        };
        let ocsp = |status: &Status| json!({ "status": status.name(), "source": status.source, "sentence": status.sentence() });
        let download = |Download { kind, url, outcome }: &Download| json!({ "kind": kind.name, "url": words::text(url), "bytes": outcome.as_ref().ok(), "error": outcome.as_ref().err() });
        let chain = self.chain.certificates.iter().enumerate().map(|(depth, certificate)| {
            json!({
                "certificate": describe::certificate(certificate),
                "trusted": self.is_trusted(depth),
                "turned_down": self.turned_down_at(depth).iter().map(candidate).collect::<Value>(),
            })
        });
        json!({
            "valid": self.failures.is_empty(),
            "policy": self.policy.name(),
            "purpose": self.purpose.to_possible_value().map(|value| value.get_name().to_owned()),
            "time": moment(self.time),
            "errors": self.failures.iter().map(error).collect::<Value>(),
            "chain": chain.collect::<Value>(),
            "name": self.name.as_ref().map(Answer::json),
            "ocsp": self.ocsp.as_ref().map(ocsp),
            "fetched": self.fetched.iter().map(download).collect::<Value>(),
            "warnings": self.remarks.warnings_json(),
            "notes": self.remarks.notes,
        })
    }
}
