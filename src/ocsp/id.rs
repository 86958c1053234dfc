//! CertID (RFC 6960, 4.1.1): how OCSP names a certificate.

use std::borrow::Cow;
use std::cmp::Ordering;

use ::der::asn1::{AnyRef, IntRef, ObjectIdentifier, OctetStringRef};
use ::der::{Encode, Sequence};
use x509_cert::spki::AlgorithmIdentifierRef;

use super::message;
use crate::cert::Certificate;
use crate::cert::algorithm::{AlgorithmId, Hash};
use crate::cert::der::{self, Integer, Reader, Result};

#[derive(Clone, Debug)]
pub struct CertId {
    der: Vec<u8>,
    issuer: IssuerId,
    serial: Vec<u8>,
}

/// An id as we write it.
#[derive(Sequence)]
struct Written<'a> {
    algorithm: AlgorithmIdentifierRef<'a>,
    name_hash: &'a OctetStringRef,
    key_hash: &'a OctetStringRef,
    serial: IntRef<'a>,
}

/// The part of an id that names the issuer. The hash's parameters are not compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IssuerId {
    pub algorithm: Vec<u8>,
    pub name_hash: Vec<u8>,
    pub key_hash: Vec<u8>,
}

impl IssuerId {
    fn new(hash: Hash, name: &[u8], issuer: &Certificate) -> Option<Self> {
        Some(Self {
            algorithm: hash.oid().to_vec(),
            name_hash: hash.digest(name).as_ref().to_vec(),
            key_hash: hash.digest(issuer.key_info()?.key.bytes).as_ref().to_vec(),
        })
    }

    /// The ids of `issuer` under every hash that we know.
    pub fn all_of(issuer: &Certificate) -> Vec<Self> {
        Hash::ALL.into_iter().filter_map(|hash| Self::new(hash, issuer.subject().der(), issuer)).collect()
    }
}

impl CertId {
    /// `None` if either certificate is blank. Most responders know only [`Hash::Sha1`].
    pub fn new(hash: Hash, certificate: &Certificate, issuer: &Certificate) -> Option<Self> {
        certificate.signed()?;
        Self::from_parts(IssuerId::new(hash, certificate.issuer().der(), issuer)?, certificate.serial()).ok()
    }

    /// An id with serial number 0, for comparing issuers.
    pub fn of_issuer(hash: Hash, issuer: &Certificate) -> Option<Self> {
        Self::from_parts(IssuerId::new(hash, issuer.subject().der(), issuer)?, Integer(&[0])).ok()
    }

    /// The id of the same algorithm with these fields; `None` if that cannot be written.
    pub fn with_fields(&self, name_hash: &[u8], key_hash: &[u8], serial: Integer) -> Option<Cow<'_, Self>> {
        if (name_hash, key_hash, serial.0) == (&self.issuer.name_hash, &self.issuer.key_hash, &self.serial) {
            return Some(Cow::Borrowed(self));
        }
        let issuer = IssuerId { name_hash: name_hash.into(), key_hash: key_hash.into(), ..self.issuer.clone() };
        Self::from_parts(issuer, serial).ok().map(Cow::Owned)
    }

    fn from_parts(issuer: IssuerId, serial: Integer) -> ::der::Result<Self> {
        let oid = ObjectIdentifier::from_bytes(&issuer.algorithm)?;
        let written = Written {
            algorithm: AlgorithmIdentifierRef { oid, parameters: Some(AnyRef::NULL) },
            name_hash: OctetStringRef::new(&issuer.name_hash)?,
            key_hash: OctetStringRef::new(&issuer.key_hash)?,
            serial: IntRef::new(serial.0)?,
        };
        Ok(Self { der: written.to_der()?, issuer, serial: serial.0.to_vec() })
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let whole = reader.tagged(der::SEQUENCE)?;
        der::read_all(whole.value, |fields| {
            let issuer = IssuerId {
                algorithm: AlgorithmId::read(fields)?.oid.to_vec(),
                name_hash: fields.value(der::OCTET_STRING)?.to_vec(),
                key_hash: fields.value(der::OCTET_STRING)?.to_vec(),
            };
            Ok(Self { der: whole.raw.to_vec(), issuer, serial: fields.integer()?.0.to_vec() })
        })
    }

    /// Parses the id at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let whole = message::open(input)?.raw;
        Ok((der::read_all(whole, Self::read)?, whole.len()))
    }

    pub fn der(&self) -> &[u8] {
        &self.der
    }

    pub fn issuer(&self) -> &IssuerId {
        &self.issuer
    }

    pub fn serial(&self) -> Integer<'_> {
        Integer(&self.serial)
    }

    /// Orders ids by their issuers. As in OpenSSL, a shorter field comes first.
    pub fn compare_issuer(&self, other: &Self) -> Ordering {
        fn key(id: &IssuerId) -> [(usize, &Vec<u8>); 3] {
            [&id.algorithm, &id.name_hash, &id.key_hash].map(|field| (field.len(), field))
        }
        key(&self.issuer).cmp(&key(&other.issuer))
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.compare_issuer(other).then_with(|| self.serial().cmp(&other.serial()))
    }
}
