//! The envelope that certificates, CRLs and OCSP responses share.

use super::algorithm::AlgorithmId;
use super::ber;
use super::der::{self, Bits, Error, Header, Reader, Result, Span};

/// Signed bytes with their signature.
#[derive(Clone, Copy, Debug)]
pub struct Signed<'a> {
    pub message: &'a [u8],
    pub algorithm: AlgorithmId<'a>,
    pub signature: Bits<'a>,
}

/// Where the parts of a certificate or CRL lie in the bytes that it owns.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Envelope {
    pub whole: Span,
    pub message: Span,
    /// The algorithm and the signature.
    pub trailer: Span,
}

impl Envelope {
    pub fn signed(self, bytes: &[u8]) -> Option<Signed<'_>> {
        let mut trailer = Reader::new(self.trailer.of(bytes));
        let algorithm = AlgorithmId::read(&mut trailer).ok()?;
        Some(Signed { message: self.message.of(bytes), algorithm, signature: trailer.bits().ok()? })
    }
}

/// A signed object, parsed. `fields` locates its fields in `bytes`.
pub(super) struct Opened<F> {
    pub bytes: Box<[u8]>,
    pub envelope: Envelope,
    pub fields: F,
    /// How much of the input it took.
    pub consumed: usize,
}

/// Reads the fields of a message; the first argument is what spans are relative to.
pub(super) type ReadFields<F> = fn(&[u8], Reader) -> Result<F>;

/// Parses the signed object at the start of `input`, which may hold `limit` bytes.
#[inline]
pub(super) fn open<F>(input: &[u8], limit: usize, read_fields: ReadFields<F>) -> Result<Opened<F>> {
    let header = Header::read(input)?;
    if header.tag != der::SEQUENCE {
        return Err(Error::WrongTag);
    }
    let consumed = match header.length {
        Some(length) if length > limit.saturating_sub(header.size) => return Err(Error::TooLarge),
        Some(length) => header.size + length,
        None if input.len() > limit => ber::element_size(&input[..limit]).map_err(|_| Error::TooLarge)?,
        None => ber::element_size(input)?,
    };
    let whole = input.get(..consumed).ok_or(Error::Truncated)?;
    match open_der(whole, read_fields) {
        Ok((envelope, fields)) => Ok(Opened { bytes: whole.into(), envelope, fields, consumed }),
        Err(Error::NotDefinite) => open_ber(whole, read_fields),
        Err(error) => open_ber(whole, read_fields).map_err(|_| error),
    }
}

#[inline]
fn open_der<F>(whole: &[u8], read_fields: ReadFields<F>) -> Result<(Envelope, F)> {
    let outer = Reader::new(whole).tagged(der::SEQUENCE)?;
    let mut parts = Reader::new(outer.value);
    let message = parts.tagged(der::SEQUENCE)?;
    let trailer = parts.rest();
    let algorithm = parts.rest();
    let algorithm_oid = { parts }.sequence()?.rest();
    AlgorithmId::read(&mut parts)?;
    let signature = parts.rest();
    parts.bits()?;
    parts.finish()?;
    // The signature does not cover these headers, so padding them must not make a new identity.
    if [whole, algorithm, algorithm_oid, signature].into_iter().any(has_padded_length) {
        return Err(Error::NotDefinite);
    }
    let span = |part| Span::locate(whole, part);
    let envelope = Envelope { whole: span(whole), message: span(message.raw), trailer: span(trailer) };
    Ok((envelope, read_fields(whole, Reader::new(message.value))?))
}

fn has_padded_length(element: &[u8]) -> bool {
    matches!(element, [_, 0x81, 0..0x80, ..] | [_, 0x82..=0xff, 0, ..])
}

/// Keeps the message as it was signed inside a rewritten envelope, as OpenSSL writes it
/// back, and after that a rewritten message from which the fields are read.
#[cold]
fn open_ber<F>(whole: &[u8], read_fields: ReadFields<F>) -> Result<Opened<F>> {
    let inside = &whole[Header::read(whole)?.size..];
    let original = &inside[..ber::element_size(inside)?];
    let flat = ber::flatten(whole, ber::no_implicit_strings)?;
    let mut parts = Reader::new(&flat).sequence()?;
    let message = parts.value(der::SEQUENCE)?;
    let trailer = parts.rest();
    AlgorithmId::read(&mut parts)?;
    parts.bits()?;
    parts.finish()?;

    let mut bytes = der::encode(der::SEQUENCE, &[original, trailer]);
    let end = bytes.len();
    bytes.extend_from_slice(message);
    let trailer_at = end - trailer.len();
    let span = |from: usize, to: usize| Span::locate(&bytes, &bytes[from..to]);
    let envelope = Envelope {
        whole: span(0, end),
        message: span(trailer_at - original.len(), trailer_at),
        trailer: span(trailer_at, end),
    };
    let fields = read_fields(&bytes, Reader::new(&bytes[end..]))?;
    Ok(Opened { bytes: bytes.into(), envelope, fields, consumed: whole.len() })
}
