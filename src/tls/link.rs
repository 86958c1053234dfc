//! What a connection shares with the parts of it that rustls calls.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};

use rustls::pki_types::CertificateDer;

use super::alert::Alert;
use super::application::{Application, Chain, Direction, Verdict};
use super::failure::Failure;
use super::lock;
use super::session::{Peer, Ticket};
use super::trace::Trace;
use crate::cert::Certificate;
use crate::cert::time::now;

/// Where the application stands on the peer.
#[derive(Default)]
pub enum Standing {
    #[default]
    Unjudged,
    /// The application has not said yes, although rustls may have been told so.
    Suspended {
        chain: Chain,
        staple: Vec<u8>,
    },
    Accepted {
        peer: Peer,
        checked_at: i64,
    },
    Refused(Failure),
}

#[derive(Default)]
pub struct Shared {
    pub standing: Standing,
    /// The leaf that was judged, whose key must sign the handshake.
    pub leaf: Option<Arc<Certificate>>,
    /// The least strength of that signature.
    pub security_bits: usize,
    /// Goes out in place of the next alert. rustls cannot be asked for a given one.
    pub alert: Option<Alert>,
    /// The type and plaintext of encrypted records that have not yet left rustls, data excepted.
    pub sealed: Vec<(u8, Vec<u8>)>,
    /// The ticket that a client offers.
    pub offer: Option<Ticket>,
    pub new_tickets: Vec<Ticket>,
    pub trace: Trace,
}

pub struct Link {
    pub application: Box<dyn Application>,
    shared: Mutex<Shared>,
}

thread_local!(static CURRENT: RefCell<Option<Arc<Link>>> = const { RefCell::new(None) });

/// Restores the outer link: a callback may drive another connection.
struct Scope(Option<Arc<Link>>);

impl Drop for Scope {
    fn drop(&mut self) {
        _ = CURRENT.try_with(|current| current.replace(self.0.take()));
    }
}

impl Link {
    pub fn new(application: Box<dyn Application>) -> Arc<Self> {
        Arc::new(Self { application, shared: Mutex::default() })
    }

    /// Runs rustls with this as the current link.
    ///
    /// Its suites are `'static`, and it resumes a session only with the very verifier that made
    /// it, so neither can hold a link of its own.
    pub fn enter<T>(self: &Arc<Self>, body: impl FnOnce() -> T) -> T {
        let _scope = Scope(CURRENT.try_with(|current| current.replace(Some(self.clone()))).ok().flatten());
        body()
    }

    pub fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(|current| current.borrow().clone()).ok().flatten()
    }

    /// `action` must not call the application.
    pub fn with<T>(&self, action: impl FnOnce(&mut Shared) -> T) -> T {
        action(&mut lock(&self.shared))
    }

    /// The peer and the time of its check, if it is accepted.
    pub fn accepted(&self) -> Option<(Peer, i64)> {
        self.with(|shared| match &shared.standing {
            Standing::Accepted { peer, checked_at } => Some((peer.clone(), *checked_at)),
            _ => None,
        })
    }

    /// Asks the application about a chain. The peer stays suspended unless the answer is yes.
    pub fn judge(&self, chain: Chain, staple: &[u8]) -> Result<(), Failure> {
        let suspended = Standing::Suspended { chain: chain.clone(), staple: staple.to_vec() };
        self.with(|shared| (shared.standing, shared.leaf) = (suspended, chain.first().cloned()));
        match self.application.verify(&chain, staple) {
            Verdict::Accept(peer) => {
                self.with(|shared| shared.standing = Standing::Accepted { peer, checked_at: now() })
            }
            Verdict::Retry => {}
            Verdict::Refuse(failure) => return Err(failure),
        }
        Ok(())
    }

    /// Tells the application what is in a record.
    pub fn observe(&self, direction: Direction, kind: u8, plaintext: &[u8]) {
        for event in self.with(|shared| shared.trace.scan(direction, kind, plaintext)) {
            self.application.notify(event);
        }
    }
}

pub fn parse_chain<'a>(encodings: impl IntoIterator<Item = &'a CertificateDer<'a>>) -> Result<Chain, Failure> {
    let parse = |encoding: &CertificateDer| Certificate::parse(encoding).map(Arc::new);
    encodings.into_iter().map(parse).collect::<Result<_, _>>().map_err(|_| Failure::MalformedCertificate)
}
