//! How checks report to the caller, who may override each error.

use std::sync::Arc;

use super::budget::Limit;
use super::{Chain, VerifyError};
use crate::cert::{Certificate, Crl};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Failed(VerifyError),
    /// The certificate's signature and validity period have been checked.
    Passed,
    /// Policies have been checked; sent only under `NOTIFY_POLICY`.
    PoliciesPassed,
}

/// One call of OpenSSL's verify callback.
#[derive(Clone, Copy, Debug)]
pub struct Event<'a> {
    pub stage: Stage,
    pub chain: &'a Chain,
    pub depth: usize,
    /// `None` for what concerns the whole chain.
    pub certificate: Option<&'a Arc<Certificate>>,
    pub issuer: Option<&'a Arc<Certificate>>,
    pub crl: Option<&'a Arc<Crl>>,
    /// The chain is that of a CRL's signer, and not the one that was asked about.
    pub nested: bool,
}

pub trait Observer {
    /// Returns whether to go on.
    fn observe(&mut self, event: &Event) -> bool;

    /// Receives the outcome of the host name check: the presented name that matched.
    fn peername(&mut self, _name: Option<&[u8]>) {}

    /// The error that the observer overrode but did not clear.
    fn uncleared_error(&self) -> Option<VerifyError> {
        None
    }

    /// False promises that the observer goes on exactly at success, and keeps no trace of it.
    fn wants_successes(&self) -> bool {
        true
    }
}

/// The default behaviour: the first error is final.
#[derive(Debug, Default)]
pub struct StopAtFirstError {
    /// With its depth.
    pub error: Option<(VerifyError, usize)>,
    pub peername: Option<Vec<u8>>,
}

impl Observer for StopAtFirstError {
    fn observe(&mut self, event: &Event) -> bool {
        let Stage::Failed(error) = event.stage else { return true };
        self.error = Some((error, event.depth));
        false
    }

    fn peername(&mut self, name: Option<&[u8]>) {
        self.peername = name.map(Vec::from);
    }

    fn wants_successes(&self) -> bool {
        false
    }
}

/// Why checking ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The observer said so.
    Refused,
    /// The rest cannot be overridden.
    OverBudget,
    UnusableKey,
}

impl From<Limit> for Stop {
    fn from(_: Limit) -> Self {
        Self::OverBudget
    }
}

pub(super) type Checked = Result<(), Stop>;

/// A chain being checked, with the observer that hears of it.
pub(super) struct Report<'a> {
    pub chain: &'a Chain,
    pub observer: &'a mut dyn Observer,
    pub nested: bool,
    /// This is a trial run of the search, which must leave no trace.
    pub silent: bool,
}

impl<'a> Report<'a> {
    pub fn event(&self, stage: Stage, depth: usize) -> Event<'a> {
        let certificate = self.chain.certificates.get(depth);
        Event { stage, chain: self.chain, depth, certificate, issuer: None, crl: None, nested: self.nested }
    }

    pub fn send(&mut self, event: Event) -> Checked {
        if self.observer.observe(&event) { Ok(()) } else { Err(Stop::Refused) }
    }

    #[cold]
    pub fn fail(&mut self, depth: usize, error: VerifyError) -> Checked {
        self.send(self.event(Stage::Failed(error), depth))
    }

    #[inline]
    pub fn fail_if(&mut self, failed: bool, depth: usize, error: VerifyError) -> Checked {
        if failed { self.fail(depth, error) } else { Ok(()) }
    }

    pub fn require(&mut self, depth: usize, result: Result<(), VerifyError>) -> Checked {
        result.or_else(|error| self.fail(depth, error))
    }
}
