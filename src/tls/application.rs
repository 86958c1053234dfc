//! What a connection asks of the program that owns it.

use std::sync::Arc;

use super::alert::Alert;
use super::config::Config;
use super::dh;
use super::failure::Failure;
use super::hello::ClientHello;
use super::key::Credential;
use super::session::{Peer, Scrutiny, Session};
use super::suite::Suite;
use crate::cert::Certificate;

/// A chain as it was sent, leaf first.
pub type Chain = Vec<Arc<Certificate>>;

#[derive(Debug)]
pub enum Verdict {
    /// Go on. With verification off, that includes a chain that failed.
    Accept(Peer),
    /// Ask again at the next call. Only a client may say this.
    Retry,
    Refuse(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Read,
    Written,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    /// With its type (RFC 8446, 4).
    Handshake(u8),
    ChangeCipherSpec,
}

#[derive(Debug)]
pub enum Event<'a> {
    /// A step of the handshake.
    Message(Direction, Message),
    /// With its level.
    Alert(Direction, u8, Alert),
    /// The suite is chosen, and with it the version.
    Suite(&'static Suite),
    /// The handshake is complete and the peer is accepted.
    Established { peer: &'a Peer, resumed: bool, protocol: Option<&'a [u8]> },
    /// A client has a session that it can resume.
    Session(Session),
}

/// No lock of the connection's is held during these calls, except the `&mut` on it.
pub trait Application: Send + Sync {
    /// The settings as they are now.
    fn config(&self) -> Config;

    fn credentials(&self) -> Vec<Credential>;

    /// What a peer would be held to now.
    fn scrutiny(&self) -> Scrutiny;

    /// Judges a chain that is not empty. `staple` is the server's OCSP response, or empty.
    fn verify(&self, chain: &Chain, staple: &[u8]) -> Verdict;

    fn notify(&self, event: Event);

    /// A server's first look at a client, which may change every setting.
    fn greet(&self, hello: &ClientHello) -> Result<(), Failure>;

    /// Picks from the client's ALPN list.
    fn choose_protocol(&self, offered: &[u8]) -> Result<Option<Vec<u8>>, Failure>;

    /// Tells a server which credential it will use, and takes the OCSP response if one is `wanted`.
    fn present(&self, credential: &Credential, wanted: bool) -> Result<Option<Vec<u8>>, Failure>;

    /// The group for [`Config::dh_on_request`].
    fn dh_group(&self) -> Option<dh::Parameters>;
}
