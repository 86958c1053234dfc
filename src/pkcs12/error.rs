//! Why a file does not open.

use std::fmt;

use crate::cert::{der, oid};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    Malformed(der::Error),
    MacAbsent,
    /// The MAC differs, which damage causes too.
    WrongPassword,
    /// A part does not decrypt, though the MAC, if there is one, is right.
    Undecryptable,
    /// The OID of an algorithm or a content type.
    Unsupported(Vec<u8>),
    TooCostly,
}

pub(super) type Result<T> = std::result::Result<T, Error>;

impl From<der::Error> for Error {
    fn from(error: der::Error) -> Self {
        Self::Malformed(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Malformed(error) => write!(f, "the PKCS#12 file is damaged: {error}"),
            Self::MacAbsent => f.write_str("the PKCS#12 file has no MAC"),
            Self::WrongPassword => f.write_str("the password is wrong, or the PKCS#12 file is damaged"),
            Self::Undecryptable => f.write_str("the password does not decrypt every part of the PKCS#12 file"),
            Self::Unsupported(id) => {
                write!(f, "the PKCS#12 file is protected by {}, which is not supported", oid::short_name_or_digits(id))
            }
            Self::TooCostly => f.write_str("the PKCS#12 file asks for more password iterations than the limit"),
        }
    }
}

impl std::error::Error for Error {}
