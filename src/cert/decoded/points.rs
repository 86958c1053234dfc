//! CRL distribution points (RFC 5280, 4.2.1.13 and 5.2.5).

use der::{Decode, Encode};
use x509_cert::ext::pkix::crl::dp::{self, ReasonFlags};
use x509_cert::ext::pkix::name::DistributionPointName;

use super::{BitList, Result, each, names_of};
use crate::cert::der::{Reader, SEQUENCE, encode};
use crate::cert::general_name::GeneralNames;
use crate::cert::name::Name;

#[derive(Debug)]
pub enum PointName {
    Full(GeneralNames),
    /// The encoding of a checked [`Name`] that has the one RDN.
    Relative(Vec<u8>),
}

#[derive(Debug)]
pub struct DistributionPoint {
    pub name: Option<PointName>,
    pub reasons: Option<BitList>,
    pub issuer: Option<GeneralNames>,
}

#[derive(Debug)]
pub struct IssuingPoint {
    pub name: Option<PointName>,
    pub only_users: bool,
    pub only_cas: bool,
    pub only_reasons: Option<BitList>,
    pub indirect: bool,
    pub only_attributes: bool,
}

fn point_name(name: DistributionPointName) -> Result<PointName> {
    match name {
        DistributionPointName::FullName(names) => names_of(&names).map(PointName::Full),
        DistributionPointName::NameRelativeToCRLIssuer(rdn) => {
            let name = encode(SEQUENCE, &[&rdn.to_der()?]);
            Name::read(&mut Reader::new(&name))?;
            Ok(PointName::Relative(name))
        }
    }
}

fn reasons(flags: ReasonFlags) -> Result<BitList> {
    BitList::decode(&flags.to_der()?)
}

pub(super) fn list(value: &[u8]) -> Result<Vec<DistributionPoint>> {
    each(Vec::from_der(value)?, |point: dp::DistributionPoint| {
        Ok(DistributionPoint {
            name: point.distribution_point.map(point_name).transpose()?,
            reasons: point.reasons.map(reasons).transpose()?,
            issuer: point.crl_issuer.as_ref().map(names_of).transpose()?,
        })
    })
}

pub(super) fn issuing(value: &[u8]) -> Result<IssuingPoint> {
    let point = dp::IssuingDistributionPoint::from_der(value)?;
    Ok(IssuingPoint {
        name: point.distribution_point.map(point_name).transpose()?,
        only_users: point.only_contains_user_certs,
        only_cas: point.only_contains_ca_certs,
        only_reasons: point.only_some_reasons.map(reasons).transpose()?,
        indirect: point.indirect_crl,
        only_attributes: point.only_contains_attribute_certs,
    })
}
