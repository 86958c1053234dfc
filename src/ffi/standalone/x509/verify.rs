//! `X509_verify_cert`: runs the verifier on a context.

use super::certificate::X509;
use super::context::X509_STORE_CTX;
use super::relay::Relay;
use super::store_objects::ListedStore;
use crate::cert::Crl;
use crate::cert::name::CanonicalName;
use crate::explain::{self, Sources};
use crate::ffi::environment::{crls, settings};
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::identity::log::{Mode, Outcome};
use crate::verify::store::{CrlDoubts, Hidden, Origin, Revocation, SignatureMemory, best_issuer};
use crate::verify::{self, Observer, Params, Refused, Request, Status, TrustSource, VerifyError};

/// A context's store, with its trusted stack in place of the store's certificates if it has one.
struct Source<'a> {
    store: Option<&'a ListedStore>,
    memory: Option<&'a SignatureMemory>,
    trusted: Option<Vec<Arc<X509>>>,
}

impl<'a> Source<'a> {
    fn of(context: &'a X509_STORE_CTX) -> Self {
        let trusted = context.trusted.borrow().as_ref().map(|stack| arcs(stack.get()));
        let store = context.store.get().get().map(|store| &*store.store);
        Self { store, memory: store.and_then(|store| store.signature_memory()), trusted }
    }
}

impl TrustSource for Source<'_> {
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<X509>> {
        match &self.trusted {
            Some(trusted) => trusted.iter().filter(|found| found.canonical_subject() == subject).cloned().collect(),
            None => self.store.map(|store| store.filling(|store| store.certificates(subject))).unwrap_or_default(),
        }
    }

    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.store.map(|store| store.filling(|store| store.crls(issuer))).unwrap_or_default()
    }

    fn peek_certificates(&self, subject: &CanonicalName) -> Vec<Arc<X509>> {
        let store = self.store.filter(|_| self.trusted.is_none());
        store.map_or_else(|| self.certificates(subject), |store| store.peek_certificates(subject))
    }

    fn shadowed_certificates(&self, subject: &CanonicalName) -> Vec<Arc<X509>> {
        let store = self.store.filter(|_| self.trusted.is_none());
        store.map(|store| store.shadowed_certificates(subject)).unwrap_or_default()
    }

    fn hidden_certificates(&self) -> Vec<Hidden> {
        self.store.filter(|_| self.trusted.is_none()).map(|store| store.hidden_certificates()).unwrap_or_default()
    }

    fn peek_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.store.map(|store| store.peek_crls(issuer)).unwrap_or_default()
    }

    fn crl_doubts(&self, issuer: &CanonicalName) -> CrlDoubts {
        self.store.map(|store| store.crl_doubts(issuer)).unwrap_or_default()
    }

    fn origins(&self) -> Vec<Origin> {
        self.store.filter(|_| self.trusted.is_none()).map(|store| store.origins()).unwrap_or_default()
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        self.memory
    }

    fn revoked(&self, path: &[Arc<X509>], time: Option<i64>, silent: bool) -> Option<Revocation> {
        crls::revoked(Mode::Standalone, path, time, silent)
    }
}

fn arcs<T: Counted>(stack: Ptr<Stack<T>>) -> Vec<Arc<T>> {
    stack.get().map(Stack::to_arcs).unwrap_or_default()
}

/// Runs `action` on all that `context` has been given.
pub fn with_request<T>(
    context: &X509_STORE_CTX,
    leaf: &Arc<X509>,
    params: &Params,
    action: impl FnOnce(Request) -> T,
) -> T {
    let client = context.client.borrow().clone();
    action(Request {
        leaf,
        untrusted: &arcs(context.untrusted.get()),
        crls: &arcs(context.crls.get()),
        trust: &Source::of(context),
        params,
        settings: settings(),
        client: client.as_ref(),
    })
}

/// The text of `x509check_explain`; `None` if the context has no error, or has been cleaned up.
pub fn explanation(context: &X509_STORE_CTX) -> Option<String> {
    let leaf = context.leaf.borrow().clone()?;
    let params = context.with_param(|param| param.get().map(|param| param.params()))?;
    let progress = context.progress.borrow();
    let error = Some(VerifyError(progress.error)).filter(|error| error.0 != 0)?;
    let (depth, sources) = (usize::try_from(progress.depth).unwrap_or(0), &Sources::default());
    let explain = |request: Request| match progress.refused.as_ref().filter(|last| last.refusal.error() == error) {
        Some(refused) => explain::of_refusal(request, refused, sources),
        None => explain::of_verdict(request, error, depth, sources),
    };
    Some(uncancelled(|| with_request(context, &leaf, &params, explain)).text())
}

/// Logs and explains the error that the context is left with, even one that the callback overrode.
#[cold]
fn announce(context: &X509_STORE_CTX, request: Request, outcome: &verify::Outcome) {
    let progress = &mut *context.progress.borrow_mut();
    if let Some(refusal) = outcome.aborted.clone().filter(|_| progress.error == 0) {
        progress.refused = Some(Refused::at(&outcome.chain, 0, refusal).into());
    }
    let verdict = if outcome.status == Status::Accepted { Outcome::Unverified } else { Outcome::Refuse };
    if let Some(refused) = progress.refused.as_ref().filter(|_| progress.error != 0 || outcome.aborted.is_some()) {
        uncancelled(|| explain::announce(request, refused, &Sources::default(), Mode::Standalone, verdict));
    }
}

fn run(context: &X509_STORE_CTX) -> Result<c_int, Fault> {
    let misuse = |fault: Fault| {
        context.progress.borrow_mut().error = VerifyError::INVALID_CALL.0;
        fault
    };
    let leaf = context.leaf.borrow().clone().ok_or_else(|| misuse(X509_R_NO_CERT_SET_FOR_US_TO_VERIFY.into()))?;
    let is_fresh = context.progress.borrow().chain.is_none();
    let params = context.with_param(|param| param.get().filter(|_| is_fresh).map(|param| param.params()));
    let params = params
        .ok_or_else(|| misuse(ERR_R_SHOULD_NOT_HAVE_BEEN_CALLED.with("the context needs X509_STORE_CTX_init")))?;
    let mut relay = Relay::new(context);
    let is_silent = !relay.wants_successes();
    let outcome = with_request(context, &leaf, &params, |request| {
        let outcome = verify::verify(request, &mut relay);
        if outcome.status != Status::Accepted || context.progress.borrow().error != 0 {
            announce(context, request, &outcome);
        }
        outcome
    });

    if let Some(limit) = outcome.limit {
        X509_R_CERTIFICATE_VERIFICATION_FAILED.with(limit).raise();
    }
    let progress = &mut *context.progress.borrow_mut();
    if outcome.status == Status::Accepted && is_silent {
        progress.certificate = outcome.chain.certificates.first().cloned();
        progress.issuer = outcome.chain.certificates.iter().take(2).next_back().cloned();
    }
    progress.untrusted = outcome.chain.untrusted as c_int;
    progress.chain.get_or_insert_with(|| OwnedStack::new(outcome.chain.certificates));
    Ok(match outcome.status {
        _ if relay.gave_up => -1,
        Status::Accepted => 1,
        Status::Aborted if outcome.limit.is_none() => -1,
        Status::Refused | Status::Aborted => 0,
    })
}

pub extern "C-unwind" fn X509_verify_cert(context: Ptr<X509_STORE_CTX>) -> c_int {
    let result = guard(-1, || run(context.need()?));
    // Callers that look only at the error code must not read a failure as success.
    if let Some(progress) = context.get().map(|context| context.progress.borrow_mut()).as_mut()
        && result <= 0
        && progress.error == 0
    {
        progress.error = VerifyError::UNSPECIFIED.0;
    }
    result
}

/// With no certificate set, the first untrusted one is the leaf.
pub extern "C-unwind" fn X509_STORE_CTX_verify(context: Ptr<X509_STORE_CTX>) -> c_int {
    if let Some(context) = context.get().filter(|context| context.leaf.borrow().is_none()) {
        context.leaf.replace(arcs(context.untrusted.get()).into_iter().next());
    }
    X509_verify_cert(context)
}

pub extern "C-unwind" fn X509_STORE_CTX_get1_issuer(
    mut out: Out<*mut X509>,
    context: Ptr<X509_STORE_CTX>,
    subject: Ptr<X509>,
) -> c_int {
    out.set(null_mut());
    guard(-1, || {
        let (context, subject) = (context.need()?, subject.need()?);
        let time = context.with_param(|param| super::param::get(param.get(), Params::check_time));
        let candidates = Source { trusted: None, ..Source::of(context) }.certificates(subject.canonical_issuer());
        let issuer = best_issuer(subject, candidates.iter(), time);
        if out.is_wanted() {
            out.set(issuer.cloned().map_or(null_mut(), hand_over));
        }
        Ok(issuer.is_some().into())
    })
}
