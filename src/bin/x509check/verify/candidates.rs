//! Why each certificate that might have been an issuer is not in the chain.

use std::sync::Arc;

use x509check::cert::Certificate;
use x509check::identity::settings::Settings;
use x509check::verify::issuer::{could_have_issued, may_sign, validity_errors};
use x509check::verify::purpose::{Fit, ca_fit};
use x509check::verify::{Chain, Params, Request, VerifyError, signature};

use super::failure::{self, Failure};
use super::material::Material;
use crate::describe::title;

/// Explaining one can take a verification, and a bundle may hold any number.
const MAX_CANDIDATES: usize = 32;

pub struct Candidate {
    pub certificate: Arc<Certificate>,
    pub trusted: bool,
    /// `None` if nothing is wrong with it as an issuer.
    pub failure: Option<Failure>,
    pub sentence: String,
}

pub fn turned_down(request: Request, material: &Material, chain: &Chain) -> Vec<Vec<Candidate>> {
    let mut room = MAX_CANDIDATES;
    let path = &chain.certificates;
    let for_depth = |(depth, subject): (usize, &Arc<Certificate>)| {
        let is_top = depth + 1 == path.len();
        if is_top && depth >= chain.untrusted {
            return Vec::new();
        }
        let namesakes = request.trust.certificates(subject.canonical_issuer());
        let trusted = namesakes.iter().chain(&material.given_cas).map(|issuer| (issuer, true));
        let mut all: Vec<_> = trusted.chain(request.untrusted.iter().map(|issuer| (issuer, false))).collect();
        let is_named = |issuer: &Certificate| issuer.canonical_subject() == subject.canonical_issuer();
        // Where the chain breaks off, a file with the wrong CA is a likely cause. A long list would be noise.
        let shows_strangers = is_top && all.len() <= path.len() + 8;
        all.retain(|(issuer, _)| (shows_strangers || is_named(issuer)) && !path.contains(issuer));
        let mut found = Vec::<Candidate>::new();
        for (issuer, trusted) in all {
            if room > 0 && !found.iter().any(|known| known.certificate == *issuer) {
                found.push(explain(request, issuer, trusted, subject));
                room -= 1;
            }
        }
        found
    };
    path.iter().enumerate().map(for_depth).collect()
}

fn explain(request: Request, issuer: &Arc<Certificate>, trusted: bool, subject: &Certificate) -> Candidate {
    let (failure, sentence) = if let Err(error) = check_link(issuer, subject, request.params.check_time()) {
        let failure = Failure::about(issuer, 0, error);
        let sentence = failure.sentence();
        (Some(failure), sentence)
    } else {
        let Params { flags, time, trust, .. } = *request.params;
        let params = Params { flags, time, trust, ..Params::standard() };
        let own = Request { leaf: issuer, params: &params, settings: &Settings::default(), ..request };
        let (chain, failures) = failure::collect(own);
        // Only the leaf must have a CRL.
        let failure = failures.into_iter().find(|failure| failure.error != VerifyError::UNABLE_TO_GET_CRL);
        let sentence = failure.as_ref().map_or(
            "another issuer came first, and no path through this one does better".into(),
            |failure| {
                format!("its own chain fails at {}: {}", title(&chain.certificates[failure.depth]), failure.sentence())
            },
        );
        (failure, sentence)
    };
    Candidate { certificate: issuer.clone(), trusted, failure, sentence }
}

fn check_link(issuer: &Certificate, subject: &Certificate, time: Option<i64>) -> Result<(), VerifyError> {
    could_have_issued(issuer, subject)?;
    let signed = signature::is_signed_by(subject, issuer);
    signed.then_some(()).ok_or(VerifyError::CERT_SIGNATURE_FAILURE)?;
    may_sign(issuer, subject)?;
    (ca_fit(issuer) != Fit::No).then_some(()).ok_or(VerifyError::INVALID_CA)?;
    validity_errors(issuer, time).next().map_or(Ok(()), Err)
}
