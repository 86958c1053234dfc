//! DER files, and the names of other binary files that get taken for certificates.

use x509check::cert::der::{self, BIT_STRING, ENUMERATED, INTEGER, OCTET_STRING, OID, Reader, SEQUENCE};
use x509check::cert::{Certificate, Crl, ber};

use super::contents::Contents;
use super::pkcs7;
use crate::output::Result;

pub const PRIVATE_KEY: &str = "a private key";
pub const PUBLIC_KEY: &str = "a public key";
pub const REQUEST: &str = "a certificate request";

/// No text starts with a long length. A short one is also a digit 0 and a letter, so it must fit exactly.
pub fn is_asn1(bytes: &[u8]) -> bool {
    match bytes {
        [SEQUENCE, 0x80..=0x84, ..] => true,
        [SEQUENCE, length, rest @ ..] => usize::from(*length) == rest.len(),
        _ => false,
    }
}

pub fn container(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [0xfd, b'7', b'z', b'X', b'Z', ..] => "a compressed file",
        [0xfe, 0xed, 0xfe, 0xed, ..] | [0xce, 0xce, 0xce, 0xce, ..] => {
            "a Java key store (`keytool -importkeystore` turns it into PKCS#12)"
        }
        [0x7f, b'E', b'L', b'F', ..] => "a program",
        [b'%', b'P', b'D', b'F', ..] => "a PDF document",
        [b'{', b'\\', b'r', b't', b'f', ..] => "a rich text document",
        _ if bytes.get(257..262) == Some(b"ustar") => "a tar archive",
        _ => return None,
    })
}

/// Reads structures that follow one another, up to the padding that an editor or a device adds.
pub fn read(mut bytes: &[u8], contents: &mut Contents) -> Result<()> {
    loop {
        let size = ber::element_size(bytes).map_err(|error| format!("the DER is damaged: {error}"))?;
        let (element, rest) = bytes.split_at(size);
        read_one(element, contents)?;
        if rest.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0) {
            return Ok(());
        }
        if rest[0] != SEQUENCE {
            return Err(
                "other data follows the DER; to join files, convert each with `x509check show --pem`".to_owned()
            );
        }
        bytes = rest;
    }
}

fn read_one(element: &[u8], contents: &mut Contents) -> Result<()> {
    let error = match Certificate::parse(element) {
        Ok(certificate) => {
            contents.certificates.push(certificate.into());
            return Ok(());
        }
        Err(error) => error,
    };
    if let Ok((crl, _)) = Crl::parse_prefix(element) {
        contents.crls.push(crl.into());
        return Ok(());
    }
    let flat = ber::flatten(element, ber::no_implicit_strings).unwrap_or_default();
    let fields = Reader::new(&flat).sequence().unwrap_or_default();
    let other = match tags(fields)[..] {
        [OID, ..] => return pkcs7::read(fields, contents).map_err(|error| format!("the PKCS#7 is damaged: {error}")),
        [INTEGER, SEQUENCE] | [INTEGER, SEQUENCE, SEQUENCE] => return contents.add_archive(element),
        [INTEGER, SEQUENCE, OCTET_STRING, ..] | [INTEGER, OCTET_STRING, ..] => PRIVATE_KEY,
        [INTEGER, INTEGER, INTEGER, INTEGER, ..] | [SEQUENCE, OCTET_STRING] => PRIVATE_KEY,
        [SEQUENCE, BIT_STRING] => PUBLIC_KEY,
        [INTEGER, INTEGER, ..] => "a public key or key parameters",
        [ENUMERATED, ..] => {
            contents.responses.push(element.to_vec());
            return Ok(());
        }
        [SEQUENCE] => "an OCSP request",
        [SEQUENCE, SEQUENCE, BIT_STRING] if is_request(fields) => REQUEST,
        _ => return Err(format!("this is DER, but no well-formed certificate or CRL: {error}")),
    };
    contents.holds_key |= other == PRIVATE_KEY;
    contents.found(other);
    Ok(())
}

/// The first few, which are enough to tell the structures apart.
fn tags(fields: Reader) -> Vec<u8> {
    fields.checked_items(Reader::element).map(|field| field.tag).take(5).collect()
}

/// RFC 2986, 4.1.
fn is_request(mut fields: Reader) -> bool {
    fields.sequence().is_ok_and(|info| tags(info) == [INTEGER, SEQUENCE, SEQUENCE, der::constructed(0)])
}
