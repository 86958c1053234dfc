//! OCSPRequest (RFC 6960, 4.1), and where to send one.

use std::collections::HashSet;

use ::der::Encode;
use ::der::asn1::{ObjectIdentifier, OctetString};

use super::CertId;
use super::message::{self, NONCE, read_extensions, with_raw};
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::{self, Reader, Result, constructed};
use crate::cert::extension::{Extension, Extensions};
use crate::cert::general_name::GeneralName;
use crate::cert::profile::read_access_descriptions;
use crate::cert::{Certificate, oid};

/// A request. Fields that we do not act on are carried along as they were read.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The version and the requestor's name.
    preamble: Vec<u8>,
    /// Each id with its own extensions.
    entries: Vec<(CertId, Vec<u8>)>,
    /// The contents of a checked list.
    extensions: Vec<u8>,
    signature: Vec<u8>,
}

impl Request {
    /// A request about one certificate.
    pub fn new(id: CertId, nonce: Option<&[u8]>) -> Self {
        let mut request = Self::default();
        request.add(id);
        if let Some(nonce) = nonce {
            request.set_nonce(nonce);
        }
        request
    }

    /// Parses the request at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let whole = message::open(input)?;
        let mut parts = Reader::new(whole.value);
        let mut fields = parts.sequence()?;
        let (_, preamble) = with_raw(&mut fields, |fields| {
            fields.explicit(0, Reader::integer)?;
            fields.explicit(1, GeneralName::read)
        })?;
        let entries = fields.list(der::SEQUENCE)?.collect(|list| {
            der::read_all(list.value(der::SEQUENCE)?, |entry| {
                Ok((CertId::read(entry)?, with_raw(entry, |entry| read_extensions(entry, 0))?.1.to_vec()))
            })
        })?;
        let extensions = read_extensions(&mut fields, 2)?.contents().to_vec();
        fields.finish()?;
        let (_, signature) = with_raw(&mut parts, |parts| parts.explicit(0, read_signature))?;
        parts.finish()?;
        Ok((Self { preamble: preamble.to_vec(), entries, extensions, signature: signature.to_vec() }, whole.raw.len()))
    }

    pub fn to_der(&self) -> Vec<u8> {
        let mut list = Vec::new();
        for (id, extensions) in &self.entries {
            der::write(&mut list, der::SEQUENCE, &[id.der(), extensions]);
        }
        let mut fields = self.preamble.clone();
        der::write(&mut fields, der::SEQUENCE, &[&list]);
        if !self.extensions.is_empty() {
            der::write(&mut fields, constructed(2), &[&self.extension_list()]);
        }
        der::encode(der::SEQUENCE, &[&der::encode(der::SEQUENCE, &[&fields]), &self.signature])
    }

    fn extension_list(&self) -> Vec<u8> {
        der::encode(der::SEQUENCE, &[&self.extensions])
    }

    pub fn add(&mut self, id: CertId) {
        self.entries.push((id, Vec::new()));
    }

    pub fn ids(&self) -> impl Iterator<Item = &CertId> {
        self.entries.iter().map(|(id, _)| id)
    }

    /// Replaces any earlier nonce.
    pub fn set_nonce(&mut self, nonce: &[u8]) {
        let others = Reader::new(&self.extensions)
            .checked_items(|list| with_raw(list, Extension::read))
            .filter(|(extension, _)| extension.oid != NONCE);
        let mut extensions: Vec<u8> = others.flat_map(|(_, raw)| raw).copied().collect();
        extensions.extend(nonce_extension(nonce).expect("a nonce is far below 4 GiB"));
        self.extensions = extensions;
    }

    /// The undecoded value of the nonce extension.
    pub fn nonce(&self) -> Option<Vec<u8>> {
        message::nonce_of(der::read_all(&self.extension_list(), Extensions::read).ok()?)
    }

    pub fn is_signed(&self) -> bool {
        !self.signature.is_empty()
    }
}

fn nonce_extension(nonce: &[u8]) -> ::der::Result<Vec<u8>> {
    let extn_value = OctetString::new(message::encode_nonce(nonce))?;
    x509_cert::ext::Extension { extn_id: ObjectIdentifier::from_bytes(NONCE)?, critical: false, extn_value }.to_der()
}

fn read_signature(reader: &mut Reader) -> Result<()> {
    der::read_all(reader.value(der::SEQUENCE)?, |fields| {
        AlgorithmId::read(fields)?;
        fields.bits()?;
        super::response::read_certificates(fields).map(drop)
    })
}

/// `None` if the system has no randomness to give. RFC 8954 allows up to 32 bytes.
pub fn random_nonce(length: usize) -> Option<Vec<u8>> {
    let mut nonce = vec![0; length];
    aws_lc_rs::rand::fill(&mut nonce).ok().map(|()| nonce)
}

/// The responders that a certificate names, without repeats. The text is the certificate's, unescaped.
pub fn responder_urls(certificate: &Certificate) -> Vec<Vec<u8>> {
    let urls = certificate.extensions().decode(oid::AUTHORITY_INFO_ACCESS, |value| {
        let mut seen = HashSet::new();
        let urls = read_access_descriptions(value)?.into_iter().filter_map(|description| match description {
            (oid::AD_OCSP, GeneralName::Uri(url)) if !url.is_empty() && !url.contains(&0) => Some(url),
            _ => None,
        });
        Ok(urls.filter(|url| seen.insert(*url)).map(<[u8]>::to_vec).collect())
    });
    urls.ok().flatten().unwrap_or_default()
}
