//! A borrowing reader for definite-length ASN.1, and the few writers we need.
//!
//! Strict DER crates refuse encodings that OpenSSL reads, such as padded lengths and
//! a BOOLEAN written 0x01. Refusing a SAN that OpenSSL reads would revive the subject
//! fallback, so this reader follows OpenSSL. [`super::ber`] handles the rarer forms.

use std::fmt;

pub const BOOLEAN: u8 = 0x01;
pub const INTEGER: u8 = 0x02;
pub const BIT_STRING: u8 = 0x03;
pub const OCTET_STRING: u8 = 0x04;
pub const NULL: u8 = 0x05;
pub const OID: u8 = 0x06;
pub const ENUMERATED: u8 = 0x0a;
pub const UTF8_STRING: u8 = 0x0c;
pub const NUMERIC_STRING: u8 = 0x12;
pub const PRINTABLE_STRING: u8 = 0x13;
pub const TELETEX_STRING: u8 = 0x14;
pub const IA5_STRING: u8 = 0x16;
pub const UTC_TIME: u8 = 0x17;
pub const GENERALIZED_TIME: u8 = 0x18;
pub const VISIBLE_STRING: u8 = 0x1a;
pub const UNIVERSAL_STRING: u8 = 0x1c;
pub const BMP_STRING: u8 = 0x1e;
pub const SEQUENCE: u8 = 0x30;
pub const SET: u8 = 0x31;
pub const CONSTRUCTED: u8 = 0x20;
/// The tag number that announces a longer tag.
pub const LONG_TAG: u8 = 0x1f;

/// The tag `[number]` on a primitive value.
pub const fn implicit(number: u8) -> u8 {
    0x80 | number
}

/// The tag `[number]` on a constructed value.
pub const fn constructed(number: u8) -> u8 {
    0xa0 | number
}

/// Why bytes are not the structure that was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    Truncated,
    WrongTag,
    MissingField,
    TrailingData,
    /// An indefinite length or a padded tag, which [`super::ber`] can rewrite.
    NotDefinite,
    InvalidValue,
    TooDeep,
    TooLarge,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Truncated => "the data is cut short",
            Self::WrongTag => "a field has the wrong ASN.1 type",
            Self::MissingField => "a required field is missing",
            Self::TrailingData => "a structure has extra data at its end",
            Self::NotDefinite => "a length or tag is badly encoded",
            Self::InvalidValue => "a field holds an invalid value",
            Self::TooDeep => "structures are nested too deeply",
            Self::TooLarge => "the data is over the size limit",
        })
    }
}

impl std::error::Error for Error {}

pub type Result<T> = std::result::Result<T, Error>;

/// Fails with [`Error::InvalidValue`] unless `condition` holds.
#[inline]
pub fn ensure(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::InvalidValue) }
}

/// The tag and length in front of a value.
pub struct Header {
    /// The first tag byte; a long tag below 31 is shortened to it.
    pub tag: u8,
    pub tag_size: usize,
    pub size: usize,
    /// `None` for an indefinite length.
    pub length: Option<usize>,
}

impl Header {
    pub fn read(input: &[u8]) -> Result<Self> {
        let byte = |at: usize| input.get(at).copied().ok_or(Error::Truncated);
        let mut tag = byte(0)?;
        let mut size = 1;
        if tag & LONG_TAG == LONG_TAG {
            let mut number = 0u32;
            loop {
                let next = byte(size)?;
                size += 1;
                ensure(number < 1 << 24)?;
                number = number << 7 | u32::from(next & 0x7f);
                if next < 0x80 {
                    break;
                }
            }
            tag = tag & !LONG_TAG | number.min(31) as u8;
        }
        let tag_size = size;
        let first = byte(size)?;
        size += 1;
        let length = match first {
            0..0x80 => Some(usize::from(first)),
            0x80 => None,
            _ => {
                let mut length = 0usize;
                for _ in 0..first & 0x7f {
                    length = length.checked_mul(256).ok_or(Error::TooLarge)? | usize::from(byte(size)?);
                    size += 1;
                }
                Some(length)
            }
        };
        Ok(Self { tag, tag_size, size, length })
    }
}

/// One tagged value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Element<'a> {
    pub tag: u8,
    pub value: &'a [u8],
    /// The value with its header.
    pub raw: &'a [u8],
}

/// A cursor over consecutive elements.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(input: &'a [u8]) -> Self {
        Self(input)
    }

    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.0.first().copied()
    }

    #[inline]
    pub fn finish(self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(Error::TrailingData) }
    }

    /// The next element, whatever its type, without checking its value.
    #[inline(always)]
    pub fn element(&mut self) -> Result<Element<'a>> {
        let (tag, header, length) = match *self.0 {
            [tag, length @ 0..0x80, ..] if tag & LONG_TAG != LONG_TAG => (tag, 2, usize::from(length)),
            [tag, 0x82, high, low, ..] if tag & LONG_TAG != LONG_TAG => {
                (tag, 4, usize::from(u16::from_be_bytes([high, low])))
            }
            _ => unusual_header(self.0)?,
        };
        let (raw, rest) = self.0.split_at_checked(header + length).ok_or(Error::Truncated)?;
        self.0 = rest;
        Ok(Element { tag, value: &raw[header..], raw })
    }

    /// The next element as an ASN.1 ANY: universal types are checked, others are opaque.
    pub fn any(&mut self) -> Result<Element<'a>> {
        let element = self.element()?;
        check_value(element)?;
        Ok(element)
    }

    #[inline(always)]
    pub fn tagged(&mut self, tag: u8) -> Result<Element<'a>> {
        let element = self.element()?;
        if element.tag == tag { Ok(element) } else { Err(Error::WrongTag) }
    }

    #[inline(always)]
    pub fn value(&mut self, tag: u8) -> Result<&'a [u8]> {
        Ok(self.tagged(tag)?.value)
    }

    #[inline(always)]
    pub fn optional(&mut self, tag: u8) -> Result<Option<&'a [u8]>> {
        if self.peek() == Some(tag) { self.value(tag).map(Some) } else { Ok(None) }
    }

    #[inline(always)]
    pub fn sequence(&mut self) -> Result<Reader<'a>> {
        self.value(SEQUENCE).map(Reader)
    }

    /// A SEQUENCE OF or SET OF. OpenSSL does not ask for the constructed bit on these.
    #[inline(always)]
    pub fn list(&mut self, tag: u8) -> Result<Reader<'a>> {
        let element = self.element()?;
        if element.tag | CONSTRUCTED == tag { Ok(Reader(element.value)) } else { Err(Error::WrongTag) }
    }

    #[inline]
    pub fn optional_list(&mut self, tag: u8) -> Result<Option<Reader<'a>>> {
        match self.peek() {
            Some(next) if next | CONSTRUCTED == tag => self.list(tag).map(Some),
            _ => Ok(None),
        }
    }

    /// Reads an optional `[number] EXPLICIT` field with `read`.
    #[inline]
    pub fn explicit<T>(&mut self, number: u8, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.optional(constructed(number))?.map(|inner| read_all(inner, read)).transpose()
    }

    /// Reads the remaining elements with `read`.
    pub fn collect<T>(mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.is_empty() {
            items.push(read(&mut self)?);
        }
        Ok(items)
    }

    /// Iterates over elements that were checked when their owner was parsed.
    #[inline]
    pub fn checked_items<T>(mut self, read: fn(&mut Self) -> Result<T>) -> impl Iterator<Item = T> + Clone {
        std::iter::from_fn(move || if self.is_empty() { None } else { read(&mut self).ok() })
    }

    #[inline(always)]
    pub fn oid(&mut self) -> Result<&'a [u8]> {
        check_oid(self.value(OID)?)
    }

    #[inline]
    pub fn integer(&mut self) -> Result<Integer<'a>> {
        Integer::new(self.value(INTEGER)?)
    }

    pub fn optional_integer(&mut self, tag: u8) -> Result<Option<Integer<'a>>> {
        self.optional(tag)?.map(Integer::new).transpose()
    }

    /// A `BOOLEAN DEFAULT FALSE`.
    #[inline(always)]
    pub fn flag(&mut self, tag: u8) -> Result<bool> {
        match self.optional(tag)? {
            None => Ok(false),
            Some([value]) => Ok(*value != 0),
            Some(_) => Err(Error::InvalidValue),
        }
    }

    #[inline]
    pub fn bits(&mut self) -> Result<Bits<'a>> {
        Bits::new(self.value(BIT_STRING)?)
    }

    #[inline]
    pub fn optional_bits(&mut self, tag: u8) -> Result<Option<Bits<'a>>> {
        self.optional(tag)?.map(Bits::new).transpose()
    }
}

#[inline(never)]
fn unusual_header(input: &[u8]) -> Result<(u8, usize, usize)> {
    if input.is_empty() {
        return Err(Error::MissingField);
    }
    let header = Header::read(input)?;
    let padded_tag = header.tag_size > 1 && header.tag & LONG_TAG != LONG_TAG;
    match header.length {
        Some(length) if length > input.len() => Err(Error::Truncated),
        Some(length) if !padded_tag => Ok((header.tag, header.size, length)),
        _ => Err(Error::NotDefinite),
    }
}

/// Runs `read`, which must consume all of `input`.
#[inline]
pub fn read_all<'a, T>(input: &'a [u8], read: impl FnOnce(&mut Reader<'a>) -> Result<T>) -> Result<T> {
    let mut reader = Reader(input);
    let value = read(&mut reader)?;
    reader.finish()?;
    Ok(value)
}

/// Checks the content rules of a universal type.
pub fn check_value(element: Element) -> Result<()> {
    let value = element.value;
    match element.tag {
        0 => ensure(!value.is_empty()),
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

/// Where a field lies in its owner's bytes. Size limits keep offsets within 32 bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The place of `part`, which must be a subslice of `whole`.
    #[inline]
    pub fn locate(whole: &[u8], part: &[u8]) -> Self {
        if part.is_empty() {
            return Self::default();
        }
        let start = part.as_ptr().addr() - whole.as_ptr().addr();
        Self { start: start as u32, end: (start + part.len()) as u32 }
    }

    #[inline]
    pub fn of(self, whole: &[u8]) -> &[u8] {
        &whole[self.start as usize..self.end as usize]
    }
}
