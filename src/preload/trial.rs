//! Our verifier, run silently beside the host's: `X509CHECK_VERIFIER=both`, and `rust` under audit.

use super::pending::{Refusal, is_name_error};
use crate::explain::{self, Failure, Sources};
use crate::identity::log::{self, Mode, Outcome};
use crate::identity::settings::{Settings, Verifier};
use crate::verify::{Event, Observer, Refused, Request, rehearse};

/// Keeps the first refusal that is not about the leaf's names, which have their own log line.
#[derive(Default)]
struct FirstChainError(Option<Refused>);

impl Observer for FirstChainError {
    fn observe(&mut self, event: &Event) -> bool {
        self.0 = event.refused().filter(|refused| !is_name_error(refused.refusal.error()));
        self.0.is_none()
    }

    fn wants_successes(&self) -> bool {
        false
    }
}

/// Logs it if we and the host differ on whether the chain is good. `hosts` is its first error with the chain.
pub fn compare(request: Request, hosts: Option<Refusal>) {
    let settings = request.settings;
    let request = Request { settings: &Settings { audit: false, ..settings.quiet() }, client: None, ..request };
    let mut first = FirstChainError::default();
    let outcome = rehearse(request, &mut first);
    let ours = first.0.or_else(|| Some(Refused::at(&outcome.chain, 0, outcome.aborted?)));
    let (verdict, failure, sentence, errors) = match (ours, hosts) {
        (Some(ours), None) => {
            let Some(failure) = explain::of_refusal(request, &ours, &Sources::default()).failures.pop() else { return };
            let sentence =
                format!("OpenSSL accepts this chain, and we refuse {}: {}", failure.subject, failure.sentence());
            let verdict = if settings.verifier == Verifier::Rust { Outcome::Audit } else { Outcome::Disagree };
            (verdict, failure, sentence, [ours.refusal.error().0, 0])
        }
        (None, Some(Refusal { error, depth })) => {
            let how = if outcome.backtracked { "by another path" } else { "as it is" };
            let sentence = format!("we accept this chain {how}; OpenSSL says: {}", error.message().to_string_lossy());
            (Outcome::Disagree, Failure::new(depth, error, String::new()), sentence, [0, error.0])
        }
        _ => return,
    };
    let (rule, [error, host_error]) = (failure.name().unwrap_or_default(), errors.map(Some));
    let event = log::Event::new(verdict, "chain", &rule);
    let event = log::Event { sentence: Some(&sentence), error, host_error, depth: Some(failure.depth), ..event };
    settings.report(Mode::Hosted, event);
}
