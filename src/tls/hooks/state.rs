//! What a connection lends to the hooks for the length of one call into rustls.

use std::cell::RefCell;
use std::ffi::CString;
use std::mem::{ManuallyDrop, take};
use std::sync::Arc;

use rustls::crypto::cipher::MessageDecrypter;
use rustls::sign::CertifiedKey;

use crate::tls::alert::Alert;
use crate::tls::application::Origin;
use crate::tls::scheme::Scheme;
use crate::tls::session::ticket::Sealer;
use crate::tls::session::{Peer, Secret, Session};
use crate::tls::suite::Suite;

/// The key for the peer's records.
pub struct ReadKey {
    pub cipher: Box<dyn MessageDecrypter>,
    pub epoch: u64,
    pub sequence: u64,
}

/// How a server finds and makes the sessions of one handshake.
pub struct Issuer {
    /// The one session that may be resumed, under its ticket or ID.
    pub approved: Option<(Vec<u8>, Arc<Session>)>,
    pub uses_tickets: bool,
    pub uses_cache: bool,
    /// How many tickets go out. In TLS 1.3, one may also be the ID of a cached session.
    pub tickets: usize,
    /// One for each ticket.
    pub sealers: Vec<Sealer>,
    pub suite: &'static Suite,
    pub server_name: Option<CString>,
    /// When the client was checked.
    pub time: i64,
    pub timeout: i64,
    pub issued: Vec<(Session, Origin)>,
}

#[derive(Default)]
pub struct HookState {
    /// The peer that the application has accepted, in this handshake or in the one that it resumes.
    pub accepted: Option<Peer>,
    /// The schemes with which the peer may sign.
    pub allowed_schemes: Vec<&'static Scheme>,
    /// The scheme with which the accepted leaf has signed the handshake.
    pub peer_scheme: Option<&'static Scheme>,
    /// What a client answers a certificate request with.
    pub credential: Option<Arc<CertifiedKey>>,

    pub read_key: Option<ReadKey>,
    /// The epoch and the type of the record that rustls is being given, which is decrypted already.
    pub decrypted: Option<(u64, u8)>,
    /// rustls wanted a record to be protected, and it was not.
    pub has_refused_record: bool,
    /// Goes out in place of the next alert. rustls cannot be asked for a given one.
    pub alert: Option<Alert>,
    /// The type and plaintext of the encrypted records that have not yet left rustls, data excepted.
    pub encrypted: Vec<(u8, Vec<u8>)>,
    /// The records of data for which rustls has queued an empty one, so that they reach the outbox without a copy.
    pub data_records: Vec<Vec<u8>>,
    pub key_log: Vec<CString>,

    /// The secret that a client offers, and the one that it has just got.
    pub offer: Option<Box<Secret>>,
    pub received: Option<Box<Secret>>,
    pub issuer: Option<Box<Issuer>>,
}

// It is empty between calls, so it needs no destructor, and works while a thread is exiting.
thread_local!(static LENT: ManuallyDrop<RefCell<Option<HookState>>> = const { ManuallyDrop::new(RefCell::new(None)) });

/// Takes the state back, even after a panic.
struct Loan<'a>(&'a mut HookState);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        *self.0 = LENT.with(|lent| lent.take()).unwrap_or_default();
    }
}

impl HookState {
    /// Runs `call` with this state in reach of the hooks.
    ///
    /// rustls's suites are `'static`, and it resumes a session only with the very verifier that made it,
    /// so neither can point to a connection. A thread-local is sound in their place because `call` is
    /// one call into rustls, during which no code of the application's runs: nothing can yield or re-enter.
    /// It is never inlined, so that the thread-local's address is not kept across a callback either.
    #[inline(never)]
    pub fn lend<T>(&mut self, call: impl FnOnce() -> T) -> T {
        LENT.with(|lent| lent.replace(Some(take(self))));
        let _loan = Loan(self);
        call()
    }

    /// Outside [`Self::lend`] this gives `None`, which every hook takes for a refusal.
    pub(super) fn with<T>(action: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        LENT.with(|lent| action(lent.borrow_mut().as_mut()?))
    }
}
