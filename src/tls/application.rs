//! What a connection asks of the program that owns it.

use std::ffi::CString;
use std::io;
use std::sync::Arc;

use super::alert::Alert;
use super::config::{Config, IoSettings, VerifyMode};
use super::credential::{Chain, Credential};
use super::dh;
use super::failure::{Failure, Stop};
use super::message::CertificateRequest;
use super::record::Direction;
use super::session::ticket::{OpenedTicket, Sealer};
use super::session::{Peer, Scrutiny, Session};

/// How a session came to be a connection's current one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is not to be cached: it cannot be resumed, or it only renews one that is cached.
    Private,
    /// It can be resumed only from a cache.
    Cached,
    /// A TLS 1.3 server has sent it to the client inside a ticket.
    Ticket,
}

/// What a message callback is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traced {
    Header,
    /// With the type of its record.
    Content(u8),
}

#[derive(Debug)]
pub enum Event {
    /// A handshake begins.
    Started,
    /// A call is about to work on the handshake.
    Entered,
    /// The handshake is about to leave its stage.
    Step,
    /// The handshake is complete and the peer is accepted.
    Established {
        peer: Peer,
        resumed: bool,
    },
    /// The call that completed the handshake is about to return.
    Done,
    /// A call has stopped working on the handshake.
    Left {
        is_complete: bool,
    },
    /// With its level.
    Alert(Direction, u8, Alert),
    /// Only under [`IoSettings::traces`].
    Trace(Direction, Traced, Vec<u8>),
    /// A line for a key log; only under [`Config::logs_keys`].
    Secret(CString),
    Session(Arc<Session>, Origin),
    /// RFC 5246, 7.2.2: a session does not outlive a fatal alert.
    SessionLost,
}

/// A byte stream. `WouldBlock` and the other errors all leave the connection ready for a retry.
pub trait Transport {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, data: &[u8]) -> io::Result<usize>;

    fn flush(&self) -> io::Result<()>;
}

/// These are called outside rustls, with nothing locked. The defaults are those of a program without callbacks.
pub trait Application: Transport {
    /// The settings as they are now.
    fn config(&self) -> Config;

    fn io_settings(&self) -> IoSettings;

    fn verify_mode(&self) -> VerifyMode {
        self.config().verify_mode
    }

    fn credentials(&self) -> Vec<Credential>;

    /// What a peer would be held to now.
    fn scrutiny(&self) -> Scrutiny;

    /// Judges a chain that is not empty. With verification off, a chain that failed is accepted too.
    fn verify(&self, chain: &Chain) -> Result<Peer, Stop>;

    /// Whether the store accepts a chain now, names aside. It is asked of a peer that would resume.
    fn trusts(&self, chain: &Chain) -> bool;

    /// Whether a peer's verdict outlasts what has become of the store, of its CRLs and of the time.
    fn still_trusts(&self, peer: &Peer) -> bool {
        !peer.rests_on_store || self.trusts(&peer.chain)
    }

    fn notify(&self, event: &Event);

    /// A call is ending for this reason.
    fn stopped(&self, _stop: &Stop) {}

    /// The last chance to set a credential: a server's for each client, a client's when it gets a `request`.
    fn prepare_credentials(&self, _request: Option<&CertificateRequest>) -> Result<(), Stop> {
        Ok(())
    }

    /// The session that a client would like to resume.
    fn offered_session(&self) -> Option<Arc<Session>> {
        None
    }

    /// Shows a client the server's OCSP response, which is empty if there is none.
    fn check_staple(&self, _staple: &[u8]) -> Result<(), Failure> {
        Ok(())
    }

    /// Asks a client that has no usable credential to set one.
    fn supply_credential(&self) -> Result<(), Stop> {
        Ok(())
    }

    /// A server's first look at a well-formed ClientHello, before anything is chosen.
    fn inspect_hello(&self, _message: &[u8]) -> Result<(), Stop> {
        Ok(())
    }

    /// Lets a server choose its settings by the client's SNI name.
    fn greet(&self) -> Result<(), Failure> {
        Ok(())
    }

    /// The encoded names that a server lists when it asks for a certificate.
    fn authorities(&self) -> Vec<Vec<u8>> {
        Vec::new()
    }

    /// A server's cached session with this ID.
    fn find_session(&self, _id: &[u8]) -> Option<Arc<Session>> {
        None
    }

    /// Tells a server that the session which a client asked for is out of date.
    fn session_expired(&self, _session: &Session) {}

    /// `None` for a ticket that is not the server's own.
    fn open_ticket(&self, ticket: &[u8]) -> Result<Option<OpenedTicket>, Failure>;

    /// The means to make one ticket; `None` to make none.
    fn ticket_sealer(&self) -> Result<Option<Sealer>, Failure>;

    /// Picks from the client's ALPN list.
    fn choose_protocol(&self, _offered: &[u8]) -> Result<Option<Vec<u8>>, Failure> {
        Ok(None)
    }

    /// Tells an end which credential it will use, and takes a server's OCSP response if one is `wanted`.
    fn present(&self, _credential: &Credential, _wanted: bool) -> Result<Option<Vec<u8>>, Failure> {
        Ok(None)
    }

    /// The group for [`Config::dh_on_request`].
    fn dh_group(&self) -> Option<dh::Parameters> {
        None
    }
}
