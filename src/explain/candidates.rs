//! Why each certificate that could be taken for an issuer is not in the chain.

use std::sync::Arc;

use super::case::{Case, Sources};
use super::failure::{Account, Failure};
use super::{examine, links, words};
use crate::cert::Certificate;
use crate::identity::settings::Settings;
use crate::verify::issuer::could_have_issued;
use crate::verify::purpose::{Fit, ca_fit};
use crate::verify::{Chain, Params, Refusal, Refused, Request, VerifyError, VerifyFlags, rehearse, signature};

/// Explaining one can take a verification, and a bundle may hold any number.
const MAX_CANDIDATES: usize = 16;

#[derive(Clone, Debug)]
pub struct Candidate {
    pub certificate: Arc<Certificate>,
    pub trusted: bool,
    /// `None` if nothing is wrong with it as an issuer.
    pub failure: Option<Failure>,
    pub sentence: String,
}

/// For each certificate of the chain, the plausible issuers that were not used.
pub(super) fn turned_down(request: Request, sources: &Sources, chain: &Chain) -> Vec<Vec<Candidate>> {
    let mut room = MAX_CANDIDATES;
    let path = &chain.certificates;
    let for_depth = |(depth, subject): (usize, &Arc<Certificate>)| {
        let is_top = depth + 1 == path.len();
        let mut found = Vec::<Candidate>::new();
        if room == 0 || (is_top && depth >= chain.untrusted) || subject.profile().invalid {
            return found;
        }
        let namesakes = request.trust.peek_certificates(subject.canonical_issuer());
        let trusted = namesakes.iter().chain(&sources.given).map(|issuer| (issuer, true));
        for (issuer, trusted) in trusted.chain(request.untrusted.iter().map(|issuer| (issuer, false))) {
            // A near miss is of interest only where the chain breaks off.
            let is_wanted = issuer.canonical_subject() == subject.canonical_issuer()
                || (is_top && links::is_plausible(issuer, subject));
            if room > 0
                && is_wanted
                && !path.contains(issuer)
                && !found.iter().any(|known| known.certificate == *issuer)
            {
                let (failure, sentence) = match fault_of(request, issuer, subject) {
                    Some((failure, sentence)) => (Some(failure), sentence),
                    None => (None, why_unused(request, chain, depth).to_owned()),
                };
                found.push(Candidate { certificate: issuer.clone(), trusted, failure, sentence });
                room -= 1;
            }
        }
        found
    };
    path.iter().enumerate().map(for_depth).collect()
}

fn why_unused(request: Request, chain: &Chain, depth: usize) -> &'static str {
    if depth + 1 == chain.certificates.len() {
        "a certificate that looks self-signed ends the chain, as does the depth limit"
    } else if depth + 1 >= chain.untrusted && request.params.has(VerifyFlags::TRUSTED_FIRST) {
        "a trusted issuer came first, and no other copy of a CA may allow what the trusted one refuses"
    } else {
        "another issuer came first, and no path through this one does better"
    }
}

fn fault_of(request: Request, issuer: &Arc<Certificate>, subject: &Arc<Certificate>) -> Option<(Failure, String)> {
    let sources = &Sources::default();
    let word = |refused: &Refused| Case { request, sources, refused, may_read_files: false }.failure();
    let pair = Chain { certificates: vec![subject.clone(), issuer.clone()], untrusted: 2 };
    let failure = if let Err(error) = could_have_issued(issuer, subject) {
        let Account { detail, advice, lack } = links::mismatch(issuer, subject, error);
        Failure { depth: 0, error, subject: words::title(issuer), detail, advice, lack }
    } else if !signature::is_signed_by(subject, issuer) {
        word(&Refused::at(&pair, 0, Refusal::Signature))
    } else if ca_fit(issuer) == Fit::No {
        word(&Refused::at(&pair, 1, Refusal::NotCa(Fit::No)))
    } else {
        let Params { flags, time, trust, .. } = *request.params;
        let params = Params { flags, time, trust, ..Params::standard() };
        let own = Request { leaf: issuer, params: &params, settings: &Settings::default(), client: None, ..request };
        // Only the leaf must have a CRL. The issuer's own dates say more than what lies above it.
        let refusals = examine::refusals(own, rehearse)
            .1
            .into_iter()
            .filter(|found| found.refusal.error() != VerifyError::UNABLE_TO_GET_CRL);
        let refused =
            refusals.min_by_key(|found| !(found.depth == 0 && matches!(found.refusal, Refusal::Validity { .. })))?;
        let failure = word(&refused);
        if !matches!(refused.refusal, Refusal::Validity { .. }) || refused.depth > 0 {
            let sentence = format!("its own chain fails at {}: {}", failure.subject, failure.sentence());
            return Some((failure, sentence));
        }
        failure
    };
    // OpenSSL has no message of its own for an invalid extension.
    let sentence = if failure.error == VerifyError::UNSPECIFIED { failure.detail.clone() } else { failure.sentence() };
    Some((failure, sentence))
}
