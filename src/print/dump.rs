//! Bytes in hexadecimal, with their offsets and their text, laid out as `BIO_dump` does.

use super::string::ascii;

const MAX_INDENT: usize = 64;
const FULL_WIDTH: usize = 16;
/// This much indentation costs no width.
const FREE_INDENT: usize = 6;
/// A byte takes two digits, a space and a character.
const COLUMNS_PER_BYTE: usize = 4;
/// A dash follows this many bytes.
const HALF: usize = 8;

pub fn lines(data: &[u8], indent: usize) -> impl Iterator<Item = String> {
    let indent = indent.min(MAX_INDENT);
    let width = FULL_WIDTH - indent.saturating_sub(FREE_INDENT).div_ceil(COLUMNS_PER_BYTE);
    data.chunks(width).enumerate().map(move |(row, bytes)| {
        let digits = |(index, byte): (usize, &u8)| format!("{byte:02x}{}", if index + 1 == HALF { '-' } else { ' ' });
        let digits: String = bytes.iter().enumerate().map(digits).collect();
        let (text, columns) = (ascii(bytes), width * (COLUMNS_PER_BYTE - 1));
        format!("{:indent$}{:04x} - {digits:columns$}  {text}\n", "", row * width)
    })
}
