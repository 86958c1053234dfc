//! What each certificate's extensions allow it to be at its place in the path (RFC 5280, 6.1.4).

use super::purpose::{Fit, Purpose, ca_fit};
use super::report::{Checked, Report};
use super::run::Run;
use super::trust::{self, Standing};
use super::{VerifyError as Error, VerifyFlags};
use crate::cert::Certificate;
use crate::cert::key::PublicKey;
use crate::cert::profile::KeyUsage;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Leaf,
    /// An end entity that signed a proxy certificate (RFC 3820).
    ProxyIssuer,
    Ca,
}

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    let strict = run.params.has(VerifyFlags::X509_STRICT);
    let allow_proxies = run.params.has(VerifyFlags::ALLOW_PROXY_CERTS) && !report.nested;
    let purpose = if report.nested { Some(Purpose::CrlSign) } else { run.params.purpose };
    let (mut role, mut issuers_below, mut proxies_below) = (Role::Leaf, 0i64, 0i64);

    for (depth, certificate) in path.iter().enumerate() {
        let profile = certificate.profile();
        let unhandled = profile.unhandled_critical && !run.params.has(VerifyFlags::IGNORE_CRITICAL);
        report.fail_if(unhandled, depth, Error::UNHANDLED_CRITICAL_EXTENSION)?;
        report.fail_if(profile.proxy.is_some() && !allow_proxies, depth, Error::PROXY_CERTIFICATES_NOT_ALLOWED)?;
        report.require(depth, check_role(ca_fit(certificate), role, depth + 1 == path.len(), strict))?;
        if path.len() > 1 {
            match certificate.public_key() {
                None => report.fail(depth, Error::UNSPECIFIED)?,
                Some(PublicKey::Ec { curve: None, .. }) => report.fail(depth, Error::EC_KEY_EXPLICIT_PARAMS)?,
                Some(_) => {}
            }
            if strict {
                check_strictly(certificate, depth, report)?;
            }
        }
        if let Some(purpose) = purpose {
            let in_store = depth >= report.chain.untrusted;
            report.fail_if(!serves(run, certificate, purpose, role, in_store), depth, Error::INVALID_PURPOSE)?;
        }

        let too_deep = profile.path_len().is_some_and(|limit| issuers_below > limit.saturating_add(proxies_below));
        report.fail_if(depth > 1 && too_deep, depth, Error::PATH_LENGTH_EXCEEDED)?;
        issuers_below += i64::from(depth > 0 && !profile.self_issued);
        role = Role::Ca;
        if let Some(proxy) = profile.proxy {
            if let Some(limit) = proxy.path_len {
                report.fail_if(proxies_below > limit, depth, Error::PROXY_PATH_LENGTH_EXCEEDED)?;
                proxies_below = limit;
            }
            proxies_below = proxies_below.saturating_add(1);
            role = Role::ProxyIssuer;
        }
    }
    Ok(())
}

/// Only the anchor may be a CA on other grounds than its basic constraints.
fn check_role(fit: Fit, role: Role, is_top: bool, strict: bool) -> Result<(), Error> {
    match (role, fit) {
        (Role::Leaf | Role::ProxyIssuer, Fit::No) | (Role::Leaf | Role::Ca, Fit::Yes) => Ok(()),
        (Role::ProxyIssuer, _) => Err(Error::INVALID_NON_CA),
        (Role::Ca, Fit::No) => Err(Error::INVALID_CA),
        _ if strict || (role == Role::Ca && !is_top) => Err(Error::INVALID_CA),
        _ => Ok(()),
    }
}

/// Local trust settings override what a certificate in the store says of itself.
fn serves(run: &Run, certificate: &Certificate, purpose: Purpose, role: Role, in_store: bool) -> bool {
    let settings_apply = in_store && run.params.purpose == Some(purpose);
    match settings_apply.then(|| trust::explicit_standing(certificate, run.params.trust)) {
        Some(Standing::Trusted) => true,
        Some(Standing::Rejected) => false,
        _ => match purpose.fit(certificate, role == Role::Ca) {
            Fit::Yes => true,
            Fit::No => false,
            _ => !run.params.has(VerifyFlags::X509_STRICT),
        },
    }
}

/// The rules of RFC 5280, 4.1 and 4.2 that `X509_STRICT` adds.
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
        (has_path_len && !is_ca, Error::PATHLEN_INVALID_FOR_NON_CA),
        (has_path_len && !has_usage(KeyUsage::CERT_SIGN), Error::PATHLEN_WITHOUT_KU_KEY_CERT_SIGN),
        (profile.basic_constraints.is_some_and(|basic| basic.ca && !basic.critical), Error::CA_BCONS_NOT_CRITICAL),
        (is_ca && profile.key_usage.is_none(), Error::CA_CERT_MISSING_KEY_USAGE),
        (!is_ca && has_usage(KeyUsage::CERT_SIGN), Error::KU_KEY_CERT_SIGN_INVALID_FOR_NON_CA),
        (certificate.canonical_issuer().is_empty(), Error::ISSUER_NAME_EMPTY),
        (no_subject && (is_ca || has_usage(KeyUsage::CRL_SIGN) || !has_alt_names), Error::SUBJECT_NAME_EMPTY),
        (no_subject && has_alt_names && !profile.alt_names_critical, Error::EMPTY_SUBJECT_SAN_NOT_CRITICAL),
        (profile.alt_names.as_ref().is_some_and(|names| names.is_empty()), Error::EMPTY_SUBJECT_ALT_NAME),
        (
            certificate.signed().map(|s| s.algorithm) != certificate.inner_algorithm(),
            Error::SIGNATURE_ALGORITHM_INCONSISTENCY,
        ),
        (
            v3 && !is_top && profile.authority_key_id.as_ref().is_none_or(|id| id.key_id.is_none()),
            Error::MISSING_AUTHORITY_KEY_IDENTIFIER,
        ),
        (v3 && is_ca && profile.subject_key_id.is_none(), Error::MISSING_SUBJECT_KEY_IDENTIFIER),
        (!v3 && !certificate.extensions().is_empty(), Error::EXTENSIONS_REQUIRE_VERSION_3),
    ];
    rules.into_iter().try_for_each(|(broken, error)| report.fail_if(broken, depth, error))
}
