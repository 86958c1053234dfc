//! The one path that OpenSSL would build: at each step the first likely issuer, never undone.

use std::sync::Arc;

use super::context::Run;
use super::issuer::best_issuer;
use super::report::{Checked, Event, Report};
use super::trust::{self, Standing};
use super::{Chain, Refusal, VerifyFlags};
use crate::cert::Certificate;

/// A path, and how its building ended.
#[derive(Debug)]
pub(super) struct Built {
    pub chain: Chain,
    pub anchored: bool,
    pub too_long: bool,
    /// Certificates met on the way that trust settings reject, with their depths.
    pub rejected: Vec<(usize, Arc<Certificate>)>,
}

/// How the chosen path fared in the search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Found {
    Valid,
    ValidByBacktracking,
    Invalid,
}

impl Built {
    pub fn anchored(chain: Chain) -> Self {
        Self { chain, anchored: true, too_long: false, rejected: Vec::new() }
    }

    pub fn report(&self, run: &Run, report: &mut Report) -> Checked {
        for (depth, certificate) in &self.rejected {
            let refusal = Refusal::Distrusted(run.params.trust);
            report.send(Event { certificate: Some(certificate), ..report.failure(*depth, &refusal) })?;
        }
        if self.anchored {
            return Ok(());
        }
        let top = self.chain.certificates.len() - 1;
        // OpenSSL 3.0 reports an earlier error again here, in place of the missing trust.
        if let Some(earlier) = report.observer.uncleared_error().filter(|_| !report.nested) {
            return report.fail(top, Refusal::Uncleared(earlier));
        }
        report.fail_if(self.too_long, top, || Refusal::TooLong(top + 1))?;
        let refusal = match self.chain.certificates[top].profile().self_signed {
            true if top == 0 => Refusal::SelfSignedLeaf,
            true => Refusal::UnknownRoot,
            false if self.chain.untrusted <= top => Refusal::NoRootAboveTrusted,
            false => Refusal::NoIssuer,
        };
        report.fail(top, refusal)
    }
}

struct Builder<'r> {
    run: &'r Run<'r>,
    built: Built,
}

pub(super) fn build(run: &Run, leaf: &Arc<Certificate>) -> Built {
    let mut certificates = Vec::with_capacity(4);
    certificates.push(leaf.clone());
    let chain = Chain { certificates, untrusted: 1 };
    let mut builder = Builder { run, built: Built { anchored: false, ..Built::anchored(chain) } };
    builder.extend();
    builder.built.too_long = builder.is_full();
    if !builder.built.anchored && !builder.is_full() && builder.built.chain.untrusted == builder.len() {
        builder.trust_leaf_directly();
    }
    builder.built
}

impl Builder<'_> {
    fn len(&self) -> usize {
        self.built.chain.certificates.len()
    }

    fn is_full(&self) -> bool {
        self.len() >= self.run.max_path_len()
    }

    fn extend(&mut self) {
        let trusted_first = self.run.params.has(VerifyFlags::TRUSTED_FIRST);
        let mut in_store = trusted_first && self.add_trusted(self.len());
        while !in_store && self.add_untrusted() {
            in_store = trusted_first && self.add_trusted(self.len());
        }
        in_store = in_store || (!trusted_first && self.add_trusted(self.len()));
        if in_store {
            self.climb_store();
        }
        // Without TRUSTED_FIRST, OpenSSL then tries the store for each shorter prefix.
        let may_shorten = !trusted_first && !self.run.params.has(VerifyFlags::NO_ALT_CHAINS);
        while may_shorten
            && !self.built.anchored
            && (1..self.built.chain.untrusted).rev().any(|keep| self.add_trusted(keep))
        {
            self.climb_store();
        }
    }

    /// Judges the store's certificate on top, and follows its issuers through the store.
    fn climb_store(&mut self) {
        loop {
            let depth = self.len() - 1;
            let top = &self.built.chain.certificates[depth];
            match trust::standing(top, self.run.params.trust) {
                Standing::Trusted => self.built.anchored = true,
                Standing::Rejected => {
                    self.built.rejected.push((depth, top.clone()));
                    // OpenSSL goes on only if a callback overrides this.
                    self.run.peeks.set(true);
                }
                Standing::Undecided => self.built.anchored = self.run.params.has(VerifyFlags::PARTIAL_CHAIN),
            }
            if self.built.anchored || top.profile().self_signed || !self.add_trusted(depth + 1) {
                return;
            }
        }
    }

    /// Puts an issuer from the store on top of the first `keep` certificates, if there is one.
    fn add_trusted(&mut self, keep: usize) -> bool {
        if self.is_full() {
            return false;
        }
        let subject = &self.built.chain.certificates[keep - 1];
        let candidates = self.run.stored_certificates(subject.canonical_issuer());
        let Some(issuer) = best_issuer(subject, candidates.iter(), self.run.time) else { return false };
        // A self-signed certificate is replaced by the store's, and only by an exact copy.
        let keep = match subject.profile().self_signed {
            true if issuer != subject => return false,
            true => keep - 1,
            false => keep,
        };
        let chain = &mut self.built.chain;
        chain.certificates.truncate(keep);
        chain.certificates.push(issuer.clone());
        chain.untrusted = chain.untrusted.min(keep);

        true
    }

    fn add_untrusted(&mut self) -> bool {
        let path = &self.built.chain.certificates;
        let subject = &path[path.len() - 1];
        if self.is_full() || subject.profile().self_signed {
            return false;
        }
        let named =
            self.run.request.untrusted.iter().filter(|found| found.canonical_subject() == subject.canonical_issuer());
        let best = best_issuer(subject, named.filter(|found| !path.contains(found)), self.run.time);
        // Only the best has its key examined, since that can be costly and the peer chooses how many there are.
        let Some(issuer) = best.filter(|issuer| !self.run.has_bad_point(issuer)) else { return false };
        self.built.chain.certificates.push(issuer.clone());
        self.built.chain.untrusted += 1;
        true
    }

    /// Under PARTIAL_CHAIN, a leaf that is itself in the store needs no issuer.
    fn trust_leaf_directly(&mut self) {
        if !self.run.params.has(VerifyFlags::PARTIAL_CHAIN) {
            return;
        }
        let Some(copy) = self.run.trusted_copy(&self.built.chain.certificates[0]) else { return };
        if trust::standing(&copy, self.run.params.trust) == Standing::Rejected {
            return self.built.rejected.push((0, copy));
        }
        self.built.chain.certificates[0] = copy;
        self.built.chain.untrusted = 0;
        self.built.anchored = true;
    }
}
