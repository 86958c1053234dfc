//! Distinguished names as text.

use super::string;
use crate::cert::name::{Attribute, Name};
use crate::cert::{der, oid};

const SHORT_LABEL_WIDTH: usize = 10;
const LONG_LABEL_WIDTH: usize = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Comma,
    CommaAndSpace,
    SemicolonAndSpace,
    Lines,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Label {
    Short,
    Long,
    Digits,
    None,
}

#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub separator: Separator,
    pub label: Label,
    pub aligns_labels: bool,
    pub spaces_equals_sign: bool,
    pub reverses: bool,
    pub dumps_unknown_attributes: bool,
    pub values: string::Style,
}

/// Each attribute with the position of its RDN.
pub fn numbered(name: Name<'_>) -> impl Iterator<Item = (usize, Attribute<'_>)> {
    name.all_rdns().enumerate().flat_map(|(set, rdn)| rdn.attributes().map(move |attribute| (set, attribute)))
}

impl Style {
    /// `C = US, CN = example.com`, in ASCII.
    pub fn one_line() -> Self {
        let values = string::Style {
            escapes_rfc2253: true,
            escapes_controls: true,
            escapes_high_bytes: true,
            quotes: true,
            as_utf8: true,
            dumps_non_text: true,
            dumps_encoding: true,
            ..string::Style::default()
        };
        Self {
            separator: Separator::CommaAndSpace,
            label: Label::Short,
            aligns_labels: false,
            spaces_equals_sign: true,
            reverses: false,
            dumps_unknown_attributes: false,
            values,
        }
    }

    /// `None` if an OID has an arc that is too large to print.
    pub fn print(self, name: Name, indent: usize) -> Option<Vec<u8>> {
        let margin = " ".repeat(indent);
        let (between, within) = match self.separator {
            Separator::Comma => (",", "+"),
            Separator::CommaAndSpace => (", ", " + "),
            Separator::SemicolonAndSpace => ("; ", " + "),
            Separator::Lines => (&*format!("\n{margin}"), " + "),
        };
        let mut attributes: Vec<_> = numbered(name).collect();
        if self.reverses {
            attributes.reverse();
        }
        let (mut out, mut previous) = (margin.clone().into_bytes(), None);
        for (set, attribute) in attributes {
            let separator = previous.replace(set).map(|previous| if previous == set { within } else { between });
            out.extend(separator.unwrap_or_default().bytes().chain(self.label(attribute.oid)?.bytes()));
            let dumps_all =
                self.values.dumps_all || (self.dumps_unknown_attributes && oid::known(attribute.oid).is_none());
            let (tag, encoding) = (attribute.value.tag & !der::CONSTRUCTED, attribute.value.raw);
            out.extend(string::Style { dumps_all, ..self.values }.print(tag, attribute.string_bytes(), encoding)?);
        }
        Some(out)
    }

    fn label(self, oid: &[u8]) -> Option<String> {
        let (name, width) = match (self.label, oid::known(oid)) {
            (Label::None, _) => return Some(String::new()),
            (Label::Short, Some(known)) => (known.short_name.to_string_lossy(), SHORT_LABEL_WIDTH),
            (Label::Long, Some(known)) => (known.long_name.to_string_lossy(), LONG_LABEL_WIDTH),
            _ => (oid::to_digits(oid)?.into(), 0),
        };
        let width = if self.aligns_labels { width } else { 0 };
        Some(format!("{name:width$}{}", if self.spaces_equals_sign { " = " } else { "=" }))
    }
}

/// `/C=US/CN=example.com` in printable ASCII, with as many whole attributes as fit in `limit` bytes.
pub fn with_slashes(name: Name, limit: usize) -> String {
    let (mut out, mut previous) = (String::new(), None);
    for (set, attribute) in numbered(name) {
        let start = out.len();
        out.push(if previous.replace(set) == Some(set) { '+' } else { '/' });
        out.extend([&oid::short_name_or_digits(attribute.oid), "="]);
        for &byte in attribute.string_bytes() {
            match byte {
                b'/' | b'+' => out.extend(['\\', byte.into()]),
                b' '..=b'~' => out.push(byte.into()),
                _ => out += &format!("\\x{byte:02X}"),
            }
        }
        if out.len() > limit {
            out.truncate(start);
            break;
        }
    }
    out
}

/// The oldest style: that form, with a comma for each slash before a label of one or two capitals.
pub fn with_commas(name: Name) -> String {
    let text = with_slashes(name, usize::MAX);
    let mut pieces = text.split('/').skip(1);
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |out, piece| match piece.as_bytes() {
        [b'A'..=b'Z', b'=', ..] | [b'A'..=b'Z', b'A'..=b'Z', b'=', ..] => out + ", " + piece,
        _ => out + "/" + piece,
    })
}
