//! The host judges the chain, and we add our refusals.
//!
//! For the length of the call our callback stands in front of the application's. It reports our
//! refusals at the point where the host checks names, and leaves out those that the host reports itself.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::certificate::HostCertificate;
use super::context::{Context, State};
use super::functions::{Opaque, VerifyCallback, VerifyFunction};
use super::host::{Host, callback_for};
use crate::cert::{Certificate, time};
use crate::ffi::environment::{crls, settings};
use crate::ffi::pointer::contain;
use crate::identity::log::Mode;
use crate::preload::names;
use crate::preload::pending::{Refusal, Step, is_name_error};
use crate::verify::VerifyError;

/// How many relays are in place, while there is a setting. It only saves the log from double entries.
static RELAYS: AtomicUsize = AtomicUsize::new(0);

pub fn is_anyone_relaying() -> bool {
    RELAYS.load(Ordering::Relaxed) > 0
}

/// Our callback in a context. Dropping it puts the application's back.
struct Relay<'a> {
    context: Context,
    state: &'a State,
}

fn relay_of(host: &Host) -> VerifyFunction {
    callback_for!(host, relay as VerifyFunction)
}

fn is_relay(host: &Host, callback: VerifyCallback) -> bool {
    callback.is_some_and(|callback| std::ptr::fn_addr_eq(callback, relay_of(host)))
}

impl<'a> Relay<'a> {
    fn install(context: Context, state: &'a State) -> Self {
        state.relayed.set(Some(context.callback()));
        state.pending.take();
        context.set_callback(Some(relay_of(context.host)));
        if !settings().is_plain() {
            RELAYS.fetch_add(1, Ordering::Relaxed);
        }
        Self { context, state }
    }
}

impl Drop for Relay<'_> {
    fn drop(&mut self) {
        if let Some(application) = self.state.relayed.take()
            && is_relay(self.context.host, self.context.callback())
        {
            self.context.set_callback(application);
        }
        if !settings().is_plain() {
            RELAYS.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

/// The callback that the application has set, which is not the context's while we relay.
pub fn application_callback(context: Context) -> VerifyCallback {
    let found = context.callback();
    if !is_relay(context.host, found) {
        return found;
    }
    context.parent().unwrap_or(context).state().and_then(|state| state.relayed.get()).unwrap_or(found)
}

pub fn verify(context: Context, state: &State) -> c_int {
    // Ours was copied from another context, past our getter. Whose callback it stood for is unknown.
    if is_relay(context.host, context.callback()) {
        context.set_error(VerifyError::INVALID_CALL);
        return -1;
    }
    let _relay = Relay::install(context, state);
    let result = context.verify_in_host();
    // The callback is never reached if the application has replaced the host's checks.
    if result > 0 && !report_due(context, state, None) { 0 } else { result }
}

unsafe extern "C-unwind" fn relay<const HOST: usize>(ok: c_int, context: Opaque) -> c_int {
    // SAFETY: this host calls it with a live context of its own.
    let context = Host::numbered(HOST).and_then(|host| unsafe { Context::new(host, context) });
    context.and_then(|context| pass_on(context, ok)).unwrap_or(0)
}

fn pass_on(context: Context, ok: c_int) -> Option<c_int> {
    contain(None, || {
        if let Some(parent) = context.parent() {
            return Some(context.ask(parent.state()?.relayed.get()?, ok));
        }
        let state = context.state()?;
        let failure = (ok == 0).then(|| context.error());
        state.relayed.get()?;
        report_due(context, state, failure).then_some(())?;
        if let Some(error) = failure {
            context.set_error(error);
            note(state, Refusal { error, depth: usize::try_from(context.depth()).unwrap_or(0) });
        }
        Some(ask(context, state, ok))
    })
}

/// Calls the application's callback. It may put another in its own place, and ours then stands in front of that.
fn ask(context: Context, state: &State, ok: c_int) -> c_int {
    let follow = || {
        if !is_relay(context.host, context.callback()) {
            state.relayed.set(Some(context.callback()));
            context.set_callback(Some(relay_of(context.host)));
        }
    };
    // A function that the application has put in place of the host's checks may have done so too.
    follow();
    let verdict = context.ask(state.relayed.get().flatten(), ok);
    follow();
    verdict
}

fn note(state: &State, failure: Refusal) {
    state.last_failure.set(Some(failure));
    if !is_name_error(failure.error) && state.first_chain_failure.get().is_none() {
        state.first_chain_failure.set(Some(failure));
    }
}

fn judge(context: Context, step: Step) -> Option<Refusal> {
    let Step::Names(kind) = step else { return revocation(context) };
    let host = context.host;
    // SAFETY: the context holds its leaf.
    let leaf = unsafe { HostCertificate::new(host, context.leaf()) };
    let error =
        context.with_wanted(|wanted| names::refusal(kind, settings(), host.release, leaf.as_ref(), wanted, &context));
    error.map(|error| Refusal { error, depth: 0 })
}

/// What `X509CHECK_CRLS` holds against the chain that the host has built.
fn revocation(context: Context) -> Option<Refusal> {
    let host = context.host;
    settings().crls.as_ref()?;
    let view = |encoded: &[u8]| Certificate::parse(encoded).ok().map(Arc::new);
    // SAFETY: the context holds its chain.
    let path = host.quietly(|| unsafe {
        host.items(context.chain())
            .map(|object| host.with_der(host.crypto.i2d_X509, object, view))
            .collect::<Option<Vec<_>>>()
    });
    let Some(path) = path else { return Some(Refusal { error: VerifyError::UNSPECIFIED, depth: 0 }) };
    let time = context.check_time().unwrap_or_else(time::now);
    crls::revoked(Mode::Hosted, &path, Some(time), false).map(|(depth, error, _)| Refusal { error, depth })
}

/// Reports our refusals that come before the host's `failure`. Returns whether verification may go on.
fn report_due(context: Context, state: &State, failure: Option<VerifyError>) -> bool {
    let next_step = || {
        let mut pending = state.pending.get();
        pending.take_due(failure).inspect(|_| state.pending.set(pending))
    };
    let is_hosts = |refusal: &Refusal| is_name_error(refusal.error) && Some(refusal.error) == failure;
    let (depth, certificate) = (context.depth(), context.current());
    for refusal in std::iter::from_fn(next_step).filter_map(|step| judge(context, step)).filter(|own| !is_hosts(own)) {
        if refusal.error == VerifyError::HOSTNAME_MISMATCH {
            context.forget_peername();
        }
        // SAFETY: the context holds its chain.
        let refused = unsafe { context.host.items(context.chain()) }.nth(refusal.depth).filter(|_| refusal.depth > 0);
        note(state, refusal);
        context.set_error(refusal.error);
        context.point_at(refusal.depth as c_int, refused.unwrap_or(context.leaf()));
        if ask(context, state, 0) <= 0 {
            return false;
        }
        context.point_at(depth, certificate);
    }
    true
}
