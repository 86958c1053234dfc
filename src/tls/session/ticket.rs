//! A server's tickets: a session, encrypted under keys that only the server has.

use aws_lc_rs::aead::{AES_256_GCM_SIV, Aad, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};
use zeroize::Zeroizing;

use crate::tls::failure::Failure;

/// A ticket begins with the name of its key.
pub const NAME_BYTES: usize = 16;
/// OpenSSL's layout: the name, and 32 bytes each for a MAC and a cipher.
pub const KEYS_BYTES: usize = 80;
const CIPHER_KEY_AT: usize = 48;

/// Encrypts one session. It runs inside rustls, so it must not call the application.
pub type Sealer = Box<dyn FnOnce(&[u8]) -> Option<Vec<u8>> + Send>;

pub struct OpenedTicket {
    pub plaintext: Zeroizing<Vec<u8>>,
    /// Its key is on the way out, so the client should get a new ticket.
    pub needs_renewal: bool,
}

/// As in OpenSSL they never change by themselves, so processes that fork at any time go on sharing them.
#[derive(Clone)]
pub struct TicketKeys(pub Zeroizing<[u8; KEYS_BYTES]>);

impl TicketKeys {
    pub fn random() -> Result<Self, Failure> {
        let mut keys = Zeroizing::new([0; KEYS_BYTES]);
        aws_lc_rs::rand::fill(&mut *keys).map_err(|_| Failure::Internal("no random bytes".into()))?;
        Ok(Self(keys))
    }

    /// GCM-SIV stays safe with random nonces however many tickets a key makes. It
    /// needs no key for a MAC, which is bound to the ticket as associated data instead.
    fn cipher(&self) -> Option<(LessSafeKey, Aad<&[u8]>)> {
        let (bound, key) = self.0.split_at(CIPHER_KEY_AT);
        Some((LessSafeKey::new(UnboundKey::new(&AES_256_GCM_SIV, key).ok()?), Aad::from(bound)))
    }

    pub fn sealer(self) -> Sealer {
        Box::new(move |plaintext| {
            let ((key, bound), mut nonce) = (self.cipher()?, [0; NONCE_LEN]);
            aws_lc_rs::rand::fill(&mut nonce).ok()?;
            let mut ticket = [&self.0[..NAME_BYTES], &nonce, plaintext].concat();
            let body = &mut ticket[NAME_BYTES + NONCE_LEN..];
            let tag = key.seal_in_place_separate_tag(Nonce::assume_unique_for_key(nonce), bound, body).ok()?;
            ticket.extend(tag.as_ref());
            Some(ticket)
        })
    }

    pub fn open(&self, ticket: &[u8]) -> Option<OpenedTicket> {
        let (nonce, body) = ticket.strip_prefix(&self.0[..NAME_BYTES])?.split_first_chunk()?;
        let ((key, bound), mut plaintext) = (self.cipher()?, Zeroizing::new(body.to_vec()));
        let length = key.open_in_place(Nonce::assume_unique_for_key(*nonce), bound, &mut plaintext).ok()?.len();
        plaintext.truncate(length);
        Some(OpenedTicket { plaintext, needs_renewal: false })
    }
}
