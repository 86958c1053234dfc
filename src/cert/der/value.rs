//! The contents of the universal types.

use super::*;

/// Checks the content rules of a universal type.
pub fn check_value(element: Element) -> Result<()> {
    let value = element.value;
    match element.tag {
        BOOLEAN => ensure(value.len() == 1),
        INTEGER | ENUMERATED => Integer::new(value).map(drop),
        BIT_STRING => Bits::new(value).map(drop),
        NULL => ensure(value.is_empty()),
        OID => check_oid(value).map(drop),
        BMP_STRING => ensure(value.len().is_multiple_of(2)),
        UNIVERSAL_STRING => ensure(value.len().is_multiple_of(4)),
        SEQUENCE | SET => Ok(()),
        0x10 | 0x11 | 0x20..0x40 => Err(Error::WrongTag),
        _ => Ok(()),
    }
}

/// Checks that every arc of an OID is complete and unpadded.
#[inline(always)]
pub fn check_oid(oid: &[u8]) -> Result<&[u8]> {
    if let [0..0x80, 0..0x80, 0..0x80] = oid {
        return Ok(oid);
    }
    let mut at_start = true;
    for &byte in oid {
        ensure(!(at_start && byte == 0x80))?;
        at_start = byte < 0x80;
    }
    ensure(at_start && !oid.is_empty())?;
    Ok(oid)
}

/// An INTEGER in its shortest two's complement form, so equal values have equal bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer<'a>(pub &'a [u8]);

impl<'a> Integer<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        ensure(!matches!(bytes, [] | [0, 0..0x80, ..] | [0xff, 0x80..=0xff, ..]))?;
        Ok(Self(bytes))
    }

    pub fn is_negative(self) -> bool {
        matches!(self.0, [0x80..=0xff, ..])
    }

    /// The value, if it fits.
    pub fn to_i64(self) -> Option<i64> {
        let sign = -i64::from(self.is_negative());
        (self.0.len() <= 8).then(|| self.0.iter().fold(sign, |value, &byte| value << 8 | i64::from(byte)))
    }

    /// The big-endian digits, read as unsigned, without a leading zero.
    pub fn unsigned(self) -> &'a [u8] {
        self.0.strip_prefix(&[0]).unwrap_or(self.0)
    }

    /// The number of significant bits, read as unsigned.
    pub fn bit_len(self) -> usize {
        let digits = self.unsigned();
        digits.first().map_or(0, |first| digits.len() * 8 - first.leading_zeros() as usize)
    }
}

impl Ord for Integer<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let rank = |n: &Self| n.0.len() as isize * if n.is_negative() { -1 } else { 1 };
        rank(self).cmp(&rank(other)).then_with(|| self.0.cmp(other.0))
    }
}

impl PartialOrd for Integer<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// A BIT STRING.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits<'a> {
    pub unused: u8,
    pub bytes: &'a [u8],
}

impl<'a> Bits<'a> {
    #[inline]
    pub fn new(value: &'a [u8]) -> Result<Self> {
        match value {
            [unused @ 0..8, bytes @ ..] => Ok(Self { unused: *unused, bytes }),
            _ => Err(Error::InvalidValue),
        }
    }

    /// The first sixteen named bits, laid out as OpenSSL's `KU_*` constants are.
    pub fn named(self) -> u16 {
        let byte = |at: usize| match self.bytes.get(at) {
            Some(byte) if at + 1 == self.bytes.len() => byte & (0xff << self.unused),
            other => other.copied().unwrap_or(0),
        };
        u16::from_le_bytes([byte(0), byte(1)])
    }
}
