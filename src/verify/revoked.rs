//! Revocations that count whichever CRL a path would choose.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::budget::{Budget, Limit};
use super::context::Run;
use super::issuer::is_current;
use super::refusal::Refusal;
use super::report::{Checked, Event, Refused, Report};
use super::{Chain, TrustSource, VerifyError, VerifyFlags, signature};
use crate::cert::crl::{Entry, REMOVE_FROM_CRL};
use crate::cert::key::PublicKey;
use crate::cert::{Certificate, Crl, oid};
use crate::identity::log::Outcome;

// Values of CRLReason (RFC 5280, 5.3.1).
const KEY_COMPROMISE: i64 = 1;
const CA_COMPROMISE: i64 = 2;
pub(super) const CERTIFICATE_HOLD: i64 = 6;
const AA_COMPROMISE: i64 = 10;

pub(super) fn is_same_ca(one: &Certificate, other: &Certificate) -> bool {
    one.canonical_subject() == other.canonical_subject() && key_material(one) == key_material(other)
}

/// What stays the same however a key is written.
fn key_material(certificate: &Certificate) -> Option<&[u8]> {
    Some(match certificate.public_key() {
        Some(PublicKey::Rsa { n: number, .. } | PublicKey::Dsa { y: number, .. }) => number.unsigned(),
        Some(PublicKey::Ec { point: [4, both @ ..], .. }) => &both[..both.len() / 2],
        Some(PublicKey::Ec { point: [_, x @ ..], .. }) => x,
        _ => certificate.key_info()?.key.bytes,
    })
}

pub(super) fn scope(crl: &Crl) -> Option<&[u8]> {
    crl.extensions().iter().find(|found| found.oid == oid::ISSUING_DISTRIBUTION_POINT).map(|found| found.value)
}

pub(super) fn entry_for<'c>(crl: &'c Crl, certificate: &Certificate) -> Option<Entry<'c>> {
    crl.find(certificate.canonical_issuer(), certificate.serial())
}

pub(super) fn reason_of(entry: &Entry) -> Option<i64> {
    entry.reason().ok().flatten()
}

impl From<Entry<'_>> for Refusal {
    fn from(entry: Entry) -> Self {
        Self::Revoked { date: entry.date.seconds(), reason: reason_of(&entry) }
    }
}

/// `own_key` is the encoding of `key` under which the result may be remembered, or empty.
pub(super) fn is_signed_with(crl: &Crl, key: PublicKey, own_key: &[u8], budget: &Budget) -> Result<bool, Limit> {
    let mut affordable = Ok(());
    let good = crl.verify_once(own_key, || {
        affordable = budget.spend(Limit::Signatures, 1);
        let signed = crl.signed().filter(|signed| Some(signed.algorithm) == crl.inner_algorithm());
        affordable.is_ok() && signed.is_some_and(|signed| signature::verify(signed, key))
    });
    affordable.map(|()| good)
}

/// CRLs, with the certificates that may have signed them.
struct Records<'a> {
    crls: &'a [Arc<Crl>],
    signers: &'a [Arc<Certificate>],
    time: Option<i64>,
    budget: &'a Budget,
    host: Option<&'a dyn TrustSource>,
}

impl<'a> Records<'a> {
    /// Whether `crl` has been issued, by the issuer of `certificate` or by one whom that names for it.
    fn is_authentic(&self, crl: &Arc<Crl>, certificate: &Certificate) -> Result<bool, Limit> {
        let points = certificate.profile().distribution_points.iter().flatten();
        let mut delegates = points.flat_map(|point| point.crl_issuers.iter().flatten());
        let is_entitled = crl.canonical_issuer() == certificate.canonical_issuer()
            || delegates.any(|name| name == crl.canonical_issuer());
        if !is_entitled || self.time.zip(crl.this_update().seconds()).is_some_and(|(time, start)| time < start) {
            return Ok(false);
        }
        for signer in self.signers.iter().filter(|signer| signer.canonical_subject() == crl.canonical_issuer()) {
            let good = match (self.host.and_then(|host| host.judge_crl(crl, signer)), signer.public_key()) {
                (Some(good), _) => self.budget.spend(Limit::Signatures, 1).map(|()| good)?,
                (None, Some(key)) => is_signed_with(crl, key, signer.key_der(), self.budget)?,
                (None, None) => false,
            };
            if good {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a later CRL of the same scope and key ends the hold that `listing` has on `certificate`.
    fn lifts_hold(&self, listing: &Arc<Crl>, certificate: &Certificate) -> Result<bool, Limit> {
        for later in self.crls.iter().filter(|crl| crl.this_update().seconds() > listing.this_update().seconds()) {
            let releases = match entry_for(later, certificate) {
                Some(entry) => reason_of(&entry) == Some(REMOVE_FROM_CRL),
                None => later.profile().base_number.is_none(),
            };
            if !releases
                || later.profile().invalid
                || later.profile().unhandled_critical
                || scope(later) != scope(listing)
            {
                continue;
            }
            // A signer may be the peer's, so only the key that made the hold can end it.
            for signer in self.signers {
                let alone = Records { signers: std::slice::from_ref(signer), ..*self };
                if alone.is_authentic(listing, certificate)? && alone.is_authentic(later, certificate)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// A revocation of `certificate` for a reason that `counts`. It outlasts the CRL that tells of it.
    fn find(
        &self,
        certificate: &Certificate,
        counts: impl Fn(Option<i64>) -> bool,
    ) -> Result<Option<(&'a Arc<Crl>, Entry<'a>)>, Limit> {
        for crl in self.crls {
            let Some(entry) = entry_for(crl, certificate) else { continue };
            let reason = reason_of(&entry);
            if reason != Some(REMOVE_FROM_CRL)
                && counts(reason)
                && self.is_authentic(crl, certificate)?
                && !(reason == Some(CERTIFICATE_HOLD) && self.lifts_hold(crl, certificate)?)
            {
                return Ok(Some((crl, entry)));
            }
        }
        Ok(None)
    }
}

/// The first certificate of a verified `chain` that one of `crls` revokes. None of them has to cover it.
pub fn revoked_by(chain: &Chain, crls: &[Arc<Crl>], time: Option<i64>) -> Option<Refused> {
    let budget = &Budget::default();
    chain.certificates.iter().enumerate().find_map(|(depth, certificate)| {
        let signers = &chain.certificates[(depth + 1).min(chain.certificates.len() - 1)..];
        let (refusal, crl) = match (Records { crls, signers, time, budget, host: None }).find(certificate, |_| true) {
            Ok(found) => found.map(|(crl, entry)| (entry.into(), Some(crl.clone())))?,
            Err(limit) => (Refusal::OverBudget(limit), None),
        };
        Some(Refused { crl, ..Refused::at(chain, depth, refusal) })
    })
}

/// A revocation of `certificate` in `crls`, signed by one of `signers` and issued by `time`.
pub(super) fn among(
    run: &Run,
    time: Option<i64>,
    certificate: &Certificate,
    crls: &[Arc<Crl>],
    signers: &[Arc<Certificate>],
    counts: impl Fn(Option<i64>) -> bool,
) -> Result<Option<(Arc<Crl>, Refusal)>, Limit> {
    let records = Records { crls, signers, time, budget: &run.budget, host: Some(run.request.trust) };
    Ok(records.find(certificate, counts)?.map(|(crl, entry)| (crl.clone(), entry.into())))
}

/// `X509CHECK_CRLS`, which holds for programs that never ask.
pub(super) fn check_operators_crls(run: &Run, report: &mut Report) -> Checked {
    let (path, settings) = (&report.chain.certificates, run.request.settings);
    let silent = report.silent || !settings.logs(Outcome::Audit);
    let Some((depth, error, crl)) = run.request.trust.revoked(path, run.time, silent) else { return Ok(()) };
    let refusal = match crl.as_ref().and_then(|crl| entry_for(crl, &path[depth])) {
        Some(entry) => entry.into(),
        None if error == VerifyError::CERT_REVOKED => Refusal::Revoked { date: None, reason: None },
        None => Refusal::UnreadableCrls(settings.crls.clone().unwrap_or_default()),
    };
    report.send(Event { crl: crl.as_ref(), ..report.failure(depth, &refusal) })
}

/// How many certificates of a path, from the leaf up, have their revocation checked.
pub(super) fn checked_count(run: &Run, path: &Chain, nested: bool) -> usize {
    match run.params.has(VerifyFlags::CRL_CHECK_ALL) {
        _ if !run.params.has(VerifyFlags::CRL_CHECK) => 0,
        true => path.certificates.len(),
        false => usize::from(!nested),
    }
}

/// Whether a revocation that `path` does not see still falls on it: of one of its certificates under
/// another certificate of the issuer, of the store's copy of a CA, or of any copy for a compromised key.
pub(super) fn on_another_path(run: &Run, path: &Chain, nested: bool) -> Result<bool, Limit> {
    let is_compromise = |reason| matches!(reason, Some(KEY_COMPROMISE | CA_COMPROMISE | AA_COMPROMISE));
    let store_is_first = run.params.has(VerifyFlags::TRUSTED_FIRST);
    for (depth, certificate) in path.certificates.iter().enumerate().take(checked_count(run, path, nested)) {
        if is_revoked(run, path, certificate, |_| true)? {
            return Ok(true);
        }
        if depth == 0 {
            continue;
        }
        let (trust, subject) = (run.request.trust, certificate.canonical_subject());
        let stored = [trust.peek_certificates(subject), trust.shadowed_certificates(subject)].concat();
        run.budget.spend(Limit::Candidates, stored.len() + run.request.untrusted.len())?;
        let stored = stored.iter().map(|copy| (copy, store_is_first && is_current(copy, run.time)));
        for (copy, binds) in stored.chain(run.request.untrusted.iter().map(|copy| (copy, false))) {
            if is_same_ca(copy, certificate) && is_revoked(run, path, copy, |reason| binds || is_compromise(reason))? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The application supplied the CRLs, so any certificate at hand may prove one: a peer can only harm itself.
fn is_revoked(
    run: &Run,
    path: &Chain,
    certificate: &Certificate,
    counts: impl Fn(Option<i64>) -> bool,
) -> Result<bool, Limit> {
    let request = run.request;
    let issuer = certificate.canonical_issuer();
    let crls = [request.crls, &request.trust.every_crl(issuer)].concat();
    // The signer of an indirect CRL may be the anchor of another path.
    let listing = crls.iter().filter(|crl| entry_for(crl, certificate).is_some());
    let names: BTreeSet<_> = listing.map(|crl| crl.canonical_issuer()).collect();
    let stored: Vec<_> = names.into_iter().flat_map(|name| request.trust.peek_certificates(name)).collect();
    let signers = [&path.certificates, &stored, request.untrusted].concat();
    run.budget.spend(Limit::Candidates, crls.len() + signers.len())?;
    Ok(among(run, run.time, certificate, &crls, &signers, counts)?.is_some())
}
