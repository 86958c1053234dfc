//! Joining elements that must keep their bytes, which the `der` crate's types would refuse or rewrite.

use ::der::{Encode, Length};

/// Every input is limited to far less than `der`'s 4 GiB.
fn checked(length: usize) -> Length {
    Length::try_from(length).expect("a length within the limits")
}

/// Appends a length in its shortest form.
pub fn write_length(out: &mut Vec<u8>, length: usize) {
    match length {
        0..0x80 => out.push(length as u8),
        _ => out.extend_from_slice(checked(length).encode_to_slice(&mut [0; 5]).expect("room for any length")),
    }
}

/// The size of an element whose value has `length` bytes.
pub fn encoded_size(length: usize) -> usize {
    length + if length < 0x80 { 2 } else { 3 + length.ilog2() as usize / 8 }
}

/// Appends one element whose value is `parts` joined.
pub fn write(out: &mut Vec<u8>, tag: u8, parts: &[&[u8]]) {
    out.push(tag);
    write_length(out, parts.iter().map(|part| part.len()).sum());
    parts.iter().for_each(|part| out.extend_from_slice(part));
}

/// One element whose value is `parts` joined.
pub fn encode(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let mut out = Vec::new();
    write(&mut out, tag, parts);
    out
}
