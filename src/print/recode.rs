//! Choosing an ASN.1 string type for some text, and writing the text in it.

use crate::cert::der;

fn holds(tag: u8, character: char) -> bool {
    match tag {
        der::NUMERIC_STRING => character.is_ascii_digit() || character == ' ',
        der::PRINTABLE_STRING => character.is_ascii_alphanumeric() || " '()+,-./:=?".contains(character),
        der::IA5_STRING => character.is_ascii(),
        der::TELETEX_STRING => u8::try_from(character).is_ok(),
        der::BMP_STRING => character.len_utf16() == 1,
        _ => true,
    }
}

/// The first of `tags` that holds all of `text`, and the text in that type.
pub fn recode(text: &str, tags: impl IntoIterator<Item = u8>) -> Option<(u8, Vec<u8>)> {
    let tag = tags.into_iter().find(|tag| text.chars().all(|character| holds(*tag, character)))?;
    let width = match tag {
        der::UTF8_STRING => return Some((tag, text.into())),
        der::UNIVERSAL_STRING => 4,
        der::BMP_STRING => 2,
        _ => 1,
    };
    Some((tag, text.chars().flat_map(|c| u32::from(c).to_be_bytes().into_iter().skip(4 - width)).collect()))
}
