//! Distinguished names, and the canonical form in which they are compared.

use std::borrow::Cow;

use super::der::{self, Element, Error, Reader, Result};
use super::{oid, text};

/// OpenSSL's limit on one encoded name.
const MAX_NAME_BYTES: usize = 1 << 20;

/// One attribute of a name.
#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    pub oid: &'a [u8],
    pub value: Element<'a>,
}

impl<'a> Attribute<'a> {
    #[inline(always)]
    fn split(set: &mut Reader<'a>) -> Result<Self> {
        let mut fields = set.sequence()?;
        let attribute = Self { oid: fields.oid()?, value: fields.element()? };
        fields.finish()?;
        Ok(attribute)
    }

    #[inline(always)]
    fn read(set: &mut Reader<'a>) -> Result<Self> {
        let attribute = Self::split(set)?;
        match attribute.value.tag {
            der::PRINTABLE_STRING | der::TELETEX_STRING | der::IA5_STRING | der::NUMERIC_STRING => {}
            der::UTF8_STRING | der::BMP_STRING | der::UNIVERSAL_STRING => der::ensure(attribute.utf8().is_some())?,
            // Not text, but OpenSSL lets a name hold these.
            der::BIT_STRING | der::SEQUENCE | 7..=9 | 11 | 13..=15 | 29 => der::check_value(attribute.value)?,
            _ => return Err(Error::WrongTag),
        }
        Ok(attribute)
    }

    /// The value as OpenSSL's `ASN1_STRING` holds it.
    pub fn string_bytes(&self) -> &'a [u8] {
        match self.value.tag {
            der::BIT_STRING => self.value.value.get(1..).unwrap_or_default(),
            der::SEQUENCE => self.value.raw,
            _ => self.value.value,
        }
    }

    #[inline]
    pub fn utf8(&self) -> Option<Cow<'a, [u8]>> {
        text::to_utf8(self.value.tag, self.value.value)
    }

    /// Text in lower case with its spaces trimmed and collapsed; other types unchanged.
    fn write_canonical(&self, out: &mut Vec<u8>, scratch: &mut Vec<u8>) {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t'..=b'\r');
        scratch.clear();
        let tag = match self.utf8().filter(|_| self.value.tag != der::NUMERIC_STRING) {
            Some(utf8) => {
                for word in utf8.split(is_space).filter(|word| !word.is_empty()) {
                    scratch.extend_from_slice(word);
                    scratch.push(b' ');
                }
                scratch.pop();
                scratch.make_ascii_lowercase();
                der::UTF8_STRING
            }
            None => {
                scratch.extend_from_slice(self.value.value);
                self.value.tag
            }
        };
        out.push(der::SEQUENCE);
        der::write_length(out, der::encoded_size(self.oid.len()) + der::encoded_size(scratch.len()));
        der::write(out, der::OID, &[self.oid]);
        der::write(out, tag, &[scratch]);
    }
}

/// A relative distinguished name whose structure has been checked.
#[derive(Clone, Copy, Debug)]
pub struct Rdn<'a>(Reader<'a>);

impl<'a> Rdn<'a> {
    #[inline(always)]
    pub fn new(attributes: Reader<'a>) -> Result<Self> {
        let mut remaining = attributes;
        while !remaining.is_empty() {
            Attribute::read(&mut remaining)?;
        }
        Ok(Self(attributes))
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> + Clone {
        self.0.checked_items(Attribute::split)
    }
}

/// A distinguished name whose structure has been checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Name<'a>(&'a [u8]);

impl<'a> Name<'a> {
    #[inline]
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let start = reader.rest();
        let mut rdns = reader.list(der::SEQUENCE)?;
        let encoded = &start[..start.len() - reader.rest().len()];
        if encoded.len() > MAX_NAME_BYTES {
            return Err(Error::TooLarge);
        }
        while !rdns.is_empty() {
            Rdn::new(rdns.list(der::SET)?)?;
        }
        Ok(Self(encoded))
    }

    /// Wraps the `der()` of a name that was read before.
    pub fn checked(encoded: &'a [u8]) -> Self {
        Self(encoded)
    }

    pub fn der(self) -> &'a [u8] {
        self.0
    }

    /// With the empty ones, which mean nothing but count in the numbering of the others.
    pub fn all_rdns(self) -> impl Iterator<Item = Rdn<'a>> + Clone {
        let list = Reader::new(self.0).list(der::SEQUENCE).unwrap_or_default();
        list.checked_items(|list| list.list(der::SET).map(Rdn))
    }

    pub fn rdns(self) -> impl Iterator<Item = Rdn<'a>> + Clone {
        self.all_rdns().filter(|rdn| !rdn.0.is_empty())
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> + Clone {
        self.rdns().flat_map(Rdn::attributes)
    }

    /// The attributes of one type, in order.
    pub fn find(self, oid: &'a [u8]) -> impl Iterator<Item = Attribute<'a>> {
        self.attributes().filter(move |attribute| attribute.oid == oid)
    }

    pub fn canonical(self) -> CanonicalName {
        CanonicalName::from_rdns(self.rdns(), self.0.len())
    }

    /// The name for people, as `C=US, O=Example, CN=example.com`, safe to print.
    pub fn display(self) -> String {
        let show = |attribute: Attribute| {
            let value = attribute.utf8().unwrap_or(attribute.value.value.into());
            format!("{}={}", oid::short_name_or_digits(attribute.oid), text::printable_prefix(&value, 256))
        };
        self.attributes().map(show).collect::<Vec<_>>().join(", ")
    }
}

/// A name reduced so that equal names have equal bytes, and a subtree is a prefix.
///
/// The form is OpenSSL's, because the file names in a hashed directory derive from it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CanonicalName(Vec<u8>);

impl CanonicalName {
    pub fn from_rdns<'a>(rdns: impl Iterator<Item = Rdn<'a>>, size_hint: usize) -> Self {
        let mut out = Vec::with_capacity(size_hint);
        let (mut set, mut scratch) = (Vec::with_capacity(128), Vec::with_capacity(128));
        for rdn in rdns {
            set.clear();
            let count = rdn.attributes().map(|attribute| attribute.write_canonical(&mut set, &mut scratch)).count();
            if count == 1 {
                der::write(&mut out, der::SET, &[&set]);
            } else if count > 1 {
                let mut members: Vec<_> = Reader::new(&set).checked_items(Reader::element).map(|e| e.raw).collect();
                members.sort_unstable();
                der::write(&mut out, der::SET, &members);
            }
        }
        Self(out)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_within(&self, subtree: &Self) -> bool {
        self.0.starts_with(&subtree.0)
    }

    /// This name with `relative` appended.
    pub fn join(&self, relative: &Self) -> Self {
        Self([&self.0[..], &relative.0].concat())
    }

    /// The number that names this subject's files in a hashed directory.
    pub fn directory_hash(&self) -> u32 {
        let digest = super::algorithm::Hash::Sha1.digest(&self.0);
        digest.as_ref().first_chunk().map_or(0, |first| u32::from_le_bytes(*first))
    }
}
