//! Authentication levels: the least strength of keys and signature hashes.

use super::VerifyError;
use super::report::{Checked, Report};
use super::run::Run;
use crate::cert::Certificate;
use crate::cert::algorithm::SignatureAlgorithm;

/// The bits of security that a level asks for; `None` at level 0 and below.
fn required_bits(run: &Run) -> Option<usize> {
    let level = usize::try_from(run.params.auth_level).ok()?.checked_sub(1)?;
    Some([80, 112, 128, 192, 256][level.min(4)])
}

fn has_weak_key(certificate: &Certificate, required: usize) -> bool {
    certificate.public_key().is_none_or(|key| key.security_bits() < required)
}

pub(super) fn check_leaf(run: &Run, report: &mut Report) -> Checked {
    let weak = required_bits(run).is_some_and(|required| has_weak_key(&report.chain.certificates[0], required));
    report.fail_if(weak, 0, VerifyError::EE_KEY_TOO_SMALL)
}

/// The anchor's own signature is not relied on, so its hash does not count.
pub(super) fn check_issuers(run: &Run, report: &mut Report) -> Checked {
    let Some(required) = required_bits(run) else { return Ok(()) };
    let path = &report.chain.certificates;
    for (depth, certificate) in path.iter().enumerate() {
        report.fail_if(depth > 0 && has_weak_key(certificate, required), depth, VerifyError::CA_KEY_TOO_SMALL)?;
        let algorithm = certificate.signed().and_then(|signed| SignatureAlgorithm::identify(signed.algorithm));
        let weak_hash = algorithm.is_none_or(|algorithm| algorithm.security_bits() < required);
        report.fail_if(depth + 1 < path.len() && weak_hash, depth, VerifyError::CA_MD_TOO_WEAK)?;
    }
    Ok(())
}
