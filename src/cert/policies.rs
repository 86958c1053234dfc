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

fn read_qualifier(list: &mut Reader) -> Result<()> {
    der::read_all(list.value(der::SEQUENCE)?, |fields| fields.oid().and_then(|_| fields.any()).map(drop))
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
