//! Sessions as bytes, for tickets and for `i2d_SSL_SESSION`.
//!
//! The encoding is a DER SEQUENCE of two OCTET STRINGs: the fields below, and their SHA-256. It holds
//! no address. A server's session is complete. rustls cannot encode a client's secret, so that stays in
//! a table of this process, under the hash; a session that was changed, or read elsewhere, finds none.

use std::ffi::CString;
use std::sync::{Arc, Mutex};

use aws_lc_rs::digest::{SHA256, digest};
use zeroize::Zeroizing;

use super::cache::Cache;
use super::scrutiny::Scrutiny;
use super::state::{Facts, Peer, Secret, Session, SharedSecret};
use crate::cert::Certificate;
use crate::cert::der::{self, Reader};
use crate::tls::config::VerifyMode;
use crate::tls::hello::MAX_SESSION_ID_BYTES;
use crate::tls::lock;
use crate::tls::suite::Suite;
use crate::tls::vector::{array, number, push_vector, vector};

const MAGIC: &[u8] = b"x509check";
/// The byte after the magic. The two formats have the same fields, and the second says [`Peer::rests_on_store`].
const FORMATS: [u8; 2] = [1, 2];
/// Room for the longest chain, and for rustls's copy of it.
pub const MAX_ENCODED_BYTES: usize = 1 << 18;
const MAX_CLIENT_SECRETS: usize = 4096;

/// A certificate is written out, or found in the server's secret, which has the client's chain already.
const INLINE: u8 = 0;
const IN_SECRET: u8 = 1;

/// Each with its [`Facts::scrutiny_at_hello`].
static CLIENT_SECRETS: Mutex<Cache<(SharedSecret, Option<Scrutiny>)>> = Mutex::new(Cache::new());

fn push_certificate(out: &mut Vec<u8>, encoding: &[u8], secret: &[u8]) {
    if let Some(start) = memchr::memmem::find(secret, encoding) {
        out.push(IN_SECRET);
        out.extend([start, encoding.len()].map(|value| (value as u32).to_be_bytes()).as_flattened());
    } else {
        out.push(INLINE);
        push_vector(out, 3, encoding);
    }
}

fn read_certificate(input: &mut &[u8], secret: &[u8]) -> Option<Arc<Certificate>> {
    let size = |input: &mut &[u8]| array(input).map(|bytes| u32::from_be_bytes(bytes) as usize);
    let encoding = match array(input)? {
        [IN_SECRET] => secret.get(size(input)?..)?.get(..size(input)?)?,
        [INLINE] => vector(input, 3)?,
        _ => return None,
    };
    Certificate::parse(encoding).ok().map(Arc::new)
}

fn read_fields(mut fields: &[u8]) -> Option<Session> {
    let input = &mut fields;
    input.split_off(..MAGIC.len()).filter(|magic| *magic == MAGIC)?;
    let rests_on_store = array(input).filter(|[format]| FORMATS.contains(format))? == [FORMATS[1]];
    let id = vector(input, 1).filter(|id| id.len() <= MAX_SESSION_ID_BYTES)?.to_vec();
    let suite = Suite::find(number(input)?).filter(|suite| !suite.is_signal())?;
    let server_name = Some(CString::new(vector(input, 1)?).ok()?).filter(|name| !name.is_empty());
    let ticket_lifetime = array(&mut vector(input, 1)?).map(u32::from_be_bytes);
    let (time, timeout) = (i64::from_be_bytes(array(input)?), i64::from_be_bytes(array(input)?));
    let result = i32::from_be_bytes(array(input)?);
    let mode = VerifyMode::from_bits(i32::from_be_bytes(array(input)?))?;
    let scrutiny = Scrutiny { mode, demands: array(input)? };
    let (secret, mut chain, mut room) = (vector(input, 3)?, Vec::new(), MAX_ENCODED_BYTES);
    while !input.is_empty() {
        let certificate = read_certificate(input, secret)?;
        room = room.checked_sub(certificate.der().len())?;
        chain.push(certificate);
    }
    let facts = Facts {
        id,
        suite,
        server_name,
        peer: Peer { chain, result, scrutiny, rests_on_store },
        ticket_lifetime,
        scrutiny_at_hello: None,
    };
    Some(Session::new(facts, time, timeout, (!secret.is_empty()).then(|| Secret::Server(secret.to_vec().into()))))
}

impl Session {
    /// rustls tells this of a server's session only in its encoding, after the name, the version, the suite and the secret.
    pub(in crate::tls) fn has_extended_master_secret(&self) -> bool {
        let flag = |mut secret: &[u8]| {
            let input = &mut secret;
            if array(input)? == [1] {
                vector(input, 1)?;
            }
            let _skipped = (number(input)?, number(input)?, vector(input, 1)?);
            array(input)
        };
        self.server_secret().and_then(|secret| flag(&secret)) == Some([1])
    }

    pub fn encode(&self) -> Zeroizing<Vec<u8>> {
        let Facts { id, suite, server_name, peer, ticket_lifetime, scrutiny_at_hello } = &self.facts;
        let secret = self.server_secret().unwrap_or_default();
        let mut fields = Zeroizing::new(Vec::with_capacity(secret.len() + 1024));
        fields.extend(MAGIC);
        fields.push(FORMATS[usize::from(peer.rests_on_store)]);
        push_vector(&mut fields, 1, id);
        fields.extend(suite.id.to_be_bytes());
        push_vector(&mut fields, 1, server_name.as_ref().map_or(&[], CString::as_bytes));
        push_vector(&mut fields, 1, ticket_lifetime.map(u32::to_be_bytes).as_slice().as_flattened());
        fields.extend([self.time(), self.timeout()].map(i64::to_be_bytes).as_flattened());
        fields.extend([peer.result, peer.scrutiny.mode.bits()].map(i32::to_be_bytes).as_flattened());
        fields.extend(peer.scrutiny.demands);
        push_vector(&mut fields, 3, &secret);
        peer.chain.iter().for_each(|certificate| push_certificate(&mut fields, certificate.der(), &secret));

        let hash = digest(&SHA256, &fields);
        if secret.is_empty() && self.is_resumable() {
            let mut table = lock(&CLIENT_SECRETS);
            table.insert(hash.as_ref(), (self.secret.clone(), *scrutiny_at_hello));
            table.pop_oldest_if(|table, _| table.count() > MAX_CLIENT_SECRETS);
        }
        let parts = [&fields, hash.as_ref()].map(|part| Zeroizing::new(der::encode(der::OCTET_STRING, &[part])));
        der::encode(der::SEQUENCE, &[&parts[0], &parts[1]]).into()
    }

    /// Reads the session at the start of `input`, and tells how many bytes it took.
    pub fn decode(input: &[u8]) -> der::Result<(Self, usize)> {
        let element = Reader::new(input).tagged(der::SEQUENCE)?;
        if element.raw.len() > MAX_ENCODED_BYTES {
            return Err(der::Error::TooLarge);
        }
        let (fields, hash) = der::read_all(element.value, |parts| {
            Ok((parts.tagged(der::OCTET_STRING)?.value, parts.tagged(der::OCTET_STRING)?.value))
        })?;
        der::ensure(digest(&SHA256, fields).as_ref() == hash)?;
        let mut session = read_fields(fields).ok_or(der::Error::InvalidValue)?;
        if !session.is_resumable()
            && let Some(kept) = lock(&CLIENT_SECRETS).get(hash)
        {
            (session.secret, session.facts.scrutiny_at_hello) = kept.clone();
        }
        Ok((session, element.raw.len()))
    }
}
