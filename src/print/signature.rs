//! A signature and its algorithm as text.

use super::number::{hex, hex_lines, labelled_number, object};
use crate::cert::algorithm::{AlgorithmId, SignatureAlgorithm};
use crate::cert::der::{self, Reader};
use crate::cert::oid;

const BYTES_PER_LINE: usize = 18;
const INDENT: usize = 8;

pub fn dump(bytes: &[u8], indent: usize) -> String {
    hex_lines(bytes, BYTES_PER_LINE, indent)
}

/// RFC 4055, 3.1. What is left out is marked as the default.
fn pss_fields(fields: &mut Reader) -> der::Result<[String; 4]> {
    let hash = |reader: &mut Reader| Ok(object(AlgorithmId::read(reader)?.oid).into_owned());
    let mask = |reader: &mut Reader| {
        let function = AlgorithmId::read(reader)?;
        let inner = function.parameters.ok_or(der::Error::MissingField)?;
        Ok(format!("{} with {}", object(function.oid), der::read_all(inner.raw, hash)?))
    };
    let number = |reader: &mut Reader| Ok(hex(crate::cert::magnitude::Number::from(reader.integer()?).digits()));
    let or = |found: Option<String>, default| found.unwrap_or_else(|| format!("{default} (default)"));
    Ok([
        format!("Hash Algorithm: {}", or(fields.explicit(0, hash)?, "sha1")),
        format!("Mask Algorithm: {}", or(fields.explicit(1, mask)?, "mgf1 with sha1")),
        format!(" Salt Length: 0x{}", or(fields.explicit(2, number)?, "14")),
        format!("Trailer Field: 0x{}", or(fields.explicit(3, number)?, "01")),
    ])
}

fn pss_parameters(algorithm: AlgorithmId) -> String {
    let parameters = algorithm.parameters.filter(|found| found.tag == der::SEQUENCE);
    match parameters.and_then(|found| der::read_all(found.value, pss_fields).ok()) {
        Some(rows) => [String::new()].into_iter().chain(rows).map(|row| format!("{:INDENT$}{row}\n", "")).collect(),
        None => format!("{:INDENT$}(INVALID PSS PARAMETERS)\n", ""),
    }
}

fn dsa_numbers(signature: &[u8]) -> der::Result<String> {
    let mut pair = Reader::new(signature).sequence()?;
    Ok(labelled_number("r:   ", pair.integer()?.0, INDENT) + &labelled_number("s:   ", pair.integer()?.0, INDENT))
}

pub fn print(algorithm: AlgorithmId, signature: Option<&[u8]>) -> String {
    let title = if signature.is_some() { "\n    Signature Value:" } else { "" };
    let parameters = if algorithm.oid == oid::RSA_PSS { pss_parameters(algorithm) } else { "\n".to_owned() };
    let is_dsa = matches!(SignatureAlgorithm::identify(algorithm), Some(SignatureAlgorithm::Dsa(_)));
    let value =
        signature.map(|bytes| dsa_numbers(bytes).ok().filter(|_| is_dsa).unwrap_or_else(|| dump(bytes, INDENT)));
    format!("    Signature Algorithm: {}{title}{parameters}{}", object(algorithm.oid), value.unwrap_or_default())
}
