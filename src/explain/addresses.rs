//! Where a certificate says that its issuer, its CRLs and its OCSP responder are.

use crate::cert::der::{self, Reader, constructed};
use crate::cert::extension::Extensions;
use crate::cert::general_name::{GeneralName, GeneralNames};
use crate::cert::profile::read_access_descriptions;
use crate::cert::{Certificate, Crl, oid};

crate::oids! {
    AD_CA_ISSUERS = "1.3.6.1.5.5.7.48.2";
}

fn url(name: GeneralName) -> Option<Vec<u8>> {
    if let GeneralName::Uri(url) = name { Some(url.to_vec()) } else { None }
}

fn access_urls(certificate: &Certificate, method: &[u8]) -> Vec<Vec<u8>> {
    let read = |value: &mut Reader| {
        let descriptions = read_access_descriptions(value)?.into_iter();
        Ok(descriptions.filter(|(kind, _)| *kind == method).filter_map(|(_, name)| url(name)).collect())
    };
    certificate.extensions().decode(oid::AUTHORITY_INFO_ACCESS, read).ok().flatten().unwrap_or_default()
}

pub fn issuer_urls(certificate: &Certificate) -> Vec<Vec<u8>> {
    access_urls(certificate, AD_CA_ISSUERS)
}

pub fn ocsp_urls(certificate: &Certificate) -> Vec<Vec<u8>> {
    access_urls(certificate, oid::AD_OCSP)
}

pub fn crl_urls(certificate: &Certificate) -> Vec<Vec<u8>> {
    distribution_points(certificate).iter().flat_map(GeneralNames::iter).filter_map(url).collect()
}

/// Where the delta CRLs are, by a certificate's or a CRL's extensions (RFC 5280, 4.2.1.15 and 5.2.6).
pub fn delta_urls(extensions: Extensions) -> Vec<Vec<u8>> {
    points(extensions, oid::FRESHEST_CRL).iter().flat_map(GeneralNames::iter).filter_map(url).collect()
}

/// The full name at the start of a distribution point, or of an issuing one.
fn read_point(list: &mut Reader) -> der::Result<GeneralNames> {
    let Some(name) = list.sequence()?.optional(constructed(0))? else { return Ok(GeneralNames::default()) };
    Ok(GeneralNames::read_optional(&mut Reader::new(name), 0)?.unwrap_or_default())
}

fn points(extensions: Extensions, oid: &[u8]) -> Vec<GeneralNames> {
    let read = |value: &mut Reader| value.list(der::SEQUENCE)?.collect(read_point);
    extensions.decode(oid, read).ok().flatten().unwrap_or_default()
}

pub(super) fn distribution_points(certificate: &Certificate) -> Vec<GeneralNames> {
    points(certificate.extensions(), oid::CRL_DISTRIBUTION_POINTS)
}

pub fn issuing_point(crl: &Crl) -> GeneralNames {
    crl.extensions().decode(oid::ISSUING_DISTRIBUTION_POINT, read_point).ok().flatten().unwrap_or_default()
}
