//! Whole numbers as a sign and a magnitude, which is how OpenSSL holds an INTEGER.

use super::der::Integer;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Number {
    pub negative: bool,
    /// Big-endian, without leading zeros, and so empty for zero.
    magnitude: Vec<u8>,
}

/// Negates a big-endian two's complement number in place.
fn negate(digits: &mut [u8]) {
    let mut carry = true;
    for digit in digits.iter_mut().rev() {
        (*digit, carry) = (!*digit).overflowing_add(carry.into());
    }
}

impl Number {
    pub fn new(negative: bool, digits: &[u8]) -> Self {
        let magnitude = digits[digits.iter().take_while(|digit| **digit == 0).count()..].to_vec();
        Self { negative: negative && !magnitude.is_empty(), magnitude }
    }

    /// Reads a sign and hexadecimal digits from the start of `text`, and tells how many bytes they took.
    pub fn from_hex_prefix(text: &[u8]) -> Option<(Self, usize)> {
        let sign = usize::from(text.starts_with(b"-"));
        let nibbles: Vec<u8> =
            text[sign..].iter().map_while(|byte| Some(char::from(*byte).to_digit(16)? as u8)).collect();
        let digits: Vec<u8> =
            nibbles.rchunks(2).rev().map(|pair| pair.iter().fold(0, |byte, n| byte << 4 | n)).collect();
        (!nibbles.is_empty()).then(|| (Self::new(sign == 1, &digits), sign + nibbles.len()))
    }

    pub fn magnitude(&self) -> &[u8] {
        &self.magnitude
    }

    /// The magnitude as an `ASN1_INTEGER` holds it, where zero has one digit.
    pub fn digits(&self) -> &[u8] {
        if self.magnitude.is_empty() { &[0] } else { &self.magnitude }
    }

    pub fn bits(&self) -> usize {
        Integer(&self.magnitude).bit_len()
    }

    /// The contents of its encoding, for [`Integer`].
    pub fn twos_complement(&self) -> Vec<u8> {
        let mut digits = [&[0], self.magnitude()].concat();
        if self.negative {
            negate(&mut digits);
        }
        let padding = (0..digits.len()).find(|start| Integer::new(&digits[*start..]).is_ok()).unwrap_or(0);
        digits.split_off(padding)
    }

    pub fn wipe(&mut self) {
        zeroize::Zeroize::zeroize(&mut self.magnitude);
    }

    pub fn to_i64(&self) -> Option<i64> {
        Integer(&self.twos_complement()).to_i64()
    }
}

impl From<Integer<'_>> for Number {
    fn from(integer: Integer) -> Self {
        let mut digits = integer.0.to_vec();
        if integer.is_negative() {
            negate(&mut digits);
        }
        Self::new(integer.is_negative(), &digits)
    }
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self::new(value < 0, &value.unsigned_abs().to_be_bytes())
    }
}
