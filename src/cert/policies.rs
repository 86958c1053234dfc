//! The four extensions that policy processing reads (RFC 5280, 4.2.1.4, 5, 11 and 14).

use std::collections::BTreeSet;

use super::der::{self, Reader, Result, implicit};
use super::profile::read_count;
use super::{Certificate, oid};

pub type PolicyId = Vec<u8>;

#[derive(Debug, Default)]
pub struct Policies {
    /// `None` without a certificate policies extension.
    pub asserted: Option<BTreeSet<PolicyId>>,
    /// From the issuer's domain to the subject's.
    pub mappings: Vec<(PolicyId, PolicyId)>,
    pub require_explicit: Option<i64>,
    pub inhibit_mapping: Option<i64>,
    pub inhibit_any: Option<i64>,
}

impl Policies {
    pub fn of(certificate: &Certificate) -> Result<Self> {
        let extensions = certificate.extensions();
        let (require_explicit, inhibit_mapping) =
            extensions.decode(oid::POLICY_CONSTRAINTS, read_constraints)?.unwrap_or_default();
        let mut policies = Self { require_explicit, inhibit_mapping, ..Self::default() };
        policies.asserted = extensions.decode(oid::CERTIFICATE_POLICIES, read_asserted)?;
        // Without policies the graph is empty from here on, so OpenSSL reads no further.
        if policies.asserted.is_some() {
            policies.mappings = extensions.decode(oid::POLICY_MAPPINGS, read_mappings)?.unwrap_or_default();
            let read_skip = |value: &mut Reader| read_count(value, der::INTEGER)?.ok_or(der::Error::WrongTag);
            policies.inhibit_any = extensions.decode(oid::INHIBIT_ANY_POLICY, read_skip)?;
        }
        Ok(policies)
    }
}

fn read_constraints(value: &mut Reader) -> Result<(Option<i64>, Option<i64>)> {
    der::read_all(value.value(der::SEQUENCE)?, |fields| {
        der::ensure(!fields.is_empty())?;
        Ok((read_count(fields, implicit(0))?, read_count(fields, implicit(1))?))
    })
}

fn read_asserted(value: &mut Reader) -> Result<BTreeSet<PolicyId>> {
    let mut list = value.list(der::SEQUENCE)?;
    let mut policies = BTreeSet::new();
    while !list.is_empty() {
        der::read_all(list.value(der::SEQUENCE)?, |fields| {
            der::ensure(policies.insert(fields.oid()?.to_vec()))?;
            fields.optional_list(der::SEQUENCE)?.unwrap_or_default().collect(read_qualifier)
        })?;
    }

    Ok(policies)
}

/// The two qualifiers of RFC 5280 must have their types. Any other is opaque.
fn read_qualifier(list: &mut Reader) -> Result<()> {
    der::read_all(list.value(der::SEQUENCE)?, |fields| match fields.oid()? {
        oid::QUALIFIER_CPS => fields.value(der::IA5_STRING).map(drop),
        oid::QUALIFIER_USER_NOTICE => der::read_all(fields.value(der::SEQUENCE)?, read_user_notice),
        _ => fields.any_field().map(drop),
    })
}

fn read_user_notice(fields: &mut Reader) -> Result<()> {
    if let Some(reference) = fields.optional(der::SEQUENCE)? {
        der::read_all(reference, |reference| {
            read_display_text(reference)?;
            reference.list(der::SEQUENCE)?.collect(Reader::integer)
        })?;
    }
    if fields.is_empty() { Ok(()) } else { read_display_text(fields) }
}

fn read_display_text(fields: &mut Reader) -> Result<()> {
    der::ensure(matches!(fields.any()?.tag, der::IA5_STRING | der::VISIBLE_STRING | der::BMP_STRING | der::UTF8_STRING))
}

fn read_mappings(value: &mut Reader) -> Result<Vec<(PolicyId, PolicyId)>> {
    let mappings = value.list(der::SEQUENCE)?.collect(|list| {
        let (from, to) = der::read_all(list.value(der::SEQUENCE)?, |pair| Ok((pair.oid()?, pair.oid()?)))?;
        der::ensure(from != oid::ANY_POLICY && to != oid::ANY_POLICY)?;
        Ok((from.to_vec(), to.to_vec()))
    })?;
    der::ensure(!mappings.is_empty())?;
    Ok(mappings)
}
