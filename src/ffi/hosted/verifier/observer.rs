//! Shows our verifier's events in the host's context, and to the application's callback.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Arc;

use super::objects::Objects;
use super::params::set_peername;
use crate::cert::Certificate;
use crate::ffi::hosted::context::{Context, Progress, State};
use crate::ffi::hosted::functions::Opaque;
use crate::preload::pending::{NO_ERROR, Refusal};
use crate::verify::{Chain, Event, Observer, Refused, Stage, VerifyError};

pub struct Reporter<'a> {
    objects: &'a Objects,
    context: Context,
    state: &'a State,
    /// The context holds the chain that was asked about.
    is_chain_shown: bool,
    /// The callback answered an error with a negative number, or the host ran out of memory.
    pub gave_up: bool,
    pub last_refused: Option<Refused>,
}

impl<'a> Reporter<'a> {
    pub fn new(objects: &'a Objects, state: &'a State) -> Self {
        Self { objects, context: objects.context, state, is_chain_shown: false, gave_up: false, last_refused: None }
    }

    fn object(&self, chain: &Chain, depth: usize, view: Option<&Arc<Certificate>>) -> Opaque {
        view.and_then(|view| self.objects.object_of(view, depth >= chain.untrusted)).unwrap_or_default()
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.state.progress.get().unwrap_or_default();
        change(&mut progress);
        self.state.progress.set(Some(progress));
    }

    /// Gives the context `chain`, made of the host's own objects.
    fn show_chain(&mut self, chain: &Chain, nested: bool) {
        if !nested && self.is_chain_shown {
            return;
        }
        self.is_chain_shown = !nested;
        self.update(|progress| progress.untrusted = chain.untrusted as c_int);
        let (crypto, functions) = (&self.context.host.crypto, &self.objects.verifier.functions);
        // SAFETY: the stack gets a reference to each certificate, and the context takes the stack.
        unsafe {
            let stack = (functions.OPENSSL_sk_new_null)();
            for (depth, view) in chain.certificates.iter().enumerate() {
                let object = self.object(chain, depth, Some(view));
                let is_added = !stack.is_null() && !object.is_null() && (crypto.OPENSSL_sk_push)(stack, object) > 0;
                self.gave_up |= !is_added || (crypto.X509_up_ref)(object) != 1;
            }
            (functions.X509_STORE_CTX_set0_verified_chain)(self.context.raw(), stack);
        }
    }

    fn ask(&mut self, ok: c_int) -> bool {
        let verdict = if self.gave_up { 0 } else { self.context.ask(self.context.callback(), ok) };
        self.gave_up |= ok == 0 && verdict < 0;
        verdict != 0 && !self.gave_up
    }

    /// Reports an error that is not our verifier's. Returns whether to go on.
    pub fn refuse(&mut self, chain: &Chain, refusal: Refusal) -> bool {
        self.show_chain(chain, false);
        self.state.last_failure.set(Some(refusal));
        self.context.set_error(refusal.error);
        self.context
            .point_at(refusal.depth as c_int, self.object(chain, refusal.depth, chain.certificates.get(refusal.depth)));
        self.ask(0)
    }

    /// Leaves the context as the host's verifier would. It must point at nothing that only we hold.
    pub fn finish(&mut self, chain: &Chain, is_accepted: bool) {
        self.show_chain(chain, false);
        let at = |depth: usize| self.object(chain, depth, chain.certificates.get(depth));
        let is_in_chain = |object| (0..chain.certificates.len()).any(|depth| at(depth) == object);
        if is_accepted && !self.wants_successes() {
            self.context.point_at(0, at(0));
            self.update(|progress| progress.issuer = at(usize::from(chain.certificates.len() > 1)));
        } else if !self.context.current().is_null() && !is_in_chain(self.context.current()) {
            self.context.point_at(self.context.depth(), at(usize::try_from(self.context.depth()).unwrap_or(0)));
        }
        self.update(|progress| {
            progress.crl = null_mut();
            progress.issuer = Some(progress.issuer).filter(|issuer| is_in_chain(*issuer)).unwrap_or_default();
        });
    }
}

impl Observer for Reporter<'_> {
    fn observe(&mut self, event: &Event) -> bool {
        let (context, chain) = (self.context, event.chain);
        // The chain of a CRL's signer is shown in place of the real one, whose progress it must not disturb.
        let outer = event.nested.then(|| (context.error(), context.depth(), context.current()));
        self.show_chain(chain, event.nested);
        context.point_at(event.depth as c_int, self.object(chain, event.depth, event.certificate));
        let issuer = event.issuer.map(|issuer| self.object(chain, event.depth + 1, Some(issuer)));
        let crl = event.crl.and_then(|crl| self.objects.object_of_crl(crl)).unwrap_or_default();
        self.update(|progress| (progress.issuer, progress.crl) = (issuer.unwrap_or(progress.issuer), crl));
        let ok = match event.stage {
            Stage::Failed(error) => {
                context.set_error(error);
                if !event.nested {
                    self.state.last_failure.set(Some(Refusal { error, depth: event.depth }));
                    self.last_refused = event.refused();
                }
                0
            }
            Stage::Passed => 1,
            Stage::PoliciesPassed => 2,
        };
        let goes_on = self.ask(ok);
        if let Some((error, depth, certificate)) = outer {
            context.set_error(error);
            context.point_at(depth, certificate);
        }
        goes_on
    }

    fn peername(&mut self, name: Option<&[u8]>) {
        match name {
            Some(name) => set_peername(self.context, name),
            None => self.context.forget_peername(),
        }
    }

    fn uncleared_error(&self) -> Option<VerifyError> {
        Some(self.context.error()).filter(|error| *error != NO_ERROR)
    }

    fn wants_successes(&self) -> bool {
        !self.objects.verifier.defaults.is_no_callback(self.context.callback())
    }
}
