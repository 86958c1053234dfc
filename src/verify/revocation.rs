//! Revocation by CRL (RFC 5280, 6.3).

use std::sync::Arc;

use super::budget::Limit;
use super::builder::Found;
use super::context::Run;
use super::crl_choice::{Choice, Proximity, Query, number, time_errors};
use super::report::{Checked, Event, Observer, Report, Stop};
use super::revoked::{self, CERTIFICATE_HOLD, checked_count, entry_for, is_signed_with, reason_of};
use super::signing::{is_own_key, working_key};
use super::{Refusal, StopAtFirstError, VerifyFlags, amended, webpki};
use crate::cert::crl::REMOVE_FROM_CRL;
use crate::cert::distribution::ALL_REASONS;
use crate::cert::profile::KeyUsage;
use crate::cert::{Certificate, Crl};

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    revoked::check_operators_crls(run, report)?;
    (0..checked_count(run, report.chain, report.nested))
        .try_for_each(|depth| amended::with_crls(run, report, |run, report| check_certificate(run, report, depth)))
}

/// What the reading of a certificate's CRLs has come to.
#[derive(Default)]
struct Findings {
    is_covered: bool,
    is_revoked: bool,
    /// The observer forgave a CRL's absence, its dates or its extensions. Then dates no longer count.
    is_forgiven: bool,
    /// The start of the oldest CRL that was relied on, of those that we understand and that cover the certificate.
    since: Option<i64>,
    /// The CRL signers that are not on the path.
    signers: Vec<Arc<Certificate>>,
}

fn check_certificate(run: &Run, report: &mut Report, depth: usize) -> Checked {
    let path = &report.chain.certificates;
    if path[depth].profile().proxy.is_some() {
        return Ok(());
    }
    let query = Query { run, chain: report.chain, depth, stored: Default::default() };
    let findings = read_crls(&query, report)?;
    let mut doubts = run.request.trust.crl_doubts(path[depth].canonical_issuer());
    // OpenSSL may take one of these for a whole CRL, and then reports a revocation that nobody forgives.
    let deltas = || query.deltas().filter(|_| findings.is_forgiven).cloned();
    // It prefers a current one to any CRL that is not, even a later one.
    let current: Vec<_> = deltas().filter(|delta| query.is_current(delta)).collect();
    doubts.unseen.extend(deltas());
    doubts.unseen.retain(|crl| crl.this_update().seconds() >= findings.since);
    for crls in [current, doubts.unseen].iter().filter(|crls| !findings.is_revoked && !crls.is_empty()) {
        let (time, signers) = (run.time.filter(|_| !findings.is_forgiven), [&findings.signers[..], path].concat());
        if let Some((crl, refusal)) = revoked::among(run, time, &path[depth], crls, &signers, |_| true)? {
            report.send(Event { crl: Some(&crl), ..report.failure(depth, &refusal) })?;
            break;
        }
    }
    match doubts.unreadable {
        Some(file) if findings.is_covered => report.fail(depth, Refusal::UnreadableCrls(file)),
        _ => Ok(()),
    }
}

/// Reads CRLs until every revocation reason is covered.
fn read_crls(query: &Query, report: &mut Report) -> Result<Findings, Stop> {
    let Query { run, depth, .. } = *query;
    let (mut findings, mut covered) = (Findings::default(), 0);
    while let Some(choice) = query.choose(covered) {
        let mut reading = Reading { run, report, depth, choice: &choice, is_revoked: false };
        reading.check_authority()?;
        reading.check_crl(&choice.crl)?;
        let mut released = false;
        if let Some(delta) = &choice.delta {
            reading.check_crl(delta)?;
            // A stale delta can still revoke, but cannot lift a hold.
            released = reading.look_up(delta)? && choice.merit.current_delta;
        }
        if !released {
            reading.look_up(&choice.crl)?;
        }
        reading.check_unasked(&query.later_deltas(&choice))?;
        findings.is_revoked |= reading.is_revoked;
        let is_fit = choice.merit.understood && choice.merit.in_scope;
        findings.is_forgiven |= !is_fit || (!choice.merit.current && !choice.merit.current_delta);
        findings.since = findings.since.into_iter().chain(choice.crl.this_update().seconds().filter(|_| is_fit)).min();
        findings.signers.extend((choice.merit.signer == Proximity::Elsewhere).then_some(choice.signer));
        if choice.reasons == ALL_REASONS {
            return Ok(Findings { is_covered: true, ..findings });
        } else if choice.reasons == covered {
            break;
        }
        covered = choice.reasons;
    }
    let unreadable = run.request.trust.crl_doubts(report.chain.certificates[depth].canonical_issuer()).unreadable;
    report.fail(depth, unreadable.map_or_else(|| query.refusal(covered), Refusal::UnreadableCrls))?;
    Ok(Findings { is_forgiven: true, ..findings })
}

/// One chosen CRL being read for one certificate.
struct Reading<'a, 'r> {
    run: &'a Run<'a>,
    report: &'a mut Report<'r>,
    depth: usize,
    choice: &'a Choice,
    is_revoked: bool,
}

impl Reading<'_, '_> {
    #[cold]
    fn fail(&mut self, crl: &Arc<Crl>, refusal: Refusal) -> Checked {
        let event = self.report.failure(self.depth, &refusal);
        self.report.send(Event { issuer: Some(&self.choice.signer), crl: Some(crl), ..event })
    }

    fn fail_if(&mut self, failed: bool, crl: &Arc<Crl>, refusal: Refusal) -> Checked {
        if failed { self.fail(crl, refusal) } else { Ok(()) }
    }

    /// Whether the signer may speak for this certificate.
    fn check_authority(&mut self) -> Checked {
        let Choice { crl, signer, merit, out_of_scope, .. } = self.choice;
        self.fail_if(!signer.profile().allows(KeyUsage::CRL_SIGN), crl, Refusal::CrlSignerUsage)?;
        out_of_scope.map_or(Ok(()), |how| self.fail(crl, Refusal::CrlScope(how)))?;
        if merit.signer != Proximity::Elsewhere {
            return Ok(());
        }
        self.check_signer_path()?.or_else(|refusal| self.fail(crl, refusal))
    }

    /// 6.3.3 f: the signer needs a path of its own to the same anchor.
    fn check_signer_path(&mut self) -> Result<Result<(), Refusal>, Stop> {
        let path = &self.report.chain.certificates;
        if self.report.nested {
            // A CA may name an indirect CRL's signer as the source of that signer's own status
            // (PKITS 4.14.30). Its path is the one being checked. Any deeper nesting is refused.
            let is_its_own = self.depth == 0 && !self.choice.merit.same_issuer && self.choice.signer == path[0];
            return Ok(is_its_own.then_some(()).ok_or(Refusal::CrlSignerPath(None)));
        }
        self.run.budget.spend(Limit::Paths, 1)?;
        let (built, found) = self.run.choose_path(&self.choice.signer, true);
        let observer: &mut dyn Observer = self.report.observer;
        let silent = self.report.silent;
        let accepted = if silent || !observer.wants_successes() {
            found != Found::Invalid
        } else {
            match self.run.check_path(&built, &mut Report { chain: &built.chain, observer, nested: true, silent }) {
                Err(Stop::OverBudget) => return Err(Stop::OverBudget),
                result => result.is_ok(),
            }
        };
        if accepted && built.chain.certificates.last() == path.last() {
            return Ok(Ok(()));
        }
        let mut first = StopAtFirstError::default();
        if !silent && !accepted {
            let report = &mut Report { chain: &built.chain, observer: &mut first, nested: true, silent: true };
            // Only the error that the observer keeps is wanted.
            let _ = self.run.check_path(&built, report);
        }
        Ok(Err(Refusal::CrlSignerPath(first.error.map(|(error, _)| error))))
    }

    fn check_crl(&mut self, crl: &Arc<Crl>) -> Checked {
        let Choice { signer, merit, .. } = self.choice;
        // RFC 5280, 5.2.3 asks for a CRL number, which only the Web PKI policy insists on.
        let unnumbered = crl.profile().number.is_none() && webpki::refuses_unnumbered_crl(self.run, self.report, crl);
        let refusal =
            if crl.profile().invalid { Refusal::MalformedCrl } else { Refusal::WebPki(webpki::Rule::CrlNumber) };
        self.fail_if(crl.profile().invalid || unnumbered, crl, refusal)?;
        if !merit.current {
            time_errors(crl, self.run.time, merit.current_delta).try_for_each(|error| {
                self.fail(
                    crl,
                    Refusal::CrlValidity { crl: crl.clone(), error, time: self.run.time.unwrap_or_default() },
                )
            })?;
        }
        if let Some(good) = self.run.request.trust.judge_crl(crl, signer) {
            self.run.budget.spend(Limit::Signatures, 1)?;
            return self.fail_if(!good, crl, Refusal::CrlSignature);
        }
        let path = &self.report.chain.certificates;
        let on_path = path.iter().position(|certificate| Arc::ptr_eq(certificate, signer));
        let Some(key) = working_key(on_path.map_or(std::slice::from_ref(signer), |at| &path[at..])) else {
            return self.fail(crl, Refusal::UnusableSigningKey);
        };
        let own_key = if is_own_key(signer, key) { signer.key_der() } else { &[] };
        self.fail_if(!is_signed_with(crl, key, own_key, &self.run.budget)?, crl, Refusal::CrlSignature)
    }

    /// A delta that was not chosen still revokes, though it lifts no hold. A later one may end its own holds.
    fn check_unasked(&mut self, deltas: &[Arc<Crl>]) -> Checked {
        let (path, signer, time) = (&self.report.chain.certificates, &self.choice.signer, self.run.time);
        let is_in_force = |crl: &Crl| {
            crl.profile().authority_key_id.as_ref().is_none_or(|id| id.describes(signer).is_ok())
                && time_errors(crl, time, false).next().is_none()
        };
        for (age, delta) in deltas.iter().enumerate() {
            if self.choice.delta.as_ref().is_some_and(|chosen| chosen.der() == delta.der()) {
                continue;
            }
            let is_outdated = deltas[..age].iter().any(|later| {
                is_in_force(later)
                    && revoked::scope(later) == revoked::scope(delta)
                    && (later.this_update().seconds(), number(later)) > (delta.this_update().seconds(), number(delta))
            });
            let counts = |reason: Option<i64>| !is_outdated || reason != Some(CERTIFICATE_HOLD);
            if !is_in_force(delta) {
                // It is stale, or from before or after a key rollover. It can only revoke, and need not be sound.
                let signers = [path, std::slice::from_ref(signer)].concat();
                let found =
                    revoked::among(self.run, time, &path[self.depth], std::slice::from_ref(delta), &signers, counts)?;
                if let Some((crl, refusal)) = found {
                    self.is_revoked = true;
                    self.fail(&crl, refusal)?;
                }
                continue;
            }
            self.check_crl(delta)?;
            if entry_for(delta, &path[self.depth]).is_some_and(|entry| counts(reason_of(&entry))) {
                self.look_up(delta)?;
            }
        }
        Ok(())
    }

    /// Reports a revocation, and tells whether the CRL instead lifts an earlier hold.
    fn look_up(&mut self, crl: &Arc<Crl>) -> Result<bool, Stop> {
        let unhandled = crl.profile().unhandled_critical && !self.run.params.has(VerifyFlags::IGNORE_CRITICAL);
        self.fail_if(unhandled, crl, Refusal::CrlCriticalExtension)?;
        let certificate = &self.report.chain.certificates[self.depth];
        let Some(entry) = entry_for(crl, certificate) else { return Ok(false) };
        let released = reason_of(&entry) == Some(REMOVE_FROM_CRL);
        self.is_revoked |= !released;
        self.fail_if(!released, crl, entry.into())?;
        Ok(released)
    }
}
