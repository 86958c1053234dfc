//! GeneralName (RFC 5280, 4.2.1.6), accepted exactly where OpenSSL accepts it.

use super::der::{self, Element, Error, Reader, Result, constructed, implicit};
use super::name::{CanonicalName, Name};
use super::{ber, oid};

pub const DNS_TAG: u8 = implicit(2);

#[derive(Clone, Copy, Debug)]
pub enum GeneralName<'a> {
    Other {
        kind: &'a [u8],
        value: Element<'a>,
    },
    Mail(&'a [u8]),
    Dns(&'a [u8]),
    /// The whole element.
    X400(&'a [u8]),
    Directory(Name<'a>),
    EdiParty {
        assigner: Option<Element<'a>>,
        party: Element<'a>,
    },
    Uri(&'a [u8]),
    Ip(&'a [u8]),
    RegisteredId(&'a [u8]),
}

impl<'a> GeneralName<'a> {
    #[inline(always)]
    pub fn read(list: &mut Reader<'a>) -> Result<Self> {
        let element = list.element()?;
        if element.tag == DNS_TAG { Ok(Self::Dns(element.value)) } else { Self::from_element(element) }
    }

    /// Reads at least one name, and goes on through short dNSNames until one is `wanted`. It gives the last name read,
    /// if that is a dNSName. A host's certificate has no index, so a check of it spends most of its time here.
    #[inline(always)]
    pub fn read_dns_until(list: &mut Reader<'a>, wanted: impl Fn(&[u8]) -> bool) -> Result<Option<&'a [u8]>> {
        let (mut rest, mut last) = (list.rest(), None);
        while let [DNS_TAG, length @ 0..0x80, tail @ ..] = rest
            && let Some((name, tail)) = tail.split_at_checked(usize::from(*length))
        {
            (rest, last) = (tail, Some(name));
            if wanted(name) {
                break;
            }
        }
        *list = Reader::new(rest);
        if last.is_none()
            && let Self::Dns(name) = Self::read(list)?
        {
            last = Some(name);
        }
        Ok(last)
    }

    fn from_element(element: Element<'a>) -> Result<Self> {
        let value = element.value;
        match element.tag {
            0xa0 => der::read_all(value, |fields| {
                let kind = fields.oid()?;
                Ok(Self::Other { kind, value: der::read_all(fields.value(constructed(0))?, Reader::any)? })
            }),
            0x81 => Ok(Self::Mail(value)),
            0xa3 => Ok(Self::X400(element.raw)),
            0xa4 => der::read_all(value, Name::read).map(Self::Directory),
            0xa5 => der::read_all(value, |fields| {
                let assigner = fields.explicit(0, read_directory_string)?;
                let party = fields.explicit(1, read_directory_string)?.ok_or(Error::MissingField)?;
                Ok(Self::EdiParty { assigner, party })
            }),
            0x86 => Ok(Self::Uri(value)),
            0x87 => Ok(Self::Ip(value)),
            0x88 => der::check_oid(value).map(Self::RegisteredId),
            _ => Err(Error::WrongTag),
        }
    }

    /// The text of an otherName of this kind and string type.
    #[inline]
    pub fn other_text(&self, wanted: &[u8], tag: u8) -> Option<&'a [u8]> {
        match self {
            Self::Other { kind, value } if *kind == wanted && value.tag == tag => Some(value.value),
            _ => None,
        }
    }

    /// The address of a SmtpUTF8Mailbox (RFC 8398).
    #[inline]
    pub fn utf8_mailbox(&self) -> Option<&'a [u8]> {
        self.other_text(oid::SMTP_UTF8_MAILBOX, der::UTF8_STRING)
    }
}

fn read_directory_string<'a>(reader: &mut Reader<'a>) -> Result<Element<'a>> {
    use der::{BMP_STRING, PRINTABLE_STRING, TELETEX_STRING, UNIVERSAL_STRING, UTF8_STRING};
    let string = reader.any()?;
    der::ensure(matches!(string.tag, PRINTABLE_STRING | TELETEX_STRING | BMP_STRING | UNIVERSAL_STRING | UTF8_STRING))?;
    Ok(string)
}

/// The names in an extension value that may be written in pieces, for [`ber`].
pub fn implicit_strings(depth: usize, tag: u8) -> bool {
    depth == 1 && matches!(tag, 0xa1 | 0xa2 | 0xa6 | 0xa7)
}

/// A checked list of names that owns its bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GeneralNames(Vec<u8>);

impl GeneralNames {
    pub fn new(names: Reader) -> Result<Self> {
        Self::read_plain(names).or_else(|_| Self::from_extension(&der::encode(der::SEQUENCE, &[names.rest()])))
    }

    /// Decodes the value of a SAN extension, or of another with the same syntax.
    pub fn from_extension(value: &[u8]) -> Result<Self> {
        ber::read_leniently(value, implicit_strings, |value| Self::read_plain(Reader::new(value).list(der::SEQUENCE)?))
    }

    fn read_plain(names: Reader) -> Result<Self> {
        let mut remaining = names;
        while !remaining.is_empty() {
            GeneralName::read(&mut remaining)?;
        }
        Ok(Self(names.rest().to_vec()))
    }

    /// Reads an optional `[number] IMPLICIT GeneralNames`.
    pub fn read_optional(fields: &mut Reader, number: u8) -> Result<Option<Self>> {
        fields.optional_list(constructed(number))?.map(Self::new).transpose()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = GeneralName<'_>> + Clone {
        Reader::new(&self.0).checked_items(GeneralName::read)
    }

    pub fn directory_names(&self) -> impl Iterator<Item = CanonicalName> {
        self.iter().filter_map(|name| match name {
            GeneralName::Directory(name) => Some(name.canonical()),
            _ => None,
        })
    }

    /// Each name in a form that is equal exactly when the names are.
    pub fn comparable(&self) -> impl Iterator<Item = Vec<u8>> {
        Reader::new(&self.0).checked_items(Reader::element).map(|element| match GeneralName::from_element(element) {
            Ok(GeneralName::Directory(name)) => comparable_directory(&name.canonical()),
            _ => [&[element.tag], element.value].concat(),
        })
    }
}

/// A directory name in the form of [`GeneralNames::comparable`].
pub fn comparable_directory(name: &CanonicalName) -> Vec<u8> {
    [&[constructed(4)], name.as_bytes()].concat()
}
