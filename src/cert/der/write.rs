//! Writing DER.

/// Appends a length in its shortest form.
pub fn write_length(out: &mut Vec<u8>, length: usize) {
    if length < 0x80 {
        return out.push(length as u8);
    }
    let digits = &length.to_be_bytes()[length.leading_zeros() as usize / 8..];
    out.push(0x80 | digits.len() as u8);
    out.extend_from_slice(digits);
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
