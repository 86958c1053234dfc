//! The numbers and vectors of TLS's presentation language (RFC 8446, 3).

/// Splits off a vector whose length takes `width` bytes.
pub fn vector<'a>(input: &mut &'a [u8], width: usize) -> Option<&'a [u8]> {
    let length = input.split_off(..width)?.iter().fold(0, |length, byte| length << 8 | usize::from(*byte));
    input.split_off(..length)
}

/// A vector with nothing after it.
pub fn only_vector(mut input: &[u8], width: usize) -> Option<&[u8]> {
    vector(&mut input, width).filter(|_| input.is_empty())
}

/// The vectors that make up `list`.
pub fn vectors(mut list: &[u8], width: usize) -> Option<Vec<&[u8]>> {
    let mut items = Vec::new();
    while !list.is_empty() {
        items.push(vector(&mut list, width)?);
    }
    Some(items)
}

pub fn array<const N: usize>(input: &mut &[u8]) -> Option<[u8; N]> {
    input.split_off(..N)?.try_into().ok()
}

pub fn number(input: &mut &[u8]) -> Option<u16> {
    array(input).map(u16::from_be_bytes)
}

pub fn numbers(input: &[u8]) -> Option<Vec<u16>> {
    let (pairs, []) = input.as_chunks() else { return None };
    Some(pairs.iter().copied().map(u16::from_be_bytes).collect())
}

/// A list of numbers that each come with a vector, as extensions and key shares do.
pub fn tagged(mut list: &[u8]) -> Option<Vec<(u16, &[u8])>> {
    let mut items = Vec::new();
    while !list.is_empty() {
        items.push((number(&mut list)?, vector(&mut list, 2)?));
    }
    Some(items)
}

/// Appends a vector, whose length must fit in `width` bytes.
pub fn push_vector(out: &mut Vec<u8>, width: usize, value: &[u8]) {
    let length = value.len().to_be_bytes();
    out.extend(&length[length.len() - width..]);
    out.extend(value);
}
