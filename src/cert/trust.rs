//! The local trust settings of a `TRUSTED CERTIFICATE`.

use super::algorithm::AlgorithmId;
use super::der::{self, Reader, Result, constructed};

/// Uses, as OIDs, for which a certificate is trusted or distrusted.
#[derive(Clone, Debug, Default)]
pub struct TrustSettings {
    /// A list that is present but empty trusts nothing.
    pub trusted: Option<Vec<Vec<u8>>>,
    pub rejected: Option<Vec<Vec<u8>>>,
    /// The alias, key id and other fields, which are only carried along.
    labels: Vec<u8>,
}

impl TrustSettings {
    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let mut fields = reader.sequence()?;
        let mut uses = |tag| fields.optional_list(tag)?.map(|list| list.collect(|l| Ok(l.oid()?.to_vec()))).transpose();
        let (trusted, rejected) = (uses(der::SEQUENCE)?, uses(constructed(0))?);
        let labels = fields.rest().to_vec();
        fields.optional(der::UTF8_STRING)?;
        fields.optional(der::OCTET_STRING)?;
        fields.optional_list(constructed(1))?.unwrap_or_default().collect(AlgorithmId::read)?;
        fields.finish()?;
        Ok(Self { trusted, rejected, labels })
    }

    pub fn to_der(&self) -> Vec<u8> {
        let list = |tag, uses: &Option<Vec<Vec<u8>>>| {
            let Some(uses) = uses else { return Vec::new() };
            der::encode(tag, &[&uses.iter().flat_map(|oid| der::encode(der::OID, &[oid])).collect::<Vec<_>>()])
        };
        let (trusted, rejected) = (list(der::SEQUENCE, &self.trusted), list(constructed(0), &self.rejected));
        der::encode(der::SEQUENCE, &[&trusted, &rejected, &self.labels])
    }
}
