//! Backtracking (RFC 4158): the other paths, when the one that OpenSSL would build is not valid.

use std::sync::Arc;

use super::budget::Limit;
use super::builder::Built;
use super::issuer::{could_have_issued, is_current};
use super::report::Stop;
use super::run::Run;
use super::trust::{self, Standing};
use super::{Chain, VerifyFlags};
use crate::cert::Certificate;

struct Search<'r> {
    run: &'r Run<'r>,
    /// The path that has already failed.
    tried: &'r Chain,
    nested: bool,
    path: Chain,
    /// No path of the length being tried was cut short, so longer ones do not exist.
    exhausted: bool,
}

/// Tries short paths before long ones, so that a mesh of CAs cannot hide a nearby anchor.
pub(super) fn find_valid_path(run: &Run, leaf: &Arc<Certificate>, tried: &Chain, nested: bool) -> Option<Built> {
    let path = Chain { certificates: vec![leaf.clone()], untrusted: 1 };
    let mut search = Search { run, tried, nested, path, exhausted: false };
    if let Some(copy) = run.trusted_copy(leaf) {
        let standing = trust::standing(&copy, run.params.trust);
        if standing == Standing::Rejected {
            return None;
        }
        if leaf.profile().self_signed && search.is_anchor(standing) {
            search.path = Chain { certificates: vec![copy], untrusted: 0 };
            return search.try_path().ok()?;
        }
    }
    for length in 2..=run.max_path_len() {
        search.exhausted = true;
        let found = search.extend(length).ok()?;
        if found.is_some() || search.exhausted {
            return found;
        }
    }
    None
}

impl Search<'_> {
    fn is_anchor(&self, standing: Standing) -> bool {
        standing == Standing::Trusted || self.run.params.has(VerifyFlags::PARTIAL_CHAIN)
    }

    /// Tries every path of exactly `length` certificates that starts with the present one.
    fn extend(&mut self, length: usize) -> Result<Option<Built>, Stop> {
        let depth = self.path.certificates.len();
        let subject = self.path.certificates[depth - 1].clone();
        if subject.profile().self_signed {
            return Ok(None);
        }
        let request = self.run.request;
        let trusted = request.trust.certificates(subject.canonical_issuer());
        // Once in the store, a path stays there.
        let untrusted = if self.path.untrusted == depth { request.untrusted } else { &[] };
        // Each candidate is compared with the subject and with the path, so large ones count as several.
        let weight = 1 + self.path.certificates.iter().map(|certificate| certificate.der().len()).sum::<usize>() / 8192;
        self.run.budget.spend(Limit::Candidates, weight * (1 + trusted.len() + untrusted.len()))?;

        let standing = |issuer: &Certificate| trust::standing(issuer, self.run.params.trust);
        if trusted
            .iter()
            .any(|issuer| standing(issuer) == Standing::Rejected && could_have_issued(issuer, &subject).is_ok())
        {
            return Ok(None);
        }
        let candidates =
            trusted.iter().map(|issuer| (issuer, true)).chain(untrusted.iter().map(|issuer| (issuer, false)));
        for (issuer, in_store) in candidates {
            if !self.is_promising(issuer, &subject) {
                continue;
            }
            let is_anchor = in_store && self.is_anchor(trust::standing(issuer, self.run.params.trust));
            let is_last = depth + 1 == length;
            self.exhausted &= is_anchor || !is_last;
            if is_anchor != is_last {
                continue;
            }
            self.path.certificates.push(issuer.clone());
            self.path.untrusted += usize::from(!in_store);
            let found = if is_last { self.try_path() } else { self.extend(length) }?;
            if found.is_some() {
                return Ok(found);
            }
            self.path.certificates.pop();
            self.path.untrusted -= usize::from(!in_store);
        }
        Ok(None)
    }

    /// A likely issuer that is valid now, and not a CA that the path has already passed.
    fn is_promising(&self, issuer: &Certificate, subject: &Certificate) -> bool {
        let same_ca = |other: &Arc<Certificate>| {
            other.canonical_subject() == issuer.canonical_subject() && other.key_der() == issuer.key_der()
        };
        could_have_issued(issuer, subject).is_ok()
            && is_current(issuer, self.run.time)
            && !self.path.certificates.iter().any(same_ca)
    }

    fn try_path(&self) -> Result<Option<Built>, Stop> {
        if self.path.untrusted == self.tried.untrusted && self.path.certificates == self.tried.certificates {
            return Ok(None);
        }
        self.run.budget.spend(Limit::Paths, 1)?;
        let built = Built::anchored(self.path.clone());
        match self.run.try_path(&built, self.nested) {
            Ok(()) => Ok(Some(built)),
            Err(Stop::Refused) => Ok(None),
            Err(fatal) => Err(fatal),
        }
    }
}
