//! The safes of a file and the bags in them (RFC 7292, 4.1 and 4.2).

use super::encryption::{SHA1_RC2_40, SHA1_RC2_128, decrypt};
use super::error::{Error, Result};
use super::password::{Budget, MAX_ITERATIONS, Password, Secret};
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::{self, Reader, constructed, implicit};
use crate::cert::{Certificate, Crl, ber};

crate::oids! {
    DATA = "1.2.840.113549.1.7.1";
    ENCRYPTED_DATA = "1.2.840.113549.1.7.6";
    KEY_BAG = "1.2.840.113549.1.12.10.1.1";
    SHROUDED_KEY_BAG = "1.2.840.113549.1.12.10.1.2";
    CERT_BAG = "1.2.840.113549.1.12.10.1.3";
    CRL_BAG = "1.2.840.113549.1.12.10.1.4";
    SAFE_CONTENTS_BAG = "1.2.840.113549.1.12.10.1.6";
    FRIENDLY_NAME = "1.2.840.113549.1.9.20";
    LOCAL_KEY_ID = "1.2.840.113549.1.9.21";
    X509_CERTIFICATE = "1.2.840.113549.1.9.22.1";
    X509_CRL = "1.2.840.113549.1.9.23.1";
}

/// Bags may hold bags, though no common writer nests them.
const MAX_NESTING: usize = 4;

pub struct Item<T> {
    pub value: T,
    /// Not yet safe to print.
    pub friendly_name: Option<String>,
    pub local_key_id: Option<Vec<u8>>,
}

/// Each list is in the file's order. Bags of other kinds are passed over.
#[derive(Default)]
pub struct Contents {
    pub certificates: Vec<Item<Certificate>>,
    pub crls: Vec<Item<Crl>>,
    /// Each is a PKCS#8 PrivateKeyInfo.
    pub keys: Vec<Item<Secret>>,
    /// How many keys were not asked for, and so left unread.
    pub unread_keys: usize,
    /// OpenSSL 3 reads such a file only with its legacy provider.
    pub uses_rc2: bool,
}

/// Decrypts a PKCS#8 EncryptedPrivateKeyInfo, under any scheme that a PKCS#12 file may use.
pub fn decrypt_key(encoding: &[u8], password: &[u8]) -> Result<Secret> {
    unshroud(&flatten(encoding)?, &Password::new(Some(password), &Budget::new(MAX_ITERATIONS)))
}

fn unshroud(encoding: &[u8], password: &Password) -> Result<Secret> {
    let (scheme, ciphertext) = der::read_all(Reader::new(encoding).value(der::SEQUENCE)?, |fields| {
        Ok((AlgorithmId::read(fields)?, fields.value(der::OCTET_STRING)?))
    })?;
    decrypt(scheme, ciphertext, password)
}

/// All of `encoding` with definite lengths. It may hold a plain key.
pub(super) fn flatten(encoding: &[u8]) -> der::Result<Secret> {
    Reader::new(&encoding[ber::element_size(encoding)?..]).finish()?;
    ber::flatten(encoding, ber::no_implicit_strings).map(Secret::new)
}

/// A SEQUENCE that starts with an OID and an explicit `[0]`: those two, and the fields after them.
pub(super) fn read_typed<'a>(list: &mut Reader<'a>) -> der::Result<(&'a [u8], &'a [u8], Reader<'a>)> {
    let mut fields = list.sequence()?;
    Ok((fields.oid()?, fields.value(constructed(0))?, fields))
}

pub(super) fn octets(encoding: &[u8]) -> der::Result<&[u8]> {
    der::read_all(encoding, |value| value.value(der::OCTET_STRING))
}

pub(super) struct Opener<'a> {
    pub password: &'a Password<'a>,
    pub wants_keys: bool,
}

impl Opener<'_> {
    /// Reads an AuthenticatedSafe.
    pub fn read_safes(&self, encoding: &[u8]) -> Result<Contents> {
        let (encoding, mut contents) = (flatten(encoding)?, Contents::default());
        let mut safes = Reader::new(&encoding).sequence()?;
        while !safes.is_empty() {
            let bags = match read_typed(&mut safes)? {
                (DATA, value, _) => flatten(octets(value)?)?,
                (ENCRYPTED_DATA, value, _) => flatten(&self.decrypt_safe(value, &mut contents)?)?,
                (other, ..) => return Err(Error::Unsupported(other.to_vec())),
            };
            self.read_bags(&bags, 0, &mut contents)?;
        }
        Ok(contents)
    }

    /// EncryptedData (RFC 2315, 13).
    fn decrypt_safe(&self, encoding: &[u8], contents: &mut Contents) -> Result<Secret> {
        let mut fields = Reader::new(encoding).sequence()?;
        let (_version, mut info) = (fields.integer()?, fields.sequence()?);
        let (_content_type, scheme) = (info.oid()?, AlgorithmId::read(&mut info)?);
        contents.uses_rc2 |= matches!(scheme.oid, SHA1_RC2_40 | SHA1_RC2_128);
        let pieces = match info.optional(implicit(0))? {
            Some(whole) => vec![whole],
            None => Reader::new(info.value(constructed(0))?).collect(|piece| piece.value(der::OCTET_STRING))?,
        };
        decrypt(scheme, &pieces.concat(), self.password)
    }

    fn read_bags(&self, encoding: &[u8], depth: usize, contents: &mut Contents) -> Result<()> {
        let mut bags = Reader::new(encoding).sequence()?;
        while !bags.is_empty() {
            let (kind, value, attributes) = read_typed(&mut bags)?;
            match kind {
                KEY_BAG | SHROUDED_KEY_BAG if !self.wants_keys => contents.unread_keys += 1,
                KEY_BAG => contents.keys.push(item(Secret::new(value.to_vec()), attributes)?),
                SHROUDED_KEY_BAG => contents.keys.push(item(unshroud(value, self.password)?, attributes)?),
                CERT_BAG | CRL_BAG => match (kind, read_typed(&mut Reader::new(value))?) {
                    (CERT_BAG, (X509_CERTIFICATE, value, _)) => {
                        contents.certificates.push(item(Certificate::parse_prefix(octets(value)?)?.0, attributes)?);
                    }
                    (CRL_BAG, (X509_CRL, value, _)) => {
                        contents.crls.push(item(Crl::parse_prefix(octets(value)?)?.0, attributes)?);
                    }
                    _ => {}
                },
                SAFE_CONTENTS_BAG if depth == MAX_NESTING => return Err(der::Error::TooDeep.into()),
                SAFE_CONTENTS_BAG => self.read_bags(value, depth + 1, contents)?,
                _ => {}
            }
        }
        Ok(())
    }
}

fn item<T>(value: T, mut fields: Reader) -> der::Result<Item<T>> {
    let mut item = Item { value, friendly_name: None, local_key_id: None };
    let mut attributes = fields.optional_list(der::SET)?.unwrap_or_default();
    fields.finish()?;
    while !attributes.is_empty() {
        let mut attribute = attributes.sequence()?;
        match (attribute.oid()?, attribute.list(der::SET)?) {
            (FRIENDLY_NAME, mut values) => item.friendly_name = values.optional(der::BMP_STRING)?.map(narrow),
            (LOCAL_KEY_ID, mut values) => item.local_key_id = values.optional(der::OCTET_STRING)?.map(Vec::from),
            _ => {}
        }
    }
    Ok(item)
}

/// Writers put UTF-16 in this BMPString, and some a terminator too.
fn narrow(name: &[u8]) -> String {
    let units: Vec<_> = name.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect();
    String::from_utf16_lossy(units.strip_suffix(&[0]).unwrap_or(&units))
}
