//! The syntax of RFC 3779's address and AS resources. We do not validate them, but a malformed
//! extension makes a certificate invalid, as it does in OpenSSL.

use super::der::{self, Reader, Result};

/// `NULL` to inherit, or a list of single values and of ranges.
fn read_choice(fields: &mut Reader, read_value: fn(&mut Reader) -> Result<()>) -> Result<()> {
    if let Some(null) = fields.optional(der::NULL)? {
        return der::ensure(null.is_empty());
    }
    let items = fields.list(der::SEQUENCE)?.collect(|list| match list.optional(der::SEQUENCE)? {
        Some(range) => der::read_all(range, |ends| read_value(ends).and_then(|()| read_value(ends))),
        None => read_value(list),
    });
    items.map(drop)
}

/// IPAddrBlocks (2.2.3).
pub(super) fn read_addresses(value: &mut Reader) -> Result<()> {
    let families = value.list(der::SEQUENCE)?.collect(|list| {
        der::read_all(list.value(der::SEQUENCE)?, |family| {
            family.value(der::OCTET_STRING)?;
            read_choice(family, |address| address.bits().map(drop))
        })
    });
    families.map(drop)
}

/// ASIdentifiers (3.2.3).
pub(super) fn read_systems(value: &mut Reader) -> Result<()> {
    der::read_all(value.value(der::SEQUENCE)?, |fields| {
        for number in [0, 1] {
            fields.explicit(number, |choice| read_choice(choice, |id| id.integer().map(drop)))?;
        }
        Ok(())
    })
}
