//! Tells the C callback what the verifier reports, and the verifier what that callback changes.

#![expect(unsafe_code)]

use super::context::X509_STORE_CTX;
use super::context_state::Progress;
use crate::cert::Crl;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::verify::params::Terminated;
use crate::verify::{Chain, Event, Observer, Params, Stage, VerifyError};

pub struct Relay<'a> {
    context: &'a X509_STORE_CTX,
    /// The callback answered an error with a negative number, which ends the verification.
    pub gave_up: bool,
    /// Until a callback has run, nothing can have changed.
    has_called: bool,
}

impl<'a> Relay<'a> {
    pub fn new(context: &'a X509_STORE_CTX) -> Self {
        Self { context, gave_up: false, has_called: false }
    }

    fn edited(&self) -> Option<&X509_STORE_CTX> {
        self.has_called.then_some(self.context)
    }
}

/// Puts the real chain back after a callback that was shown another, however that callback ends.
struct Interlude<'a> {
    context: &'a X509_STORE_CTX,
    outer: Progress,
}

impl Drop for Interlude<'_> {
    fn drop(&mut self) {
        self.context.progress.replace(std::mem::take(&mut self.outer));
    }
}

impl Observer for Relay<'_> {
    fn observe(&mut self, event: &Event) -> bool {
        // The chain of a CRL's signer is shown in place of the real one, which it must not disturb.
        let _interlude = event.nested.then(|| Interlude { context: self.context, outer: self.context.progress.take() });
        let ok = show(&mut self.context.progress.borrow_mut(), event);
        self.has_called |= self.context.callback.get().is_some();
        // SAFETY: the application set this callback for such contexts.
        let verdict = self.context.callback.get().map_or(ok, |callback| unsafe { callback(ok, lend(self.context)) });
        self.gave_up |= ok == 0 && verdict < 0;
        verdict != 0 && !self.gave_up
    }

    fn peername(&mut self, name: Option<&[u8]>) {
        self.context.with_param(|param| {
            param.get().map(|param| param.edit(|fields| fields.peername = name.map(Terminated::new)))
        });
    }

    fn uncleared_error(&self) -> Option<VerifyError> {
        Some(VerifyError(self.context.progress.borrow().error)).filter(|error| error.0 != 0)
    }

    fn amended_params(&self, params: &Params) -> Option<Params> {
        self.edited()?.with_param(|param| param.get()?.read(|now| (now.params != *params).then(|| now.params.clone())))
    }

    fn amended_chain(&self, chain: &Chain) -> Option<Chain> {
        let progress = self.edited()?.progress.borrow();
        let certificates = if_changed(Some(progress.chain.as_ref()?.stack()), &chain.certificates)?;
        Some(Chain { untrusted: chain.untrusted.min(certificates.len()), certificates })
    }

    fn amended_crls(&self, crls: &[Arc<Crl>]) -> Option<Vec<Arc<Crl>>> {
        if_changed(self.edited()?.crls.get().get(), crls)
    }

    fn wants_successes(&self) -> bool {
        self.context.callback.get().is_some()
    }
}

/// Puts an event where the getters find it, and gives the callback's first argument.
fn show(progress: &mut Progress, event: &Event) -> c_int {
    progress.chain.get_or_insert_with(|| OwnedStack::new(event.chain.certificates.iter().cloned()));
    progress.untrusted = event.chain.untrusted as c_int;
    progress.depth = event.depth as c_int;
    progress.certificate = event.certificate.cloned();
    progress.crl = event.crl.cloned();
    if let Some(issuer) = event.issuer {
        progress.issuer = Some(issuer.clone());
    }
    match event.stage {
        Stage::Failed(error) => {
            progress.error = error.0;
            progress.refused = event.refused().map(Box::new);
            0
        }
        Stage::Passed => 1,
        Stage::PoliciesPassed => 2,
    }
}

fn if_changed<T: Counted>(stack: Option<&Stack<T>>, before: &[Arc<T>]) -> Option<Vec<Arc<T>>> {
    let now = || stack.into_iter().flat_map(Stack::iter);
    let is_same = now().map(|item| item.raw().cast_const()).eq(before.iter().map(Arc::as_ptr));
    (!is_same).then(|| now().filter_map(Ptr::arc).collect())
}
