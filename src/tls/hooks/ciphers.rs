//! Stands between rustls and its own ciphers.
//!
//! A connection must see a message before rustls acts on it, so it gets the read key, and rustls gets
//! records that are already decrypted. rustls decides what is written, and the connection is shown the plaintext.

use std::ffi::CString;
use std::fmt::Write;

use aws_lc_rs::aead;
use rustls::crypto::cipher::*;
use rustls::{ConnectionTrafficSecrets, ContentType, Error, KeyLog, ProtocolVersion};

use super::sealing::{Layout, WriteKey};
use super::state::{HookState, ReadKey};
use crate::tls::alert::Alert;
use crate::tls::record::{APPLICATION_DATA, HEADER_BYTES};

/// One of rustls's ciphers, and the same one in AWS-LC.
pub struct Hooked<T>(pub T, pub &'static aead::Algorithm);

impl MessageEncrypter for WriteKey {
    /// This is also where an encrypted alert becomes the one that OpenSSL would send.
    fn encrypt(&mut self, message: OutboundPlainMessage, sequence: u64) -> Result<OutboundOpaqueMessage, Error> {
        let queued = |kind: u8, payload: &[u8]| {
            OutboundOpaqueMessage::new(kind.into(), ProtocolVersion::TLSv1_2, payload.into())
        };
        HookState::with(|state| {
            if let (ContentType::ApplicationData, OutboundChunks::Single(data)) = (message.typ, &message.payload) {
                state.data_records.push(self.seal(APPLICATION_DATA, data, sequence)?);
                return Some(queued(APPLICATION_DATA, &[]));
            }
            let plaintext = match state.alert.take_if(|_| message.typ == ContentType::Alert) {
                Some(alert) => vec![Alert::FATAL, alert.0],
                None => message.payload.to_vec(),
            };
            let record = self.seal(message.typ.into(), &plaintext, sequence)?;
            state.encrypted.push((message.typ.into(), plaintext));
            Some(queued(record[0], &record[HEADER_BYTES..]))
        })
        .ok_or(Error::EncryptError)
    }

    fn encrypted_payload_len(&self, length: usize) -> usize {
        self.payload_length(length)
    }
}

/// What rustls holds in place of a read key. It passes a record only if that very key has decrypted it.
struct Receipt {
    epoch: Option<u64>,
    /// rustls parses a message by this.
    version: ProtocolVersion,
}

impl MessageDecrypter for Receipt {
    fn decrypt<'a>(&mut self, mut record: InboundOpaqueMessage<'a>, _: u64) -> Result<InboundPlainMessage<'a>, Error> {
        let decrypted = HookState::with(|state| {
            let decrypted = state.decrypted.take().filter(|found| Some(found.0) == self.epoch);
            state.has_refused_record |= decrypted.is_none();
            decrypted
        });
        record.typ = decrypted.ok_or(Error::DecryptError)?.1.into();
        record.version = self.version;
        Ok(record.into_plain_message())
    }
}

fn keep_read_key(cipher: Box<dyn MessageDecrypter>, version: ProtocolVersion) -> Box<dyn MessageDecrypter> {
    let epoch = HookState::with(|state| {
        let epoch = state.read_key.as_ref().map_or(0, |old| old.epoch) + 1;
        state.read_key = Some(ReadKey { cipher, epoch, sequence: 0 });
        Some(epoch)
    });
    Box::new(Receipt { epoch, version })
}

impl Tls13AeadAlgorithm for Hooked<&'static dyn Tls13AeadAlgorithm> {
    fn encrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageEncrypter> {
        Box::new(WriteKey::new(self.1, &key, Some(iv), Layout::Tls13))
    }

    fn decrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageDecrypter> {
        keep_read_key(self.0.decrypter(key, iv), ProtocolVersion::TLSv1_3)
    }

    fn key_len(&self) -> usize {
        self.0.key_len()
    }

    fn extract_keys(&self, _: AeadKey, _: Iv) -> Result<ConnectionTrafficSecrets, UnsupportedOperationError> {
        Err(UnsupportedOperationError)
    }
}

impl Tls12AeadAlgorithm for Hooked<&'static dyn Tls12AeadAlgorithm> {
    fn encrypter(&self, key: AeadKey, iv: &[u8], extra: &[u8]) -> Box<dyn MessageEncrypter> {
        let iv = [iv, extra].concat().try_into().ok().map(Iv::new);
        Box::new(WriteKey::new(self.1, &key, iv, Layout::Tls12 { shown_nonce_bytes: extra.len() }))
    }

    fn decrypter(&self, key: AeadKey, iv: &[u8]) -> Box<dyn MessageDecrypter> {
        keep_read_key(self.0.decrypter(key, iv), ProtocolVersion::TLSv1_2)
    }

    fn key_block_shape(&self) -> KeyBlockShape {
        self.0.key_block_shape()
    }

    fn extract_keys(
        &self,
        _: AeadKey,
        _: &[u8],
        _: &[u8],
    ) -> Result<ConnectionTrafficSecrets, UnsupportedOperationError> {
        Err(UnsupportedOperationError)
    }
}

/// Writes secrets in the format of `SSLKEYLOGFILE`.
#[derive(Debug)]
pub struct KeyLogHook;

impl KeyLog for KeyLogHook {
    fn log(&self, label: &str, client_random: &[u8], secret: &[u8]) {
        let mut line = label.to_owned();
        for field in [client_random, secret] {
            line.push(' ');
            field.iter().for_each(|byte| _ = write!(line, "{byte:02x}"));
        }
        HookState::with(|state| CString::new(line).ok().map(|line| state.key_log.push(line)));
    }
}
