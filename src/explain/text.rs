//! An explanation as lines for standard error, and as a line of the log.

use super::case::{Case, Sources};
use super::explanation::{Explanation, of_refusal};
use super::failure::Failure;
use super::words;
use crate::identity::log::{Event, Mode, Outcome};
use crate::identity::settings::Settings;
use crate::verify::store::Origin;
use crate::verify::{Refused, Request, VerifyError};

impl Explanation {
    /// Several lines, each with its newline.
    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        for Failure { depth, error, subject, detail, advice, .. } in &self.failures {
            let message = error.message().to_string_lossy();
            lines.push(format!("x509check: certificate {depth} ({subject}): {message} (error {})", error.0));
            lines.push(format!("  why: {detail}"));
            lines.extend((!advice.is_empty()).then(|| format!("  fix: {advice}")));
        }
        lines.push("  chain:".to_owned());
        let mark = |trusted| if trusted { " (trusted)" } else { "" };
        for (depth, (certificate, candidates)) in self.chain.certificates.iter().zip(&self.turned_down).enumerate() {
            let [start, end] = [certificate.not_before(), certificate.not_after()].map(words::date);
            lines.push(format!(
                "    {depth} {}{}, {start} to {end}",
                words::title(certificate),
                mark(depth >= self.chain.untrusted)
            ));
            lines.extend(candidates.iter().map(|candidate| {
                let title = words::title(&candidate.certificate);
                format!("      turned down as its issuer: {title}{}: {}", mark(candidate.trusted), candidate.sentence)
            }));
        }
        lines.push(format!("  trust was loaded from: {}", self.trust_in_words()));
        lines.join("\n") + "\n"
    }

    fn trust_in_words(&self) -> String {
        if self.origins.is_empty() && self.files.is_empty() {
            return "no file or folder; the program added any CAs itself".to_owned();
        }
        let origins = self.origins.iter().map(|origin| match origin {
            Origin::File { path, certificates, .. } => {
                format!("{} ({})", words::path(path), words::count(*certificates as i64, "certificate"))
            }
            Origin::FailedFile(path) => format!("{} (failed to load)", words::path(path)),
            Origin::Directory(path) => format!("{} (folder)", words::path(path)),
        });
        words::list(self.files.iter().map(|file| words::path(file)).chain(origins))
    }

    /// Logs the first failure, and prints the text under `X509CHECK_EXPLAIN`.
    pub fn announce(&self, settings: &Settings, mode: Mode) {
        if let Some(failure) = self.failures.first() {
            failure.log(settings, mode, Outcome::Refuse);
            settings.print_explanation(&self.text());
        }
    }
}

impl Failure {
    /// Writes the line for a chain failure. A name's check has already written its own.
    pub fn log(&self, settings: &Settings, mode: Mode, outcome: Outcome) {
        use VerifyError as Error;
        if matches!(self.error, Error::HOSTNAME_MISMATCH | Error::EMAIL_MISMATCH | Error::IP_ADDRESS_MISMATCH) {
            return;
        }
        let (rule, sentence) = (self.name().unwrap_or_default(), format!("{}: {}", self.subject, self.sentence()));
        let event = Event::new(outcome, "chain", &rule);
        settings.report(
            mode,
            Event { sentence: Some(&sentence), error: Some(self.error.0), depth: Some(self.depth), ..event },
        );
    }
}

/// Tells of a refusal as the settings of `request` ask, and does no more work than that takes.
///
/// Under `X509CHECK_EXPLAIN` it may read the trusted folders.
pub fn announce(request: Request, refused: &Refused, sources: &Sources, mode: Mode, outcome: Outcome) {
    let settings = request.settings;
    if settings.logs(outcome) && !refused.refusal.has_own_log_line() {
        Case { request, sources, refused, may_read_files: false }.failure().log(settings, mode, outcome);
    }
    if settings.explain {
        settings.print_explanation(&of_refusal(request, refused, sources).text());
    }
}
