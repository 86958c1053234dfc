//! The CAs of a chain against the CRLs at hand: one that is given must count, though none is required.

use x509check::explain::Failure;
use x509check::explain::addresses::crl_urls;
use x509check::verify::{Chain, Request, VerifyError, VerifyFlags};

use super::pinned;

/// If CRLs were `fetched`, a CA below the anchor that names one must have one.
pub fn of_issuers(request: Request, chain: &Chain, fetched: bool, notes: &mut Vec<String>) -> Vec<Failure> {
    let new = pinned::new_failures(request, chain, |params| params.flags |= VerifyFlags::CRL_CHECK_ALL);
    let is_required = |depth: usize| {
        fetched && depth + 1 < chain.certificates.len() && !crl_urls(&chain.certificates[depth]).is_empty()
    };
    let is_excused = |failure: &Failure| failure.error == VerifyError::UNABLE_TO_GET_CRL && !is_required(failure.depth);
    let (uncovered, failures): (Vec<_>, _) = new.into_iter().partition(is_excused);
    let below_top = uncovered.iter().filter(|failure| failure.depth + 1 < chain.certificates.len());
    notes.extend(
        below_top.map(|failure| format!("no CRL covers certificate {}; --crl-all requires one", failure.depth)),
    );
    failures
}
