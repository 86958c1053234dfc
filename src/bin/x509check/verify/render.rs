//! A verification as a drawn chain, and as JSON.

use clap::ValueEnum;
use serde_json::{Value, json};
use x509check::cert::Certificate;
use x509check::verify::{Chain, Request};

use super::candidates::Candidate;
use super::failure::Failure;
use super::flags::Use;
use super::ocsp::Status;
use crate::describe::{self, date, fingerprint, moment, title};
use crate::matching::Answer;
use crate::output::{self, Report};

/// All that was found out. The certificate is good exactly if there is no failure.
pub struct Findings<'a> {
    pub request: Request<'a>,
    pub purpose: Use,
    pub chain: Chain,
    pub failures: Vec<Failure>,
    /// For each certificate of the chain, the issuers that were not used.
    pub turned_down: Vec<Vec<Candidate>>,
    pub name: Option<Answer<'a>>,
    pub ocsp: Option<Status>,
    pub notes: Vec<String>,
}

impl Findings<'_> {
    pub fn report(&self) -> Report {
        Report { yes: self.failures.is_empty(), lines: self.lines(), json: self.json() }
    }

    fn is_trusted(&self, depth: usize) -> bool {
        depth >= self.chain.untrusted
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
        if let Some(status) = &self.ocsp {
            let source = status.source.as_ref().map_or(String::new(), |source| format!(" from {source}"));
            lines.push(format!("OCSP{source}: {}", output::verdict(status.verdict.is_ok(), status.name())));
            lines.push(format!("  {}", status.sentence()));
        }
        lines.extend(output::note_lines(&self.notes));
        lines
    }

    fn draw(&self, depth: usize, certificate: &Certificate) -> Vec<String> {
        let branch = if depth == 0 { String::new() } else { "   ".repeat(depth - 1) + "`- " };
        let mark = |trusted| if trusted { " (trusted)" } else { "" };
        let [start, end] =
            [certificate.not_before(), certificate.not_after()].map(|time| date(time).unwrap_or("(malformed)".into()));
        let failures = self.failures.iter().filter(|failure| failure.depth == depth).map(|failure| {
            format!("{}: {}", output::verdict(false, &format!("error {}", failure.error.0)), failure.sentence())
        });
        let candidates = self.turned_down[depth].iter().map(|Candidate { certificate, trusted, sentence, .. }| {
            let (title, fingerprint) = (title(certificate), &fingerprint(certificate)[..8]);
            format!("turned down as its issuer: {title}{}, SHA-256 {fingerprint}: {sentence}", mark(*trusted))
        });
        let stem = if depth + 1 < self.chain.certificates.len() { '|' } else { ' ' };
        let details = [format!("{start} to {end}")].into_iter().chain(failures).chain(candidates);
        let heading = format!("{branch}{depth} {}{}", title(certificate), mark(self.is_trusted(depth)));
        [heading].into_iter().chain(details.map(|line| format!("{}{stem} {line}", "   ".repeat(depth)))).collect()
    }

    fn json(&self) -> Value {
        let error = |failure: &Failure| json!({ "depth": failure.depth, "code": failure.error.0, "reason": failure.name(), "sentence": failure.sentence() });
        let candidate = |candidate: &Candidate| {
            json!({
                "certificate": describe::certificate(&candidate.certificate),
                "trusted": candidate.trusted,
                "reason": candidate.failure.as_ref().and_then(Failure::name),
                "sentence": candidate.sentence,
            })
        };
        let ocsp = |status: &Status| json!({ "status": status.name(), "source": status.source, "sentence": status.sentence() });
        let chain = self.chain.certificates.iter().enumerate().map(|(depth, certificate)| {
            json!({
                "certificate": describe::certificate(certificate),
                "trusted": self.is_trusted(depth),
                "turned_down": self.turned_down[depth].iter().map(candidate).collect::<Value>(),
            })
        });
        json!({
            "valid": self.failures.is_empty(),
            "policy": self.request.settings.policy.name(),
            "purpose": self.purpose.to_possible_value().map(|value| value.get_name().to_owned()),
            "time": moment(self.request.params.time),
            "errors": self.failures.iter().map(error).collect::<Value>(),
            "chain": chain.collect::<Value>(),
            "name": self.name.as_ref().map(Answer::json),
            "ocsp": self.ocsp.as_ref().map(ocsp),
            "notes": self.notes,
        })
    }
}
