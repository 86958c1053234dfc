//! Shows our verifier's events in the host's context, and to the application's callback.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Arc;

use super::amended;
use super::objects::Objects;
use super::params::set_peername;
use crate::cert::{Certificate, Crl};
use crate::ffi::hosted::context::{Context, Progress, State};
use crate::ffi::hosted::functions::Opaque;
use crate::preload::pending::{NO_ERROR, Refusal};
use crate::verify::{Chain, Event, Observer, Params, Refused, Stage, VerifyError};

pub struct Reporter<'a> {
    objects: &'a Objects,
    context: Context,
    state: &'a State,
    /// The context has been given the chain that was asked about.
    is_chain_shown: bool,
    /// Until the application's callback has run, nothing can have changed.
    pub has_called: bool,
    /// The callback answered an error with a negative number, or the host ran out of memory.
    pub gave_up: bool,
    pub last_refused: Option<Refused>,
}

/// The chain of a CRL's signer is shown in place of the real one, whose progress it must not disturb.
struct Outer {
    error: VerifyError,
    depth: c_int,
    certificate: Opaque,
    /// A stack of our own, and how many of its certificates are untrusted.
    chain: Option<(Opaque, c_int)>,
}

impl<'a> Reporter<'a> {
    pub fn new(objects: &'a Objects, state: &'a State) -> Self {
        Self {
            objects,
            context: objects.context,
            state,
            is_chain_shown: false,
            has_called: false,
            gave_up: false,
            last_refused: None,
        }
    }

    fn object(&self, chain: &Chain, depth: usize, view: Option<&Arc<Certificate>>) -> Opaque {
        view.and_then(|view| self.objects.object_of(view, depth >= chain.untrusted)).unwrap_or_default()
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut progress = self.state.progress.get().unwrap_or_default();
        change(&mut progress);
        self.state.progress.set(Some(progress));
    }

    /// A new stack with a reference to each of `objects`.
    fn stack_of(&mut self, objects: impl Iterator<Item = Opaque>) -> Opaque {
        let (crypto, functions) = (&self.context.host.crypto, &self.objects.verifier.functions);
        // SAFETY: each object is NULL, or a certificate that we or the context hold.
        unsafe {
            let stack = (functions.OPENSSL_sk_new_null)();
            for object in objects {
                let is_added = !stack.is_null() && !object.is_null() && (crypto.OPENSSL_sk_push)(stack, object) > 0;
                self.gave_up |= !is_added || (crypto.X509_up_ref)(object) != 1;
            }
            stack
        }
    }

    /// The context's chain, as the callback has left it.
    fn shown(&self) -> Vec<Opaque> {
        // SAFETY: the context owns its chain.
        unsafe { self.context.host.items(self.context.chain()) }.collect()
    }

    fn hand_over(&self, stack: Opaque, untrusted: c_int) {
        self.update(|progress| progress.untrusted = untrusted);
        // SAFETY: the context takes the stack, which `stack_of` made.
        unsafe { (self.objects.verifier.functions.X509_STORE_CTX_set0_verified_chain)(self.context.raw(), stack) }
    }

    /// Gives the context `chain`, made of the host's own objects.
    fn show_chain(&mut self, chain: &Chain, nested: bool) {
        if nested || !self.is_chain_shown {
            self.is_chain_shown |= !nested;
            let stack = self.stack_of(self.objects.objects_of(chain));
            self.hand_over(stack, chain.untrusted as c_int);
        }
    }

    fn set_aside(&mut self) -> Outer {
        let context = self.context;
        let untrusted = self.state.progress.get().unwrap_or_default().untrusted;
        let chain = self.is_chain_shown.then(|| (self.stack_of(self.shown().into_iter()), untrusted));
        Outer { error: context.error(), depth: context.depth(), certificate: context.current(), chain }
    }

    fn put_back(&self, outer: Outer) {
        self.context.set_error(outer.error);
        self.context.point_at(outer.depth, outer.certificate);
        if let Some((stack, untrusted)) = outer.chain {
            self.hand_over(stack, untrusted);
        }
    }

    fn ask(&mut self, ok: c_int) -> bool {
        self.has_called |= self.wants_successes();
        let verdict = if self.gave_up { 0 } else { self.context.ask(self.context.callback(), ok) };
        if self.has_called {
            self.objects.forget_crl_answers();
        }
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
        let shown = self.shown();
        let at = |depth: usize| shown.get(depth).copied().unwrap_or_default();
        let is_in_chain = |object| shown.contains(&object);
        if is_accepted && !self.wants_successes() {
            self.context.point_at(0, at(0));
            self.update(|progress| progress.issuer = at(usize::from(shown.len() > 1)));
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
        let outer = event.nested.then(|| self.set_aside());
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
        if let Some(outer) = outer {
            self.put_back(outer);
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

    fn amended_params(&self, params: &Params) -> Option<Params> {
        self.has_called.then(|| amended::params(self.objects, params))?
    }

    fn amended_chain(&self, chain: &Chain) -> Option<Chain> {
        (self.has_called && self.is_chain_shown).then(|| amended::chain(self.objects, chain))?
    }

    fn amended_crls(&self, crls: &[Arc<Crl>]) -> Option<Vec<Arc<Crl>>> {
        self.has_called.then(|| amended::crls(self.objects, self.state, crls))?
    }

    fn wants_successes(&self) -> bool {
        !self.objects.verifier.defaults.is_no_callback(self.context.callback())
    }
}
