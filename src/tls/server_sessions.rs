//! A server's sessions: rustls's own state, in an envelope that says how the client was checked.

use std::sync::Arc;

use rustls::server::{ProducesTickets, ServerSessionMemoryCache, StoresServerSessions};
use zeroize::Zeroizing;

use super::config::VerifyMode;
use super::failure::Failure;
use super::hello::ClientHello;
use super::link::Link;
use super::session::Scrutiny;
use super::suite::{Suite, Version};
use crate::cert::time::now;

/// OpenSSL's defaults.
const DEFAULT_CAPACITY: usize = 20 << 10;
pub const DEFAULT_TIMEOUT: i64 = 7200;

/// What the connections of one context share.
#[derive(Clone, Debug)]
pub struct ServerSessions {
    ticketer: Arc<dyn ProducesTickets>,
    /// Made when the first server needs it.
    cache: Arc<std::sync::OnceLock<Arc<ServerSessionMemoryCache>>>,
    capacity: usize,
    pub use_cache: bool,
    /// In seconds.
    pub timeout: i64,
}

impl ServerSessions {
    /// The ticket key is made here, so that processes which fork later share it.
    pub fn new() -> Result<Self, Failure> {
        let ticketer = rustls::crypto::aws_lc_rs::Ticketer::new()?;
        Ok(Self {
            ticketer,
            cache: Arc::default(),
            capacity: DEFAULT_CAPACITY,
            use_cache: true,
            timeout: DEFAULT_TIMEOUT,
        })
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Empties the cache.
    pub fn set_capacity(&mut self, capacity: usize) {
        (self.capacity, self.cache) = (capacity, Arc::default());
    }

    /// rustls allocates the whole table at once, so "no limit" is the default and there is a ceiling.
    fn cache(&self) -> Option<&ServerSessionMemoryCache> {
        let capacity = if self.capacity == 0 { DEFAULT_CAPACITY } else { self.capacity.clamp(2, 1 << 20) };
        self.use_cache.then(|| &**self.cache.get_or_init(|| ServerSessionMemoryCache::new(capacity)))
    }

    /// The session that `hello` asks for, if it is still good under `scrutiny`.
    pub(super) fn find(
        &self,
        hello: &ClientHello,
        version: Version,
        use_tickets: bool,
        scrutiny: &Scrutiny,
    ) -> Option<Saved> {
        let (handle, envelope) = match version {
            Version::Tls13 if use_tickets => (hello.psk_identity, self.ticketer.decrypt(hello.psk_identity)),
            Version::Tls13 => (hello.psk_identity, self.cache()?.take(hello.psk_identity)),
            Version::Tls12 if hello.ticket.is_empty() => (hello.session_id, self.cache()?.get(hello.session_id)),
            Version::Tls12 if use_tickets => (hello.ticket, self.ticketer.decrypt(hello.ticket)),
            Version::Tls12 => return None,
        };
        let saved = Saved::read(handle, &Zeroizing::new(envelope?))?;
        let is_current = (0..self.timeout).contains(&now().saturating_sub(saved.checked_at));
        (is_current && saved.suite.version() == version && saved.scrutiny.covers(scrutiny)).then_some(saved)
    }
}

/// A session that a client may resume.
pub(super) struct Saved {
    /// The ticket or the ID.
    handle: Vec<u8>,
    /// The time of the full handshake, which resuming does not renew.
    pub checked_at: i64,
    pub suite: &'static Suite,
    pub result: i32,
    pub scrutiny: Scrutiny,
    state: Zeroizing<Vec<u8>>,
}

impl Saved {
    fn read(handle: &[u8], mut envelope: &[u8]) -> Option<Self> {
        fn field<const N: usize>(input: &mut &[u8]) -> Option<[u8; N]> {
            input.split_off(..N)?.try_into().ok()
        }
        let input = &mut envelope;
        Some(Self {
            handle: handle.to_vec(),
            checked_at: i64::from_be_bytes(field(input)?),
            suite: Suite::find(u16::from_be_bytes(field(input)?))?,
            result: i32::from_be_bytes(field(input)?),
            scrutiny: Scrutiny {
                mode: VerifyMode::from_bits_retain(i32::from_be_bytes(field(input)?)),
                demands: field(input)?,
            },
            state: input.to_vec().into(),
        })
    }
}

/// rustls's view of the sessions for one connection. It finds only the one that was approved.
pub(super) struct Keeper {
    /// `None` if this connection keeps no sessions.
    pub sessions: Option<ServerSessions>,
    pub use_tickets: bool,
    pub suite: &'static Suite,
    pub approved: Option<Saved>,
    pub link: Arc<Link>,
}

impl Keeper {
    /// There is no envelope until the client is accepted.
    fn envelope(&self, state: &[u8]) -> Option<Vec<u8>> {
        let (peer, checked_at) = self.link.accepted()?;
        let fields: [&[u8]; 6] = [
            &checked_at.to_be_bytes(),
            &self.suite.id.to_be_bytes(),
            &peer.result.to_be_bytes(),
            &peer.scrutiny.mode.bits().to_be_bytes(),
            &peer.scrutiny.demands,
            state,
        ];
        Some(fields.concat())
    }
}

impl std::fmt::Debug for Keeper {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Keeper")
    }
}

impl StoresServerSessions for Keeper {
    fn put(&self, id: Vec<u8>, state: Vec<u8>) -> bool {
        let cache = self.sessions.as_ref().and_then(ServerSessions::cache);
        cache.zip(self.envelope(&Zeroizing::new(state))).is_some_and(|(cache, envelope)| cache.put(id, envelope))
    }

    fn get(&self, handle: &[u8]) -> Option<Vec<u8>> {
        self.approved.as_ref().filter(|saved| saved.handle == handle).map(|saved| saved.state.to_vec())
    }

    fn take(&self, handle: &[u8]) -> Option<Vec<u8>> {
        self.get(handle)
    }

    fn can_cache(&self) -> bool {
        self.sessions.as_ref().is_some_and(|sessions| sessions.use_cache)
    }
}

impl ProducesTickets for Keeper {
    fn enabled(&self) -> bool {
        self.use_tickets && self.sessions.is_some()
    }

    fn lifetime(&self) -> u32 {
        self.sessions
            .as_ref()
            .map_or(0, |sessions| sessions.timeout.clamp(0, sessions.ticketer.lifetime().into()) as u32)
    }

    /// A ticket's length has 16 bits, so a client with a very long chain gets none.
    fn encrypt(&self, state: &[u8]) -> Option<Vec<u8>> {
        let ticket = self.sessions.as_ref()?.ticketer.encrypt(&Zeroizing::new(self.envelope(state)?))?;
        (ticket.len() < 0xff00).then_some(ticket)
    }

    fn decrypt(&self, ticket: &[u8]) -> Option<Vec<u8>> {
        self.get(ticket)
    }
}
