//! Public keys as text.

use super::number::{labelled_bytes, labelled_number};
use crate::cert::algorithm::{Hash, PssParameters};
use crate::cert::key::{PublicKey, RsaUse};
use crate::cert::key_facts::{KeyFacts, NIST_CURVES, type_name};
use crate::cert::oid;

const DEFAULT_SALT_BYTES: usize = 20;

fn restrictions(pss: PssParameters) -> String {
    let default = |is_default| if is_default { " (default)" } else { "" };
    let hash = |hash: Hash| match hash {
        Hash::Sha1 => "SHA1 (default)".to_owned(),
        _ => format!("SHA2-{}", hash.output_len() * 8),
    };
    format!(
        "PSS parameter restrictions:\n  Hash Algorithm: {}\n  Mask Algorithm: MGF1 with {}\n  \
         Minimum Salt Length: {}{}\n  Trailer Field: 0x1 (default)\n",
        hash(pss.hash),
        hash(pss.mask_hash),
        pss.salt_len,
        default(pss.salt_len == DEFAULT_SALT_BYTES),
    )
}

fn curve_names(curve: &[u8]) -> String {
    let nist =
        NIST_CURVES.iter().find(|row| row.0 == curve).map(|row| format!("NIST CURVE: {}\n", row.1.to_string_lossy()));
    format!("ASN1 OID: {}\n{}", oid::short_name_or_digits(curve), nist.unwrap_or_default())
}

pub fn print(facts: KeyFacts, indent: usize) -> String {
    let size = format!("Public-Key: ({} bit)\n", facts.bits());
    let numbers = |fields: &[(&str, &str)]| -> String {
        let field = |(label, name): &(&str, &str)| Some(labelled_number(label, facts.number(name.as_bytes())?, 0));
        fields.iter().filter_map(field).collect()
    };
    let bytes = labelled_bytes("pub:", facts.info.key.bytes, 0);
    let parts = match facts.key {
        PublicKey::Rsa { usage, .. } => {
            let usage = match usage {
                RsaUse::Any => String::new(),
                RsaUse::Pss(None) => "No PSS parameter restrictions\n".to_owned(),
                RsaUse::Pss(Some(pss)) => restrictions(pss),
            };
            [size, numbers(&[("Modulus:", "n"), ("Exponent:", "e")]), usage]
        }
        PublicKey::Dsa { .. } => {
            [size, numbers(&[("pub: ", "pub")]), numbers(&[("P:   ", "p"), ("Q:   ", "q"), ("G:   ", "g")])]
        }
        PublicKey::Ec { curve, .. } => [size, bytes, curve.map_or("Explicit parameters\n".to_owned(), curve_names)],
        _ => [
            type_name(facts.info.algorithm.oid).unwrap_or_default().to_string_lossy().into(),
            " Public-Key:\n".into(),
            bytes,
        ],
    };
    parts.concat().lines().map(|line| format!("{}{line}\n", " ".repeat(indent))).collect()
}
