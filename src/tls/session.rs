//! What a handshake found out about the peer, and when that may stand in for a new check.

use std::sync::Mutex;

use aws_lc_rs::digest::{Context, SHA256};
use rustls::client::{Tls12ClientSessionValue, Tls13ClientSessionValue};

use super::application::Chain;
use super::config::VerifyMode;
use super::lock;
use crate::identity::settings::ClientHints;
use crate::verify::Params;

/// What a peer is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scrutiny {
    pub mode: VerifyMode,
    /// A hash of the names and of the other demands.
    pub(super) demands: [u8; 32],
}

impl Scrutiny {
    /// `context` is whatever else must not change. `hints` has the address only if the certificate is checked against it.
    pub fn new(mode: VerifyMode, params: &Params, hints: &ClientHints, context: &[u8]) -> Self {
        let mut hash = Context::new(&SHA256);
        let mut add = |kind: u8, value: &[u8]| {
            hash.update(&[kind]);
            hash.update(&value.len().to_be_bytes());
            hash.update(value);
        };
        let wanted = &params.identities;
        wanted.hosts.iter().for_each(|host| add(0, &host.bytes().to_ascii_lowercase()));
        wanted.mailboxes.iter().for_each(|(_, mailbox)| add(1, mailbox.bytes()));
        wanted.addresses.iter().for_each(|address| add(2, address));
        hints.server_name.iter().for_each(|name| add(3, &name.to_ascii_lowercase()));
        hints.peer_address.iter().for_each(|address| add(4, address.to_string().as_bytes()));
        params.policies.iter().flatten().for_each(|policy| add(5, policy));
        let Params { flags, purpose, trust, depth, auth_level, host_flags, .. } = params;
        add(
            6,
            format!("{:?}", (flags.bits(), purpose, trust, depth, auth_level, host_flags, wanted.refused)).as_bytes(),
        );
        add(7, context);
        add(8, &params.time.to_be_bytes());
        let mut demands = [0; 32];
        demands.copy_from_slice(hash.finish().as_ref());
        Self { mode, demands }
    }

    /// Whether a peer that was accepted under this needs no new check under `now`.
    pub fn covers(&self, now: &Self) -> bool {
        self.demands == now.demands && self.mode.contains(now.mode)
    }
}

/// A peer that was accepted.
#[derive(Clone, Debug, Default)]
pub struct Peer {
    /// Empty for a client without a certificate.
    pub chain: Chain,
    /// The verifier's code, which need not be 0.
    pub result: i32,
    pub scrutiny: Scrutiny,
}

#[derive(Debug)]
pub(super) enum Ticket {
    Tls12(Tls12ClientSessionValue),
    Tls13(Tls13ClientSessionValue),
}

/// A connection's peer and, on a client, the means to resume with it.
#[derive(Debug)]
pub struct Session {
    pub peer: Peer,
    ticket: Mutex<Option<Ticket>>,
}

impl Session {
    /// A session that cannot be resumed.
    pub fn new(peer: Peer) -> Self {
        Self { peer, ticket: None.into() }
    }

    pub(super) fn with_ticket(peer: Peer, ticket: Ticket) -> Self {
        Self { peer, ticket: Some(ticket).into() }
    }

    pub fn is_resumable(&self) -> bool {
        lock(&self.ticket).is_some()
    }

    /// RFC 5246, 7.2.2: a session does not outlive a fatal alert.
    pub fn invalidate(&self) {
        lock(&self.ticket).take();
    }

    /// The ticket, if the session may be resumed under `now`. One of TLS 1.3 is given out once.
    pub(super) fn redeem(&self, now: &Scrutiny) -> Option<Ticket> {
        match &mut *lock(&self.ticket) {
            _ if !self.peer.scrutiny.covers(now) => None,
            Some(Ticket::Tls12(value)) => Some(Ticket::Tls12(value.clone())),
            ticket => ticket.take(),
        }
    }
}
