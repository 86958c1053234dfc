//! The certificates and CRLs in PKCS#7 SignedData (RFC 2315, 9.1), as `.p7b` files hold them.

use x509check::cert::der::{self, Reader, constructed};
use x509check::cert::{Certificate, Crl};

use super::contents::{Contents, Form};

/// 1.2.840.113549.1.7.2
pub const SIGNED_DATA: &[u8] = &[0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x07, 0x02];

/// Reads the fields of a ContentInfo. It is only a container here, so no signature is checked.
pub fn read(mut fields: Reader, contents: &mut Contents) -> der::Result<()> {
    if fields.oid()? != SIGNED_DATA {
        contents.found("a PKCS#7 message that is not signed data");
        return Ok(());
    }
    let mut signed = fields.explicit(0, Reader::sequence)?.ok_or(der::Error::MissingField)?;
    let (_version, _digests, _content) = (signed.integer()?, signed.list(der::SET)?, signed.sequence()?);
    let mut members = |tag| signed.optional_list(tag)?.unwrap_or_default().collect(Reader::element);
    for member in members(constructed(0))? {
        contents.certificates.push(Certificate::parse(member.raw)?.into());
    }
    for member in members(constructed(1))? {
        contents.crls.push(Crl::parse_prefix(member.raw)?.0.into());
    }
    (contents.form, contents.unordered) = (Form::Pkcs7, true);
    contents.found("a PKCS#7 file with nothing in it");
    Ok(())
}
