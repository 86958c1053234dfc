//! Backtracking (RFC 4158): the other paths, when the one that OpenSSL would build is not valid.
//!
//! The peer chooses among our paths by what it sends, so backtracking forgives only a disordered
//! or overfull chain and a stale store. An issuer in the store is passed over only if it is out
//! of date, did not sign, or leads to no anchor. And what is revoked on one path is on all.

use std::sync::Arc;

use super::budget::Limit;
use super::builder::Built;
use super::context::Run;
use super::issuer::{could_have_issued, is_current};
use super::report::{Checked, Report, Stop};
use super::trust::{self, Standing};
use super::{Chain, StopAtFirstError, VerifyFlags, extensions, name_constraints, policy, revoked, signing};
use crate::cert::Certificate;

/// Comparing with a path of this many bytes costs one more unit of the budget.
const BYTES_PER_UNIT: usize = 8192;

/// What the store says to a path that has no anchor yet.
enum Word {
    /// It has no issuer that counts.
    Silent,
    Accepts(Built),
    Refuses,
    /// Its trust settings reject an issuer, which is final under any flags.
    Distrusts,
}

/// A certificate from the peer, and the step that it issued.
struct Step<'r> {
    certificate: &'r Arc<Certificate>,
    below: Option<usize>,
}

struct Search<'r> {
    run: &'r Run<'r>,
    /// The path that has already failed.
    tried: &'r Chain,
    nested: bool,
}

pub(super) fn find_valid_path(run: &Run, leaf: &Arc<Certificate>, tried: &Chain, nested: bool) -> Option<Built> {
    let search = Search { run, tried, nested };
    let copy = run.trusted_copy(leaf);
    let found = match copy.as_ref().map(|copy| trust::standing(copy, run.params.trust)) {
        Some(Standing::Rejected) => return None,
        Some(standing) if leaf.profile().self_signed && search.is_anchor(standing) => {
            search.try_path(&Chain { certificates: vec![copy?], untrusted: 0 })
        }
        _ => search.through_peer(leaf),
    };
    if let Ok(Word::Accepts(built)) = found { Some(built) } else { None }
}

/// Whether `path` has already been through the CA of which `issuer` is a certificate.
fn has_passed(path: &[Arc<Certificate>], issuer: &Certificate) -> bool {
    path.iter().any(|other| revoked::is_same_ca(other, issuer))
}

impl Search<'_> {
    fn is_anchor(&self, standing: Standing) -> bool {
        standing == Standing::Trusted || self.run.params.has(VerifyFlags::PARTIAL_CHAIN)
    }

    /// Each candidate is compared with the path, so on a large path it counts as several.
    fn pay_for(&self, candidates: usize, path: &Chain) -> Result<(), Limit> {
        let bytes: usize = path.certificates.iter().map(|certificate| certificate.der().len()).sum();
        self.run.budget.spend(Limit::Candidates, (1 + bytes / BYTES_PER_UNIT) * (1 + candidates))
    }

    /// Goes breadth first, so that a mesh of CAs cannot hide a nearby anchor.
    fn through_peer(&self, leaf: &Arc<Certificate>) -> Result<Word, Stop> {
        let mut steps = vec![Step { certificate: leaf, below: None }];
        for at in 0.. {
            let Some(subject) = steps.get(at).map(|step| step.certificate) else { break };
            if subject.profile().self_signed {
                continue;
            }
            let downwards = std::iter::successors(Some(at), |at| steps[*at].below);
            let mut certificates: Vec<_> = downwards.map(|at| steps[at].certificate.clone()).collect();
            certificates.reverse();
            let mut path = Chain { untrusted: certificates.len(), certificates };
            match self.ask_store(&mut path)? {
                Word::Accepts(built) => return Ok(Word::Accepts(built)),
                Word::Distrusts => continue,
                Word::Refuses if self.run.params.has(VerifyFlags::TRUSTED_FIRST) => continue,
                Word::Refuses | Word::Silent => {}
            }
            // One more from the peer must leave room for an anchor.
            if path.untrusted + 2 > self.run.max_path_len() {
                continue;
            }
            self.pay_for(self.run.request.untrusted.len(), &path)?;
            let issuers = self.run.request.untrusted.iter().filter(|issuer| {
                could_have_issued(issuer, subject).is_ok()
                    && is_current(issuer, self.run.time)
                    && !has_passed(&path.certificates, issuer)
            });
            steps.extend(issuers.map(|certificate| Step { certificate, below: Some(at) }));
        }
        Ok(Word::Silent)
    }

    /// An issuer that is passed over no longer hides its namesakes in the directories.
    fn ask_store(&self, path: &mut Chain) -> Result<Word, Stop> {
        let (trust, subject) = (self.run.request.trust, path.certificates[path.certificates.len() - 1].clone());
        match self.follow(path, &trust.peek_certificates(subject.canonical_issuer()))? {
            Word::Silent => {}
            word => return Ok(word),
        }
        let shadowed = trust.shadowed_certificates(subject.canonical_issuer());
        if shadowed.is_empty() {
            return Ok(Word::Silent);
        }
        Ok(match self.follow(path, &shadowed)? {
            Word::Accepts(_) => Word::Silent,
            word => word,
        })
    }

    /// Follows every issuer of the top of `path` among `namesakes`. One refusal outweighs the rest.
    fn follow(&self, path: &mut Chain, namesakes: &[Arc<Certificate>]) -> Result<Word, Stop> {
        let subject = path.certificates[path.certificates.len() - 1].clone();
        self.pay_for(namesakes.len(), path)?;
        let is_rejected = |issuer: &Certificate| trust::standing(issuer, self.run.params.trust) == Standing::Rejected;
        if namesakes.iter().any(|issuer| is_rejected(issuer) && could_have_issued(issuer, &subject).is_ok()) {
            return Ok(Word::Distrusts);
        }
        let mut word = Word::Silent;
        for issuer in namesakes {
            if !is_current(issuer, self.run.time) || !signing::may_have_signed(self.run, &subject, issuer)? {
                continue;
            }
            if is_rejected(issuer) {
                return Ok(Word::Distrusts);
            }
            let leads_on = could_have_issued(issuer, &subject).is_ok() && !has_passed(&path.certificates, issuer);
            path.certificates.push(issuer.clone());
            let said = match if leads_on { self.climb(path)? } else { Word::Silent } {
                Word::Silent if self.is_restricted(path)? => Word::Refuses,
                said => said,
            };
            path.certificates.pop();
            match (said, &word) {
                (said @ (Word::Refuses | Word::Distrusts), _) => return Ok(said),
                (said, Word::Silent) => word = said,
                _ => {}
            }
        }
        Ok(word)
    }

    /// Goes on from the store's certificate on top of `path`. Once in the store, a path stays there.
    fn climb(&self, path: &mut Chain) -> Result<Word, Stop> {
        let top = &path.certificates[path.certificates.len() - 1];
        if path.certificates.len() > self.run.max_path_len() {
            Ok(Word::Refuses)
        } else if self.is_anchor(trust::standing(top, self.run.params.trust)) {
            self.try_path(path)
        } else if top.profile().self_signed {
            Ok(Word::Silent)
        } else {
            self.ask_store(path)
        }
    }

    /// Whether constraints, purposes or the operator's CRLs refuse `path`, which holds even if it has no anchor.
    fn is_restricted(&self, path: &Chain) -> Result<bool, Stop> {
        let observer = &mut StopAtFirstError::default();
        let report = &mut Report { chain: path, observer, nested: self.nested, silent: true };
        let checks =
            [extensions::check, name_constraints::check, policy::check_unanchored, revoked::check_operators_crls];
        is_refused(checks.into_iter().try_for_each(|check| check(self.run, report)))
    }

    fn try_path(&self, path: &Chain) -> Result<Word, Stop> {
        if path.untrusted == self.tried.untrusted && path.certificates == self.tried.certificates {
            return Ok(Word::Refuses);
        }
        self.run.budget.spend(Limit::Paths, 1)?;
        let built = Built::anchored(path.clone());
        let refused = is_refused(self.run.try_path(&built, self.nested))?
            || revoked::on_another_path(self.run, path, self.nested)?;
        Ok(if refused { Word::Refuses } else { Word::Accepts(built) })
    }
}

fn is_refused(result: Checked) -> Result<bool, Stop> {
    match result {
        Ok(()) => Ok(false),
        Err(Stop::Refused) => Ok(true),
        Err(fatal) => Err(fatal),
    }
}
