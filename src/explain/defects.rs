//! Which extension makes a certificate or CRL invalid.

use super::words;
use crate::cert::extension::Extensions;
use crate::cert::profile::KeyUsage;
use crate::cert::{Certificate, Crl, oid};

fn occurrences(extensions: Extensions, oid: &[u8]) -> usize {
    extensions.iter().filter(|extension| extension.oid == oid).count()
}

/// The first of `readings`, each an OID and whether it was decoded, that is repeated or malformed.
pub(super) fn among(extensions: Extensions, readings: &[(&[u8], bool)]) -> Option<String> {
    readings.iter().find_map(|(oid, decoded)| match occurrences(extensions, oid) {
        1 if !decoded => Some(format!("the extension {} is malformed", words::oid(oid))),
        0 | 1 => None,
        times => {
            Some(format!("the extension {} is repeated: it appears {times} times, and may only once", words::oid(oid)))
        }
    })
}

/// `None` if its extensions are in order.
pub(super) fn of_certificate(certificate: &Certificate) -> Option<String> {
    let profile = Some(certificate.profile()).filter(|profile| profile.invalid)?;
    let readings = [
        (oid::BASIC_CONSTRAINTS, profile.basic_constraints.is_some()),
        (oid::KEY_USAGE, profile.key_usage.is_some()),
        (oid::EXTENDED_KEY_USAGE, profile.extended_usage.is_some()),
        (oid::NETSCAPE_CERT_TYPE, profile.netscape_type.is_some()),
        (oid::SUBJECT_ALT_NAME, profile.alt_names.is_some()),
        (oid::NAME_CONSTRAINTS, profile.name_constraints.is_some()),
        (oid::PROXY_CERT_INFO, profile.proxy.is_some()),
        (oid::CRL_DISTRIBUTION_POINTS, profile.distribution_points.is_some()),
        (oid::SUBJECT_KEY_ID, profile.subject_key_id.is_some()),
        (oid::AUTHORITY_KEY_ID, profile.authority_key_id.is_some()),
    ];
    let contradictions = [
        (
            profile.basic_constraints.is_some_and(|basic| basic.path_len == Some(-1)),
            "the path length in basicConstraints is negative or malformed",
        ),
        (profile.key_usage == Some(KeyUsage::empty()), "the extension keyUsage has no bit set"),
        (
            profile.distribution_points.iter().flatten().any(|point| point.is_blank),
            "a CRL distribution point has neither a name nor an issuer",
        ),
        (profile.proxy.is_some(), "a proxy certificate must not be a CA or have alternative names"),
        (profile.has_resources, "an RFC 3779 resource extension is malformed or repeated"),
    ];
    let contradiction =
        contradictions.iter().find(|found| found.0).map_or("an extension is malformed", |found| found.1);
    Some(among(certificate.extensions(), &readings).unwrap_or(contradiction.to_owned()))
}

pub(super) fn of_crl(crl: &Crl) -> String {
    let (profile, extensions) = (crl.profile(), crl.extensions());
    // The extensions are read in this order, and reading ends at the first bad one.
    let scope = extensions.decode(oid::ISSUING_DISTRIBUTION_POINT, |value| value.sequence().map(drop));
    let readings = [
        (oid::ISSUING_DISTRIBUTION_POINT, scope.is_ok()),
        (oid::AUTHORITY_KEY_ID, profile.authority_key_id.is_some()),
        (oid::CRL_NUMBER, profile.number.is_some()),
        (oid::DELTA_CRL_INDICATOR, profile.base_number.is_some()),
    ];
    among(extensions, &readings).unwrap_or_else(|| match (&profile.base_number, &profile.number) {
        (Some(_), None) => "it is a delta CRL with no number".to_owned(),
        _ => "its issuing distribution point, or an entry's reason or issuer, is malformed".to_owned(),
    })
}
