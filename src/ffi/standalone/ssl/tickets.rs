//! A server's ticket keys: its context's own, or those of the application's callback.

#![expect(unsafe_code)]

use super::objects::TicketCallback;
use super::prelude::*;
use crate::ffi::standalone::crypto::cipher::EVP_CIPHER_CTX;
use crate::ffi::standalone::crypto::hmac::{EVP_MAC_CTX, HMAC_CTX};
use crate::tls::Failure;
use crate::tls::session::ticket::{NAME_BYTES, OpenedTicket, Sealer, TicketKeys};

/// The room that the callback has for an IV.
const IV_BYTES: usize = 16;
/// What the callback says of a key that is on the way out.
const RENEW: c_int = 2;

/// What a callback fills in. The ticket is the name, the IV, the ciphertext and the MAC of those (RFC 5077, 4).
#[derive(Default)]
struct Keys {
    name: [u8; NAME_BYTES],
    iv: [u8; IV_BYTES],
    cipher: EVP_CIPHER_CTX,
    mac: HMAC_CTX,
}

impl Keys {
    /// The callback's result, unless that says that it has no key.
    fn fill(&mut self, ssl: &SSL, callback: TicketCallback, encrypts: bool) -> Result<Option<c_int>, Failure> {
        let (name, iv) = (self.name.as_mut_ptr(), self.iv.as_mut_ptr());
        // SAFETY: the application set this callback.
        let call = callback
            .map(|call| unsafe { call(lend(ssl), name, iv, &raw mut self.cipher, &raw mut self.mac, encrypts.into()) });
        match call {
            None | Some(0) => Ok(None),
            Some(1..) if self.cipher.iv_len().is_some() && self.mac.size().is_some() => Ok(call),
            Some(_) => Err(Failure::TicketCallbackFailed),
        }
    }

    fn sealer(ssl: &SSL, callback: TicketCallback) -> Result<Option<Sealer>, Failure> {
        let mut keys = Self::default();
        Ok(keys.fill(ssl, callback, true)?.map(|_| -> Sealer {
            Box::new(move |plaintext| {
                let iv = keys.iv.get(..keys.cipher.iv_len()?)?;
                let mut ticket = [&keys.name[..], iv, &keys.cipher.encrypt(plaintext)?].concat();
                ticket.extend(keys.mac.tag(&ticket)?);
                Some(ticket)
            })
        }))
    }

    fn decrypt(&self, ticket: &[u8]) -> Option<Vec<u8>> {
        let (signed, tag) = ticket.split_at(ticket.len().checked_sub(self.mac.size()?)?);
        self.mac.verify(signed, tag).then_some(())?;
        self.cipher.decrypt(signed.get(NAME_BYTES + self.cipher.iv_len()?..)?)
    }

    fn open(ssl: &SSL, callback: TicketCallback, ticket: &[u8]) -> Result<Option<OpenedTicket>, Failure> {
        let start = ticket.split_first_chunk().and_then(|(name, rest)| Some((*name, *rest.first_chunk()?)));
        let Some((name, iv)) = start else { return Ok(None) };
        let mut keys = Self { name, iv, ..Self::default() };
        let Some(result) = keys.fill(ssl, callback, false)? else { return Ok(None) };
        Ok(keys.decrypt(ticket).map(|found| OpenedTicket { plaintext: found.into(), needs_renewal: result == RENEW }))
    }
}

/// The newer form of the callback goes first.
fn source(ssl: &SSL) -> (TicketCallback, TicketKeys) {
    let resources = ssl.first_context.resources();
    (resources.callbacks.ticket_mac.or(resources.callbacks.ticket_hmac), resources.ticket_keys.clone())
}

pub fn sealer(ssl: &SSL) -> Result<Option<Sealer>, Failure> {
    match source(ssl) {
        (None, keys) => Ok(Some(keys.sealer())),
        (callback, _) => Keys::sealer(ssl, callback),
    }
}

pub fn open(ssl: &SSL, ticket: &[u8]) -> Result<Option<OpenedTicket>, Failure> {
    match source(ssl) {
        (None, keys) => Ok(keys.open(ticket)),
        (callback, _) => Keys::open(ssl, callback, ticket),
    }
}

pub extern "C-unwind" fn SSL_CTX_set_tlsext_ticket_key_evp_cb(
    context: Ptr<SSL_CTX>,
    callback: Option<
        unsafe extern "C-unwind" fn(
            *mut SSL,
            *mut c_uchar,
            *mut c_uchar,
            *mut EVP_CIPHER_CTX,
            *mut EVP_MAC_CTX,
            c_int,
        ) -> c_int,
    >,
) -> c_int {
    guard(0, || {
        context.need()?.resources().callbacks.ticket_mac = callback;
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_CTX_set_num_tickets(context: Ptr<SSL_CTX>, count: size_t) -> c_int {
    set(context, |settings| settings.config.tickets = count)
}

pub extern "C-unwind" fn SSL_set_num_tickets(ssl: Ptr<SSL>, count: size_t) -> c_int {
    set(ssl, |settings| settings.config.tickets = count)
}

pub extern "C-unwind" fn SSL_CTX_get_num_tickets(context: Option<&SSL_CTX>) -> size_t {
    get(context, |settings| settings.config.tickets)
}

pub extern "C-unwind" fn SSL_get_num_tickets(ssl: Option<&SSL>) -> size_t {
    get(ssl, |settings| settings.config.tickets)
}
