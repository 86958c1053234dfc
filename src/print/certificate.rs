//! A whole certificate as text.

use super::extension::{self, Undecoded};
use super::number::{hex_with_colons, in_both_bases, object};
use super::string::one_line;
use super::{key, name, signature, time};
use crate::cert::Certificate;
use crate::cert::der::{self, Reader};
use crate::cert::key_facts::KeyFacts;
use crate::cert::magnitude::Number;
use crate::cert::name::Name;
use crate::cert::trust::TrustSettings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Header,
    Version,
    Serial,
    Algorithm,
    Issuer,
    Validity,
    Subject,
    Key,
    UniqueIds,
    Extensions,
    Signature,
    Trust,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// `None` for the oldest style.
    pub names: Option<name::Style>,
    pub undecoded: Undecoded,
    pub only_key_ids: bool,
}

fn serial(number: Number) -> String {
    match number.to_i64().filter(|value| *value != -1) {
        Some(_) => format!(" {}", in_both_bases(&number)),
        None => {
            let sign = if number.negative { " (Negative)" } else { "" };
            format!("\n            {sign}{}", hex_with_colons(number.digits()).to_lowercase())
        }
    }
}

/// The view skips these, since nothing else reads them. They follow the key.
fn unique_ids(certificate: &Certificate) -> Option<String> {
    let fields =
        Reader::new(certificate.signed()?.message).sequence().unwrap_or_default().checked_items(Reader::element);
    let show = |field: der::Element| {
        let owner =
            [(1, "Issuer"), (2, "Subject")].into_iter().find(|(number, _)| field.tag == der::implicit(*number))?.1;
        Some(format!("        {owner} Unique ID: {}", signature::dump(field.value.get(1..)?, 12)))
    };
    Some(fields.filter_map(show).collect())
}

/// The alias and the key id among local trust settings.
pub fn labels(settings: &TrustSettings) -> [Option<Vec<u8>>; 2] {
    let encoded = settings.to_der();
    let fields = Reader::new(&encoded).sequence().unwrap_or_default().checked_items(Reader::element);
    [der::UTF8_STRING, der::OCTET_STRING]
        .map(|tag| fields.clone().find(|field| field.tag == tag).map(|field| field.value.to_vec()))
}

fn trust(settings: &TrustSettings) -> String {
    let uses = |kind, list: &Option<Vec<Vec<u8>>>| match list {
        Some(list) => {
            format!("{kind} Uses:\n  {}\n", list.iter().map(|oid| object(oid)).collect::<Vec<_>>().join(", "))
        }
        None => format!("No {kind} Uses.\n"),
    };
    let [alias, key_id] = labels(settings);
    let alias = alias.map(|alias| format!("Alias: {}\n", one_line(&alias)));
    let key_id = key_id.map(|id| format!("Key Id: {}\n", hex_with_colons(&id)));
    [uses("Trusted", &settings.trusted), uses("Rejected", &settings.rejected)]
        .into_iter()
        .chain(alias)
        .chain(key_id)
        .collect()
}

impl Style {
    fn name(self, title: &str, name: Name) -> Option<Vec<u8>> {
        let (gap, text) = match self.names {
            None => (' ', name::with_commas(name).into()),
            Some(style) if style.separator == name::Separator::Lines => ('\n', style.print(name, 12)?),
            Some(style) => (' ', style.print(name, 0)?),
        };
        Some([format!("        {title}:{gap}").as_bytes(), &text, b"\n"].concat())
    }

    /// `None` for a blank certificate, and for a name that cannot be printed.
    pub fn print(self, certificate: &Certificate, section: Section) -> Option<Vec<u8>> {
        let moment = |moment| time::print(moment, time::Style::Traditional).unwrap_or(time::BAD_TIME.into());
        let text = match section {
            Section::Header => "Certificate:\n    Data:\n".to_owned(),
            Section::Version => match certificate.version() {
                number @ 0..=2 => format!("        Version: {} ({number:#x})\n", number + 1),
                number => format!("        Version: Unknown ({number})\n"),
            },
            Section::Serial => format!("        Serial Number:{}\n", serial(certificate.serial().into())),
            Section::Algorithm => format!("    {}", signature::print(certificate.inner_algorithm()?, None)),
            Section::Issuer => return self.name("Issuer", certificate.issuer()),
            Section::Validity => format!(
                "        Validity\n            Not Before: {}\n            Not After : {}\n",
                moment(certificate.not_before()),
                moment(certificate.not_after())
            ),
            Section::Subject => return self.name("Subject", certificate.subject()),
            Section::Key => format!(
                "        Subject Public Key Info:\n            Public Key Algorithm: {}\n{}",
                object(certificate.key_info()?.algorithm.oid),
                KeyFacts::parse(certificate.key_der())
                    .map_or("            Unable to load Public Key\n".to_owned(), |facts| key::print(facts, 16))
            ),
            Section::UniqueIds => unique_ids(certificate)?,
            Section::Extensions => {
                let shown: Vec<_> =
                    certificate.extensions().iter().filter(|e| !self.only_key_ids || extension::is_key_id(e)).collect();
                extension::list(Some("X509v3 extensions"), &shown, self.undecoded, 8)
            }
            Section::Signature => {
                certificate.signed().map(|signed| signature::print(signed.algorithm, Some(signed.signature.bytes)))?
            }
            Section::Trust => certificate.read_trust(trust).unwrap_or_default(),
        };
        Some(text.into())
    }
}
