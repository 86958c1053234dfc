//! A damaged file in a hashed directory must not silence what the store says of a CA.

use super::context::Run;
use super::issuer::{could_have_issued, is_current};
use super::report::{Checked, Report};
use super::trust::{self, Standing};
use super::{Chain, Refusal};
use crate::cert::Certificate;

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let chain = report.chain;
    for hidden in run.request.trust.hidden_certificates() {
        for (depth, certificate) in chain.certificates.iter().enumerate() {
            let may_refuse = *certificate.canonical_subject() == hidden.subject
                && hidden.certificate.as_ref().is_none_or(|copy| may_say_otherwise(run, chain, depth, copy));
            report.fail_if(may_refuse, depth, || Refusal::HiddenCopy(hidden.damaged_file.clone()))?;
        }
    }
    Ok(())
}

/// Whether `copy` could take the place at `depth`, and is distrusted or is another current certificate.
fn may_say_otherwise(run: &Run, chain: &Chain, depth: usize, copy: &Certificate) -> bool {
    let is_rejected = trust::standing(copy, run.params.trust) == Standing::Rejected;
    if *copy == *chain.certificates[depth] {
        return is_rejected;
    }
    depth > 0
        && could_have_issued(copy, &chain.certificates[depth - 1]).is_ok()
        && (is_rejected || is_current(copy, run.time))
}
