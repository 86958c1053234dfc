//! What requests and responses have in common.

use crate::cert::der::{self, Element, Error, Header, Reader, Result};
use crate::cert::extension::Extensions;

/// Larger messages are refused from their header alone. Real ones stay under 10 KiB.
pub const MAX_MESSAGE_BYTES: usize = 4 << 20;

crate::oids! {
    BASIC_RESPONSE = "1.3.6.1.5.5.7.48.1.1";
    NONCE = "1.3.6.1.5.5.7.48.1.2";
}

/// The SEQUENCE at the start of `input`.
pub fn open(input: &[u8]) -> Result<Element<'_>> {
    let header = Header::read(input)?;
    if header.length.is_some_and(|length| length > MAX_MESSAGE_BYTES.saturating_sub(header.size)) {
        return Err(Error::TooLarge);
    }
    Reader::new(input).tagged(der::SEQUENCE)
}

/// Runs `read`, and also gives the bytes that it took.
pub fn with_raw<'a, T>(
    reader: &mut Reader<'a>,
    read: impl FnOnce(&mut Reader<'a>) -> Result<T>,
) -> Result<(T, &'a [u8])> {
    let start = reader.rest();
    let value = read(reader)?;
    Ok((value, &start[..start.len() - reader.rest().len()]))
}

/// An optional `[number] EXPLICIT Extensions`.
pub fn read_extensions<'a>(fields: &mut Reader<'a>, number: u8) -> Result<Extensions<'a>> {
    Ok(fields.explicit(number, Extensions::read)?.unwrap_or_default())
}

/// The undecoded value of the nonce extension. As in OpenSSL, only the first one counts.
pub fn nonce_of(extensions: Extensions) -> Option<Vec<u8>> {
    extensions.iter().find(|extension| extension.oid == NONCE).map(|extension| extension.value.to_vec())
}

/// The value of the extension that carries `nonce` (RFC 8954, 2.1).
pub fn encode_nonce(nonce: &[u8]) -> Vec<u8> {
    der::encode(der::OCTET_STRING, &[nonce])
}
