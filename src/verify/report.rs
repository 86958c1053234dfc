//! How checks report to the caller, who may override each error.

use std::sync::Arc;

use super::budget::Limit;
use super::{Params, Refusal, VerifyError};
use crate::cert::{Certificate, Crl};

/// A path, leaf first.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    pub certificates: Vec<Arc<Certificate>>,
    /// How many of them, from the leaf up, did not come from the trust source.
    pub untrusted: usize,
}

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
    /// Present exactly at [`Stage::Failed`].
    pub refusal: Option<&'a Refusal>,
    pub chain: &'a Chain,
    pub depth: usize,
    /// `None` for what concerns the whole chain.
    pub certificate: Option<&'a Arc<Certificate>>,
    pub issuer: Option<&'a Arc<Certificate>>,
    pub crl: Option<&'a Arc<Crl>>,
    /// The chain is that of a CRL's signer, and not the one that was asked about.
    pub nested: bool,
}

/// A refusal with all that it is about, kept beyond its [`Event`].
#[derive(Clone, Debug)]
pub struct Refused {
    pub refusal: Refusal,
    pub chain: Chain,
    pub depth: usize,
    /// The one at `depth`, or the store's copy of it.
    pub certificate: Arc<Certificate>,
    pub crl: Option<Arc<Crl>>,
    /// The CRL's.
    pub signer: Option<Arc<Certificate>>,
}

impl Refused {
    pub fn at(chain: &Chain, depth: usize, refusal: Refusal) -> Self {
        let certificate = chain.certificates[depth].clone();
        Self { refusal, chain: chain.clone(), depth, certificate, crl: None, signer: None }
    }
}

impl Event<'_> {
    pub fn refused(&self) -> Option<Refused> {
        Some(Refused {
            refusal: self.refusal?.clone(),
            chain: self.chain.clone(),
            depth: self.depth,
            certificate: self.certificate.or(self.chain.certificates.first())?.clone(),
            crl: self.crl.cloned(),
            signer: self.issuer.cloned(),
        })
    }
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

    /// What the observer has made of the parameters, if they now differ from these.
    fn amended_params(&self, _params: &Params) -> Option<Params> {
        None
    }

    /// The same for the chain that it was shown.
    fn amended_chain(&self, _chain: &Chain) -> Option<Chain> {
        None
    }

    /// The same for the request's CRLs. It is asked only when they are about to be read.
    fn amended_crls(&self, _crls: &[Arc<Crl>]) -> Option<Vec<Arc<Crl>>> {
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
        Event {
            stage,
            refusal: None,
            chain: self.chain,
            depth,
            certificate,
            issuer: None,
            crl: None,
            nested: self.nested,
        }
    }

    pub fn failure<'e>(&self, depth: usize, refusal: &'e Refusal) -> Event<'e>
    where
        'a: 'e,
    {
        Event { refusal: Some(refusal), ..self.event(Stage::Failed(refusal.error()), depth) }
    }

    pub fn send(&mut self, event: Event) -> Checked {
        if self.observer.observe(&event) { Ok(()) } else { Err(Stop::Refused) }
    }

    #[cold]
    pub fn fail(&mut self, depth: usize, refusal: Refusal) -> Checked {
        self.send(self.failure(depth, &refusal))
    }

    /// The facts are gathered only on failure.
    #[inline]
    pub fn fail_if(&mut self, failed: bool, depth: usize, refusal: impl FnOnce() -> Refusal) -> Checked {
        if failed { self.fail(depth, refusal()) } else { Ok(()) }
    }

    #[inline]
    pub fn require(&mut self, depth: usize, result: Result<(), Refusal>) -> Checked {
        result.or_else(|refusal| self.fail(depth, refusal))
    }
}
