//! One session.

use std::ffi::CString;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use rustls::client::{Tls12ClientSessionValue, Tls13ClientSessionValue};
use zeroize::Zeroizing;

use super::scrutiny::Scrutiny;
use crate::tls::credential::Chain;
use crate::tls::hello::MAX_SESSION_ID_BYTES;
use crate::tls::lock;
use crate::tls::suite::{Suite, Version};
use crate::verify::VerifyError;

/// A peer that was accepted.
#[derive(Clone, Debug, Default)]
pub struct Peer {
    /// Empty for a client without a certificate.
    pub chain: Chain,
    /// The verifier's code, which need not be 0.
    pub result: i32,
    pub scrutiny: Scrutiny,
    /// The store accepted the chain without a callback's help, so it must do so again for each resumption.
    pub rests_on_store: bool,
}

impl Peer {
    /// Whether the store's word is needed, and the peer's own certificate has expired.
    pub(in crate::tls) fn has_lapsed(&self, now: i64) -> bool {
        let end = self.chain.first().and_then(|leaf| leaf.not_after().seconds());
        self.rests_on_store && end.is_some_and(|end| end <= now)
    }
}

/// What rustls needs to resume.
pub(in crate::tls) enum Secret {
    Tls12Client(Tls12ClientSessionValue),
    Tls13Client(Tls13ClientSessionValue),
    /// In rustls's own encoding.
    Server(Zeroizing<Vec<u8>>),
}

/// The copies of a client's session share its secret, so that a TLS 1.3 ticket is used once.
pub(super) type SharedSecret = Arc<Mutex<Option<Secret>>>;

/// What never changes in a session.
#[derive(Clone, Debug)]
pub struct Facts {
    pub id: Vec<u8>,
    pub suite: &'static Suite,
    pub server_name: Option<CString>,
    pub peer: Peer,
    /// What the server said of a client's ticket, if there is one.
    pub ticket_lifetime: Option<u32>,
    /// What a client had set when it said hello. curl sets up its store only after that, each time in the same way.
    /// This only lets the session be offered: the end of the handshake goes by the peer's scrutiny. It stays in this process.
    pub scrutiny_at_hello: Option<Scrutiny>,
}

impl Facts {
    /// With a random ID.
    pub(in crate::tls) fn new(suite: &'static Suite, server_name: Option<CString>, peer: Peer) -> Self {
        let mut id = vec![0; MAX_SESSION_ID_BYTES];
        aws_lc_rs::rand::fill(&mut id).unwrap_or_else(|_| id.clear());
        Self { id, suite, server_name, peer, ticket_lifetime: None, scrutiny_at_hello: None }
    }
}

pub struct Session {
    pub facts: Facts,
    /// On a server, the time of the full handshake, which resuming does not renew.
    time: AtomicI64,
    timeout: AtomicI64,
    pub(super) secret: SharedSecret,
    is_retired: AtomicBool,
}

impl Session {
    pub(in crate::tls) fn new(facts: Facts, time: i64, timeout: i64, secret: Option<Secret>) -> Self {
        Self {
            facts,
            time: time.into(),
            timeout: timeout.into(),
            secret: Arc::new(secret.into()),
            is_retired: false.into(),
        }
    }

    pub fn duplicate(&self) -> Self {
        let is_retired = self.is_retired.load(Relaxed).into();
        Self {
            secret: self.secret.clone(),
            is_retired,
            ..Self::new(self.facts.clone(), self.time(), self.timeout(), None)
        }
    }

    pub fn time(&self) -> i64 {
        self.time.load(Relaxed)
    }

    pub fn set_time(&self, time: i64) {
        self.time.store(time, Relaxed);
    }

    pub fn timeout(&self) -> i64 {
        self.timeout.load(Relaxed)
    }

    pub fn set_timeout(&self, seconds: i64) {
        self.timeout.store(seconds, Relaxed);
    }

    pub fn has_expired(&self, now: i64) -> bool {
        now.saturating_sub(self.time()) > self.timeout()
    }

    /// In the layout of `SSL_SESSION_print`.
    pub fn describe(&self) -> String {
        let Facts { id, suite, peer, .. } = &self.facts;
        let id: String = id.iter().map(|byte| format!("{byte:02X}")).collect();
        let version = if suite.version() == Version::Tls12 { "TLSv1.2" } else { "TLSv1.3" };
        let [name, verdict] = [suite.name, VerifyError(peer.result).message()].map(|text| text.to_string_lossy());
        format!(
            "SSL-Session:\n    Protocol  : {version}\n    Cipher    : {name}\n    Session-ID: {id}\n    Start Time: {}\n    \
             Timeout   : {} (sec)\n    Verify return code: {} ({verdict})\n",
            self.time(),
            self.timeout(),
            peer.result,
        )
    }

    /// Whether the client that made it changed its settings after its hello.
    pub(in crate::tls) fn was_set_up_late(&self) -> bool {
        self.facts.scrutiny_at_hello.is_some_and(|early| early.demands != self.facts.peer.scrutiny.demands)
    }

    fn secret(&self) -> Option<MutexGuard<'_, Option<Secret>>> {
        (!self.is_retired.load(Relaxed)).then(|| lock(&self.secret))
    }

    pub fn is_resumable(&self) -> bool {
        self.secret().is_some_and(|secret| secret.is_some())
    }

    /// Ends this object, as when it leaves a cache. Its copies, serialised ones too, can still be resumed.
    pub fn retire(&self) {
        self.is_retired.store(true, Relaxed);
    }

    /// Ends the session, with the copies that share its secret.
    pub fn invalidate(&self) {
        lock(&self.secret).take();
    }

    /// A client's secret, if the session may be resumed under `now`. One of TLS 1.3 is given out once.
    pub(in crate::tls) fn redeem(&self, now: &Scrutiny) -> Option<Secret> {
        let mut earlier = std::iter::once(self.facts.peer.scrutiny).chain(self.facts.scrutiny_at_hello);
        match &mut *self.secret()? {
            _ if !earlier.any(|scrutiny| scrutiny.covers(now)) => None,
            Some(Secret::Tls12Client(value)) => Some(Secret::Tls12Client(value.clone())),
            secret @ Some(Secret::Tls13Client(_)) => secret.take(),
            Some(Secret::Server(_)) | None => None,
        }
    }

    pub(in crate::tls) fn server_secret(&self) -> Option<Zeroizing<Vec<u8>>> {
        if let Some(Secret::Server(state)) = &*self.secret()? { Some(state.clone()) } else { None }
    }
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.facts.fmt(f)
    }
}
