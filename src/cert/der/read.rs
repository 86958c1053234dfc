//! Tags, lengths, and a cursor over elements.

use super::*;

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

    /// Whether `input` ends with this header's length, written in several bytes. OpenSSL 3.0.19 wants one more byte
    /// after those, so it cannot read an empty value with a padded length as the last thing in its container.
    pub fn is_padded_end(&self, input: &[u8]) -> bool {
        self.size == input.len() && self.size > self.tag_size + 1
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
            [tag, 0x82, high, low, _, ..] if tag & LONG_TAG != LONG_TAG => {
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

    /// An ANY among the fields of a SEQUENCE, where OpenSSL takes an empty tag 0 for a misplaced end marker.
    #[inline]
    pub fn any_field(&mut self) -> Result<Element<'a>> {
        let element = self.any()?;
        ensure(element.tag != 0 || !element.value.is_empty())?;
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
        Some(length) if length > input.len() || header.is_padded_end(input) => Err(Error::Truncated),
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
