//! Extensions as text.

use super::general_name::{self, address, listed};
use super::number::{decimal_or_hex, hex_with_colons, object};
use super::string::{ascii, one_line};
use super::{dump, extension_raw, time};
use crate::cert::decoded::{self, BitList, Decoded, DistributionPoint, IssuingPoint, Notice, PointName, Policy};
use crate::cert::decoded::{Error, Qualifier, Subtree};
use crate::cert::extension::Extension;
use crate::cert::general_name::{GeneralName, GeneralNames};
use crate::cert::magnitude::Number;
use crate::cert::name::Name;
use crate::cert::text::to_utf8;
use crate::cert::{der, oid};

const KEY_USAGES: &str = "Digital Signature,Non Repudiation,Key Encipherment,Data Encipherment,Key Agreement,\
    Certificate Sign,CRL Sign,Encipher Only,Decipher Only";
const NETSCAPE_TYPES: &str = "SSL Client,SSL Server,S/MIME,Object Signing,Unused,SSL CA,S/MIME CA,Object Signing CA";
const REASON_BITS: &str = "Unused,Key Compromise,CA Compromise,Affiliation Changed,Superseded,Cessation Of Operation,\
    Certificate Hold,Privilege Withdrawn,AA Compromise";
/// By their numbers, of which 7 is not used.
const REASON_CODES: &str = "Unspecified,Key Compromise,CA Compromise,Affiliation Changed,Superseded,\
    Cessation Of Operation,Certificate Hold,7,Remove From CRL,Privilege Withdrawn,AA Compromise";
const STATUS_REQUEST: i64 = 5;
const STATUS_REQUEST_V2: i64 = 17;
const EMPTY: &str = "<EMPTY>\n";

/// What to do with an extension that cannot be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecoded {
    Fail,
    SayWhy,
    DumpBytes,
}

fn pad(indent: usize, text: impl AsRef<str>) -> String {
    " ".repeat(indent) + text.as_ref()
}

fn lines(indent: usize, items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|item| pad(indent, item)).collect::<Vec<_>>().join("\n")
}

fn bit_names(bits: &BitList, names: &str) -> Vec<String> {
    names.split(',').enumerate().filter(|(bit, _)| bits.has(*bit)).map(|(_, name)| name.to_owned()).collect()
}

fn listed_names(names: &GeneralNames) -> Option<Vec<String>> {
    names.iter().map(|name| listed(name).map(|(label, value)| format!("{label}:{value}"))).collect()
}

fn labelled(label: &str, number: &Option<Number>) -> Option<String> {
    number.as_ref().map(|number| format!("{label}:{}", decimal_or_hex(number)))
}

fn heading(indent: usize, title: &str, body: String) -> String {
    format!("{}:\n{body}", pad(indent, title))
}

fn point_name(name: &PointName, indent: usize) -> String {
    match name {
        PointName::Full(names) => {
            heading(indent, "Full Name", lines(indent + 2, names.iter().map(general_name::print)))
        }
        PointName::Relative(name) => {
            heading(indent, "Relative Name", pad(indent + 2, general_name::directory(Name::checked(name)) + "\n"))
        }
    }
}

fn reasons(title: &str, bits: &BitList, indent: usize) -> String {
    let names = bit_names(bits, REASON_BITS);
    heading(indent, title, pad(indent + 2, if names.is_empty() { EMPTY.into() } else { names.join(", ") + "\n" }))
}

fn distribution_point(point: &DistributionPoint, indent: usize) -> String {
    let issuer =
        |names: &GeneralNames| heading(indent, "CRL Issuer", lines(indent + 2, names.iter().map(general_name::print)));
    let name = point.name.iter().map(|name| point_name(name, indent));
    name.chain(point.reasons.iter().map(|bits| reasons("Reasons", bits, indent)))
        .chain(point.issuer.iter().map(issuer))
        .collect()
}

fn issuing_point(point: &IssuingPoint, indent: usize) -> String {
    let mark = |is_set: bool, text| is_set.then(|| pad(indent, text));
    let parts = [
        point.name.as_ref().map(|name| point_name(name, indent)),
        mark(point.only_users, "Only User Certificates\n"),
        mark(point.only_cas, "Only CA Certificates\n"),
        mark(point.indirect, "Indirect CRL\n"),
        point.only_reasons.as_ref().map(|bits| reasons("Only Some Reasons", bits, indent)),
        mark(point.only_attributes, "Only Attribute Certificates\n"),
    ];
    parts.into_iter().flatten().reduce(|all, part| all + &part).unwrap_or_else(|| pad(indent, EMPTY))
}

fn notice(notice: &Notice, indent: usize) -> String {
    let shown = |(tag, bytes): &(u8, Vec<u8>)| match *tag {
        der::BMP_STRING => one_line(&to_utf8(*tag, bytes).unwrap_or(bytes.into())),
        _ => one_line(bytes),
    };
    let reference = notice.reference.iter().flat_map(|(organization, numbers)| {
        let plural = if numbers.len() > 1 { "s" } else { "" };
        let numbers: Vec<_> = numbers.iter().map(decimal_or_hex).collect();
        [format!("Organization: {}", shown(organization)), format!("Number{plural}: {}", numbers.join(", "))]
    });
    lines(indent, reference.chain(notice.text.iter().map(|text| format!("Explicit Text: {}", shown(text)))))
}

fn policy(policy: &Policy, indent: usize) -> String {
    let qualifier = |(id, qualifier): &(Vec<u8>, Qualifier)| match qualifier {
        Qualifier::PracticeStatement(address) => format!("CPS: {}", one_line(address)),
        Qualifier::Notice(found) => heading(0, "User Notice", notice(found, indent + 4)),
        Qualifier::Other(_) => format!("  Unknown Qualifier: {}", object(id)),
    };
    let qualifiers =
        policy.qualifiers.as_ref().map(|list| format!("\n{}", lines(indent + 2, list.iter().map(qualifier))));
    format!("Policy: {}{}", object(&policy.id), qualifiers.unwrap_or_default())
}

fn subtrees(title: &str, trees: &[Subtree], indent: usize) -> String {
    let base = |name| match name {
        GeneralName::Ip(bytes) => {
            let (network, mask) =
                bytes.split_at([16, 4].into_iter().find(|size| *size <= bytes.len()).unwrap_or(bytes.len()));
            format!("IP:{}/{}", address(network), address(mask))
        }
        other => general_name::print(other),
    };
    let body = lines(indent + 2, trees.iter().flat_map(|tree| tree.base.iter()).map(base));
    if trees.is_empty() { body } else { heading(indent, title, body) }
}

fn tls_feature(number: &Number) -> String {
    match number.to_i64() {
        Some(STATUS_REQUEST) => "status_request".into(),
        Some(STATUS_REQUEST_V2) => "status_request_v2".into(),
        _ => decimal_or_hex(number),
    }
}

/// `None` if there is nothing that can be shown.
pub fn value(decoded: &Decoded, indent: usize) -> Option<String> {
    let one_row = |items: Vec<String>| (!items.is_empty()).then(|| pad(indent, items.join(", ")));
    let empty = || Some(pad(indent, EMPTY));
    match decoded {
        Decoded::Names(names) => one_row(listed_names(names)?).or_else(empty),
        Decoded::BasicConstraints { ca, path_len } => one_row(
            [format!("CA:{}", if *ca { "TRUE" } else { "FALSE" })]
                .into_iter()
                .chain(labelled("pathlen", path_len))
                .collect(),
        ),
        Decoded::KeyUsage(bits) => one_row(bit_names(bits, KEY_USAGES)),
        Decoded::NetscapeType(bits) => one_row(bit_names(bits, NETSCAPE_TYPES)),
        Decoded::ExtendedKeyUsage(usages) => one_row(usages.iter().map(|usage| object(usage).into()).collect()),
        Decoded::SubjectKeyId(id) => Some(pad(indent, hex_with_colons(id))),
        Decoded::AuthorityKeyId { id, issuer, serial } => {
            let label = if issuer.is_some() || serial.is_some() { "keyid:" } else { "" };
            let mut rows: Vec<_> = id.iter().map(|id| format!("{label}{}", hex_with_colons(id))).collect();
            rows.extend(issuer.as_ref().map_or(Some(Vec::new()), listed_names)?);
            rows.extend(serial.iter().map(|serial| format!("serial:{}", hex_with_colons(serial.digits()))));
            (!rows.is_empty()).then(|| lines(indent, rows))
        }
        Decoded::Access(list) if list.is_empty() => empty(),
        Decoded::Access(list) => {
            let row = |(method, place): &(Vec<u8>, _)| {
                Some(format!("{} - {}", object(method), listed_names(place)?.concat()))
            };
            Some(lines(indent, list.iter().map(row).collect::<Option<Vec<_>>>()?))
        }
        Decoded::DistributionPoints(points) => {
            Some(lines(0, points.iter().map(|point| distribution_point(point, indent))))
        }
        Decoded::IssuingPoint(point) => Some(issuing_point(point, indent)),
        Decoded::Policies(policies) => Some(lines(indent, policies.iter().map(|found| policy(found, indent)))),
        Decoded::PolicyMappings(pairs) => {
            one_row(pairs.iter().map(|[from, to]| format!("{}:{}", object(from), object(to))).collect())
        }
        Decoded::PolicyConstraints { require_explicit, inhibit_mapping } => {
            let rows = [
                labelled("Require Explicit Policy", require_explicit),
                labelled("Inhibit Policy Mapping", inhibit_mapping),
            ];
            one_row(rows.into_iter().flatten().collect())
        }
        Decoded::NameConstraints { permitted, excluded } => {
            let parts = [("Permitted", permitted), ("Excluded", excluded)];
            Some(lines(
                0,
                parts.into_iter().filter_map(|(title, trees)| Some(subtrees(title, trees.as_ref()?, indent))),
            ))
        }
        Decoded::Number(number) => Some(pad(indent, decimal_or_hex(number))),
        Decoded::Reason(code) => {
            let name = code.to_i64().and_then(|code| REASON_CODES.split(',').nth(code.try_into().ok()?));
            Some(pad(indent, name.map_or_else(|| decimal_or_hex(code), str::to_owned)))
        }
        Decoded::Comment(text) => (!text.is_empty()).then(|| pad(indent, one_line(text))),
        Decoded::TlsFeatures(features) => one_row(features.iter().map(tls_feature).collect()),
        Decoded::Date(text) => Some(pad(indent, time::generalized(text)?)),
        Decoded::UsagePeriod(ends) => {
            let show = |(label, text): (&str, &Option<Vec<u8>>)| {
                Some(format!("{label}: {}", time::generalized(text.as_ref()?).unwrap_or(time::BAD_TIME.into())))
            };
            let rows: Vec<_> = ["Not Before", "Not After"].into_iter().zip(ends).filter_map(show).collect();
            Some(pad(indent, rows.join(", ")))
        }
        Decoded::Poison => Some(pad(indent, "NULL")),
        Decoded::OcspNoCheck => Some(String::new()),
    }
}

pub fn print(extension: Extension, undecoded: Undecoded, indent: usize) -> Option<String> {
    let error = match decoded::decode(extension.oid, extension.value) {
        Ok(decoded) => return value(&decoded, indent),
        Err(Error::Unsupported) => match extension_raw::print(extension, indent) {
            Ok(text) => return Some(text),
            Err(error) => error,
        },
        Err(error) => error,
    };
    match (undecoded, error) {
        (Undecoded::Fail, _) => None,
        (Undecoded::DumpBytes, _) => Some(dump::lines(extension.value, indent).collect()),
        (Undecoded::SayWhy, Error::Unsupported) => Some(pad(indent, "<Not Supported>")),
        (Undecoded::SayWhy, Error::Malformed(_)) => Some(pad(indent, "<Parse Error>")),
    }
}

pub fn is_key_id(extension: &Extension) -> bool {
    matches!(extension.oid, oid::SUBJECT_KEY_ID | oid::AUTHORITY_KEY_ID)
}

/// Each extension under its name, and all under `title` if there is one.
pub fn list(title: Option<&str>, extensions: &[Extension], undecoded: Undecoded, indent: usize) -> String {
    let inner = if title.is_some() { indent + 4 } else { indent };
    let entry = |extension: &Extension| {
        let body = print(*extension, undecoded, inner + 4).unwrap_or_else(|| pad(inner + 4, ascii(extension.value)));
        format!("{}: {}\n{body}\n", pad(inner, object(extension.oid)), if extension.critical { "critical" } else { "" })
    };
    let body = extensions.iter().map(entry).collect();
    match title.filter(|_| !extensions.is_empty()) {
        Some(title) => heading(indent, title, body),
        None => body,
    }
}
