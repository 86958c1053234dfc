//! Names that do not match, names that a CA may not issue for, and certificate policies.

use super::case::Case;
use super::failure::Account;
use super::{defects, words};
use crate::cert::general_name::GeneralName;
use crate::cert::policies::Policies;
use crate::cert::{Certificate, oid};
use crate::identity::explain::explain_any;
use crate::identity::settings::ClientHints;
use crate::identity::{Mismatch, Reference, Rules, check};
use crate::verify::VerifyError;
use crate::verify::refusal::{NameKind, Place, Violation};

pub(super) fn mismatch(case: Case, kind: NameKind, wanted: &[Vec<u8>], rules: Rules) -> Account {
    let references = wanted.iter().map(|name| match kind {
        NameKind::Host => Reference::Dns(name),
        NameKind::Mailbox => Reference::Mail(name),
        NameKind::Address => Reference::Ip(name),
    });
    uncovered(case, &references.collect::<Vec<_>>(), rules)
}

fn uncovered(case: Case, references: &[Reference], rules: Rules) -> Account {
    let (index, explanation) = explain_any(case.certificate(), references, rules);
    let reference = references[index];
    let presented = explanation.findings.iter().map(|found| format!("{}:{}", found.source.label(), found.text()));
    let mut detail = explanation.sentence(reference);
    if references.len() > 1 || !detail.contains(&reference.text()) {
        detail += &format!("; wanted: {}", words::list(references.iter().map(|reference| reference.text())));
    }
    let label = match reference {
        Reference::Ip(_) => "IP",
        Reference::Mail(_) => "email",
        _ => "DNS",
    };
    let fits = |other: &Certificate| references.iter().any(|reference| check(other, *reference, rules).is_ok());
    let is_misplaced = case.certificate().profile().is_ca() && case.request.untrusted.iter().any(|other| fits(other));
    let advice = match explanation.verdict {
        _ if is_misplaced => {
            "this is a CA, and a later certificate has that name: the leaf must come first in the chain".to_owned()
        }
        Err(Mismatch::IpAsHostName) => {
            "the program should check an address as one, with X509_VERIFY_PARAM_set1_ip_asc".to_owned()
        }
        _ => format!(
            "use one of its names, or {}",
            case.reissue(&format!("with {label}:{} in its subjectAltName", reference.text()))
        ),
    };
    Account::new(format!("{detail}; its names are {}", words::list(presented)), advice)
}

pub(super) fn required(case: Case, hints: &ClientHints, rules: Rules) -> Account {
    let account = match hints.peer() {
        Ok(peer) => uncovered(case, &peer.references(), rules),
        Err(reason) => Account::new(
            reason.summary(),
            "have the program send the server's name (SNI) or set it with SSL_set1_host, or use X509CHECK_REQUIRE_NAME=known",
        ),
    };
    Account { detail: format!("under X509CHECK_REQUIRE_NAME, {}", account.detail), ..account }
}

fn name_at(certificate: &Certificate, place: Place) -> String {
    let attribute = |kind, at| {
        let found = certificate.subject().find(kind).nth(at);
        found.map(|found| words::text(&found.utf8().unwrap_or(found.value.value.into()))).unwrap_or_default()
    };
    match place {
        Place::Subject => format!("its subject {}", words::title(certificate)),
        Place::SubjectMail(at) => format!("the emailAddress {} in its subject", attribute(oid::EMAIL_ADDRESS, at)),
        Place::CommonName(at) => {
            format!("its common name {}, which counts as a host name,", attribute(oid::COMMON_NAME, at))
        }
        Place::Alternative(at) => {
            let name = certificate.profile().alt_names.as_ref().and_then(|names| names.iter().nth(at));
            format!("its name {}", name.map(words::general_name).unwrap_or_default())
        }
    }
}

pub(super) fn constraint(case: Case, violation: &Violation) -> Account {
    let (name, ca) = (name_at(case.certificate(), violation.name), case.mention(violation.ca_depth));
    let bases = || violation.subtrees.iter().filter_map(|subtree| subtree.base());
    let subtrees = words::list(bases().map(words::general_name));
    let drop_name =
        case.reissue("without that name, or by a CA that may issue for it; one such name spoils it for all");
    let fix_ca = "have that CA certificate reissued with the constraint corrected or left out".to_owned();
    let (detail, advice) = match violation.error {
        VerifyError::PERMITTED_VIOLATION => {
            let has_dot = bases().any(|base| matches!(base, GeneralName::Dns([b'.', ..])));
            let hint = if has_dot {
                "; a leading dot permits only the names below a domain, not the domain itself"
            } else {
                ""
            };
            (format!("{name} is outside what {ca} permits, which is {subtrees}{hint}"), drop_name)
        }
        VerifyError::EXCLUDED_VIOLATION => (format!("{name} is within {subtrees}, which {ca} excludes"), drop_name),
        VerifyError::SUBTREE_MINMAX => (
            format!(
                "{name} falls under the constraint {subtrees} of {ca}, which has a minimum or maximum that RFC 5280 forbids"
            ),
            fix_ca,
        ),
        VerifyError::UNSUPPORTED_CONSTRAINT_TYPE => (
            format!("{name} is of a form that {ca} constrains, with {subtrees}, and that cannot be compared"),
            drop_name,
        ),
        VerifyError::UNSUPPORTED_CONSTRAINT_SYNTAX | VerifyError::UNSPECIFIED => {
            (format!("{name} falls under the constraint {subtrees} of {ca}, which is malformed"), fix_ca)
        }
        _ if violation.subtrees.is_empty() => (
            format!("{name} has the wrong string type or a NUL, so it cannot be held to the name constraints of {ca}"),
            drop_name,
        ),
        _ => (
            format!("{name} cannot be compared with the constraint {subtrees} of {ca}, since one of them is malformed"),
            drop_name,
        ),
    };
    Account::new(detail, advice)
}

pub(super) fn malformed_policies(case: Case) -> Account {
    let kinds = [oid::POLICY_CONSTRAINTS, oid::CERTIFICATE_POLICIES, oid::POLICY_MAPPINGS, oid::INHIBIT_ANY_POLICY];
    let extensions = case.certificate().extensions();
    let detail = defects::among(extensions, &kinds.map(|kind| (kind, true))).unwrap_or_else(|| {
        let present = kinds.into_iter().filter(|kind| extensions.iter().any(|found| found.oid == *kind));
        format!(
            "among {} there is a malformed value or qualifier, a policy that is listed twice, or a mapping of anyPolicy",
            words::list(present.map(words::oid))
        )
    });
    Account::new(detail, case.reissue("with this corrected"))
}

pub(super) fn no_policy(
    case: Case,
    required_by: Option<usize>,
    lost_at: Option<usize>,
    accepted: &[Vec<u8>],
) -> Account {
    let policies_of = |depth: usize| {
        let asserted = Policies::of(&case.refused.chain.certificates[depth]).ok().and_then(|found| found.asserted);
        words::list(asserted.iter().flatten().map(|policy| words::short_oid(policy)))
    };
    let demand = format!(
        "{} requires a policy that holds along the chain",
        required_by.map_or("the program".to_owned(), |depth| case.mention(depth))
    );
    let wanted = words::list(accepted.iter().map(|policy| words::short_oid(policy)));
    match lost_at {
        Some(depth) => Account::new(
            format!(
                "{demand}, and none is left at {}, whose policies are {}; the program accepts {wanted}",
                case.mention(depth),
                policies_of(depth)
            ),
            "have that certificate reissued with a policy that the CAs above it have, or map to",
        ),
        None if accepted.is_empty() => Account::new(
            format!("{demand}, and the program accepts no policy; the leaf has {}", policies_of(0)),
            "have the program list the policies that it accepts, or anyPolicy (2.5.29.32.0)",
        ),
        None => Account::new(
            format!("{demand}, and accepted are only {wanted}; the leaf has {}", policies_of(0)),
            "get a certificate that was issued under an accepted policy",
        ),
    }
}
