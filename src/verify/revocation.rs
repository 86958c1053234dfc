//! Revocation by CRL (RFC 5280, 6.3).

use std::sync::Arc;

use super::budget::Limit;
use super::crl_choice::{Choice, Proximity, Query, time_errors};
use super::report::{Checked, Event, Observer, Report, Stage, Stop};
use super::run::Run;
use super::signing::{is_own_key, working_key};
use super::{VerifyError as Error, VerifyFlags, signature, webpki};
use crate::cert::Crl;
use crate::cert::crl::REMOVE_FROM_CRL;
use crate::cert::distribution::ALL_REASONS;
use crate::cert::profile::KeyUsage;

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let count = match run.params.has(VerifyFlags::CRL_CHECK_ALL) {
        _ if !run.params.has(VerifyFlags::CRL_CHECK) => 0,
        true => report.chain.certificates.len(),
        false => usize::from(!report.nested),
    };
    (0..count).try_for_each(|depth| check_certificate(run, report, depth))
}

/// Reads CRLs until every revocation reason is covered.
fn check_certificate(run: &Run, report: &mut Report, depth: usize) -> Checked {
    if report.chain.certificates[depth].profile().proxy.is_some() {
        return Ok(());
    }
    let query = Query { run, chain: report.chain, depth };
    let mut covered = 0;
    while covered != ALL_REASONS {
        let Some(choice) = query.choose(covered) else { return report.fail(depth, Error::UNABLE_TO_GET_CRL) };
        let mut reading = Reading { run, report, depth, choice: &choice };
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
        if choice.reasons == covered {
            return report.fail(depth, Error::UNABLE_TO_GET_CRL);
        }
        covered = choice.reasons;
    }
    Ok(())
}

/// One chosen CRL being read for one certificate.
struct Reading<'a, 'r> {
    run: &'a Run<'a>,
    report: &'a mut Report<'r>,
    depth: usize,
    choice: &'a Choice,
}

impl Reading<'_, '_> {
    fn fail_if(&mut self, failed: bool, crl: &Arc<Crl>, error: Error) -> Checked {
        if !failed {
            return Ok(());
        }
        let event = self.report.event(Stage::Failed(error), self.depth);
        self.report.send(Event { issuer: Some(&self.choice.signer), crl: Some(crl), ..event })
    }

    /// Whether the signer may speak for this certificate.
    fn check_authority(&mut self) -> Checked {
        let Choice { crl, signer, merit, .. } = self.choice;
        self.fail_if(!signer.profile().allows(KeyUsage::CRL_SIGN), crl, Error::KEYUSAGE_NO_CRL_SIGN)?;
        self.fail_if(!merit.in_scope, crl, Error::DIFFERENT_CRL_SCOPE)?;
        let unproven = merit.signer == Proximity::Elsewhere && !self.signer_has_valid_path()?;
        self.fail_if(unproven, crl, Error::CRL_PATH_VALIDATION_ERROR)
    }

    /// 6.3.3 f: the signer needs a path of its own to the same anchor.
    fn signer_has_valid_path(&mut self) -> Result<bool, Stop> {
        let path = &self.report.chain.certificates;
        if self.report.nested {
            // A CA may name an indirect CRL's signer as the source of that signer's own status
            // (PKITS 4.14.30). Its path is the one being checked. Any deeper nesting is refused.
            return Ok(self.depth == 0 && !self.choice.merit.same_issuer && self.choice.signer == path[0]);
        }
        self.run.budget.spend(Limit::Paths, 1)?;
        let (built, valid) = self.run.choose_path(&self.choice.signer, true);
        let observer: &mut dyn Observer = self.report.observer;
        let silent = self.report.silent;
        let accepted = if silent || !observer.wants_successes() {
            valid
        } else {
            match self.run.check_path(&built, &mut Report { chain: &built.chain, observer, nested: true, silent }) {
                Err(Stop::OverBudget) => return Err(Stop::OverBudget),
                result => result.is_ok(),
            }
        };
        Ok(accepted && built.chain.certificates.last() == path.last())
    }

    fn check_crl(&mut self, crl: &Arc<Crl>) -> Checked {
        let Choice { signer, merit, .. } = self.choice;
        // RFC 5280, 5.2.3 asks for a CRL number, which only the Web PKI policy insists on.
        let unnumbered = crl.profile().number.is_none() && webpki::refuses_unnumbered_crl(self.run, self.report, crl);
        self.fail_if(crl.profile().invalid || unnumbered, crl, Error::INVALID_EXTENSION)?;
        if !merit.current {
            time_errors(crl, self.run.time, merit.current_delta)
                .try_for_each(|error| self.fail_if(true, crl, error))?;
        }
        let path = &self.report.chain.certificates;
        let on_path = path.iter().position(|certificate| Arc::ptr_eq(certificate, signer));
        let Some(key) = working_key(on_path.map_or(std::slice::from_ref(signer), |at| &path[at..])) else {
            return self.fail_if(true, crl, Error::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY);
        };
        let mut affordable = Ok(());
        let good = crl.verify_once(if is_own_key(signer, key) { signer.key_der() } else { &[] }, || {
            affordable = self.run.budget.spend(Limit::Signatures, 1);
            let signed = crl.signed().filter(|signed| Some(signed.algorithm) == crl.inner_algorithm());
            affordable.is_ok() && signed.is_some_and(|signed| signature::verify(signed, key))
        });
        affordable?;
        self.fail_if(!good, crl, Error::CRL_SIGNATURE_FAILURE)
    }

    /// Reports a revocation, and tells whether the CRL instead lifts an earlier hold.
    fn look_up(&mut self, crl: &Arc<Crl>) -> Result<bool, Stop> {
        let unhandled = crl.profile().unhandled_critical && !self.run.params.has(VerifyFlags::IGNORE_CRITICAL);
        self.fail_if(unhandled, crl, Error::UNHANDLED_CRITICAL_CRL_EXTENSION)?;
        let certificate = &self.report.chain.certificates[self.depth];
        let Some(entry) = crl.find(certificate.canonical_issuer(), certificate.serial()) else { return Ok(false) };
        let released = entry.reason() == Ok(Some(REMOVE_FROM_CRL));
        self.fail_if(!released, crl, Error::CERT_REVOKED)?;
        Ok(released)
    }
}
