//! The parts of a certificate as short text that is safe to print.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::cert::algorithm::{AlgorithmId, SignatureAlgorithm};
use crate::cert::der::{self, Reader};
use crate::cert::general_name::GeneralName;
use crate::cert::key::PublicKey;
use crate::cert::name::Name;
use crate::cert::profile::KeyUsage;
use crate::cert::text::printable_prefix;
use crate::cert::time::{Date, SECONDS_PER_DAY, Time};
use crate::cert::{Certificate, oid as oids};
use crate::identity::ip;
use crate::verify::trust::Trust;

/// Longer than any DNS name, and than any name or address that people read.
const MAX_FIELD: usize = 300;
const MAX_LISTED: usize = 8;
/// A SHA-256 hash, which is the longest usual key identifier.
const MAX_HEX_BYTES: usize = 32;

/// Algorithms and curves that certificates have been seen with, by the start of their OID.
const FAMILIES: &[(&str, &str)] = &[
    ("1.2.156.10197.1.", "SM2"),
    ("1.2.643.", "GOST"),
    ("1.3.36.3.3.2.8.1.1.7.", "brainpoolP256r1"),
    ("1.3.36.3.3.2.8.1.1.11.", "brainpoolP384r1"),
    ("1.3.36.3.3.2.8.1.1.13.", "brainpoolP512r1"),
    ("1.3.36.3.3.2.8.1.1.", "a Brainpool curve"),
    ("2.16.840.1.101.3.4.3.17.", "ML-DSA-44"),
    ("2.16.840.1.101.3.4.3.18.", "ML-DSA-65"),
    ("2.16.840.1.101.3.4.3.19.", "ML-DSA-87"),
    ("2.16.840.1.101.3.4.4.", "ML-KEM"),
];
const NIST_SIGNATURES: &str = "2.16.840.1.101.3.4.3.";
const SLH_DSA_ARCS: std::ops::RangeInclusive<u8> = 20..=31;

fn clip(text: String) -> String {
    if text.len() <= MAX_FIELD { text } else { format!("{}...", &text[..text.floor_char_boundary(MAX_FIELD)]) }
}

pub fn text(bytes: &[u8]) -> String {
    printable_prefix(bytes, MAX_FIELD)
}

pub fn path(path: &Path) -> String {
    printable_prefix(path.as_os_str().as_bytes(), libc::PATH_MAX as usize)
}

pub fn hex(bytes: &[u8]) -> String {
    let digits: String = bytes.iter().take(MAX_HEX_BYTES).map(|byte| format!("{byte:02x}")).collect();
    if bytes.len() > MAX_HEX_BYTES { digits + "..." } else { digits }
}

/// The first few items with commas between them, or "none".
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        _ if shown.is_empty() => "none".to_owned(),
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub fn count(number: i64, unit: &str) -> String {
    format!("{number} {unit}{}", if number == 1 { "" } else { "s" })
}

pub fn name(name: Name) -> String {
    Some(clip(name.display())).filter(|name| !name.is_empty()).unwrap_or("(an empty name)".to_owned())
}

pub fn title(certificate: &Certificate) -> String {
    if certificate.canonical_subject().is_empty() { "(no subject)".to_owned() } else { name(certificate.subject()) }
}

pub fn moment(seconds: i64) -> String {
    Date::from_seconds(seconds).to_string()
}

/// A malformed time is shown as it is written.
pub fn date(time: Time) -> String {
    time.seconds().map_or_else(|| format!("\"{}\"", text(time.text)), moment)
}

/// A length of time, in its largest unit.
pub fn span(seconds: i64) -> String {
    let units = [(SECONDS_PER_DAY, "day"), (3600, "hour"), (60, "minute")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1, "second"));
    count(seconds / size, unit)
}

fn digits(oid: &[u8]) -> String {
    oids::to_digits(oid).map_or_else(|| hex(oid), clip)
}

/// Its name, if it has one, and its number.
pub fn oid(oid: &[u8]) -> String {
    let digits = digits(oid);
    let is_slh_dsa = digits
        .strip_prefix(NIST_SIGNATURES)
        .and_then(|arc| arc.parse().ok())
        .is_some_and(|arc| SLH_DSA_ARCS.contains(&arc));
    let family = FAMILIES.iter().find(|(start, _)| format!("{digits}.").starts_with(start)).map(|family| family.1);
    let known = oids::known(oid).map(|known| known.short_name.to_string_lossy());
    match known.as_deref().or(family).or(is_slh_dsa.then_some("SLH-DSA")) {
        Some(name) => format!("{name} ({digits})"),
        None => digits,
    }
}

/// Its name, or else its number.
pub fn short_oid(oid: &[u8]) -> String {
    oids::known(oid).map_or_else(|| digits(oid), |known| known.short_name.to_string_lossy().into_owned())
}

pub fn algorithm(algorithm: AlgorithmId) -> String {
    match SignatureAlgorithm::identify(algorithm) {
        Some(SignatureAlgorithm::RsaPss(Some(pss))) => {
            format!("RSA-PSS with {} and a mask from {}", short_oid(pss.hash.oid()), short_oid(pss.mask_hash.oid()))
        }
        _ => oid(algorithm.oid),
    }
}

/// The algorithm that signed the certificate.
pub fn signature(certificate: &Certificate) -> String {
    certificate.inner_algorithm().map_or("no algorithm".to_owned(), algorithm)
}

pub fn key(certificate: &Certificate) -> String {
    let Some(AlgorithmId { oid: kind, parameters }) = certificate.key_info().map(|info| info.algorithm) else {
        return "no key".to_owned();
    };
    match (certificate.public_key(), parameters) {
        (Some(PublicKey::Rsa { n, .. }), _) => format!("RSA, {} bits", n.bit_len()),
        (Some(PublicKey::Dsa { group: Some(group), .. }), _) => format!("DSA, {} bits", group.p.bit_len()),
        (Some(PublicKey::Dsa { .. }), _) => "DSA, with no parameters".to_owned(),
        (_, Some(curve)) if kind == oids::EC_PUBLIC_KEY && curve.tag == der::OID => {
            format!("EC on {}", oid(curve.value))
        }
        _ if kind == oids::EC_PUBLIC_KEY => "EC on an unnamed curve".to_owned(),
        _ => oid(kind),
    }
}

/// An address, or a network as a name constraint has it.
fn address(octets: &[u8]) -> String {
    let (network, mask) = octets.split_at(octets.len() / 2);
    match (ip::from_octets(octets), ip::from_octets(network).zip(ip::from_octets(mask))) {
        (Some(address), _) => address.to_string(),
        (_, Some((network, mask))) => {
            ipnet::IpNet::with_netmask(network, mask).map_or(format!("{network}/{mask}"), |net| net.to_string())
        }
        _ => format!("{} ({} bytes)", hex(octets), octets.len()),
    }
}

pub fn general_name(general: GeneralName) -> String {
    match general {
        GeneralName::Dns(value) => format!("DNS:{}", text(value)),
        GeneralName::Mail(value) => format!("email:{}", text(value)),
        GeneralName::Uri(value) => format!("URI:{}", text(value)),
        GeneralName::Ip(octets) => format!("IP:{}", address(octets)),
        GeneralName::Directory(value) => format!("DirName:{}", name(value)),
        GeneralName::Other { kind, value } => format!("otherName:{}:{}", short_oid(kind), text(value.value)),
        GeneralName::RegisteredId(id) => format!("RID:{}", digits(id)),
        GeneralName::X400(_) => "an X.400 address".to_owned(),
        GeneralName::EdiParty { .. } => "an EDI party name".to_owned(),
    }
}

pub fn key_usage(usage: KeyUsage) -> String {
    const BITS: [(u16, &str); 9] = [
        (0x80, "digitalSignature"),
        (0x40, "nonRepudiation"),
        (0x20, "keyEncipherment"),
        (0x10, "dataEncipherment"),
        (0x08, "keyAgreement"),
        (0x04, "keyCertSign"),
        (0x02, "cRLSign"),
        (0x01, "encipherOnly"),
        (0x8000, "decipherOnly"),
    ];
    list(BITS.iter().filter(|(bit, _)| usage.bits() & bit != 0).map(|(_, name)| (*name).to_owned()))
}

/// The key usage of a certificate that has one.
pub fn key_usage_of(certificate: &Certificate) -> String {
    key_usage(certificate.profile().key_usage.unwrap_or(KeyUsage::empty()))
}

pub fn extended_usages(certificate: &Certificate) -> String {
    let read = |value: &mut Reader| value.list(der::SEQUENCE)?.collect(|list| Ok(list.oid()?.to_vec()));
    let usages = certificate.extensions().decode(oids::EXTENDED_KEY_USAGE, read).ok().flatten();
    list(usages.iter().flatten().map(|usage| short_oid(usage)))
}

pub fn trust(trust: Option<Trust>) -> &'static str {
    match trust {
        None | Some(Trust::Compat) => "any use (no purpose was set)",
        Some(Trust::SslClient) => "TLS clients (clientAuth)",
        Some(Trust::SslServer) => "TLS servers (serverAuth)",
        Some(Trust::Email) => "mail (emailProtection)",
        Some(Trust::ObjectSign) => "code signing",
        Some(Trust::OcspSign) => "OCSP responses",
        Some(Trust::OcspRequest) => "OCSP requests",
        Some(Trust::Tsa) => "time stamps",
    }
}
