//! A silent verification that keeps every refusal.

use super::case::{Case, Sources};
use super::failure::Failure;
use crate::verify::{Chain, Event, Observer, Outcome, Refusal, Refused, Request, verify};

/// A hostile chain can break thousands of rules, and nobody reads that far.
const MAX_REFUSALS: usize = 100;

#[derive(Default)]
struct Collector(Vec<Refused>);

impl Observer for Collector {
    fn observe(&mut self, event: &Event) -> bool {
        let Some(refused) = event.refused() else { return true };
        // After a distrust or the depth limit, that the path has no anchor is no news.
        let is_cause = |earlier: &Refused| matches!(earlier.refusal, Refusal::Distrusted(_) | Refusal::TooLong(_));
        let is_unanchored = matches!(
            refused.refusal,
            Refusal::SelfSignedLeaf | Refusal::UnknownRoot | Refusal::NoRootAboveTrusted | Refusal::NoIssuer
        );
        if !(is_unanchored && self.0.iter().any(is_cause)) {
            self.0.push(refused);
        }
        self.0.len() < MAX_REFUSALS
    }

    /// So an error in the chain of a CRL's signer comes as one error of the main chain.
    fn wants_successes(&self) -> bool {
        false
    }
}

/// `verify` is [`verify`] or [`rehearse`](crate::verify::rehearse).
pub(super) fn refusals(request: Request, verify: fn(Request, &mut dyn Observer) -> Outcome) -> (Outcome, Vec<Refused>) {
    let mut collector = Collector::default();
    let outcome = verify(Request { settings: &request.settings.quiet(), ..request }, &mut collector);
    collector.0.extend(outcome.aborted.clone().map(|refusal| Refused::at(&outcome.chain, 0, refusal)));
    (outcome, collector.0)
}

/// Says nothing twice of one certificate, though OpenSSL may have two errors for one cause.
pub(super) fn in_words(request: Request, sources: &Sources, refusals: &[Refused]) -> Vec<Failure> {
    let mut failures = Vec::<Failure>::new();
    for refused in refusals {
        let failure = Case { request, sources, refused, may_read_files: true }.failure();
        if !failures.iter().any(|known| (known.depth, &known.detail) == (failure.depth, &failure.detail)) {
            failures.push(failure);
        }
    }
    failures
}

/// The chain and its failures, in the verifier's order: the first is the one that a program would get.
pub fn failures(request: Request, sources: &Sources) -> (Chain, Vec<Failure>) {
    let (outcome, refusals) = refusals(request, verify);
    (outcome.chain, in_words(request, sources, &refusals))
}
