//! rustls's stores of sessions. It finds only the one that was approved, and the application keeps the new ones.

use rustls::NamedGroup;
use rustls::client::{ClientSessionStore, Tls12ClientSessionValue, Tls13ClientSessionValue};
use rustls::pki_types::ServerName;
use rustls::server::{ProducesTickets, StoresServerSessions};

use super::state::{HookState, Issuer};
use crate::tls::application::Origin;
use crate::tls::session::{Facts, Secret, Session};
use crate::tls::suite::Version;

/// A ticket must fit in a ClientHello beside the rest, so a client with a very long chain gets none.
const MAX_TICKET_BYTES: usize = 56 << 10;
/// RFC 8446, 4.6.1.
const MAX_TICKET_SECONDS: i64 = 7 * 24 * 3600;

#[derive(Debug)]
pub struct SessionHooks;

fn receive(secret: Secret) {
    HookState::with(|state| state.received.replace(secret.into()));
}

impl ClientSessionStore for SessionHooks {
    fn set_kx_hint(&self, _: ServerName<'static>, _: NamedGroup) {}

    fn kx_hint(&self, _: &ServerName) -> Option<NamedGroup> {
        None
    }

    fn set_tls12_session(&self, _: ServerName<'static>, value: Tls12ClientSessionValue) {
        receive(Secret::Tls12Client(value));
    }

    fn tls12_session(&self, _: &ServerName) -> Option<Tls12ClientSessionValue> {
        let Secret::Tls12Client(value) = *HookState::with(|state| state.offer.take())? else { return None };
        Some(value)
    }

    fn remove_tls12_session(&self, _: &ServerName<'static>) {}

    fn insert_tls13_ticket(&self, _: ServerName<'static>, value: Tls13ClientSessionValue) {
        receive(Secret::Tls13Client(value));
    }

    fn take_tls13_ticket(&self, _: &ServerName<'static>) -> Option<Tls13ClientSessionValue> {
        let offer = HookState::with(|state| state.offer.take_if(|offer| matches!(**offer, Secret::Tls13Client(_))))?;
        let Secret::Tls13Client(value) = *offer else { return None };
        Some(value)
    }
}

fn ask_issuer<T: Default>(question: impl FnOnce(&Issuer) -> T) -> T {
    HookState::with(|state| state.issuer.as_deref().map(question)).unwrap_or_default()
}

/// Wraps rustls's `secret` in a session that says how the client was checked.
fn issue<T>(
    id: Option<Vec<u8>>,
    secret: Vec<u8>,
    keep: impl FnOnce(&mut Issuer, &Session) -> Option<(T, Origin)>,
) -> Option<T> {
    let secret = Secret::Server(secret.into());
    HookState::with(|state| {
        let (peer, issuer) = (state.accepted.clone()?, state.issuer.as_mut()?);
        if issuer.suite.version() == Version::Tls13 && issuer.issued.len() >= issuer.tickets {
            return None;
        }
        let mut facts = Facts::new(issuer.suite, issuer.server_name.clone(), peer);
        facts.id = id.unwrap_or(facts.id);
        let session = Session::new(facts, issuer.time, issuer.timeout, Some(secret));
        let (result, origin) = keep(issuer, &session)?;
        issuer.issued.push((session, origin));
        Some(result)
    })
}

impl StoresServerSessions for SessionHooks {
    fn put(&self, id: Vec<u8>, secret: Vec<u8>) -> bool {
        issue(Some(id), secret, |issuer, _| issuer.uses_cache.then_some(((), Origin::Cached))).is_some()
    }

    fn get(&self, handle: &[u8]) -> Option<Vec<u8>> {
        ask_issuer(|issuer| {
            let (_, session) = issuer.approved.as_ref().filter(|approved| approved.0 == handle)?;
            Some(std::mem::take(&mut *session.server_secret()?))
        })
    }

    fn take(&self, handle: &[u8]) -> Option<Vec<u8>> {
        self.get(handle)
    }

    fn can_cache(&self) -> bool {
        ask_issuer(|issuer| issuer.uses_cache)
    }
}

impl ProducesTickets for SessionHooks {
    fn enabled(&self) -> bool {
        ask_issuer(|issuer| issuer.uses_tickets)
    }

    fn lifetime(&self) -> u32 {
        ask_issuer(|issuer| issuer.timeout.clamp(0, MAX_TICKET_SECONDS) as u32)
    }

    fn encrypt(&self, secret: &[u8]) -> Option<Vec<u8>> {
        issue(None, secret.to_vec(), |issuer, session| {
            let ticket = issuer.sealers.pop()?(&session.encode()).filter(|ticket| ticket.len() <= MAX_TICKET_BYTES)?;
            Some((ticket, if issuer.suite.version() == Version::Tls13 { Origin::Ticket } else { Origin::Private }))
        })
    }

    fn decrypt(&self, ticket: &[u8]) -> Option<Vec<u8>> {
        self.get(ticket)
    }
}
