//! The flags that would help with a failure. What it means, and what its owner can do, comes from the library.

use x509check::cert::Certificate;
use x509check::cert::profile::ExtendedUsage;
use x509check::explain::addresses::{crl_urls, issuer_urls, ocsp_urls};
use x509check::explain::{Failure, Lack, Sources, words};

use super::flags::Checks;

pub fn flags(failure: &Failure, certificate: &Certificate, checks: &Checks) -> Option<&'static str> {
    Some(match failure.lack.as_ref()? {
        Lack::Issuer if !checks.fetch_issuers && !issuer_urls(certificate).is_empty() => {
            "take the issuer from --intermediate or --ca, or download it with --fetch-issuers"
        }
        Lack::Issuer => "take the issuer from --intermediate or --ca",
        Lack::RootAboveTrusted => "give the root with --ca, or use --partial-chain",
        Lack::Trust => "if you trust it, give it with --ca",
        Lack::Crl => match (crl_urls(certificate).is_empty(), ocsp_urls(certificate).is_empty()) {
            (false, _) if !checks.crl_fetch => "give the CRL with --crl, or download it with --crl-fetch",
            (true, false) if failure.depth == 0 => "give a CRL with --crl, or ask its responder with --ocsp-fetch",
            _ => "give the CRL with --crl",
        },
    })
}

/// With no purpose, a certificate passes that one side of TLS would refuse.
pub fn unchecked_purpose(leaf: &Certificate) -> Option<String> {
    let is_limited = !leaf.profile().extended_usage?.contains(ExtendedUsage::SERVER | ExtendedUsage::CLIENT);
    let usages = words::extended_usages(leaf);
    is_limited.then(|| format!("no purpose was checked, and it is only for {usages}; give one with --purpose"))
}

/// Which CAs were trusted, where another choice of them might help.
pub fn origin_of_trust(failures: &[Failure], sources: &Sources) -> Option<String> {
    let places = sources.files.iter().chain(&sources.directories).map(|path| words::path(path));
    let is_about_trust = |failure: &Failure| matches!(failure.lack, Some(Lack::Issuer | Lack::Trust));
    failures.iter().any(is_about_trust).then(|| format!("the trusted CAs came from: {}", words::list(places)))
}
