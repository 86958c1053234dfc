//! Encrypts a record straight from the application's buffer. rustls's own ciphers would copy the data first.
//!
//! The keys, the sequence numbers and their limits stay rustls's, and so do the formulas for the nonce and the header.

use aws_lc_rs::aead::{self, Aad, LessSafeKey, UnboundKey};
use rustls::ProtocolVersion;
use rustls::crypto::cipher::{AeadKey, Iv, NONCE_LEN, Nonce, make_tls12_aad, make_tls13_aad};

use crate::tls::record::{self, APPLICATION_DATA, HEADER_BYTES};

const TAG_BYTES: usize = 16;

#[derive(Clone, Copy)]
pub enum Layout {
    /// RFC 8446, 5.2: the type follows the data, under the encryption.
    Tls13,
    /// RFC 5246, 6.2.3.3: the record starts with the last bytes of the nonce, 8 for GCM and none for ChaCha20.
    Tls12 { shown_nonce_bytes: usize },
}

pub struct WriteKey {
    /// `None` if the parts do not fit the cipher, and then nothing is encrypted.
    secrets: Option<(LessSafeKey, Iv)>,
    layout: Layout,
}

impl WriteKey {
    pub fn new(cipher: &'static aead::Algorithm, key: &AeadKey, iv: Option<Iv>, layout: Layout) -> Self {
        Self { secrets: UnboundKey::new(cipher, key.as_ref()).ok().map(LessSafeKey::new).zip(iv), layout }
    }

    pub fn payload_length(&self, plaintext_length: usize) -> usize {
        match self.layout {
            Layout::Tls13 => plaintext_length + size_of::<u8>() + TAG_BYTES,
            Layout::Tls12 { shown_nonce_bytes } => shown_nonce_bytes + plaintext_length + TAG_BYTES,
        }
    }

    /// The whole record, with its header.
    pub fn seal(&self, kind: u8, plaintext: &[u8], sequence: u64) -> Option<Vec<u8>> {
        let (key, iv) = self.secrets.as_ref()?;
        let (Nonce(nonce), length) = (Nonce::new(iv, sequence), self.payload_length(plaintext.len()));
        let mut sealed = Vec::with_capacity(HEADER_BYTES + length);
        let (header, trailer): (&[u8], &[u8]) = match self.layout {
            Layout::Tls13 => {
                sealed.extend(record::header(APPLICATION_DATA, length));
                (&make_tls13_aad(length), &[kind])
            }
            Layout::Tls12 { shown_nonce_bytes } => {
                sealed.extend(record::header(kind, length));
                sealed.extend(&nonce[NONCE_LEN - shown_nonce_bytes..]);
                (&make_tls12_aad(sequence, kind.into(), ProtocolVersion::TLSv1_2, plaintext.len()), &[])
            }
        };
        let nonce = aead::Nonce::assume_unique_for_key(nonce);
        key.seal_out_of_place_append(nonce, Aad::from(header), plaintext, trailer, &mut sealed).ok()?;
        Some(sealed)
    }
}
