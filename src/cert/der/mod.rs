//! A borrowing reader for definite-length ASN.1, and the few writers we need.
//!
//! Strict DER crates refuse encodings that OpenSSL reads, such as padded lengths and
//! a BOOLEAN written 0x01. Refusing a SAN that OpenSSL reads would revive the subject
//! fallback, so this reader follows OpenSSL. [`super::ber`] handles the rarer forms.

mod read;
mod span;
mod value;
mod write;

use std::fmt;

pub use read::{Element, Header, Reader, read_all};
pub use span::Span;
pub use value::{Bits, Integer, check_oid, check_value};
pub use write::{encode, encoded_size, write, write_length};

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
