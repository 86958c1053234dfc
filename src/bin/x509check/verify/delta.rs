//! Whether a download is the delta that a CRL needs. The verifier passes over any other, and would use the base alone.

use std::sync::Arc;

use x509check::cert::der::Integer;
use x509check::cert::{Certificate, Crl, oid};
use x509check::verify::{Chain, signature};

use crate::output::Result;

/// Gives `deltas` back if they bring each of `bases` up to `time`, for the certificate at `depth`.
pub fn check(
    bases: &[Arc<Crl>],
    deltas: Vec<Arc<Crl>>,
    chain: &Chain,
    depth: usize,
    time: i64,
) -> Result<Vec<Arc<Crl>>> {
    // A certificate that is alone in its chain is its own issuer.
    let signers = &chain.certificates[(depth + 1).min(chain.certificates.len() - 1)..];
    let mut sound: Vec<_> = deltas.iter().collect();
    let mut require = |holds: &dyn Fn(&Crl) -> bool, complaint: &str| {
        sound.retain(|delta| holds(delta));
        if sound.is_empty() { Err(complaint.to_owned()) } else { Ok(()) }
    };
    require(&is_delta, "it holds no delta CRL")?;
    require(&|delta| is_current(delta, time), "its delta CRL is not in force at this time")?;
    require(&|delta| signers.iter().any(|ca| is_signed_by(delta, ca)), "the issuer did not sign its delta CRL")?;
    let is_updated = |base: &Arc<Crl>| is_delta(base) || sound.iter().any(|delta| continues(delta, base));
    if bases.iter().all(is_updated) { Ok(deltas) } else { Err("its delta belongs to another CRL".to_owned()) }
}

fn is_delta(crl: &Crl) -> bool {
    crl.profile().base_number.is_some()
}

fn is_current(crl: &Crl, time: i64) -> bool {
    crl.this_update().strict_seconds().is_some_and(|start| start <= time)
        && crl.next_update().is_none_or(|end| end.strict_seconds().is_some_and(|end| time < end))
}

fn is_signed_by(crl: &Crl, issuer: &Certificate) -> bool {
    issuer.canonical_subject() == crl.canonical_issuer()
        && crl.signed().zip(issuer.public_key()).is_some_and(|(signed, key)| signature::verify(signed, key))
}

/// RFC 5280, 5.2.4: it has the base's scope, and leaves no gap after it.
fn continues(delta: &Crl, base: &Crl) -> bool {
    let [own_scope, scope] = [delta, base]
        .map(|crl| crl.extensions().unique(oid::ISSUING_DISTRIBUTION_POINT).map(|found| Some(found?.value)));
    let numbers = delta.profile().base_number.as_deref().zip(base.profile().number.as_deref());
    scope.is_ok() && own_scope == scope && numbers.is_some_and(|(since, number)| Integer(since) <= Integer(number))
}
