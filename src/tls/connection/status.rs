//! What the application can learn about a connection at any time.

use std::ffi::CString;

use bitflags::bitflags;

use super::stage::Stage;
use crate::tls::failure::Pause;
use crate::tls::group::Group;
use crate::tls::hello::Random;
use crate::tls::peer_key::PeerKey;
use crate::tls::scheme::Scheme;
use crate::tls::suite::{Suite, Version};

bitflags! {
    /// OpenSSL's `SSL_*_SHUTDOWN`. The application may set and clear them, and they are obeyed.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Shutdown: i32 {
        const SENT = 1;
        const RECEIVED = 2;
    }
}

/// What a call stopped for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    Read,
    Write,
    Answer(Pause),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    pub is_server: bool,
    /// Until the application chooses, `is_server` is only its method's default.
    pub is_chosen: bool,
    pub can_connect: bool,
    pub can_accept: bool,
}

/// What a server has read in the ClientHello.
#[derive(Debug, Default)]
pub struct ClientOffer {
    pub server_name: Option<CString>,
    pub encoded_suites: Vec<u8>,
    pub groups: Vec<u16>,
    pub wants_staple: bool,
}

/// What the handshake has settled so far.
#[derive(Debug, Default)]
pub struct Agreed {
    pub version: Option<Version>,
    pub suite: Option<&'static Suite>,
    /// `None` for DHE.
    pub group: Option<Group>,
    pub peer_key: Option<PeerKey>,
    pub protocol: Option<Vec<u8>>,
    pub is_resumed: bool,
    pub own_scheme: Option<&'static Scheme>,
    pub peer_scheme: Option<&'static Scheme>,
    pub client_random: Random,
    pub server_random: Random,
    /// The bodies of the two Finished messages.
    pub own_finished: Vec<u8>,
    pub peer_finished: Vec<u8>,
    pub has_extended_master_secret: bool,
    pub has_secure_renegotiation: bool,
}

#[derive(Debug, Default)]
pub struct Status {
    pub role: Role,
    pub stage: Stage,
    pub want: Option<Want>,
    /// The verifier that is running has asked to be called again. Unlike `want`, no other call resets it.
    pub retries_verdict: bool,
    pub shutdown: Shutdown,
    pub offer: Option<ClientOffer>,
    pub agreed: Agreed,
}

impl Status {
    /// Whether the peer has ended its data in good order, or the application says so.
    pub fn is_closed(&self) -> bool {
        self.shutdown.contains(Shutdown::RECEIVED) && self.stage != Stage::Failed
    }
}
