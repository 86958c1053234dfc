//! The only holder of a rustls connection, so that nothing passes before the peer is accepted.
//!
//! A rustls verifier cannot pause. When the application puts off its verdict, rustls is told yes and
//! carries on, and the gate keeps what it produces. Data and sessions are reached only through
//! [`Traffic`], which exists only once the handshake is complete and the application has said yes.

use std::io::{BufRead, Write};
use std::sync::Arc;

use rustls::HandshakeKind;

use super::alert::Alert;
use super::application::{Direction, Event};
use super::config::{Options, VerifyMode};
use super::failure::{Failure, Stop};
use super::hello::ServerHello;
use super::link::{Link, Standing, parse_chain};
use super::record::{self, ALERT, APPLICATION_DATA, CHANGE_CIPHER_SPEC, HEADER_BYTES};
use super::server_sessions::Keeper;
use super::session::{Peer, Scrutiny, Session};
use super::suite::{Suite, Version};
use crate::cert::time::now;

/// What stands for a peer that shows no certificate in this handshake.
pub enum Precedent {
    /// The server of the session on offer.
    Client(Option<Peer>),
    Server {
        keeper: Arc<Keeper>,
        scrutiny: Scrutiny,
    },
}

pub struct Gate {
    connection: rustls::Connection,
    link: Arc<Link>,
    precedent: Precedent,
    is_open: bool,
    peer_has_closed: bool,
    /// For each direction, whether a ChangeCipherSpec has passed.
    has_changed_cipher: [bool; 2],
}

/// An open gate.
pub struct Traffic<'a>(&'a mut Gate);

impl Gate {
    pub fn new(connection: rustls::Connection, link: Arc<Link>, precedent: Precedent) -> Self {
        Self { connection, link, precedent, is_open: false, peer_has_closed: false, has_changed_cipher: [false; 2] }
    }

    pub fn version(&self) -> Option<Version> {
        let number = u16::from(self.connection.protocol_version()?);
        [Version::Tls12, Version::Tls13].into_iter().find(|version| *version as u16 == number)
    }

    /// Whether a record of this type is in the clear. The tap sees the others.
    fn is_plain(&mut self, direction: Direction, kind: u8) -> bool {
        if self.is_open {
            return false;
        }
        let is_tls13 = self.version() == Some(Version::Tls13);
        let has_changed = &mut self.has_changed_cipher[direction as usize];
        let is_plain = kind != APPLICATION_DATA && (is_tls13 || !*has_changed);
        *has_changed |= kind == CHANGE_CIPHER_SPEC;
        is_plain
    }

    /// Gives rustls one whole record.
    pub fn feed(&mut self, record: &[u8]) -> Result<(), Failure> {
        if self.is_plain(Direction::Read, record[0]) {
            self.link.observe(Direction::Read, record[0], &record[HEADER_BYTES..]);
        }
        self.check_server_hello()?;
        self.feed_observed(record)
    }

    /// The demands on a TLS 1.2 server that rustls does not make.
    fn check_server_hello(&self) -> Result<(), Failure> {
        let Some(body) = self.link.with(|shared| shared.trace.server_hello.take()) else { return Ok(()) };
        let Some(hello) = ServerHello::parse(&body).filter(|hello| hello.is_tls12) else { return Ok(()) };
        let ours = self.link.application.config();
        if ours.is_fallback && hello.marks_downgrade {
            return Err(Failure::InappropriateFallback);
        }
        // Without RFC 5746, an attacker can splice this handshake onto a connection of its own.
        let is_tolerated = ours.options.contains(Options::LEGACY_SERVER_CONNECT);
        if hello.has_renegotiation_info || is_tolerated { Ok(()) } else { Err(Failure::UnsafeRenegotiation) }
    }

    /// Gives rustls records that the application has already heard of.
    pub fn feed_observed(&mut self, mut records: &[u8]) -> Result<(), Failure> {
        while !records.is_empty() {
            self.connection.read_tls(&mut records).ok().filter(|count| *count > 0).ok_or(Failure::MessageTooLong)?;
        }
        let state = self.link.enter(|| self.connection.process_new_packets()).map_err(|error| {
            self.link.with(|shared| match &shared.standing {
                Standing::Refused(failure) => failure.clone(),
                _ => error.into(),
            })
        })?;
        self.peer_has_closed = state.peer_has_closed();
        if self.is_open { Ok(()) } else { self.apply_precedent() }
    }

    /// Settles the standing of a peer that is resuming, or that so far is a client without a certificate.
    fn apply_precedent(&mut self) -> Result<(), Failure> {
        let kind = self.connection.handshake_kind();
        let is_resumed = kind == Some(HandshakeKind::Resumed);
        if self.link.with(|shared| shared.leaf.is_some()) {
            return Ok(());
        }
        let (peer, checked_at) = match &self.precedent {
            Precedent::Client(peer) if is_resumed => (peer.clone().ok_or(Failure::SessionNotCovered)?, now()),
            Precedent::Server { keeper, .. } if is_resumed => {
                let saved = keeper.approved.as_ref().ok_or(Failure::SessionNotCovered)?;
                let chain = parse_chain(self.connection.peer_certificates().unwrap_or_default())?;
                (Peer { chain, result: saved.result, scrutiny: saved.scrutiny }, saved.checked_at)
            }
            Precedent::Server { scrutiny, .. } => (Peer { scrutiny: *scrutiny, ..Peer::default() }, now()),
            Precedent::Client(_) => return Ok(()),
        };
        self.link.with(|shared| shared.standing = Standing::Accepted { peer, checked_at });
        Ok(())
    }

    fn is_suspended(&self) -> bool {
        !self.is_open && self.link.with(|shared| matches!(shared.standing, Standing::Suspended { .. }))
    }

    /// Fails while the application has put off its verdict.
    pub fn check_suspension(&self) -> Result<(), Stop> {
        if self.is_suspended() { Err(Stop::RetryVerify) } else { Ok(()) }
    }

    /// Asks again for a verdict that was put off.
    pub fn retry_verdict(&mut self) -> Result<(), Failure> {
        let pending = self.link.with(|shared| match &shared.standing {
            Standing::Suspended { chain, staple } => Some((chain.clone(), staple.clone())),
            _ => None,
        });
        pending.map_or(Ok(()), |(chain, staple)| self.link.judge(chain, &staple))
    }

    pub fn is_handshaking(&self) -> bool {
        self.connection.is_handshaking()
    }

    /// Opens the gate after the handshake, if the peer is accepted.
    pub fn open(&mut self) -> Result<(), Failure> {
        let unaccepted = || Failure::Internal("the handshake ended without a verdict".into());
        let (peer, _) = self.link.accepted().filter(|_| !self.is_handshaking()).ok_or_else(unaccepted)?;
        let application = &self.link.application;
        let resumed = self.connection.handshake_kind() == Some(HandshakeKind::Resumed);
        if resumed && !peer.scrutiny.covers(&application.scrutiny()) {
            return Err(Failure::SessionNotCovered);
        }
        // The mode may have become stricter since rustls was told what to ask for.
        let needs_certificate =
            application.config().verify_mode.contains(VerifyMode::PEER | VerifyMode::FAIL_IF_NO_PEER_CERT);
        if needs_certificate && peer.chain.is_empty() {
            return Err(Failure::NoCertificate);
        }
        if peer.chain.len() != self.connection.peer_certificates().map_or(0, <[_]>::len) {
            return Err(unaccepted());
        }
        self.is_open = true;
        self.link.with(|shared| shared.trace.is_quiet = true);
        let suite = self.connection.negotiated_cipher_suite().and_then(|suite| Suite::find(suite.suite().into()));
        application.notify(Event::Suite(suite.ok_or_else(unaccepted)?));
        application.notify(Event::Established { peer: &peer, resumed, protocol: self.connection.alpn_protocol() });
        Ok(())
    }

    pub fn traffic(&mut self) -> Option<Traffic<'_>> {
        self.is_open.then_some(Traffic(self))
    }

    /// Appends the records that may leave to `out`.
    pub fn drain(&mut self, out: &mut Vec<u8>) {
        if !self.connection.wants_write() || self.is_suspended() {
            return;
        }
        let start = out.len();
        while self.connection.write_tls(out).is_ok_and(|count| count > 0) {}
        for (kind, payload) in record::split(&mut out[start..]) {
            if self.is_plain(Direction::Written, kind) {
                if let Some(alert) = self.link.with(|shared| shared.alert.take_if(|_| kind == ALERT)) {
                    payload.copy_from_slice(&[Alert::FATAL, alert.0]);
                }
                self.link.observe(Direction::Written, kind, payload);
            }
        }
        for (kind, plaintext) in self.link.with(|shared| std::mem::take(&mut shared.sealed)) {
            self.link.observe(Direction::Written, kind, &plaintext);
        }
    }

    /// Appends the last words of a connection that has failed.
    pub fn abort(mut self, failure: &Failure, out: &mut Vec<u8>) {
        let alert = failure.alert(self.version());
        if self.is_suspended() {
            // The keys have moved past the point that the peer has reached. OpenSSL sends this in the clear too.
            return record::write_plain_alert(&self.link, alert.unwrap_or(Alert::HANDSHAKE_FAILURE), out);
        }
        if alert.is_some() {
            self.link.with(|shared| shared.alert = alert);
            // This does nothing if rustls has already made an alert.
            self.connection.send_close_notify();
        }
        self.drain(out);
    }
}

impl Traffic<'_> {
    /// The unread data of the last record.
    pub fn received(&mut self) -> &[u8] {
        self.0.connection.reader().into_first_chunk().unwrap_or_default()
    }

    pub fn consume(&mut self, count: usize) {
        self.0.connection.reader().consume(count);
    }

    pub fn peer_has_closed(&self) -> bool {
        self.0.peer_has_closed
    }

    /// Encrypts some of `data`, and tells how much.
    pub fn send(&mut self, data: &[u8]) -> Result<usize, Failure> {
        let Gate { link, connection, .. } = self.0;
        let sent = link.enter(|| connection.writer().write(data));
        sent.ok().filter(|count| *count > 0).ok_or_else(|| Failure::Internal("the keys are used up".into()))
    }

    pub fn close(&mut self) {
        self.0.connection.send_close_notify();
    }

    /// Hands the application the sessions that have arrived.
    pub fn deliver_sessions(&mut self) {
        let link = &self.0.link;
        for ticket in link.with(|shared| std::mem::take(&mut shared.new_tickets)) {
            if let Some((peer, _)) = link.accepted() {
                link.application.notify(Event::Session(Session::with_ticket(peer, ticket)));
            }
        }
    }
}
