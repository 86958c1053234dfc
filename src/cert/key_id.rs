//! The authority key identifier of a certificate or CRL (RFC 5280, 4.2.1.1).

use super::Certificate;
use super::der::{self, Reader, Result, implicit};
use super::general_name::GeneralNames;
use super::name::CanonicalName;

#[derive(Clone, Debug)]
pub struct AuthorityKeyId {
    pub key_id: Option<Vec<u8>>,
    pub issuer: Option<GeneralNames>,
    pub serial: Option<Vec<u8>>,
    /// The first directory name in `issuer`, which is the one that counts.
    pub issuer_name: Option<CanonicalName>,
}

/// How a certificate differs from the one that an authority key identifier describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyIdMismatch {
    KeyId,
    IssuerOrSerial,
}

impl AuthorityKeyId {
    pub(super) fn read(value: &mut Reader) -> Result<Self> {
        der::read_all(value.value(der::SEQUENCE)?, |fields| {
            let key_id = fields.optional(implicit(0))?.map(<[u8]>::to_vec);
            let issuer = GeneralNames::read_optional(fields, 1)?;
            let serial = fields.optional_integer(implicit(2))?.map(|serial| serial.0.to_vec());
            let issuer_name = issuer.as_ref().and_then(|names| names.directory_names().next());
            Ok(Self { key_id, issuer, serial, issuer_name })
        })
    }

    pub fn describes(&self, issuer: &Certificate) -> std::result::Result<(), KeyIdMismatch> {
        self.compare(issuer, issuer.profile().subject_key_id.as_deref())
    }

    pub(super) fn compare(
        &self,
        issuer: &Certificate,
        key_id: Option<&[u8]>,
    ) -> std::result::Result<(), KeyIdMismatch> {
        if self.key_id.as_deref().zip(key_id).is_some_and(|(wanted, found)| wanted != found) {
            return Err(KeyIdMismatch::KeyId);
        }
        let other_serial = self.serial.as_deref().is_some_and(|serial| serial != issuer.serial().0);
        let other_issuer = self.issuer_name.as_ref().is_some_and(|name| name != issuer.canonical_issuer());
        if other_serial || other_issuer { Err(KeyIdMismatch::IssuerOrSerial) } else { Ok(()) }
    }
}
