//! One verification from start to end: the order of the checks.

use std::cell::RefCell;
use std::sync::Arc;

use super::budget::{Budget, Limit};
use super::builder::{self, Built};
use super::report::{Checked, Report, Stop};
use super::signing::KnownSignatures;
use super::{Observer, Params, StopAtFirstError, TrustSource, VerifyError, VerifyFlags};
use super::{extensions, identities, name_constraints, policy, revocation, search, signing, strength, webpki};
use crate::cert::{Certificate, Crl};
use crate::identity::settings::{ClientHints, Settings};

/// Everything that a verification reads.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub leaf: &'a Arc<Certificate>,
    pub untrusted: &'a [Arc<Certificate>],
    /// Tried before the trust source's CRLs.
    pub crls: &'a [Arc<Crl>],
    pub trust: &'a dyn TrustSource,
    pub params: &'a Params,
    pub settings: &'a Settings,
    /// Set when a TLS client is verifying its server.
    pub client: Option<&'a ClientHints>,
}

/// A path, leaf first.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub certificates: Vec<Arc<Certificate>>,
    /// How many of them, from the leaf up, did not come from the trust source.
    pub untrusted: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Every check passed, or the observer overrode those that did not.
    Accepted,
    /// The observer ended it.
    Refused,
    /// It could not be finished: a budget ran out, or the leaf's key is unusable.
    Aborted,
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Status,
    pub chain: Chain,
    /// A budget that cut the search or the checks short.
    pub limit: Option<Limit>,
    /// The first rule of the `webpki` policy that the chain breaks, and at what depth.
    pub broken_rule: Option<(webpki::Rule, usize)>,
}

/// A request, with what its checks share.
pub(super) struct Run<'a> {
    pub request: Request<'a>,
    pub params: &'a Params,
    pub time: Option<i64>,
    pub budget: Budget,
    pub signatures: RefCell<KnownSignatures>,
    pub broken_rule: std::cell::Cell<Option<(webpki::Rule, usize)>>,
}

/// Verifies `request.leaf`. Only the observer learns which errors there were.
pub fn verify(request: Request, observer: &mut dyn Observer) -> Outcome {
    let run = Run {
        request,
        params: request.params,
        time: request.params.check_time(),
        budget: Budget::default(),
        signatures: RefCell::default(),
        broken_rule: Default::default(),
    };
    let (built, valid) = run.choose_path(request.leaf, false);
    run.budget.renew();
    let mut report = Report { chain: &built.chain, observer, nested: false, silent: false };
    // The search has checked all but the names, unless there are successes or audit findings to tell of.
    let result = if valid && !report.observer.wants_successes() && !request.settings.audit {
        identities::check(&run, &mut report)
    } else {
        run.check_path(&built, &mut report)
    };
    let status = match result {
        Ok(()) => Status::Accepted,
        Err(Stop::Refused) => Status::Refused,
        Err(Stop::OverBudget | Stop::UnusableKey) => Status::Aborted,
    };
    let limit = run.budget.exceeded().filter(|_| status != Status::Accepted);
    Outcome { status, chain: built.chain, limit, broken_rule: run.broken_rule.get() }
}

impl Run<'_> {
    /// A valid path if there is one, else the path that OpenSSL would build; and which it is.
    pub fn choose_path(&self, leaf: &Arc<Certificate>, nested: bool) -> (Built, bool) {
        let first = builder::build(self, leaf);
        let verdict = self.try_path(&first, nested);
        // An explicit distrust is final: another path could lead around it.
        if verdict == Err(Stop::Refused) && first.rejected.is_empty() && !self.params.has(VerifyFlags::NO_ALT_CHAINS) {
            let found = search::find_valid_path(self, leaf, &first.chain, nested);
            return found.map_or((first, false), |found| (found, true));
        }
        (first, verdict.is_ok())
    }

    pub fn try_path(&self, built: &Built, nested: bool) -> Checked {
        let observer = &mut StopAtFirstError::default();
        self.check_path(built, &mut Report { chain: &built.chain, observer, nested, silent: true })
    }

    pub fn check_path(&self, built: &Built, report: &mut Report) -> Checked {
        strength::check_leaf(self, report)?;
        built.report(report)?;
        extensions::check(self, report)?;
        strength::check_issuers(self, report)?;
        // No other path can repair the leaf's names, so the search leaves them out.
        if !report.silent || report.nested {
            identities::check(self, report)?;
        }
        signing::check_leaf_key(self, &built.chain.certificates)?;
        revocation::check(self, report)?;
        // We do not check Suite B, so no chain can be said to meet it.
        report.fail_if(self.params.has(VerifyFlags::SUITEB_128_LOS), 0, VerifyError::SUITE_B_LOS_NOT_ALLOWED)?;
        signing::check(self, report)?;
        name_constraints::check(self, report)?;
        let claims_resources = built.chain.certificates[0].profile().has_resources;
        report.fail_if(claims_resources, 0, VerifyError::UNSUPPORTED_EXTENSION_FEATURE)?;
        policy::check(self, report)?;
        webpki::check(self, report)
    }
}
