//! The session that a server resumes, and how it keeps the new ones.

use std::ffi::CString;
use std::sync::Arc;

use super::greeting::Greeting;
use crate::cert::time::now;
use crate::tls::application::Application;
use crate::tls::config::{Config, VerifyMode};
use crate::tls::failure::Failure;
use crate::tls::hello::{ClientHello, extension};
use crate::tls::hooks::Issuer;
use crate::tls::session::Session;
use crate::tls::suite::{Suite, Version};
use crate::tls::vector::only_vector;

/// All of a handshake's tickets are made at once, in memory.
const MAX_TICKETS: usize = 64;

/// A session that the client may resume.
pub struct Approved {
    /// Its ticket or its ID.
    handle: Vec<u8>,
    pub session: Arc<Session>,
    needs_renewal: bool,
}

/// Without a context, a session could stand for a client that another service has checked.
fn keeps_sessions(ours: &Config) -> bool {
    !ours.verify_mode.contains(VerifyMode::PEER) || !ours.session_context.is_empty()
}

/// Whether rustls will resume too. If it did not, the full handshake would go without a staple.
fn suits_hello(session: &Session, hello: &ClientHello) -> bool {
    const WITH_KEY_EXCHANGE: u8 = 1;
    match session.facts.suite.version() {
        // RFC 7627, 5.3.
        Version::Tls12 => {
            hello.extension(extension::EXTENDED_MASTER_SECRET).is_none() || session.has_extended_master_secret()
        }
        Version::Tls13 => {
            let modes = hello.extension(extension::PSK_MODES).and_then(|list| only_vector(list, 1));
            modes.is_some_and(|modes| modes.contains(&WITH_KEY_EXCHANGE))
        }
    }
}

/// The session that `hello` asks for, if it is still good.
pub fn find_session(
    application: &dyn Application,
    ours: &Config,
    hello: &ClientHello,
    greeting: &Greeting,
) -> Result<Option<Approved>, Failure> {
    let (version, uses_tickets) = (greeting.version, greeting.has_tickets && ours.has_tickets());
    let (handle, is_ticket) = match (version, hello.extension(extension::SESSION_TICKET)) {
        (Version::Tls13, _) => (hello.psk_identity, uses_tickets),
        (Version::Tls12, None | Some([])) => (hello.session_id, false),
        (Version::Tls12, Some(ticket)) => (if uses_tickets { ticket } else { &[] }, true),
    };
    let (session, needs_renewal) = if handle.is_empty() || !keeps_sessions(ours) {
        (None, false)
    } else if is_ticket {
        let Some(opened) = application.open_ticket(handle)? else { return Ok(None) };
        (Session::decode(&opened.plaintext).ok().map(|decoded| Arc::new(decoded.0)), opened.needs_renewal)
    } else {
        (application.find_session(handle).filter(|session| session.facts.id == handle), false)
    };
    let Some(session) = session.filter(|session| session.facts.suite.version() == version) else { return Ok(None) };
    if session.has_expired(now()) {
        application.session_expired(&session);
        return Ok(None);
    }
    let peer = &session.facts.peer;
    let is_good = session.server_secret().is_some()
        && suits_hello(&session, hello)
        && peer.scrutiny.covers(&application.scrutiny())
        && application.still_trusts(peer);
    Ok(is_good.then(|| Approved { handle: handle.to_vec(), session, needs_renewal }))
}

/// Decides how this handshake's sessions are kept, and gets the keys for its tickets.
pub fn issuer(
    application: &dyn Application,
    ours: &Config,
    hello: &ClientHello,
    greeting: &Greeting,
    suite: &'static Suite,
    approved: Option<Approved>,
) -> Result<Issuer, Failure> {
    let (is_tls13, keeps_sessions) = (suite.version() == Version::Tls13, keeps_sessions(ours));
    let count = match &approved {
        // The next hello would look for the other kind of ticket.
        _ if is_tls13 && greeting.has_tickets != ours.has_tickets() => 0,
        _ if is_tls13 => ours.tickets.min(if approved.is_some() { 1 } else { MAX_TICKETS }),
        _ if hello.extension(extension::SESSION_TICKET).is_none() => 0,
        approved => approved.as_ref().is_none_or(|approved| approved.needs_renewal).into(),
    };
    let uses_tickets = keeps_sessions && greeting.has_tickets && ours.has_tickets() && (is_tls13 || count > 0);
    let mut sealers = Vec::new();
    for _ in 0..if uses_tickets { count } else { 0 } {
        sealers.splice(..0, application.ticket_sealer()?);
    }
    Ok(Issuer {
        approved: approved.map(|approved| (approved.handle, approved.session)),
        uses_tickets,
        uses_cache: keeps_sessions && ours.caches_sessions && !uses_tickets,
        tickets: count,
        sealers,
        suite,
        server_name: hello.server_name.and_then(|name| CString::new(name).ok()),
        time: now(),
        timeout: ours.session_timeout,
        issued: Vec::new(),
    })
}
