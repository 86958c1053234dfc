//! Certificate policies, by the graph of RFC 9618. Step letters are those of RFC 5280, 6.1.
//!
//! The verdict needs one fact about each node: whether it descends from a policy that the
//! caller accepts. Carrying that fact forward leaves only the deepest level to keep.

use std::collections::{BTreeMap, BTreeSet};

use super::budget::Limit;
use super::context::Run;
use super::report::{Checked, Event, Report, Stage};
use super::{Refusal, VerifyFlags};
use crate::cert::oid::ANY_POLICY;
use crate::cert::policies::Policies;

/// The deepest level of the graph.
struct Level<'a> {
    /// Each policy that the next certificate may continue, and whether the caller accepts its origin.
    expected: BTreeMap<&'a [u8], bool>,
    has_any: bool,
    accepted: BTreeSet<&'a [u8]>,
}

impl<'a> Level<'a> {
    /// A policy that branches off anyPolicy is its own origin.
    fn branch(&self, policy: &[u8]) -> Option<bool> {
        self.has_any.then(|| self.accepted.contains(policy) || self.accepted.contains(ANY_POLICY))
    }

    /// 6.1.3 d and e.
    fn descend(&mut self, policies: &'a Policies, any_allowed: bool) {
        let asserted = || policies.asserted.iter().flatten().map(Vec::as_slice);
        let keeps_all = any_allowed && asserted().any(|policy| policy == ANY_POLICY);
        let continued = |policy: &'a [u8]| Some((policy, self.expected.get(policy).copied().or(self.branch(policy))?));
        let nodes: Vec<_> = asserted().filter(|policy| *policy != ANY_POLICY).filter_map(continued).collect();
        if !keeps_all {
            self.expected.clear();
            self.has_any = false;
        }
        self.expected.extend(nodes);
    }

    /// 6.1.4 b.
    fn map(&mut self, policies: &'a Policies, mapping_allowed: bool) {
        let origin = |from: &[u8]| self.expected.get(from).copied().or(self.branch(from));
        let mapped: Vec<_> = policies.mappings.iter().filter_map(|(from, to)| Some((&to[..], origin(from)?))).collect();
        for (from, _) in &policies.mappings {
            self.expected.remove(&from[..]);
        }
        for (to, accepted) in mapped.into_iter().filter(|_| mapping_allowed) {
            *self.expected.entry(to).or_default() |= accepted;
        }
    }

    /// 6.1.5 g. In OpenSSL, a caller who lists no policy accepts none.
    fn has_accepted_policy(&self) -> bool {
        self.expected.values().any(|accepted| *accepted) || (self.has_any && !self.accepted.is_empty())
    }
}

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    check_first(run, report, report.chain.certificates.len() - 1)
}

/// For a path whose top is no anchor, so that its policies and constraints count too.
pub(super) fn check_unanchored(run: &Run, report: &mut Report) -> Checked {
    check_first(run, report, report.chain.certificates.len())
}

/// Checks the `count` certificates below the anchor.
fn check_first(run: &Run, report: &mut Report, count: usize) -> Checked {
    if report.nested || !run.params.has(VerifyFlags::POLICY_CHECK) {
        return Ok(());
    }
    let path = &report.chain.certificates;
    let below_anchor = &path[..count];
    let size: usize = below_anchor.iter().map(|certificate| certificate.extensions().contents().len()).sum();
    run.budget.spend(Limit::Comparisons, size / 4)?;
    let decoded: Vec<_> = below_anchor.iter().map(|certificate| Policies::of(certificate).ok()).collect();

    let accepted = run.params.policies.iter().flatten().map(Vec::as_slice).collect();
    let mut level = Level { expected: BTreeMap::new(), has_any: true, accepted };
    let countdown = |flag| if run.params.has(flag) { 0 } else { count as i64 + 1 };
    let mut explicit = countdown(VerifyFlags::EXPLICIT_POLICY);
    let mut mapping = countdown(VerifyFlags::INHIBIT_MAP);
    let mut any = countdown(VerifyFlags::INHIBIT_ANY);
    let (mut lacks_policies, mut required_by, mut lost_at) = (false, None, None);
    for (depth, policies) in decoded.iter().enumerate().rev() {
        // The verdict is certain, and OpenSSL reads no further.
        if lacks_policies && explicit <= 0 {
            break;
        }
        let Some(policies) = policies else {
            let mut malformed = (0..=depth).filter(|depth| decoded[*depth].is_none());
            return malformed.try_for_each(|depth| report.fail(depth, Refusal::MalformedPolicies));
        };
        lacks_policies |= policies.asserted.is_none();
        let is_free = depth > 0 && path[depth].profile().self_issued;
        level.descend(policies, any > 0 || is_free);
        // RFC 5280 skips this for the leaf. OpenSSL does not, which can only remove policies.
        level.map(policies, mapping > 0);
        lost_at = lost_at.or((level.expected.is_empty() && !level.has_any).then_some(depth));
        required_by = policies.require_explicit.filter(|limit| *limit < explicit).map_or(required_by, |_| Some(depth));
        // 6.1.4 h to j, and 6.1.5 a and b.
        let step = |count: i64, limit: Option<i64>| (count - i64::from(!is_free)).min(limit.unwrap_or(i64::MAX));
        explicit = step(explicit, policies.require_explicit);
        mapping = step(mapping, policies.inhibit_mapping);
        any = step(any, policies.inhibit_any);
    }

    if explicit <= 0 && !decoded.is_empty() && !level.has_accepted_policy() {
        let accepted = run.params.policies.clone().unwrap_or_default();
        let refusal = Refusal::NoPolicy { required_by, lost_at, accepted };
        report.send(Event { certificate: None, ..report.failure(0, &refusal) })
    } else if run.params.has(VerifyFlags::NOTIFY_POLICY) {
        report.send(Event { certificate: None, ..report.event(Stage::PoliciesPassed, 0) })
    } else {
        Ok(())
    }
}
