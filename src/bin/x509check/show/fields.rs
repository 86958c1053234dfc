//! The fields of a certificate or a CRL. The text is drawn from these, so the two forms agree.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use x509check::cert::crl::Entry;
use x509check::cert::der::{self, Reader};
use x509check::cert::extension::Extensions;
use x509check::cert::general_name::GeneralNames;
use x509check::cert::policies::Policies;
use x509check::cert::profile::{KeyUsage, Subtree};
use x509check::cert::time::Time;
use x509check::cert::{Certificate, Crl, oid};
use x509check::explain::{addresses, words};
use x509check::ocsp::response::reason_name;

use crate::describe::{self, date, hex};

/// A CRL may have millions.
const MAX_ENTRIES: usize = 1000;

fn oids(list: &[Vec<u8>]) -> Vec<String> {
    list.iter().map(|id| words::short_oid(id)).collect()
}

fn names(names: &GeneralNames) -> Vec<String> {
    names.iter().map(words::general_name).collect()
}

fn urls(urls: Vec<Vec<u8>>) -> Vec<String> {
    urls.iter().map(|url| words::text(url)).collect()
}

fn subtrees(list: Option<&Vec<Subtree>>) -> Option<Vec<String>> {
    Some(list?.iter().filter_map(Subtree::base).map(words::general_name).collect())
}

fn extension_list(extensions: Extensions) -> Value {
    let entries = extensions
        .iter()
        .map(|extension| json!({ "name": words::short_oid(extension.oid), "critical": extension.critical }));
    entries.collect()
}

fn status(start: Time, end: Option<Time>, now: i64) -> &'static str {
    match (start.strict_seconds(), end.map_or(Some(i64::MAX), Time::strict_seconds)) {
        (None, _) | (_, None) => "malformed",
        (Some(start), _) if now < start => "not_yet_valid",
        (_, Some(end)) if now > end => "expired",
        _ => "current",
    }
}

fn key_usages(usage: KeyUsage) -> Vec<String> {
    // One at a time, since a list of words is cut short. `named` keeps the bits in two bytes, highest first.
    let bits = (0..u8::BITS).rev().chain([u16::BITS - 1]).map(|bit| KeyUsage::from_bits_retain(1 << bit));
    bits.filter(|bit| usage.contains(*bit)).map(words::key_usage).collect()
}

pub fn certificate(certificate: &Certificate, friendly_name: Option<&str>, now: i64) -> Value {
    let profile = certificate.profile();
    let constraints = profile.name_constraints.as_ref();
    let read_oids = |value: &mut Reader| value.list(der::SEQUENCE)?.collect(|list| Ok(list.oid()?.to_vec()));
    let usages = certificate.extensions().decode(oid::EXTENDED_KEY_USAGE, read_oids).ok().flatten();
    let policies = Policies::of(certificate).ok().and_then(|policies| policies.asserted).map(Vec::from_iter);
    let (trusted, rejected) =
        certificate.read_trust(|trust| (trust.trusted.clone(), trust.rejected.clone())).unwrap_or_default();
    let mut fields = describe::certificate(certificate);
    let more = json!({
        "friendly_name": friendly_name.map(|name| words::text(name.as_bytes())),
        "version": certificate.version().saturating_add(1),
        "dates": status(certificate.not_before(), Some(certificate.not_after()), now),
        "names": profile.alt_names.as_ref().map(names),
        "key": words::key(certificate),
        "signature": words::signature(certificate),
        "self_issued": profile.self_issued,
        "ca": profile.basic_constraints.map(|constraints| constraints.ca),
        "path_length": profile.path_len(),
        "key_usage": profile.key_usage.map(key_usages),
        "extended_key_usage": usages.as_deref().map(oids),
        "permitted_names": subtrees(constraints.and_then(|constraints| constraints.permitted.as_ref())),
        "excluded_names": subtrees(constraints.and_then(|constraints| constraints.excluded.as_ref())),
        "policies": policies.as_deref().map(oids),
        "trusted_for": trusted.as_deref().map(oids),
        "rejected_for": rejected.as_deref().map(oids),
        "issuer_urls": urls(addresses::issuer_urls(certificate)),
        "ocsp_urls": urls(addresses::ocsp_urls(certificate)),
        "crl_urls": urls(addresses::crl_urls(certificate)),
        "subject_key_id": profile.subject_key_id.as_deref().map(hex),
        "authority_key_id": profile.authority_key_id.as_ref().and_then(|id| id.key_id.as_deref()).map(hex),
        "extensions": extension_list(certificate.extensions()),
        "malformed_extension": profile.invalid,
        "sha1": hex(&sha1::Sha1::digest(certificate.der())),
        "key_pin": format!("sha256//{}", base64_simd::STANDARD.encode_to_string(Sha256::digest(certificate.key_der()))),
    });
    if let (Value::Object(fields), Value::Object(more)) = (&mut fields, more) {
        fields.extend(more);
    }
    fields
}

pub fn crl(crl: &Crl, now: i64) -> Value {
    let profile = crl.profile();
    let scope = &profile.scope;
    let limits = [
        (scope.only_users, "only_end_entities"),
        (scope.only_cas, "only_cas"),
        (scope.only_attributes, "only_attribute_certificates"),
        (scope.only_reasons.is_some(), "only_some_reasons"),
        (scope.indirect, "indirect"),
    ];
    let entry = |entry: Entry| {
        let reason = entry.reason().ok().flatten().map(|reason| reason_name(reason).to_string_lossy());
        json!({ "serial": hex(entry.serial.0), "date": date(entry.date), "reason": reason })
    };
    json!({
        "issuer": crl.issuer().display(),
        "this_update": date(crl.this_update()),
        "next_update": crl.next_update().and_then(date),
        "dates": status(crl.this_update(), crl.next_update(), now),
        "signature": crl.inner_algorithm().map(words::algorithm),
        "number": profile.number.as_deref().map(hex),
        "delta_of": profile.base_number.as_deref().map(hex),
        "distribution_point": Some(names(&addresses::issuing_point(crl))).filter(|names| !names.is_empty()),
        "scope": limits.iter().filter(|(applies, _)| *applies).map(|(_, word)| *word).collect::<Value>(),
        "authority_key_id": profile.authority_key_id.as_ref().and_then(|id| id.key_id.as_deref()).map(hex),
        "extensions": extension_list(crl.extensions()),
        "malformed_extension": profile.invalid,
        "sha256": hex(&Sha256::digest(crl.der())),
        "revoked_count": crl.entries().count(),
        "revoked": crl.entries().take(MAX_ENTRIES).map(entry).collect::<Value>(),
    })
}
