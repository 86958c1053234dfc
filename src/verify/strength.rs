//! Authentication levels: the least strength of keys and signature hashes.

use super::context::Run;
use super::refusal::{Refusal, Strength};
use super::report::{Checked, Report};
use crate::cert::Certificate;
use crate::cert::algorithm::SignatureAlgorithm;

/// What the level asks for; `None` at level 0 and below.
fn required(run: &Run) -> Option<Strength> {
    let level = run.params.auth_level;
    let step = usize::try_from(level).ok()?.checked_sub(1)?;
    Some(Strength { level, bits: [80, 112, 128, 192, 256][step.min(4)] })
}

fn has_weak_key(run: &Run, certificate: &Certificate, required: Strength) -> bool {
    let bits = certificate.public_key().filter(|_| !run.has_bad_point(certificate)).map(|key| key.security_bits());
    bits.or(certificate.foreign.key_bits.map(usize::from)).is_none_or(|bits| bits < required.bits)
}

pub(super) fn is_weak_leaf(run: &Run, leaf: &Certificate) -> bool {
    required(run).is_some_and(|required| has_weak_key(run, leaf, required))
}

pub(super) fn check_leaf(run: &Run, report: &mut Report) -> Checked {
    let Some(required) = required(run) else { return Ok(()) };
    report.fail_if(has_weak_key(run, &report.chain.certificates[0], required), 0, || Refusal::WeakLeafKey(required))
}

/// The anchor's own signature is not relied on, so its hash does not count.
pub(super) fn check_issuers(run: &Run, report: &mut Report) -> Checked {
    let Some(required) = required(run) else { return Ok(()) };
    let path = &report.chain.certificates;
    for (depth, certificate) in path.iter().enumerate() {
        let weak_key = depth > 0 && has_weak_key(run, certificate, required);
        report.fail_if(weak_key, depth, || Refusal::WeakCaKey(required))?;
        let algorithm = certificate.signed().and_then(|signed| SignatureAlgorithm::identify(signed.algorithm));
        let bits =
            algorithm.map(SignatureAlgorithm::security_bits).or(certificate.foreign.signature_bits.map(usize::from));
        let weak_hash = bits.is_none_or(|bits| bits < required.bits);
        report.fail_if(depth + 1 < path.len() && weak_hash, depth, || Refusal::WeakSignature(required))?;
    }
    Ok(())
}
