//! Which CRL speaks for a certificate (RFC 5280, 6.3.3 a to f), ranked as OpenSSL ranks them.

use std::cell::OnceCell;
use std::sync::Arc;

use super::context::Run;
use super::refusal::{OutOfScope, Refusal, Unfit};
use super::{Chain, VerifyError, VerifyFlags};
use crate::cert::der::Integer;
use crate::cert::distribution::ALL_REASONS;
use crate::cert::{Certificate, Crl};

/// A refusal lists no more of the CRLs that were passed over.
const MAX_PASSED_OVER: usize = 4;

/// Where the CRL's signer was found; nearer is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Proximity {
    Elsewhere,
    OnPath,
    DirectIssuer,
}

/// How suitable a CRL is. The fields are in order of weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    pub understood: bool,
    pub in_scope: bool,
    pub current: bool,
    pub same_issuer: bool,
    pub signer: Proximity,
    pub current_delta: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub crl: Arc<Crl>,
    pub delta: Option<Arc<Crl>>,
    pub signer: Arc<Certificate>,
    pub merit: Merit,
    pub out_of_scope: Option<OutOfScope>,
    /// The revocation reasons covered once this CRL is counted.
    pub reasons: u16,
}

/// What is wrong with a CRL's dates at `time`. A current delta extends its base.
pub(super) fn time_errors(crl: &Crl, time: Option<i64>, extended: bool) -> impl Iterator<Item = VerifyError> + use<> {
    let errors = time.map(|time| {
        let start = match crl.this_update().strict_seconds() {
            None => Some(VerifyError::ERROR_IN_CRL_LAST_UPDATE_FIELD),
            Some(start) => (time < start).then_some(VerifyError::CRL_NOT_YET_VALID),
        };
        let end = crl.next_update().and_then(|end| match end.strict_seconds() {
            None => Some(VerifyError::ERROR_IN_CRL_NEXT_UPDATE_FIELD),
            Some(end) => (time >= end && !extended).then_some(VerifyError::CRL_HAS_EXPIRED),
        });
        [start, end]
    });
    errors.unwrap_or_default().into_iter().flatten()
}

/// The certificate whose status is wanted.
pub(super) struct Query<'a> {
    pub run: &'a Run<'a>,
    pub chain: &'a Chain,
    pub depth: usize,
    /// The trust source's CRLs, once the given ones have not sufficed.
    pub stored: OnceCell<Vec<Arc<Crl>>>,
}

impl Query<'_> {
    fn certificate(&self) -> &Certificate {
        &self.chain.certificates[self.depth]
    }

    /// The best CRL that adds to the reasons `covered`, even if it has faults to report.
    pub fn choose(&self, covered: u16) -> Option<Choice> {
        let given = self.best_of(self.run.request.crls, covered, None);
        if given.as_ref().is_some_and(|choice| choice.merit.understood && choice.merit.in_scope && choice.merit.current)
        {
            return given;
        }
        let stored = self.stored.get_or_init(|| self.run.stored_crls(self.certificate().canonical_issuer()));
        let covered = given.as_ref().map_or(covered, |choice| choice.reasons);
        self.best_of(stored, covered, given.as_ref().map(|choice| choice.merit)).or(given)
    }

    fn at_hand(&self) -> impl Iterator<Item = &Arc<Crl>> {
        self.run.request.crls.iter().chain(self.stored.get().into_iter().flatten())
    }

    /// The delta CRLs among those that [`Self::choose`] has looked at, whatever they update.
    pub fn deltas(&self) -> impl Iterator<Item = &Arc<Crl>> {
        self.at_hand().filter(|crl| crl.profile().base_number.is_some())
    }

    /// Why no CRL adds to the reasons `covered`. The issuer's own CRLs come first.
    pub fn refusal(&self, covered: u16) -> Refusal {
        let mut unfit: Vec<_> =
            self.at_hand().filter_map(|crl| Some((crl, self.assess(crl, covered).err()?))).collect();
        unfit.sort_by_key(|(_, why)| *why == Unfit::OtherIssuer);
        let passed_over = unfit.into_iter().take(MAX_PASSED_OVER).map(|(crl, why)| (crl.clone(), why)).collect();
        Refusal::NoCrl { passed_over, partly: covered != 0 }
    }

    /// The delta CRLs that follow the chosen one, newest first. Stale ones count only if deltas were asked for.
    pub fn later_deltas(&self, choice: &Choice) -> Vec<Arc<Crl>> {
        let base = &choice.crl;
        // Without extended support, OpenSSL takes a given delta for a whole CRL, and never sees the store's later one.
        let is_given = |crl: &Arc<Crl>| self.run.request.crls.iter().any(|given| Arc::ptr_eq(given, crl));
        let hides_base = |delta: &Arc<Crl>| {
            !self.run.params.has(VerifyFlags::EXTENDED_CRL_SUPPORT)
                && !is_given(base)
                && is_given(delta)
                && self.is_current(delta)
        };
        let is_later =
            |delta: &Crl| number(delta) > number(base) || delta.this_update().seconds() >= base.this_update().seconds();
        let follows = |delta: &&Arc<Crl>| {
            delta.profile().base_number.is_some()
                && delta.canonical_issuer() == base.canonical_issuer()
                && (is_later(delta) || hides_base(delta))
                && self.reasons_in_scope(delta, choice.merit.same_issuer).is_ok()
                && (self.is_current(delta) || self.run.params.has(VerifyFlags::USE_DELTAS))
        };
        // OpenSSL does not ask the store when the given CRLs suffice.
        let unread = self.stored.get().is_none().then(|| self.run.request.trust.peek_crls(base.canonical_issuer()));
        let mut deltas: Vec<_> = self.at_hand().chain(unread.iter().flatten()).filter(follows).cloned().collect();
        deltas.sort_by(|one, other| number(other).cmp(&number(one)));
        deltas
    }

    fn best_of(&self, crls: &[Arc<Crl>], covered: u16, to_match: Option<Merit>) -> Option<Choice> {
        let rank = |choice: &Choice| (choice.merit, choice.crl.this_update().seconds());
        let candidates = crls
            .iter()
            .filter_map(|crl| self.assess(crl, covered).ok())
            .filter(|choice| Some(choice.merit) >= to_match);
        let mut best = candidates.reduce(|best, next| if rank(&next) > rank(&best) { next } else { best })?;
        let announced = self.certificate().profile().has_freshest_crl || best.crl.profile().has_freshest_crl;
        if announced && self.run.params.has(VerifyFlags::USE_DELTAS) {
            let deltas = crls.iter().filter(|delta| updates(delta, &best.crl));
            best.delta = deltas.max_by_key(|delta| (self.is_current(delta), number(delta))).cloned();
            best.merit.current_delta = best.delta.as_ref().is_some_and(|delta| self.is_current(delta));
        }
        Some(best)
    }

    pub fn is_current(&self, crl: &Crl) -> bool {
        time_errors(crl, self.run.time, false).next().is_none()
    }

    fn assess(&self, crl: &Arc<Crl>, covered: u16) -> Result<Choice, Unfit> {
        let profile = crl.profile();
        let scope = &profile.scope;
        let same_issuer = crl.canonical_issuer() == self.certificate().canonical_issuer();
        let needs_extended = scope.indirect || scope.only_reasons.is_some();
        let obstacles = [
            (!(same_issuer || scope.indirect), Unfit::OtherIssuer),
            (scope.is_contradictory(), Unfit::ContradictoryScope),
            (profile.base_number.is_some(), Unfit::Delta),
            (needs_extended && !self.run.params.has(VerifyFlags::EXTENDED_CRL_SUPPORT), Unfit::NeedsExtendedSupport),
            (scope.only_reasons.is_some_and(|reasons| reasons & !covered == 0), Unfit::NoFurtherReasons),
        ];
        obstacles.into_iter().try_for_each(|(applies, unfit)| if applies { Err(unfit) } else { Ok(()) })?;
        let (signer, proximity) = self.find_signer(crl, same_issuer).ok_or(Unfit::OtherKey)?;
        let reasons = self.reasons_in_scope(crl, same_issuer);
        if reasons.is_ok_and(|reasons| reasons & !covered == 0) {
            return Err(Unfit::NoFurtherReasons);
        }
        let merit = Merit {
            understood: !profile.unhandled_critical,
            in_scope: reasons.is_ok(),
            current: self.is_current(crl),
            same_issuer,
            signer: proximity,
            current_delta: false,
        };
        Ok(Choice {
            crl: crl.clone(),
            delta: None,
            signer: signer.clone(),
            merit,
            out_of_scope: reasons.err(),
            reasons: covered | reasons.unwrap_or(0),
        })
    }

    fn find_signer(&self, crl: &Crl, same_issuer: bool) -> Option<(&Arc<Certificate>, Proximity)> {
        let has_key = |signer: &Certificate| {
            crl.profile().authority_key_id.as_ref().is_none_or(|id| id.describes(signer).is_ok())
        };
        let is_signer =
            |signer: &&Arc<Certificate>| signer.canonical_subject() == crl.canonical_issuer() && has_key(signer);
        let path = &self.chain.certificates;
        let (issuer, above) = path[(self.depth + 1).min(path.len() - 1)..].split_first()?;
        if same_issuer && has_key(issuer) {
            return Some((issuer, Proximity::DirectIssuer));
        }
        let others =
            if self.run.params.has(VerifyFlags::EXTENDED_CRL_SUPPORT) { self.run.request.untrusted } else { &[] };
        let on_path = above.iter().find(is_signer).map(|signer| (signer, Proximity::OnPath));
        on_path.or_else(|| others.iter().find(is_signer).map(|signer| (signer, Proximity::Elsewhere)))
    }

    /// The reasons for which `crl` covers the certificate.
    fn reasons_in_scope(&self, crl: &Crl, same_issuer: bool) -> Result<u16, OutOfScope> {
        let (certificate, scope) = (self.certificate(), &crl.profile().scope);
        match certificate.profile().is_ca() {
            _ if scope.only_attributes => return Err(OutOfScope::OnlyAttributes),
            true if scope.only_users => return Err(OutOfScope::OnlyLeaves),
            false if scope.only_cas => return Err(OutOfScope::OnlyCas),
            _ => {}
        }
        let point = certificate.profile().distribution_points.iter().flatten().find(|point| {
            let right_issuer =
                point.crl_issuers.as_ref().map_or(same_issuer, |names| names.contains(crl.canonical_issuer()));
            let right_name = |theirs| point.names(certificate).is_none_or(|ours| ours.intersects(theirs));
            right_issuer && scope.names.as_ref().is_none_or(right_name)
        });
        let reasons =
            point.map(|point| point.reasons).or((scope.names.is_none() && same_issuer).then_some(ALL_REASONS));
        Ok(reasons.ok_or(OutOfScope::OtherPoint)? & scope.only_reasons.unwrap_or(ALL_REASONS))
    }
}

pub(super) fn number(crl: &Crl) -> Option<Integer<'_>> {
    crl.profile().number.as_deref().map(Integer)
}

/// RFC 5280, 5.2.4: whether `delta` is a later update to `base`.
fn updates(delta: &Crl, base: &Crl) -> bool {
    let (Some(since), Some(own), Some(number)) =
        (&delta.profile().base_number, &delta.profile().number, &base.profile().number)
    else {
        return false;
    };
    delta.is_of_series(base) && (Integer(since)..Integer(own)).contains(&Integer(number))
}
