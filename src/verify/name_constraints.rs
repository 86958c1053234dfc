//! Name constraints (RFC 5280, 4.2.1.10), and the naming rule for proxies (RFC 3820, 3.4).

use super::VerifyError as Error;
use super::budget::Limit;
use super::context::Run;
use super::name_terms::Term;
use super::refusal::{Place, Refusal, Violation};
use super::report::{Checked, Report};
use crate::cert::name::CanonicalName;
use crate::cert::profile::{NameConstraints, Subtree};
use crate::cert::{Certificate, der, oid};
use crate::identity::CheckFlags;

/// OpenSSL's limit on one certificate's names times one issuer's constraints.
const MAX_PAIRS: usize = 1 << 20;

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    for (depth, certificate) in path.iter().enumerate().rev() {
        if depth > 0 && certificate.profile().self_issued {
            continue;
        }
        if certificate.profile().proxy.is_some() {
            report.fail_if(!is_proxy_name(certificate), depth, || Refusal::ProxyName)?;
        }
        let mut names = None;
        for ca_depth in (depth + 1..path.len()).rev() {
            let Some(constraints) = &path[ca_depth].profile().name_constraints else { continue };
            let names = names.get_or_insert_with(|| names_of(certificate, depth == 0, run.params.host_flags));
            match apply(run, certificate, names, constraints) {
                Ok(Ok(())) => {}
                Ok(Err((name, (error, subtrees)))) => {
                    report.fail(depth, Refusal::Constraint(Violation { error, name, ca_depth, subtrees }.into()))?
                }
                // The observer hears of it, as from OpenSSL, but cannot override it.
                Err(limit) => return report.fail(depth, Refusal::OverBudget(limit)).and(Err(limit.into())),
            }
        }
    }
    Ok(())
}

/// A proxy is named as its issuer, with one common name added.
fn is_proxy_name(certificate: &Certificate) -> bool {
    let rdns: Vec<_> = certificate.subject().rdns().collect();
    let [parent @ .., last] = &rdns[..] else { return false };
    last.attributes().map(|attribute| attribute.oid).eq([oid::COMMON_NAME])
        && !parent.is_empty()
        && CanonicalName::from_rdns(parent.iter().copied(), 0) == *certificate.canonical_issuer()
}

/// Every name that constraints apply to, in the order in which OpenSSL tries them.
fn names_of(certificate: &Certificate, is_leaf: bool, host_flags: u32) -> Vec<(Place, Term<'_>)> {
    let subject = certificate.subject();
    let mut names = Vec::new();
    if !certificate.canonical_subject().is_empty() {
        names.push((Place::Subject, Term::Directory(certificate.canonical_subject().clone())));
    }
    names.extend(subject.find(oid::EMAIL_ADDRESS).enumerate().map(|(at, attribute)| match attribute.value.tag {
        der::IA5_STRING => (Place::SubjectMail(at), Term::Mail(attribute.value.value)),
        _ => (Place::SubjectMail(at), Term::Malformed),
    }));
    let alt_names = certificate.profile().alt_names.iter().flat_map(|names| names.iter());
    names.extend(alt_names.enumerate().map(|(at, name)| (Place::Alternative(at), Term::new(name))));

    let flags = CheckFlags::from_bits_retain(host_flags);
    let has_dns_name = names.iter().any(|(_, name)| matches!(name, Term::Dns(_)));
    let subject_counts = flags.contains(CheckFlags::ALWAYS_CHECK_SUBJECT) || !has_dns_name;
    if is_leaf && subject_counts && !flags.contains(CheckFlags::NEVER_CHECK_SUBJECT) {
        names.extend(subject.find(oid::COMMON_NAME).enumerate().filter_map(|(at, attribute)| {
            let term = attribute.utf8().map_or(Some(Term::Malformed), |text| common_name_term(&text))?;
            Some((Place::CommonName(at), term))
        }));
    }
    names
}

/// OpenSSL constrains a common name only if it looks like a host name of several labels.
fn common_name_term(text: &[u8]) -> Option<Term<'static>> {
    let text = &text[..text.iter().rposition(|byte| *byte != 0)? + 1];
    if text.contains(&0) {
        return Some(Term::Malformed);
    }
    let is_label = |label: &[u8]| {
        let edges_are_fine = !matches!(label, [] | [b'-', ..] | [.., b'-']);
        edges_are_fine && label.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
    };
    (text.contains(&b'.') && text.split(|byte| *byte == b'.').all(is_label)).then(|| Term::Dns(text.to_vec().into()))
}

/// An error, with the subtrees that it concerns.
type Fault = (Error, Vec<Subtree>);

fn apply(
    run: &Run,
    certificate: &Certificate,
    names: &[(Place, Term)],
    constraints: &NameConstraints,
) -> Result<Result<(), (Place, Fault)>, Limit> {
    fn bases(subtrees: &Option<Vec<Subtree>>) -> Vec<(Term<'_>, &Subtree)> {
        subtrees.iter().flatten().filter_map(|subtree| Some((Term::new(subtree.base()?), subtree))).collect()
    }
    let (permitted, excluded) = (bases(&constraints.permitted), bases(&constraints.excluded));
    let base_count = permitted.len() + excluded.len();
    let alt_name_count = certificate.profile().alt_names.as_ref().map_or(0, |names| names.iter().count());
    if (certificate.subject().attributes().count() + alt_name_count).saturating_mul(base_count) > MAX_PAIRS {
        run.budget.spend(Limit::Comparisons, usize::MAX)?;
    }
    let base_cost: usize = permitted.iter().chain(&excluded).map(|(base, _)| base.cost()).sum();
    let cost = names.iter().map(|(_, name)| name.cost().saturating_mul(base_count).max(base_cost) + 1);
    run.budget.spend(Limit::Comparisons, cost.fold(base_cost, usize::saturating_add))?;
    Ok(names
        .iter()
        .try_for_each(|(place, name)| check_name(name, &permitted, &excluded).map_err(|fault| (*place, fault))))
}

fn check_name(name: &Term, permitted: &[(Term, &Subtree)], excluded: &[(Term, &Subtree)]) -> Result<(), Fault> {
    if matches!(name, Term::Malformed) {
        return Err((Error::UNSUPPORTED_NAME_SYNTAX, Vec::new()));
    }
    let blame = |error, subtree: &Subtree| (error, vec![subtree.clone()]);
    let mut allowed = None;
    for (base, subtree) in permitted {
        let Some(within) = name.within(base, false) else { continue };
        if subtree.bounded {
            return Err(blame(Error::SUBTREE_MINMAX, subtree));
        }
        allowed = Some(allowed == Some(true) || within.map_err(|error| blame(error, subtree))?);
    }
    if allowed == Some(false) {
        let of_its_form = permitted.iter().filter(|(base, _)| name.within(base, false).is_some());
        return Err((Error::PERMITTED_VIOLATION, of_its_form.map(|(_, subtree)| (*subtree).clone()).collect()));
    }
    excluded.iter().try_for_each(|(base, subtree)| match name.within(base, true) {
        Some(_) if subtree.bounded => Err(blame(Error::SUBTREE_MINMAX, subtree)),
        None | Some(Ok(false)) => Ok(()),
        Some(Ok(true)) => Err(blame(Error::EXCLUDED_VIOLATION, subtree)),
        Some(Err(error)) => Err(blame(error, subtree)),
    })
}
