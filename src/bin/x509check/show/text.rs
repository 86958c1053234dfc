//! The fields as a table for a person.

use serde_json::Value;

/// How many items of a list are drawn. JSON has more.
const LISTED: usize = 50;

/// A field, its label, and what stands between the items of a list.
pub type Row = (&'static str, &'static str, &'static str);
const COMMA: &str = ", ";
const LINE: &str = "\n";

pub const CERTIFICATE: &[Row] = &[
    ("friendly_name", "Friendly name", COMMA),
    ("subject", "Subject", COMMA),
    ("names", "Names", LINE),
    ("issuer", "Issuer", COMMA),
    ("self_issued", "Self-issued", COMMA),
    ("not_before", "Not before", COMMA),
    ("not_after", "Not after", COMMA),
    ("dates", "Dates", COMMA),
    ("key", "Key", COMMA),
    ("signature", "Signature", COMMA),
    ("ca", "CA", COMMA),
    ("path_length", "Path length", COMMA),
    ("key_usage", "Key usage", COMMA),
    ("extended_key_usage", "Extended usage", COMMA),
    ("permitted_names", "Permitted names", LINE),
    ("excluded_names", "Excluded names", LINE),
    ("policies", "Policies", COMMA),
    ("trusted_for", "Trusted for", COMMA),
    ("rejected_for", "Rejected for", COMMA),
    ("issuer_urls", "Issuer at", LINE),
    ("ocsp_urls", "OCSP at", LINE),
    ("crl_urls", "CRL at", LINE),
    ("extensions", "Extensions", COMMA),
    ("malformed_extension", "Bad extension", COMMA),
    ("version", "Version", COMMA),
    ("serial", "Serial", COMMA),
    ("subject_key_id", "Key id", COMMA),
    ("authority_key_id", "Issuer's key id", COMMA),
    ("sha256", "SHA-256", COMMA),
    ("sha1", "SHA-1", COMMA),
    ("key_pin", "Key pin", COMMA),
];

pub const CRL: &[Row] = &[
    ("issuer", "Issuer", COMMA),
    ("this_update", "This update", COMMA),
    ("next_update", "Next update", COMMA),
    ("dates", "Dates", COMMA),
    ("signature", "Signature", COMMA),
    ("number", "Number (hex)", COMMA),
    ("delta_of", "Delta of (hex)", COMMA),
    ("distribution_point", "Published at", LINE),
    ("scope", "Scope", COMMA),
    ("extensions", "Extensions", COMMA),
    ("malformed_extension", "Bad extension", COMMA),
    ("authority_key_id", "Issuer's key id", COMMA),
    ("sha256", "SHA-256", COMMA),
    ("revoked_count", "Entries", COMMA),
    ("revoked", "Revoked", LINE),
];

pub fn table(fields: &Value, rows: &[Row]) -> Vec<String> {
    let width = rows.iter().map(|(_, label, _)| label.len()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for (field, label, separator) in rows {
        let text = match (*field, &fields[field]) {
            ("self_issued" | "malformed_extension", Value::Bool(false)) => continue,
            ("trusted_for", Value::Array(items)) if items.is_empty() => "nothing".to_owned(),
            ("dates", word) => cell(word).replace('_', " "),
            (_, Value::Array(items)) => {
                let more = (items.len() > LISTED).then(|| "and more, which --json lists".to_owned());
                items.iter().take(LISTED).map(cell).chain(more).collect::<Vec<_>>().join(separator)
            }
            (_, value) => cell(value),
        };
        let labels = [*label].into_iter().chain(std::iter::repeat(""));
        lines.extend(labels.zip(text.lines()).map(|(label, line)| format!("  {label:width$}  {line}")));
    }
    lines
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Bool(yes) => if *yes { "yes" } else { "no" }.to_owned(),
        Value::String(text) => text.clone(),
        Value::Object(_) if value["critical"] == true => format!("{} (critical)", cell(&value["name"])),
        Value::Object(parts) => parts.values().filter_map(Value::as_str).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}
