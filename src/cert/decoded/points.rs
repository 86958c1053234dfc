//! CRL distribution points (RFC 5280, 4.2.1.13 and 5.2.5).

use super::BitList;
use crate::cert::der::{self, Reader, Result, constructed, implicit};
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

fn point_name(choice: &mut Reader) -> Result<PointName> {
    if let Some(names) = GeneralNames::read_optional(choice, 0)? {
        return Ok(PointName::Full(names));
    }
    let name = der::encode(der::SEQUENCE, &[&der::encode(der::SET, &[choice.list(constructed(1))?.rest()])]);
    Name::read(&mut Reader::new(&name))?;
    Ok(PointName::Relative(name))
}

pub(super) fn point(fields: &mut Reader) -> Result<DistributionPoint> {
    Ok(DistributionPoint {
        name: fields.explicit(0, point_name)?,
        reasons: fields.optional_bits(implicit(1))?.map(BitList::from),
        issuer: GeneralNames::read_optional(fields, 2)?,
    })
}

pub(super) fn issuing(fields: &mut Reader) -> Result<IssuingPoint> {
    Ok(IssuingPoint {
        name: fields.explicit(0, point_name)?,
        only_users: fields.flag(implicit(1))?,
        only_cas: fields.flag(implicit(2))?,
        only_reasons: fields.optional_bits(implicit(3))?.map(BitList::from),
        indirect: fields.flag(implicit(4))?,
        only_attributes: fields.flag(implicit(5))?,
    })
}
