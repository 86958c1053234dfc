//! The extension list of a certificate, CRL or CRL entry.

use super::ber;
use super::der::{self, Error, Reader, Result};

#[derive(Clone, Copy, Debug)]
pub struct Extension<'a> {
    pub oid: &'a [u8],
    pub critical: bool,
    pub value: &'a [u8],
}

impl<'a> Extension<'a> {
    #[inline(always)]
    pub fn read(list: &mut Reader<'a>) -> Result<Self> {
        let mut fields = list.sequence()?;
        let extension =
            Self { oid: fields.oid()?, critical: fields.flag(der::BOOLEAN)?, value: fields.value(der::OCTET_STRING)? };
        fields.finish()?;
        Ok(extension)
    }

    /// Decodes the value. As in OpenSSL, bytes after the value are ignored.
    pub fn decode<T>(self, read: impl Fn(&mut Reader) -> Result<T>) -> Result<T> {
        ber::read_leniently(self.value, ber::no_implicit_strings, |value| read(&mut Reader::new(value)))
    }
}

/// A list whose structure has been checked.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extensions<'a>(&'a [u8]);

impl<'a> Extensions<'a> {
    /// Reads and checks a SEQUENCE OF Extension.
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let mut list = reader.list(der::SEQUENCE)?;
        let contents = list.rest();
        while !list.is_empty() {
            Extension::read(&mut list)?;
        }
        Ok(Self(contents))
    }

    pub(super) fn checked(contents: &'a [u8]) -> Self {
        Self(contents)
    }

    pub fn contents(self) -> &'a [u8] {
        self.0
    }

    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(self) -> impl Iterator<Item = Extension<'a>> + Clone {
        Reader::new(self.0).checked_items(Extension::read)
    }

    /// The extension with this OID. A repeated one is an error (RFC 5280, 4.2).
    pub fn unique(self, oid: &[u8]) -> Result<Option<Extension<'a>>> {
        let mut matches = self.iter().filter(|extension| extension.oid == oid);
        let first = matches.next();
        if matches.next().is_some() { Err(Error::InvalidValue) } else { Ok(first) }
    }

    /// Decodes the extension with this OID, if it is there.
    pub fn decode<T>(self, oid: &[u8], read: impl Fn(&mut Reader) -> Result<T>) -> Result<Option<T>> {
        self.unique(oid)?.map(|extension| extension.decode(read)).transpose()
    }

    pub fn is_critical(self, oid: &[u8]) -> bool {
        self.iter().any(|extension| extension.oid == oid && extension.critical)
    }
}
