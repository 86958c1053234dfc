//! What the application must answer before rustls is given a message, and the sessions that follow from one.

use std::ffi::CString;
use std::sync::Arc;

use aws_lc_rs::digest::{SHA256, digest};

use super::engine::Engine;
use crate::cert::time::now;
use crate::tls::application::Origin;
use crate::tls::config::Config;
use crate::tls::credential::Chain;
use crate::tls::failure::Failure;
use crate::tls::hello::{ClientHello, ServerHello, is_first_handshake};
use crate::tls::message::{self, *};
use crate::tls::peer_key::PeerKey;
use crate::tls::record::HANDSHAKE;
use crate::tls::session::{Facts, Peer, Scrutiny, Session};
use crate::tls::suite::{Suite, Version};

pub enum Question {
    Verify(Chain),
    Staple(Vec<u8>),
    Credential(CertificateRequest, Version),
    /// The settings as they are at the peer's Finished.
    Review,
}

#[derive(Default)]
pub struct Client {
    /// The session whose secret rustls was given.
    pub offered: Option<Arc<Session>>,
    pub server_name: Option<CString>,
    pub scrutiny_at_hello: Option<Scrutiny>,
    pub timeout: i64,
    pub is_fallback: bool,
    pub tolerates_legacy_server: bool,
    /// The ID in our hello. Then the next session's, and the lifetime of its ticket.
    pub session_id: Vec<u8>,
    pub ticket_lifetime: Option<u32>,
    /// The server's OCSP response, or an empty one, until the application has seen it.
    pub staple: Option<Vec<u8>>,
    /// A CertificateRequest waits here until the server is verified, and then for the answer.
    pub request: Option<Message>,
    pub has_credential_answer: bool,
}

pub enum Side {
    Client(Client),
    /// With what a client that shows no certificate is held to, and whether it is asked for one.
    Server {
        scrutiny: Scrutiny,
        asks_for_certificate: bool,
    },
}

/// rustls, with the progress of the questions.
pub struct Dialogue {
    pub engine: Engine,
    pub side: Side,
    pub max_chain_bytes: usize,
    pub has_verdict: bool,
    is_reviewed: bool,
    /// The type of the last message that rustls has had.
    previous: Option<u8>,
    /// A client may send several, of which one is used.
    pub peer_keys: Vec<PeerKey>,
}

impl Client {
    /// The demands on a server that rustls does not make.
    fn check_hello(&mut self, body: &[u8], follows_retry: bool) -> Result<(), Failure> {
        let hello = ServerHello::parse(body).ok_or(Failure::MalformedMessage)?;
        let is_echo = std::mem::replace(&mut self.session_id, hello.session_id.to_vec()) == hello.session_id;
        match hello.renegotiation_info {
            // RFC 8446, 4.1.3 and 4.1.4.
            _ if hello.version == Version::Tls13 as u16 && !is_echo => Err(Failure::SessionIdNotEchoed),
            _ if hello.version != Version::Tls12 as u16 => Ok(()),
            _ if follows_retry => Err(Failure::UnsupportedVersion),
            _ if self.is_fallback && hello.marks_downgrade() => Err(Failure::InappropriateFallback),
            Some(info) if !is_first_handshake(info) => Err(Failure::RenegotiationMismatch),
            // Without RFC 5746, an attacker can splice this handshake onto a connection of its own.
            None if !self.tolerates_legacy_server => Err(Failure::UnsafeRenegotiation),
            _ => Ok(()),
        }
    }
}

impl Side {
    pub fn note_written(&mut self, message: &Message) {
        if let (Self::Client(client), Some(hello)) = (self, ClientHello::parse(&message.bytes)) {
            client.session_id = hello.session_id.to_vec();
        }
    }
}

impl Dialogue {
    pub fn new(engine: Engine, side: Side, max_chain_bytes: usize) -> Self {
        Self {
            engine,
            side,
            max_chain_bytes,
            has_verdict: false,
            is_reviewed: false,
            previous: None,
            peer_keys: Vec::new(),
        }
    }

    /// Keeps a client from offering its session again.
    pub fn withdraw_offer(&self) {
        if let Side::Client(Client { offered: Some(session), .. }) = &self.side {
            session.invalidate();
        }
    }

    /// Whether a session is being resumed, or is offered and not yet declined.
    pub fn is_resuming(&self) -> bool {
        let has_offered = matches!(self.side, Side::Client(Client { offered: Some(_), .. }));
        self.engine.is_resumed() || (has_offered && self.engine.view().handshake_kind().is_none())
    }

    /// Whether a Certificate is in its place. rustls refuses any other, so the application must not be shown it.
    fn expects_certificate(&self, message: &Message, version: Version) -> bool {
        let previous = match (&self.side, version) {
            (Side::Server { asks_for_certificate: false, .. }, _) => return false,
            (Side::Server { .. }, _) => CLIENT_HELLO,
            (Side::Client(_), Version::Tls12) => SERVER_HELLO,
            (Side::Client(_), Version::Tls13) => ENCRYPTED_EXTENSIONS,
        };
        self.previous == Some(previous) && message.epoch.is_some() == (version == Version::Tls13)
    }

    fn suite(&self) -> Option<&'static Suite> {
        Suite::find(self.engine.view().negotiated_cipher_suite()?.suite().into())
    }

    /// The next open question about `message`, in OpenSSL's order.
    pub fn question(&mut self, message: &Message) -> Result<Option<Question>, Failure> {
        let review = (message.kind() == FINISHED && !self.is_reviewed).then_some(Question::Review);
        Ok(self.question_on_peer(message)?.or(review))
    }

    /// Takes in what the application has forbidden since the hello: for a client its terms, for a server its tickets.
    pub fn review(&mut self, ours: &Config) -> Result<(), Failure> {
        self.is_reviewed = true;
        let (suite, group) = (self.suite().ok_or(Failure::UnexpectedMessage)?, self.engine.group());
        let hooks = &mut self.engine.hooks;
        if let Some(issuer) = &mut hooks.issuer {
            let withholds = issuer.uses_tickets && !ours.has_tickets();
            issuer.tickets = issuer.tickets.min(if withholds { 0 } else { ours.tickets });
            Ok(())
        } else if !ours.allows(suite.version()) {
            Err(Failure::UnsupportedVersion)
        } else if !ours.usable_suites().any(|usable| usable == suite) {
            Err(Failure::NoSharedSuite)
        } else if group.is_some_and(|group| !ours.usable_groups().any(|usable| usable == group)) {
            Err(Failure::NoSharedGroup)
        } else if hooks.peer_scheme.is_some_and(|used| ours.schemes_of(true).iter().all(|own| own.code != used.code)) {
            Err(Failure::NoSharedSignatureScheme)
        } else {
            Ok(())
        }
    }

    fn question_on_peer(&mut self, message: &Message) -> Result<Option<Question>, Failure> {
        let Some(version) = self.engine.version().filter(|_| !self.engine.is_resumed()) else { return Ok(None) };
        if message.kind() == CERTIFICATE && self.expects_certificate(message, version) && !self.has_verdict {
            if message.body().len() > self.max_chain_bytes {
                return Err(Failure::MessageTooLong);
            }
            let (chain, staple) = message::certificates(message.body(), version)?;
            if let Side::Client(client) = &mut self.side {
                client.staple = Some(staple);
            }
            // rustls knows what to make of an empty chain.
            return Ok((!chain.is_empty()).then_some(Question::Verify(chain)));
        }
        let Side::Client(client) = &mut self.side else { return Ok(None) };
        if let Some(staple) = client.staple.as_ref().filter(|_| matches!(message.kind(), SERVER_HELLO_DONE | FINISHED))
        {
            return Ok(Some(Question::Staple(staple.clone())));
        }
        match &client.request {
            Some(_) if !self.has_verdict => Err(Failure::UnexpectedMessage),
            Some(request) if !client.has_credential_answer => {
                let request = CertificateRequest::parse(request.body(), version).ok_or(Failure::MalformedMessage)?;
                Ok(Some(Question::Credential(request, version)))
            }
            _ => Ok(None),
        }
    }

    /// Gives rustls a message about which no question is open.
    pub fn feed(&mut self, message: Message) -> Result<(), Failure> {
        let (kind, version) = (message.kind(), self.engine.version());
        let is_handshaking = self.engine.view().is_handshaking();
        let is_hello = is_handshaking && matches!(kind, CLIENT_HELLO | SERVER_HELLO);
        if is_handshaking && let Some(keys) = PeerKey::all_in(&message, self.suite().is_some_and(Suite::is_dhe)) {
            self.peer_keys = keys;
        }
        if let Side::Client(client) = &mut self.side {
            if let Some(request) = client.request.take() {
                self.engine.feed(HANDSHAKE, request.epoch, &request.bytes)?;
            }
            match (kind, version) {
                (SERVER_HELLO, _) if is_hello => client.check_hello(message.body(), version == Some(Version::Tls13))?,
                (CERTIFICATE_REQUEST, Some(_)) if is_handshaking && !self.engine.is_resumed() => {
                    client.request = Some(message);
                    return Ok(());
                }
                (CERTIFICATE_STATUS, _) => client.staple = Some(message::staple(message.body()).unwrap_or(&[]).into()),
                (NEW_SESSION_TICKET, Some(version)) => {
                    let found = message::ticket(message.body(), version).filter(|found| !found.1.is_empty());
                    if let Some((lifetime, ticket)) = found {
                        client.session_id = digest(&SHA256, ticket).as_ref().to_vec();
                        client.ticket_lifetime = Some(lifetime);
                    }
                }
                _ => {}
            }
        } else if is_hello {
            // A TLS 1.2 server that resumes renews the ticket in the same breath. No other makes one yet.
            self.apply_precedent(true);
            // Early data ends with the hello that answers a HelloRetryRequest.
            if version.is_some() {
                self.engine.expect_early_data(false);
            }
        }
        self.engine.feed(HANDSHAKE, message.epoch, &message.bytes)?;
        self.previous = Some(kind);
        // A TLS 1.3 client learns only from the next message that it has resumed.
        if is_hello || kind == ENCRYPTED_EXTENSIONS {
            self.apply_precedent(self.engine.is_resumed());
        }
        Ok(())
    }

    /// Settles the standing of a peer that is resuming, or that so far has shown no certificate.
    fn apply_precedent(&mut self, is_resumed: bool) {
        let hooks = &mut self.engine.hooks;
        hooks.accepted = match (&self.side, &mut hooks.issuer) {
            (Side::Client(client), _) => {
                client.offered.as_ref().filter(|_| is_resumed).map(|old| old.facts.peer.clone())
            }
            (Side::Server { .. }, Some(issuer)) if is_resumed => issuer.approved.as_ref().map(|(_, old)| {
                issuer.time = old.time();
                old.facts.peer.clone()
            }),
            (Side::Server { scrutiny, .. }, issuer) => {
                issuer.iter_mut().for_each(|issuer| issuer.time = now());
                Some(Peer { scrutiny: *scrutiny, ..Peer::default() })
            }
        };
    }

    /// The session that a connection has as soon as it is open, unless it keeps the one that it offered.
    pub fn first_session(&self, peer: &Peer) -> Option<Arc<Session>> {
        let (server_name, timeout) = match (&self.side, &self.engine.hooks.issuer) {
            (Side::Client(_), _) if self.engine.is_resumed() => return None,
            (Side::Client(client), _) => (&client.server_name, client.timeout),
            (_, Some(issuer)) if self.engine.is_resumed() => return issuer.approved.as_ref().map(|old| old.1.clone()),
            (_, issuer) => issuer.as_ref().map(|issuer| (&issuer.server_name, issuer.timeout))?,
        };
        Some(Session::new(Facts::new(self.suite()?, server_name.clone(), peer.clone()), now(), timeout, None).into())
    }

    /// The sessions that can be resumed and that the application has not had. There are none until the engine is open.
    pub fn take_sessions(&mut self) -> Vec<(Session, Origin)> {
        let Some(suite) = self.suite().filter(|_| self.engine.is_open()) else { return Vec::new() };
        let is_renewal = self.engine.is_resumed() && suite.version() == Version::Tls12;
        let hooks = &mut self.engine.hooks;
        let Side::Client(client) = &mut self.side else {
            return hooks.issuer.take().map(|issuer| issuer.issued).unwrap_or_default();
        };
        let secret = hooks.received.take().filter(|_| !is_renewal || client.ticket_lifetime.is_some());
        let Some((secret, peer)) = secret.zip(hooks.accepted.clone()) else { return Vec::new() };
        let (id, server_name) = (client.session_id.clone(), client.server_name.clone());
        let Client { ticket_lifetime, scrutiny_at_hello, .. } = *client;
        let facts = Facts { id, suite, server_name, peer, ticket_lifetime, scrutiny_at_hello };
        let origin = if is_renewal { Origin::Private } else { Origin::Cached };
        vec![(Session::new(facts, now(), client.timeout, Some(*secret)), origin)]
    }
}
