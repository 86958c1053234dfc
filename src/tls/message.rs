//! Whole handshake messages out of records, and what the application is asked about in them (RFC 8446, 4).

use std::sync::Arc;

use super::credential::Chain;
use super::failure::Failure;
use super::hello::{OCSP, extension, find_extension};
use super::record::{Epoch, HEADER_BYTES as RECORD_HEADER_BYTES};
use super::suite::Version;
use super::vector::{array, numbers, only_vector, tagged, vector, vectors};
use crate::cert::Certificate;

pub const CLIENT_HELLO: u8 = 1;
pub const SERVER_HELLO: u8 = 2;
pub const NEW_SESSION_TICKET: u8 = 4;
pub const ENCRYPTED_EXTENSIONS: u8 = 8;
pub const CERTIFICATE: u8 = 11;
pub const SERVER_KEY_EXCHANGE: u8 = 12;
pub const CERTIFICATE_REQUEST: u8 = 13;
pub const SERVER_HELLO_DONE: u8 = 14;
pub const CERTIFICATE_VERIFY: u8 = 15;
pub const CLIENT_KEY_EXCHANGE: u8 = 16;
pub const FINISHED: u8 = 20;
pub const CERTIFICATE_STATUS: u8 = 22;
pub const KEY_UPDATE: u8 = 24;

const HEADER_BYTES: usize = 4;
/// rustls joins 65,535 bytes at most, and counts the headers of the four records.
const MAX_BYTES: usize = 0xffff - 4 * RECORD_HEADER_BYTES;

/// A handshake message, with its type and length.
pub(super) struct Message {
    pub bytes: Vec<u8>,
    pub epoch: Epoch,
}

impl Message {
    pub fn kind(&self) -> u8 {
        self.bytes[0]
    }

    pub fn body(&self) -> &[u8] {
        &self.bytes[HEADER_BYTES..]
    }
}

/// Joins the fragments of one direction.
#[derive(Default)]
pub(super) struct Fragments {
    bytes: Vec<u8>,
    epoch: Epoch,
}

impl Fragments {
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// No fragment is empty, and no message spans a change of keys (RFC 8446, 5.1).
    pub fn push(&mut self, epoch: Epoch, fragment: &[u8]) -> Result<(), Failure> {
        if fragment.is_empty() || (!self.is_empty() && epoch != self.epoch) {
            return Err(Failure::UnexpectedMessage);
        }
        self.epoch = epoch;
        self.bytes.extend(fragment);
        Ok(())
    }

    fn next_length(&self) -> Option<usize> {
        let [_, high, middle, low] = *self.bytes.first_chunk()?;
        Some(HEADER_BYTES + u32::from_be_bytes([0, high, middle, low]) as usize)
    }

    /// The next message that we have written.
    pub fn pop(&mut self) -> Option<Message> {
        let rest = self.bytes.split_off(self.next_length().filter(|length| *length <= self.bytes.len())?);
        Some(Message { bytes: std::mem::replace(&mut self.bytes, rest), epoch: self.epoch })
    }

    /// The peer's next message. One that ends a flight or changes the keys must end its record too.
    pub fn pop_checked(&mut self) -> Result<Option<Message>, Failure> {
        if self.next_length().is_some_and(|length| length > MAX_BYTES) {
            return Err(Failure::MessageTooLong);
        }
        let message = self.pop();
        match message.as_ref().map(Message::kind) {
            Some(CLIENT_HELLO | SERVER_HELLO_DONE | FINISHED | KEY_UPDATE) if !self.is_empty() => {
                Err(Failure::UnexpectedMessage)
            }
            _ => Ok(message),
        }
    }
}

/// The OCSP response in a CertificateStatus.
pub(super) fn staple(status: &[u8]) -> Option<&[u8]> {
    only_vector(status.strip_prefix(&[OCSP])?, 3)
}

/// The chain in a Certificate message, and the staple that TLS 1.3 sends with the leaf.
pub(super) fn certificates(body: &[u8], version: Version) -> Result<(Chain, Vec<u8>), Failure> {
    let split = |mut body| {
        let is_tls13 = version == Version::Tls13;
        let _request_context = if is_tls13 { vector(&mut body, 1)? } else { &[] };
        let (mut list, mut entries) = (only_vector(body, 3)?, Vec::new());
        while !list.is_empty() {
            entries.push((vector(&mut list, 3)?, if is_tls13 { vector(&mut list, 2)? } else { &[] }));
        }
        let extensions = tagged(entries.first().map_or(&[], |leaf| leaf.1))?;
        Some((entries, find_extension(&extensions, extension::STATUS_REQUEST).map_or(Some(&[][..]), staple)?))
    };
    let (entries, staple) = split(body).ok_or(Failure::MalformedMessage)?;
    let chain = entries.iter().map(|entry| Certificate::parse(entry.0).map(Arc::new)).collect::<Result<_, _>>();
    Ok((chain.map_err(|_| Failure::MalformedCertificate)?, staple.to_vec()))
}

/// What a server asks of a client's certificate.
#[derive(Clone, Debug, Default)]
pub struct CertificateRequest {
    pub signature_schemes: Vec<u16>,
    /// Encoded names.
    pub authorities: Vec<Vec<u8>>,
}

impl CertificateRequest {
    pub(super) fn parse(mut body: &[u8], version: Version) -> Option<Self> {
        let _types_or_context = vector(&mut body, 1)?;
        let (schemes, names) = match version {
            Version::Tls12 => (vector(&mut body, 2)?, only_vector(body, 2)?),
            Version::Tls13 => {
                let extensions = tagged(only_vector(body, 2)?)?;
                let list = |kind| find_extension(&extensions, kind).map_or(Some(&[][..]), |list| only_vector(list, 2));
                (list(extension::SIGNATURE_ALGORITHMS)?, list(extension::CERTIFICATE_AUTHORITIES)?)
            }
        };
        let authorities = vectors(names, 2)?.into_iter().map(Vec::from).collect();
        Some(Self { signature_schemes: numbers(schemes)?, authorities })
    }
}

/// The lifetime and the ticket in a NewSessionTicket.
pub(super) fn ticket(mut body: &[u8], version: Version) -> Option<(u32, &[u8])> {
    let lifetime = u32::from_be_bytes(array(&mut body)?);
    if version == Version::Tls13 {
        let (_age_offset, _nonce) = (array::<4>(&mut body)?, vector(&mut body, 1)?);
    }
    Some((lifetime, vector(&mut body, 2)?))
}
