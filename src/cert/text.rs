//! ASN.1 strings as Unicode, and certificate text made safe to show.

use std::borrow::Cow;

use super::der;

/// A string's text as UTF-8; `None` if it is not valid text of its type.
///
/// Like OpenSSL, this reads every one-byte type as Latin-1 and a BMPString as UCS-2.
#[inline]
pub fn to_utf8(tag: u8, value: &[u8]) -> Option<Cow<'_, [u8]>> {
    let width = match tag {
        der::UTF8_STRING => return (value.is_ascii() || str::from_utf8(value).is_ok()).then_some(value.into()),
        der::NUMERIC_STRING
        | der::PRINTABLE_STRING
        | der::TELETEX_STRING
        | der::IA5_STRING
        | der::UTC_TIME
        | der::GENERALIZED_TIME
        | der::VISIBLE_STRING => 1,
        der::BMP_STRING => 2,
        der::UNIVERSAL_STRING => 4,
        _ => return None,
    };
    if width == 1 && value.is_ascii() { Some(value.into()) } else { widen(value, width).map(Cow::Owned) }
}

fn widen(value: &[u8], width: usize) -> Option<Vec<u8>> {
    if !value.len().is_multiple_of(width) {
        return None;
    }
    let character = |unit: &[u8]| char::from_u32(unit.iter().fold(0, |code, &byte| code << 8 | u32::from(byte)));
    value.chunks(width).map(character).collect::<Option<String>>().map(String::into_bytes)
}

/// Untrusted bytes as text that cannot steer a terminal, break a line or hide itself.
///
/// Letters and digits of any script pass; anything else outside printable ASCII is escaped.
pub fn printable(bytes: &[u8]) -> String {
    // Letters by category that are drawn as blank space.
    const FILLERS: [char; 4] = ['\u{115f}', '\u{1160}', '\u{3164}', '\u{ffa0}'];
    let mut out = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' => out.push_str("\\\\"),
                ' '..='~' => out.push(character),
                '\0'..='\x7f' => out.push_str(&format!("\\x{:02x}", u32::from(character))),
                _ if character.is_alphanumeric() && !FILLERS.contains(&character) => out.push(character),
                _ => out.extend(character.escape_unicode()),
            }
        }
        chunk.invalid().iter().for_each(|byte| out.push_str(&format!("\\x{byte:02x}")));
    }
    out
}

/// [`printable`], cut with "..." after `limit` bytes of input.
pub fn printable_prefix(bytes: &[u8], limit: usize) -> String {
    if bytes.len() > limit { printable(&bytes[..limit]) + "..." } else { printable(bytes) }
}
