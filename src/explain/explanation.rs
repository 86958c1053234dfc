//! All that can be said about one verification.

use std::path::PathBuf;

use super::candidates::{Candidate, turned_down};
use super::case::Sources;
use super::examine::{failures, in_words, refusals};
use super::failure::Failure;
use super::words;
use crate::verify::store::Origin;
use crate::verify::{self, Chain, Params, Refused, Request, VerifyError, VerifyFlags};

#[derive(Clone, Debug)]
pub struct Explanation {
    pub chain: Chain,
    /// The chain is valid exactly if there is none.
    pub failures: Vec<Failure>,
    /// For each certificate of the chain, the issuers that were not used.
    pub turned_down: Vec<Vec<Candidate>>,
    /// If only backtracking found the chain, what the one path that OpenSSL builds fails with.
    pub backtracked: Option<Failure>,
    pub(super) origins: Vec<Origin>,
    pub(super) files: Vec<PathBuf>,
}

impl Explanation {
    fn new(request: Request, sources: &Sources, chain: Chain, failures: Vec<Failure>) -> Self {
        let turned_down = turned_down(request, sources, &chain);
        let (origins, files) = (sources.origins(request), sources.files.clone());
        Self { chain, failures, turned_down, backtracked: None, origins, files }
    }
}

/// Verifies with no callback and no log, and keeps every error.
pub fn examine(request: Request, sources: &Sources) -> Explanation {
    let (outcome, refusals) = refusals(request, verify::verify);
    let backtracked = outcome.backtracked.then(|| {
        let params = &Params { flags: request.params.flags | VerifyFlags::NO_ALT_CHAINS, ..request.params.clone() };
        failures(Request { params, ..request }, sources).1.into_iter().next()
    });
    let failures = in_words(request, sources, &refusals);
    Explanation { backtracked: backtracked.flatten(), ..Explanation::new(request, sources, outcome.chain, failures) }
}

/// Explains a refusal that an observer of `request` has kept.
pub fn of_refusal(request: Request, refused: &Refused, sources: &Sources) -> Explanation {
    let failures = in_words(request, sources, std::slice::from_ref(refused));
    Explanation::new(request, sources, refused.chain.clone(), failures)
}

/// Explains an error that another verifier, or the application, gave for `request`. It is the first failure.
pub fn of_verdict(request: Request, error: VerifyError, depth: usize, sources: &Sources) -> Explanation {
    // OpenSSL does not backtrack, so its error is on the first path.
    let params = &Params { flags: request.params.flags | VerifyFlags::NO_ALT_CHAINS, ..request.params.clone() };
    let (outcome, mut refusals) = refusals(Request { params, ..request }, verify::rehearse);
    refusals
        .sort_by_key(|found| (found.refusal.error() != error, found.refusal.error() == error && found.depth != depth));
    let mut failures = in_words(request, sources, &refusals);
    if failures.first().is_none_or(|first| first.error != error) {
        let subject = outcome.chain.certificates.get(depth).map(|found| words::title(found)).unwrap_or_default();
        let detail =
            "this library's own checks do not find that error; it comes from the program's callback or from OpenSSL";
        failures.insert(0, Failure { subject, ..Failure::new(depth, error, detail.to_owned()) });
    }
    Explanation::new(request, sources, outcome.chain, failures)
}
