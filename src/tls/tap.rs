//! A window on encrypted records, between rustls and its own ciphers.
//!
//! rustls shows neither the messages that it handles nor the alerts that it sends, and the info
//! callback reports both. This is also where an encrypted alert becomes the one that OpenSSL would send.

use std::sync::Arc;

use rustls::crypto::cipher::*;
use rustls::{ConnectionTrafficSecrets, ContentType, Error};

use super::alert::Alert;
use super::application::Direction;
use super::link::Link;

/// A cipher, or one direction of it, with a tap on it.
pub struct Tapped<T>(pub T);

type Half<T> = Tapped<(Box<T>, Option<Arc<Link>>)>;

fn tap<T: ?Sized>(half: Box<T>) -> Box<Half<T>> {
    Box::new(Tapped((half, Link::current())))
}

impl MessageEncrypter for Half<dyn MessageEncrypter> {
    fn encrypt(&mut self, message: OutboundPlainMessage, sequence: u64) -> Result<OutboundOpaqueMessage, Error> {
        let (cipher, link) = &mut self.0;
        let Some(link) = link.as_ref().filter(|_| message.typ != ContentType::ApplicationData) else {
            return cipher.encrypt(message, sequence);
        };
        let plaintext = link.with(|shared| {
            let alert = shared.alert.take_if(|_| message.typ == ContentType::Alert);
            let plaintext = alert.map_or_else(|| message.payload.to_vec(), |alert| vec![Alert::FATAL, alert.0]);
            shared.sealed.push((message.typ.into(), plaintext.clone()));
            plaintext
        });
        cipher.encrypt(OutboundPlainMessage { payload: plaintext[..].into(), ..message }, sequence)
    }

    fn encrypted_payload_len(&self, length: usize) -> usize {
        self.0.0.encrypted_payload_len(length)
    }
}

impl MessageDecrypter for Half<dyn MessageDecrypter> {
    fn decrypt<'a>(
        &mut self,
        message: InboundOpaqueMessage<'a>,
        sequence: u64,
    ) -> Result<InboundPlainMessage<'a>, Error> {
        let (cipher, link) = &mut self.0;
        let message = cipher.decrypt(message, sequence)?;
        if let Some(link) = link.as_ref().filter(|_| message.typ != ContentType::ApplicationData) {
            link.observe(Direction::Read, message.typ.into(), message.payload);
        }
        Ok(message)
    }
}

impl Tls13AeadAlgorithm for Tapped<&'static dyn Tls13AeadAlgorithm> {
    fn encrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageEncrypter> {
        tap(self.0.encrypter(key, iv))
    }

    fn decrypter(&self, key: AeadKey, iv: Iv) -> Box<dyn MessageDecrypter> {
        tap(self.0.decrypter(key, iv))
    }

    fn key_len(&self) -> usize {
        self.0.key_len()
    }

    fn extract_keys(&self, _: AeadKey, _: Iv) -> Result<ConnectionTrafficSecrets, UnsupportedOperationError> {
        Err(UnsupportedOperationError)
    }
}

impl Tls12AeadAlgorithm for Tapped<&'static dyn Tls12AeadAlgorithm> {
    fn encrypter(&self, key: AeadKey, iv: &[u8], extra: &[u8]) -> Box<dyn MessageEncrypter> {
        tap(self.0.encrypter(key, iv, extra))
    }

    fn decrypter(&self, key: AeadKey, iv: &[u8]) -> Box<dyn MessageDecrypter> {
        tap(self.0.decrypter(key, iv))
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
