//! PEM after editors, shells and configuration files have had their way with it.

use x509check::cert::pem::{self, Block};
use x509check::cert::text::printable_prefix;
use x509check::cert::{Certificate, Crl};

use super::binary::{self, PRIVATE_KEY, PUBLIC_KEY, REQUEST};
use super::contents::Contents;
use crate::output::Result;

const BEGIN: &str = "-----BEGIN ";
const END: &str = "-----END ";
const DASHES: &str = "-----";

/// The file as text with plain line ends, and with its comment lines blank.
///
/// PEM is ASCII, so dropping zero bytes reads UTF-16 and UTF-32 in either byte order, with or
/// without a mark, and even appended to a file in another encoding.
pub fn decode(bytes: &[u8]) -> String {
    let narrow: Vec<u8> = bytes.iter().copied().filter(|byte| *byte != 0).collect();
    let text = String::from_utf8_lossy(&narrow);
    let is_comment = |line: &str| ["#", ";"].iter().any(|sign| line.starts_with(sign));
    let lines = text.lines().flat_map(|line| line.split('\r')).map(|line| line.trim_start_matches(is_filler));
    lines.flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]).collect()
}

/// Space of any kind, and what is left of a byte-order mark.
fn is_filler(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | char::REPLACEMENT_CHARACTER)
}

/// Decodes base64 with any spacing, and with the escapes of a JSON string or a shell variable.
pub fn base64(text: &str) -> Option<Vec<u8>> {
    let escapes = [("\\n", ""), ("\\r", ""), ("\\/", "/")];
    let mut text = escapes.iter().fold(text.to_owned(), |text, (escape, meaning)| text.replace(escape, meaning));
    text.retain(|character| !is_filler(character));
    base64_simd::forgiving_decode_to_vec(text.as_bytes()).ok()
}

/// Whether a block may start after `before`. People disable one by putting a character in front of it.
fn may_precede_block(before: &str) -> bool {
    let before = before.trim_end_matches(|character| character != '\n' && is_filler(character));
    before.is_empty() || before.ends_with(['\n', '"', '\'', '=', ':', '>']) || before.ends_with("\\n")
}

/// Reads every block, and tells whether there was one.
pub fn read_pem(text: &str, contents: &mut Contents) -> Result<bool> {
    let (mut rest, mut any) = (text, false);
    while let Some((before, block)) = rest.split_once(BEGIN).filter(|(before, _)| !before.contains(END)) {
        let at_line = |cause: &str| {
            let line = text[..text.len() - block.len()].matches('\n').count() + 1;
            format!("line {line}: {cause}")
        };
        if !may_precede_block(before) {
            return Err(at_line("there is text in front of the BEGIN line"));
        }
        let (label, body) = block
            .split_once(DASHES)
            .filter(|(label, _)| !label.contains('\n'))
            .ok_or_else(|| at_line("the BEGIN line does not end in five dashes"))?;
        let (body, after) = body
            .split_once(&format!("{END}{label}{DASHES}"))
            .filter(|(body, _)| !body.contains(BEGIN))
            .ok_or_else(|| at_line(&pem::Error::BadEndLine.to_string()))?;
        read_block(label, body, contents).map_err(|cause| at_line(&cause))?;
        (rest, any) = (after, true);
    }
    match rest.find(END) {
        Some(at) => {
            let line = text[..text.len() - rest.len() + at].matches('\n').count() + 1;
            Err(format!("line {line}: a PEM block has no BEGIN line, or a damaged one"))
        }
        None => Ok(any),
    }
}

fn read_block(label: &str, body: &str, contents: &mut Contents) -> Result<()> {
    let kind = Block { label: label.to_owned(), ..Block::default() };
    let data = || base64(body).ok_or(pem::Error::BadBase64.to_string());
    if label == pem::TRUSTED_CERTIFICATE {
        let parsed = Certificate::parse_with_trust(&data()?);
        contents.certificates.push(parsed.map_err(|error| format!("the certificate is damaged: {error}"))?.0.into());
    } else if kind.is_crl() {
        let parsed = Crl::parse_prefix(&data()?);
        contents.crls.push(parsed.map_err(|error| format!("the CRL is damaged: {error}"))?.0.into());
    } else if kind.is_certificate() || matches!(label, "PKCS7" | "CMS" | "PKCS #7 SIGNED DATA") {
        // Some CAs hand out PKCS#7 under the label of a certificate.
        let mut block = Contents::default();
        binary::read(&data()?, &mut block)?;
        if kind.is_certificate() && block.certificates.is_empty() {
            return Err(block.instead_of("a certificate"));
        }
        contents.certificates.append(&mut block.certificates);
        contents.crls.append(&mut block.crls);
        if block.unordered {
            (contents.form, contents.unordered) = (block.form, true);
        }
        contents.other = contents.other.take().or(block.other);
    } else if label == "PKCS12" {
        contents.add_archive(&data()?)?;
    } else if label == "OCSP RESPONSE" {
        contents.responses.push(data()?);
    } else if label.contains("PRIVATE KEY") {
        contents.holds_key = true;
        contents.key_blocks.push((label.to_owned(), body.as_bytes().to_vec().into()));
        // It outranks the parameters that `openssl ecparam` writes in front of it.
        contents.other = Some(PRIVATE_KEY.to_owned());
    } else {
        contents.found(match label {
            _ if label.contains("PUBLIC KEY") => PUBLIC_KEY.to_owned(),
            _ if label.ends_with("CERTIFICATE REQUEST") => REQUEST.to_owned(),
            _ => format!("a PEM block labelled \"{}\"", printable_prefix(label.as_bytes(), 64)),
        });
    }
    Ok(())
}

/// A key's block, as tidy PEM would give it.
#[cfg(feature = "tls")]
pub fn key_block(label: &str, body: &[u8]) -> Result<Block> {
    let body = String::from_utf8_lossy(body);
    let (headers, data): (Vec<_>, Vec<_>) = body.split_inclusive('\n').partition(|line| line.contains(':'));
    let data = base64(&data.concat()).ok_or(pem::Error::BadBase64.to_string())?;
    Ok(Block { label: label.to_owned(), headers: headers.concat().into_bytes(), data })
}

/// Names text that has no PEM block.
pub fn identify(text: &str) -> &'static str {
    let text = text.trim_start_matches(is_filler);
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    match text {
        "" => "empty",
        _ if text.contains("BEGIN CERTIFICATE") => "PEM whose BEGIN line lacks its five plain dashes",
        _ if starts(&["ssh-", "ecdsa-sha2-", "---- BEGIN SSH2"]) => "an SSH key",
        _ if starts(&["PuTTY-User-Key-File"]) => PRIVATE_KEY,
        _ if starts(&["Certificate:"]) => "a description of a certificate without its PEM block",
        _ if starts(&["<"]) => "an HTML or XML page",
        _ => "neither PEM nor DER",
    }
}
