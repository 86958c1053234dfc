//! One verification from start to end: the order of the checks.

use std::sync::Arc;

use super::amended::{self, Check};
use super::budget::Limit;
use super::builder::{self, Built, Found};
use super::context::{Request, Run};
use super::report::{Checked, Report, Stop};
use super::{Chain, Observer, Refusal, StopAtFirstError, VerifyFlags};
use super::{extensions, hidden, identities, name_constraints, policy, revocation, search, signing, strength, webpki};
use crate::cert::Certificate;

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
    /// Why it could not be finished, under [`Status::Aborted`].
    pub aborted: Option<Refusal>,
    /// The path that OpenSSL would build is not valid, and `chain` is another.
    pub backtracked: bool,
    /// The first rule of the `webpki` policy that the chain breaks, and at what depth.
    pub broken_rule: Option<(webpki::Rule, usize)>,
}

/// Verifies `request.leaf`. Only the observer learns which errors there were.
pub fn verify(request: Request, observer: &mut dyn Observer) -> Outcome {
    conduct(request, observer, false)
}

/// The same for a verification that the application did not ask for, of which the store must remember nothing.
pub fn rehearse(request: Request, observer: &mut dyn Observer) -> Outcome {
    conduct(request, observer, true)
}

fn conduct(request: Request, observer: &mut dyn Observer, peeks: bool) -> Outcome {
    let run = Run::new(request);
    run.peeks.set(peeks);
    let (built, found) = run.choose_path(request.leaf, false);
    run.budget.renew();
    run.peeks.set(peeks || found == Found::ValidByBacktracking);
    let mut report = Report { chain: &built.chain, observer, nested: false, silent: false };
    // The search has checked all but the names, unless there are successes or audit findings to tell of.
    let is_checked = found != Found::Invalid && !run.names_precede_crls();
    let result = if is_checked && !report.observer.wants_successes() && !request.settings.audit {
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
    let aborted = match result {
        Err(Stop::OverBudget) => limit.map(Refusal::OverBudget),
        Err(Stop::UnusableKey) => Some(Refusal::UnusableKey),
        _ => None,
    };
    let backtracked = found == Found::ValidByBacktracking;
    Outcome { status, chain: built.chain, limit, aborted, backtracked, broken_rule: run.broken_rule.get() }
}

impl Run<'_> {
    /// Whether OpenSSL would refuse the names, which the search leaves out, before it asks for a CRL.
    fn names_precede_crls(&self) -> bool {
        self.params.has(VerifyFlags::CRL_CHECK) && !identities::pass_in_openssl(self)
    }

    /// A valid path if there is one, else the path that OpenSSL would build; and which it is.
    pub fn choose_path(&self, leaf: &Arc<Certificate>, nested: bool) -> (Built, Found) {
        // OpenSSL refuses a weak leaf before it asks the store.
        let first = self.peeking(!nested && strength::is_weak_leaf(self, leaf), || builder::build(self, leaf));
        let verdict = self.peeking(!nested && self.names_precede_crls(), || self.try_path(&first, nested));
        // An explicit distrust is final: another path could lead around it.
        if verdict == Err(Stop::Refused) && first.rejected.is_empty() && !self.params.has(VerifyFlags::NO_ALT_CHAINS) {
            let found = self.peeking(true, || search::find_valid_path(self, leaf, &first.chain, nested));
            return found.map_or((first, Found::Invalid), |found| (found, Found::ValidByBacktracking));
        }
        (first, if verdict.is_ok() { Found::Valid } else { Found::Invalid })
    }

    pub fn try_path(&self, built: &Built, nested: bool) -> Checked {
        let observer = &mut StopAtFirstError::default();
        self.check_path(built, &mut Report { chain: &built.chain, observer, nested, silent: true })
    }

    pub fn check_path(&self, built: &Built, report: &mut Report) -> Checked {
        strength::check_leaf(self, report)?;
        built.report(self, report)?;
        CHECKS.into_iter().try_for_each(|check| amended::with_chain(self, report, check))
    }
}

/// What follows the building of a path, in OpenSSL's order.
const CHECKS: [Check; 12] = [
    extensions::check,
    strength::check_issuers,
    // No other path can repair the leaf's names, so the search leaves them out.
    |run, report| if !report.silent || report.nested { identities::check(run, report) } else { Ok(()) },
    |run, report| signing::check_leaf_key(run, &report.chain.certificates),
    revocation::check,
    // We do not check Suite B, so no chain can be said to meet it.
    |run, report| report.fail_if(run.params.has(VerifyFlags::SUITEB_128_LOS), 0, || Refusal::SuiteB),
    signing::check,
    name_constraints::check,
    |_, report| report.fail_if(report.chain.certificates[0].profile().has_resources, 0, || Refusal::Resources),
    policy::check,
    hidden::check,
    webpki::check,
];
