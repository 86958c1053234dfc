//! ASN.1 strings as text, escaped in the ways of `ASN1_STRING_print_ex(3)`.

use std::ffi::CStr;

use super::number::hex;
use crate::cert::der;
use crate::cert::text::to_utf8;

/// OpenSSL's names for the universal tags.
const TAG_NAMES: [&CStr; 31] = [
    c"EOC",
    c"BOOLEAN",
    c"INTEGER",
    c"BIT STRING",
    c"OCTET STRING",
    c"NULL",
    c"OBJECT",
    c"OBJECT DESCRIPTOR",
    c"EXTERNAL",
    c"REAL",
    c"ENUMERATED",
    c"<ASN1 11>",
    c"UTF8STRING",
    c"<ASN1 13>",
    c"<ASN1 14>",
    c"<ASN1 15>",
    c"SEQUENCE",
    c"SET",
    c"NUMERICSTRING",
    c"PRINTABLESTRING",
    c"T61STRING",
    c"VIDEOTEXSTRING",
    c"IA5STRING",
    c"UTCTIME",
    c"GENERALIZEDTIME",
    c"GRAPHICSTRING",
    c"VISIBLESTRING",
    c"GENERALSTRING",
    c"UNIVERSALSTRING",
    c"<ASN1 29>",
    c"BMPSTRING",
];

pub fn tag_name(tag: u8) -> &'static CStr {
    TAG_NAMES.get(usize::from(tag)).unwrap_or(&c"(unknown)")
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub escapes_rfc2253: bool,
    pub escapes_rfc2254: bool,
    pub escapes_controls: bool,
    pub escapes_high_bytes: bool,
    /// Puts the whole in quotes, in place of most of RFC 2253's backslashes.
    pub quotes: bool,
    pub as_utf8: bool,
    pub ignores_type: bool,
    pub shows_type: bool,
    pub dumps_all: bool,
    pub dumps_non_text: bool,
    /// A dump shows the whole encoding, and not only the value.
    pub dumps_encoding: bool,
}

impl Style {
    /// `None` if `value` is not valid for its tag.
    pub fn print(self, tag: u8, value: &[u8], encoding: &[u8]) -> Option<Vec<u8>> {
        let is_text = to_utf8(tag, &[]).is_some();
        let body = if self.dumps_all || (!is_text && !self.ignores_type && self.dumps_non_text) {
            format!("#{}", hex(if self.dumps_encoding { encoding } else { value })).into()
        } else {
            let utf8 = to_utf8(if is_text && !self.ignores_type { tag } else { der::TELETEX_STRING }, value)?;
            self.escape(match self.as_utf8 {
                true => utf8.iter().copied().map(u32::from).collect(),
                false => str::from_utf8(&utf8).ok()?.chars().map(u32::from).collect(),
            })
        };
        Some(if self.shows_type { [tag_name(tag).to_bytes(), b":", &body].concat() } else { body })
    }

    fn escape(self, units: Vec<u32>) -> Vec<u8> {
        let escapes_any = self.escapes_rfc2253
            || self.escapes_rfc2254
            || self.escapes_controls
            || self.escapes_high_bytes
            || self.quotes;
        let (mut out, mut quoted) = (Vec::new(), false);
        for (index, &unit) in units.iter().enumerate() {
            let Ok(byte) = u8::try_from(unit) else {
                out.extend(if unit > 0xffff { format!("\\W{unit:08X}") } else { format!("\\U{unit:04X}") }.bytes());
                continue;
            };
            let at_edge =
                if index + 1 == units.len() { byte == b' ' } else { index == 0 && matches!(byte, b' ' | b'#') };
            let is_special = self.escapes_rfc2253 && (at_edge || b",+<>;".contains(&byte));
            let needs_digits = match byte {
                0x80.. => self.escapes_high_bytes,
                0 | b'(' | b')' | b'*' | b'\\' if self.escapes_rfc2254 => true,
                _ => self.escapes_controls && byte.is_ascii_control(),
            };
            match byte {
                _ if is_special && self.quotes => {
                    quoted = true;
                    out.push(byte);
                }
                _ if is_special => out.extend([b'\\', byte]),
                b'"' | b'\\' if self.escapes_rfc2253 => out.extend([b'\\', byte]),
                _ if needs_digits => out.extend(format!("\\{byte:02X}").bytes()),
                b'\\' if escapes_any => out.extend(b"\\\\"),
                _ => out.push(byte),
            }
        }
        if quoted { [b"\"", &out[..], b"\""].concat() } else { out }
    }
}

/// A dot for each byte that is neither printable ASCII nor a line break.
pub fn ascii_lines(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| if matches!(byte, b' '..=b'~' | b'\n' | b'\r') { char::from(*byte) } else { '.' }).collect()
}

/// The same, and line breaks too become dots, so that a value cannot forge a line of its own.
pub fn ascii(bytes: &[u8]) -> String {
    ascii_lines(bytes).replace(['\n', '\r'], ".")
}

/// UTF-8 with a dot for whatever could break a line or steer a terminal.
pub fn one_line(bytes: &[u8]) -> String {
    let is_unsafe = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let clean = |chunk: std::str::Utf8Chunk| chunk.valid().replace(is_unsafe, ".") + &".".repeat(chunk.invalid().len());
    bytes.utf8_chunks().map(clean).collect()
}
