//! What each certificate's extensions allow it to be at its place in the path (RFC 5280, 6.1.4).

use super::context::Run;
use super::purpose::{Fit, Purpose, Unmet, ca_fit};
use super::refusal::{Refusal, StrictRule as Rule};
use super::report::{Checked, Report};
use super::trust::{self, Standing};
use super::{VerifyFlags, amended};
use crate::cert::key::PublicKey;
use crate::cert::profile::KeyUsage;
use crate::cert::{Certificate, oid};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Leaf,
    /// An end entity that signed a proxy certificate (RFC 3820).
    ProxyIssuer,
    Ca,
}

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    let allow_proxies = run.params.has(VerifyFlags::ALLOW_PROXY_CERTS) && !report.nested;
    let purpose = if report.nested { Some(Purpose::CrlSign) } else { run.params.purpose };
    let (mut role, mut issuers_below, mut proxies_below) = (Role::Leaf, 0i64, 0i64);

    for (depth, certificate) in path.iter().enumerate() {
        let profile = certificate.profile();
        let params = amended::params(run, report);
        let strict = params.has(VerifyFlags::X509_STRICT);
        let unhandled = profile.unhandled_critical && !params.has(VerifyFlags::IGNORE_CRITICAL);
        report.fail_if(unhandled, depth, || Refusal::CriticalExtension(unhandled_oid(certificate)))?;
        report.fail_if(profile.proxy.is_some() && !allow_proxies, depth, || Refusal::Proxy)?;
        report.require(depth, check_role(ca_fit(certificate), role, depth + 1 == path.len(), strict))?;
        if path.len() > 1 {
            match certificate.public_key() {
                None => report.fail_if(certificate.foreign.key_bits.is_none(), depth, || Refusal::UnusableKey)?,
                Some(PublicKey::Ec { curve: None, .. }) => report.fail(depth, Refusal::ExplicitCurve)?,
                Some(_) => {}
            }
            if strict {
                check_strictly(certificate, depth, report)?;
            }
        }
        if let Some(purpose) = purpose {
            let in_store = depth >= report.chain.untrusted;
            let served = serves(run, certificate, purpose, role, in_store);
            report.require(depth, served.map_err(|unmet| Refusal::Purpose(purpose, unmet)))?;
        }

        if let Some(allowed) = profile.path_len().filter(|_| depth > 1) {
            let found = issuers_below.saturating_sub(proxies_below);
            report.fail_if(found > allowed, depth, || Refusal::PathLength { allowed, found })?;
        }
        issuers_below += i64::from(depth > 0 && !profile.self_issued);
        role = Role::Ca;
        if let Some(proxy) = profile.proxy {
            if let Some(limit) = proxy.path_len {
                report.fail_if(proxies_below > limit, depth, || Refusal::ProxyPathLength {
                    allowed: limit,
                    found: proxies_below,
                })?;
                proxies_below = limit;
            }
            proxies_below = proxies_below.saturating_add(1);
            role = Role::ProxyIssuer;
        }
    }
    Ok(())
}

/// The first critical extension that the profile does not handle.
fn unhandled_oid(certificate: &Certificate) -> Vec<u8> {
    const HANDLED: &[&[u8]] = &[
        oid::BASIC_CONSTRAINTS,
        oid::KEY_USAGE,
        oid::EXTENDED_KEY_USAGE,
        oid::NETSCAPE_CERT_TYPE,
        oid::SUBJECT_ALT_NAME,
        oid::NAME_CONSTRAINTS,
        oid::PROXY_CERT_INFO,
        oid::CRL_DISTRIBUTION_POINTS,
        oid::CERTIFICATE_POLICIES,
        oid::POLICY_MAPPINGS,
        oid::POLICY_CONSTRAINTS,
        oid::INHIBIT_ANY_POLICY,
        oid::OCSP_NO_CHECK,
    ];
    let found = certificate.extensions().iter().find(|found| found.critical && !HANDLED.contains(&found.oid));
    found.map(|found| found.oid.to_vec()).unwrap_or_default()
}

/// Only the anchor may be a CA on other grounds than its basic constraints.
fn check_role(fit: Fit, role: Role, is_top: bool, strict: bool) -> Result<(), Refusal> {
    match (role, fit) {
        (Role::Leaf | Role::ProxyIssuer, Fit::No) | (Role::Leaf | Role::Ca, Fit::Yes) => Ok(()),
        (Role::ProxyIssuer, _) => Err(Refusal::ProxyIssuerIsCa),
        (Role::Ca, Fit::No) => Err(Refusal::NotCa(fit)),
        _ if strict || (role == Role::Ca && !is_top) => Err(Refusal::NotCa(fit)),
        _ => Ok(()),
    }
}

/// Local trust settings override what a certificate in the store says of itself.
fn serves(run: &Run, certificate: &Certificate, purpose: Purpose, role: Role, in_store: bool) -> Result<(), Unmet> {
    let settings_apply = in_store && run.params.purpose == Some(purpose);
    match settings_apply.then(|| trust::explicit_standing(certificate, run.params.trust)) {
        Some(Standing::Trusted) => Ok(()),
        Some(Standing::Rejected) => Err(Unmet::TrustSettings(run.params.trust)),
        _ => match purpose.fit(certificate, role == Role::Ca) {
            Fit::Yes => Ok(()),
            fit if fit != Fit::No && !run.params.has(VerifyFlags::X509_STRICT) => Ok(()),
            _ => Err(purpose.unmet(certificate, role == Role::Ca)),
        },
    }
}

fn check_strictly(certificate: &Certificate, depth: usize, report: &mut Report) -> Checked {
    let profile = certificate.profile();
    let is_ca = profile.is_ca();
    let is_top = depth + 1 == report.chain.certificates.len();
    let has_usage = |bit| profile.key_usage.is_some_and(|usage| usage.contains(bit));
    let has_path_len = profile.path_len().is_some();
    let no_subject = certificate.canonical_subject().is_empty();
    let has_alt_names = profile.alt_names.is_some();
    let v3 = certificate.version() >= 2;
    let rules = [
        (has_path_len && !is_ca, Rule::PathLenInLeaf),
        (has_path_len && !has_usage(KeyUsage::CERT_SIGN), Rule::PathLenWithoutCertSign),
        (profile.basic_constraints.is_some_and(|basic| basic.ca && !basic.critical), Rule::BasicConstraintsNotCritical),
        (is_ca && profile.key_usage.is_none(), Rule::CaWithoutKeyUsage),
        (!is_ca && has_usage(KeyUsage::CERT_SIGN), Rule::CertSignInLeaf),
        (certificate.canonical_issuer().is_empty(), Rule::EmptyIssuer),
        (no_subject && (is_ca || has_usage(KeyUsage::CRL_SIGN) || !has_alt_names), Rule::EmptySubject),
        (no_subject && has_alt_names && !profile.alt_names_critical, Rule::AltNamesNotCritical),
        (profile.alt_names.as_ref().is_some_and(|names| names.is_empty()), Rule::EmptyAltNames),
        (certificate.signed().map(|s| s.algorithm) != certificate.inner_algorithm(), Rule::TwoAlgorithms),
        (
            v3 && !is_top && profile.authority_key_id.as_ref().is_none_or(|id| id.key_id.is_none()),
            Rule::NoAuthorityKeyId,
        ),
        (v3 && is_ca && profile.subject_key_id.is_none(), Rule::NoSubjectKeyId),
        (!v3 && !certificate.extensions().is_empty(), Rule::ExtensionsBeforeV3),
    ];
    rules.into_iter().try_for_each(|(broken, rule)| report.fail_if(broken, depth, || Refusal::Strict(rule)))
}
