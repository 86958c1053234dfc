//! The uses of our verifier on one context.

#![expect(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::atomic::Ordering;

use super::functions::Verifier;
use super::job::{Job, read_params};
use super::observer::Reporter;
use crate::explain::{self, Explanation, Failure, Sources};
use crate::ffi::environment::settings;
use crate::ffi::hosted::context::{Context, State};
use crate::ffi::pointer::{keeping_errno, uncancelled};
use crate::identity::Policy;
use crate::identity::log::{Mode, Outcome};
use crate::identity::settings::Verifier as Choice;
use crate::preload::aside::Aside;
use crate::preload::pending::{NO_ERROR, Refusal};
use crate::preload::{newer, trial};
use crate::verify::{self, Observer, Params, Refused, Status, VerifyError};

/// A context whose chain we can judge in full.
pub struct Ready {
    context: Context,
    verifier: &'static Verifier,
    params: Params,
}

/// Says why we must step aside, if we must. Nothing here looks at a certificate.
pub fn prepare(context: Context, state: &State) -> Result<Ready, Aside> {
    let host = context.host;
    let verifier = host.is_tested.then(|| Verifier::of(host)).flatten().ok_or(Aside::UntestedHost)?;
    let functions = &verifier.functions;
    // SAFETY: NULL is the default library context, and the name is a C string.
    let is_fips = unsafe {
        (functions.EVP_default_properties_is_fips_enabled)(null_mut()) == 1
            || (functions.OSSL_PROVIDER_available)(null_mut(), c"fips".as_ptr()) == 1
    };
    let obstacles = [
        (context.has_raw_key(), Aside::RawKey),
        (host.alters_objects.load(Ordering::Relaxed), Aside::AlteredObjects),
        (state.has_dane.get(), Aside::Dane),
        (is_fips || host.restricts_algorithms.load(Ordering::Relaxed), Aside::Fips),
        (
            !verifier.defaults.are_in_place(functions, context, state.trusted_stack.get().is_some()),
            Aside::ReplacedFunction,
        ),
    ];
    let (params, aside) = read_params(context, verifier);
    let first = obstacles.into_iter().find_map(|(applies, aside)| applies.then_some(aside));
    first.or(aside).map_or(Ok(Ready { context, verifier, params }), Err)
}

/// `X509_verify_cert`, with the last refusal that the callback heard of.
pub fn judge(Ready { context, verifier, params }: Ready, state: &State) -> (c_int, Option<Refused>) {
    let Some(job) = Job::new(context, verifier, params) else {
        context.set_error(VerifyError::UNSPECIFIED);
        context.point_at(0, context.leaf());
        return (0, None);
    };
    let mut reporter = Reporter::new(&job.objects, state);
    let outcome = verify::verify(job.request(), &mut reporter);
    let amended = (reporter.amended_chain(&outcome.chain), reporter.amended_params(&job.params));
    let (chain, params) = (amended.0.as_ref().unwrap_or(&outcome.chain), amended.1.as_ref().unwrap_or(&job.params));
    let mut result = match outcome.status {
        Status::Accepted if !job.objects.can_host_use_key(&job.leaf) => -1,
        Status::Accepted if job.objects.met_unreadable.get() => 0,
        // The callback or a lookup has given cause to step aside, when it was too late for that.
        Status::Accepted if context.host.alters_objects.load(Ordering::Relaxed) => 0,
        Status::Accepted if reporter.has_called && prepare(context, state).is_err() => 0,
        Status::Accepted => 1,
        Status::Aborted if outcome.limit.is_none() => -1,
        Status::Refused | Status::Aborted => 0,
    };
    if result == 1 {
        let mut more = newer::refusals(context.host.release, chain, params).into_iter();
        result = more.all(|refusal| reporter.refuse(chain, refusal)).into();
    }
    reporter.finish(chain, result == 1);
    let result = if reporter.gave_up { -1 } else { result };
    // Callers that look only at the error code must not read a failure as success.
    if result <= 0 && context.error() == NO_ERROR {
        context.set_error(VerifyError::UNSPECIFIED);
    }
    (result, outcome.aborted.map(|refusal| Refused::at(&outcome.chain, 0, refusal)).or(reporter.last_refused))
}

/// Runs ours after the host has given `result`, and logs a disagreement.
pub fn compare(Ready { context, verifier, params }: Ready, state: &State, result: c_int) {
    let hosts = state.first_chain_failure.get();
    // Stopped by a name or the callback, the host has not judged the whole chain.
    if hosts.is_some() || result > 0 {
        context.host.quietly(|| Job::new(context, verifier, params).map(|job| trial::compare(job.request(), hosts)));
    }
}

/// Runs `read` on the request that `context` was, and on where its trust came from if `with_sources`.
fn look_back<T>(context: Context, with_sources: bool, read: impl FnOnce(&Job, &Sources) -> T) -> Option<T> {
    let verifier = Verifier::of(context.host).filter(|_| !context.param().is_null())?;
    let mut job = Job::new(context, verifier, read_params(context, verifier).0)?;
    let store = context.tracked_store().filter(|_| with_sources && job.objects.trusted_stack.is_none());
    let loaded = store.map(|store| store.loaded().clone()).unwrap_or_default();
    job.objects.origins = loaded.failures();
    let read = || context.host.quietly(|| read(&job, &loaded.sources()));
    // The folders are searched for a CA that is not hashed.
    Some(keeping_errno(|| if loaded.directories.is_empty() { read() } else { uncancelled(read) }))
}

/// The context's error, at the depth at which it arose.
fn failure_of(context: Context) -> Option<Refusal> {
    let error = Some(context.error()).filter(|error| *error != NO_ERROR)?;
    let reported = context.state().and_then(|state| state.last_failure.get()).filter(|last| last.error == error);
    reported.or(Some(Refusal { error, depth: usize::try_from(context.depth()).unwrap_or(0) }))
}

fn explain_verdict(job: &Job, sources: &Sources, Refusal { error, depth }: Refusal) -> Explanation {
    let mut explanation = explain::of_verdict(job.request(), error, depth, sources);
    // The policy's rules on chains hold only in our verifier.
    if settings().policy == Policy::WebPki && settings().verifier != Choice::Rust {
        explanation.failures.truncate(1);
    }
    explanation
}

fn unexplained(Refusal { error, depth }: Refusal) -> (Failure, String) {
    let detail =
        "the peer's certificate, or a CRL for it, is not one that this library can read, or was edited in memory";
    let failure = Failure::new(depth, error, detail.to_owned());
    let text = format!("x509check: {} (error {})\n", failure.sentence(), error.0);
    (failure, text)
}

/// Logs and explains the error in a finished context, as the settings ask. `refused` is ours, if we judged.
pub fn announce(context: Context, refused: Option<Refused>) {
    let settings = settings();
    let Some(failure) = failure_of(context) else { return };
    let told = look_back(context, settings.explain, |job, sources| {
        match refused.filter(|refused| refused.refusal.error() == failure.error) {
            Some(refused) => explain::announce(job.request(), &refused, sources, Mode::Hosted, Outcome::Refuse),
            None => explain_verdict(job, sources, failure).announce(settings, Mode::Hosted),
        }
    });
    if told.is_none() {
        let (failure, text) = unexplained(failure);
        failure.log(settings, Mode::Hosted, Outcome::Refuse);
        settings.print_explanation(&text);
    }
}

/// The text on the error in a finished context; `None` if it has none.
pub fn explanation(context: Context) -> Option<String> {
    let failure = failure_of(context)?;
    let text = look_back(context, true, |job, sources| explain_verdict(job, sources, failure).text());
    Some(text.unwrap_or_else(|| unexplained(failure).1))
}
