//! What an observer changes midway. OpenSSL's checks read the live context, so a callback can ask for more of them.

use std::borrow::Cow;

use super::context::{Request, Run};
use super::report::{Checked, Report, Stop};
use super::{Observer, Params};

pub(super) type Check = fn(&Run, &mut Report) -> Checked;

/// The check of a CRL signer's path is one step of the check that needs it.
fn editor<'r>(report: &'r Report) -> Option<&'r dyn Observer> {
    (!report.silent && !report.nested).then_some(&*report.observer)
}

/// The parameters as they are now.
pub(super) fn params<'r>(run: &Run<'r>, report: &Report) -> Cow<'r, Params> {
    editor(report).and_then(|editor| editor.amended_params(run.params)).map_or(Cow::Borrowed(run.params), Cow::Owned)
}

/// The time to check validity at now.
pub(super) fn time(run: &Run, report: &Report) -> Option<i64> {
    match params(run, report) {
        Cow::Borrowed(_) => run.time,
        Cow::Owned(params) => params.check_time(),
    }
}

/// Runs `check` on the parameters as they are now.
pub(super) fn with_params(run: &Run, report: &mut Report, check: impl FnOnce(&Run, &mut Report) -> Checked) -> Checked {
    match params(run, report) {
        Cow::Borrowed(_) => check(run, report),
        Cow::Owned(params) => run.go_on_with(Request { params: &params, ..run.request }, |run| check(run, report)),
    }
}

/// Runs `check` on the chain and the parameters as they are now.
pub(super) fn with_chain(run: &Run, report: &mut Report, check: Check) -> Checked {
    match editor(report).and_then(|editor| editor.amended_chain(report.chain)) {
        None => with_params(run, report, check),
        Some(chain) if chain.certificates.is_empty() => Err(Stop::Refused),
        Some(chain) => with_params(run, &mut Report { chain: &chain, observer: report.observer, ..*report }, check),
    }
}

/// Runs `check` on the CRLs and the parameters as they are now.
pub(super) fn with_crls(run: &Run, report: &mut Report, check: impl FnOnce(&Run, &mut Report) -> Checked) -> Checked {
    match editor(report).and_then(|editor| editor.amended_crls(run.request.crls)) {
        None => with_params(run, report, check),
        Some(crls) => run.go_on_with(Request { crls: &crls, ..run.request }, |run| with_params(run, report, check)),
    }
}
