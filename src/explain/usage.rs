//! What a certificate's extensions do not allow it to be.

use super::case::Case;
use super::failure::Account;
use super::{anchors, defects, keys, words};
use crate::cert::Certificate;
use crate::cert::profile::{ExtendedUsage, KeyUsage};
use crate::verify::purpose::{Fit, Purpose, Unmet};
use crate::verify::refusal::StrictRule;
use crate::verify::webpki::Rule;

const AS_CA: &str = "with basicConstraints=critical,CA:TRUE and keyUsage=keyCertSign,cRLSign";

pub(super) fn critical_extension(case: Case, oid: &[u8]) -> Account {
    Account::new(
        format!("the extension {} is marked critical, and is not one that verification acts on", words::oid(oid)),
        case.reissue(
            "without that extension or its critical mark, unless the program's verify callback is meant to handle it",
        ),
    )
}

pub(super) fn not_ca(case: Case, fit: Fit) -> Account {
    let (certificate, profile) = (case.certificate(), case.certificate().profile());
    let found = match (fit, profile.basic_constraints) {
        _ if profile.invalid => defects::of_certificate(certificate).unwrap_or_default(),
        (_, Some(basic)) if !basic.ca => "its basicConstraints say CA:FALSE".to_owned(),
        _ if !profile.allows(KeyUsage::CERT_SIGN) => {
            format!("its key usage is {}, without keyCertSign", words::key_usage_of(certificate))
        }
        _ if certificate.version() == 0 => "it is a version 1 certificate, which has no basicConstraints".to_owned(),
        _ => "it has no basicConstraints to say CA:TRUE".to_owned(),
    };
    match case.is_leaf() {
        true => Account::new(
            format!("it has marks of a CA, but {found}, which strict checking needs"),
            case.reissue("with basicConstraints"),
        ),
        false => Account::new(
            format!("it issued {}, so it must be a CA, but {found}", case.mention(case.refused.depth - 1)),
            case.reissue(AS_CA),
        ),
    }
}

pub(super) fn may_not_sign(case: Case, needed: KeyUsage) -> Account {
    let (found, needed) = (words::key_usage_of(case.certificate()), words::key_usage(needed));
    Account::new(
        format!("its key usage is {found}, and signing the certificate below needs {needed}"),
        case.reissue(&format!("with {needed} in its key usage")),
    )
}

fn purpose_in_words(purpose: Purpose) -> &'static str {
    match purpose {
        Purpose::SslClient => "a TLS client",
        Purpose::SslServer | Purpose::NsSslServer => "a TLS server",
        Purpose::SmimeSign => "signing mail",
        Purpose::SmimeEncrypt => "encrypting mail",
        Purpose::CrlSign => "signing CRLs",
        Purpose::Any => "any use",
        Purpose::OcspHelper => "OCSP",
        Purpose::TimestampSign => "time stamping",
    }
}

pub(super) fn purpose(case: Case, purpose: Purpose, unmet: Unmet) -> Account {
    let (certificate, wanted) = (case.certificate(), purpose_in_words(purpose));
    match unmet {
        Unmet::ExtendedUsage(needed) => {
            let needed = match needed {
                ExtendedUsage::CLIENT => "clientAuth",
                ExtendedUsage::MAIL => "emailProtection",
                _ => "serverAuth",
            };
            let reach = if case.is_leaf() { "" } else { " in each CA of its chain that lists usages" };
            let is_any = certificate.profile().extended_usage.is_some_and(|usage| usage.contains(ExtendedUsage::ANY));
            let any = if is_any { "; anyExtendedKeyUsage does not stand in for it" } else { "" };
            Account::new(
                format!(
                    "its extended key usage is {}, and {wanted} needs {needed}{reach}{any}",
                    words::extended_usages(certificate)
                ),
                format!("get a certificate that has {needed}, from a CA that may issue such"),
            )
        }
        Unmet::KeyUsage(needed) => Account::new(
            format!(
                "its key usage is {}, and {wanted} needs one of {}",
                words::key_usage_of(certificate),
                words::key_usage(needed)
            ),
            case.reissue("with such a key usage"),
        ),
        Unmet::NotCa(Fit::CaByNetscapeType) | Unmet::NetscapeType => Account::new(
            format!(
                "its Netscape certificate type, 0x{:02x}, does not allow {wanted}",
                certificate.profile().netscape_type.unwrap_or(0)
            ),
            case.reissue("without the obsolete extension nsCertType"),
        ),
        Unmet::NotCa(fit) => not_ca(case, fit),
        Unmet::TimestampProfile => Account::new(
            format!(
                "its extended key usage is {}, and time stamping needs timeStamping alone, marked critical, with a key only for signing",
                words::extended_usages(certificate)
            ),
            case.reissue("with extendedKeyUsage=critical,timeStamping and keyUsage=digitalSignature"),
        ),
        Unmet::Malformed => Account::new(
            format!("it serves no purpose, because {}", defects::of_certificate(certificate).unwrap_or_default()),
            case.reissue("with this corrected"),
        ),
        Unmet::TrustSettings(trust) => anchors::distrusted(certificate, trust),
    }
}

pub(super) fn path_length(case: Case, allowed: i64, found: i64, unit: &str) -> Account {
    Account::new(
        format!("its path length allows {} below it, and the chain has {found}", words::count(allowed, unit)),
        format!(
            "issue from higher in the chain, or {}",
            case.reissue(&format!("with a path length of {found} or more"))
        ),
    )
}

pub(super) fn strict(case: Case, rule: StrictRule) -> Account {
    let certificate = case.certificate();
    let two_algorithms = keys::two_algorithms(certificate).unwrap_or_default();
    let (found, remedy) = match rule {
        StrictRule::PathLenInLeaf => {
            ("its basicConstraints have a path length without CA:TRUE", "without the path length")
        }
        StrictRule::PathLenWithoutCertSign => ("it has a path length, but no key usage with keyCertSign", AS_CA),
        StrictRule::BasicConstraintsNotCritical => {
            ("it is a CA, and its basicConstraints are not marked critical", AS_CA)
        }
        StrictRule::CaWithoutKeyUsage => ("it is a CA, and has no keyUsage extension", AS_CA),
        StrictRule::CertSignInLeaf => ("its key usage has keyCertSign, though it is no CA", "without keyCertSign"),
        StrictRule::EmptyIssuer => ("it names no issuer", "by a CA that has a subject"),
        StrictRule::EmptySubject => {
            ("its subject is empty, which only a leaf with alternative names may have", "with a subject")
        }
        StrictRule::AltNamesNotCritical => (
            "its subject is empty, and its subjectAltName is not marked critical",
            "with a subject, or with a critical subjectAltName",
        ),
        StrictRule::EmptyAltNames => {
            ("its subjectAltName lists no name", "with its names there, or without that extension")
        }
        StrictRule::TwoAlgorithms => (two_algorithms.as_str(), "with one algorithm in both places"),
        StrictRule::NoAuthorityKeyId => {
            ("it has no authorityKeyIdentifier with its issuer's key identifier", "with authorityKeyIdentifier=keyid")
        }
        StrictRule::NoSubjectKeyId => ("it is a CA, and has no subjectKeyIdentifier", "with subjectKeyIdentifier=hash"),
        StrictRule::ExtensionsBeforeV3 => ("it has extensions, though its version is below 3", "as version 3"),
    };
    Account::new(format!("{found}; strict checking (X509_V_FLAG_X509_STRICT) refuses that"), case.reissue(remedy))
}

pub(super) fn webpki(case: Case, rule: Rule) -> Account {
    let certificate: &Certificate = case.certificate();
    let alt_names =
        || words::list(certificate.profile().alt_names.iter().flat_map(|names| names.iter()).map(words::general_name));
    let found = match rule {
        Rule::Version => format!("; it is version {}", certificate.version().saturating_add(1)),
        Rule::Serial => format!("; it is {}", words::hex(certificate.serial().0)),
        Rule::Key => format!("; it is {}", words::key(certificate)),
        Rule::SignatureHash => format!("; it uses {}", words::signature(certificate)),
        Rule::RootUsage | Rule::LeafUsage => format!("; it has {}", words::extended_usages(certificate)),
        Rule::NameSyntax | Rule::ExcludedWildcard | Rule::AltNames | Rule::CommonName => {
            format!("; its alternative names are {}", alt_names())
        }
        _ => String::new(),
    };
    Account::new(
        format!("under the webpki policy, {} ({}){found}", rule.summary(), rule.name()),
        "have it reissued to the Baseline Requirements; for a private CA, use the policy rfc9525",
    )
}
