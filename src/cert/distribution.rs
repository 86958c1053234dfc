//! CRL distribution points, as certificates (RFC 5280, 4.2.1.13) and CRLs (5.2.5) name them.

use std::collections::BTreeSet;

use super::Certificate;
use super::der::{self, Reader, Result, constructed, implicit};
use super::general_name::{GeneralNames, comparable_directory};
use super::name::{CanonicalName, Rdn};

/// Every ReasonFlags bit that names a reason, in the layout of [`der::Bits::named`].
pub const ALL_REASONS: u16 = 0x807f;

/// The names of one distribution point, with a relative name made whole.
#[derive(Clone, Debug)]
pub struct PointNames(BTreeSet<Vec<u8>>);

impl PointNames {
    fn read(choice: &mut Reader, crl_issuer: &CanonicalName) -> Result<Self> {
        if let Some(full) = GeneralNames::read_optional(choice, 0)? {
            return Ok(Self(full.comparable().collect()));
        }
        let relative = CanonicalName::from_rdns([Rdn::new(choice.list(constructed(1))?)?].into_iter(), 0);
        Ok(Self([comparable_directory(&crl_issuer.join(&relative))].into()))
    }

    pub fn intersects(&self, other: &Self) -> bool {
        self.0.intersection(&other.0).next().is_some()
    }
}

#[derive(Clone, Debug)]
pub struct DistributionPoint {
    /// Still encoded, because only revocation checks need it.
    name: Option<Vec<u8>>,
    pub reasons: u16,
    /// The directory names of the CRL's issuer, where that is not the certificate's.
    pub crl_issuers: Option<Vec<CanonicalName>>,
    /// It has neither a name nor an issuer, which RFC 5280 forbids. It then covers no reason.
    pub is_blank: bool,
}

impl DistributionPoint {
    pub(super) fn read_list(value: &mut Reader) -> Result<Vec<Self>> {
        value.list(der::SEQUENCE)?.collect(|list| der::read_all(list.value(der::SEQUENCE)?, Self::read))
    }

    fn read(fields: &mut Reader) -> Result<Self> {
        let name = fields.optional(constructed(0))?;
        if let Some(name) = name {
            der::read_all(name, |choice| match GeneralNames::read_optional(choice, 0)? {
                Some(_) => Ok(()),
                None => Rdn::new(choice.list(constructed(1))?).map(drop),
            })?;
        }
        let reasons = read_reasons(fields, 1)?.unwrap_or(ALL_REASONS);
        let issuers = GeneralNames::read_optional(fields, 2)?;
        let is_blank = name.is_none() && issuers.as_ref().is_none_or(GeneralNames::is_empty);
        let reasons = if is_blank { 0 } else { reasons };
        let crl_issuers = issuers.map(|names| names.directory_names().collect());
        Ok(Self { name: name.map(<[u8]>::to_vec), reasons, crl_issuers, is_blank })
    }

    /// The names of this point of `certificate`, if it has any.
    pub fn names(&self, certificate: &Certificate) -> Option<PointNames> {
        let issuer = self.crl_issuers.iter().flatten().next().unwrap_or(certificate.canonical_issuer());
        let names = PointNames::read(&mut Reader::new(self.name.as_ref()?), issuer);
        Some(names.unwrap_or(PointNames(BTreeSet::new())))
    }
}

fn read_reasons(fields: &mut Reader, number: u8) -> Result<Option<u16>> {
    Ok(fields.optional_bits(implicit(number))?.map(|bits| bits.named() & ALL_REASONS))
}

/// The issuing distribution point: which certificates and reasons a CRL covers.
#[derive(Clone, Debug, Default)]
pub struct CrlScope {
    pub names: Option<PointNames>,
    pub only_users: bool,
    pub only_cas: bool,
    pub only_reasons: Option<u16>,
    pub indirect: bool,
    pub only_attributes: bool,
}

impl CrlScope {
    pub(super) fn read(value: &mut Reader, crl_issuer: &CanonicalName) -> Result<Self> {
        der::read_all(value.value(der::SEQUENCE)?, |fields| {
            Ok(Self {
                names: fields.explicit(0, |choice| PointNames::read(choice, crl_issuer))?,
                only_users: fields.flag(implicit(1))?,
                only_cas: fields.flag(implicit(2))?,
                only_reasons: read_reasons(fields, 3)?,
                indirect: fields.flag(implicit(4))?,
                only_attributes: fields.flag(implicit(5))?,
            })
        })
    }

    pub fn is_contradictory(&self) -> bool {
        u8::from(self.only_users) + u8::from(self.only_cas) + u8::from(self.only_attributes) > 1
    }
}
