//! Signatures and validity periods, from the anchor down (RFC 5280, 6.1.3 a).

use std::sync::Arc;

use super::budget::Limit;
use super::issuer::{could_have_issued, may_sign, validity_errors};
use super::report::{Checked, Event, Report, Stage, Stop};
use super::run::Run;
use super::{VerifyError, VerifyFlags, signature};
use crate::cert::Certificate;
use crate::cert::key::PublicKey;

/// The signatures that this run has checked, as (subject, issuer, good).
#[derive(Default)]
pub(super) struct KnownSignatures(Vec<(Arc<Certificate>, Arc<Certificate>, bool)>);

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    let top = path.len() - 1;
    // OpenSSL passes over a top certificate that neither issued itself nor is a partial chain's anchor.
    let is_root = path[top].profile().self_signed || could_have_issued(&path[top], &path[top]).is_ok();
    let skip_top = !is_root && !run.params.has(VerifyFlags::PARTIAL_CHAIN);
    report.fail_if(skip_top && top == 0, 0, VerifyError::UNABLE_TO_VERIFY_LEAF_SIGNATURE)?;

    for depth in (0..=top.saturating_sub(skip_top.into())).rev() {
        let issuer_depth = top.min(depth + 1);
        let (subject, issuer) = (&path[depth], &path[issuer_depth]);
        if depth < top || (run.params.has(VerifyFlags::CHECK_SS_SIGNATURE) && subject.profile().claims_self_signature) {
            if depth < top || issuer.profile().is_ca() {
                report.require(issuer_depth, may_sign(issuer, subject))?;
            }
            match working_key(&path[issuer_depth..]) {
                Some(key) => report.fail_if(
                    !is_signed_by(run, subject, issuer, key)?,
                    depth,
                    VerifyError::CERT_SIGNATURE_FAILURE,
                )?,
                None => report.fail(issuer_depth, VerifyError::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY)?,
            }
        }
        validity_errors(subject, run.time).try_for_each(|error| report.fail(depth, error))?;
        report.send(Event { issuer: Some(issuer), ..report.event(Stage::Passed, depth) })?;
    }
    Ok(())
}

/// OpenSSL gives up on a leaf whose key it cannot decode, which includes a point off its curve.
/// Only certificates with sound keys enter the signature memory.
pub(super) fn check_leaf_key(run: &Run, path: &[Arc<Certificate>]) -> Checked {
    path[0].public_key().ok_or(Stop::UnusableKey)?;
    let is_known = || {
        run.request
            .trust
            .signature_memory()
            .zip(path.get(1))
            .is_some_and(|(memory, issuer)| memory.contains(path[0].der(), issuer.key_der()))
    };
    if is_known() || !signature::is_off_curve(&path[0]) { Ok(()) } else { Err(Stop::UnusableKey) }
}

/// The key of `path[0]`, with a DSA group inherited from above if it has none (6.1.4 e).
pub(super) fn working_key(path: &[Arc<Certificate>]) -> Option<PublicKey<'_>> {
    match path.first()?.public_key()? {
        PublicKey::Dsa { group: None, y } => match working_key(&path[1..])? {
            PublicKey::Dsa { group, .. } => Some(PublicKey::Dsa { group, y }),
            _ => None,
        },
        key => Some(key),
    }
}

/// Whether the issuer's own bytes say all there is to know about `key`, so a result can be kept.
pub(super) fn is_own_key(issuer: &Certificate, key: PublicKey) -> bool {
    !matches!(key, PublicKey::Dsa { .. }) || issuer.public_key() == Some(key)
}

fn is_signed_by(
    run: &Run,
    subject: &Arc<Certificate>,
    issuer: &Arc<Certificate>,
    key: PublicKey,
) -> Result<bool, Limit> {
    if !is_own_key(issuer, key) {
        run.budget.spend(Limit::Signatures, 1)?;
        return Ok(signature::verify_certificate(subject, key));
    }
    let memory = run.request.trust.signature_memory();
    if memory.is_some_and(|memory| memory.contains(subject.der(), issuer.key_der())) {
        return Ok(true);
    }
    let known = &mut run.signatures.borrow_mut().0;
    if let Some((.., good)) = known.iter().find(|known| Arc::ptr_eq(&known.0, subject) && Arc::ptr_eq(&known.1, issuer))
    {
        return Ok(*good);
    }
    run.budget.spend(Limit::Signatures, 1)?;
    let good = signature::is_signed_by(subject, issuer);
    known.push((subject.clone(), issuer.clone(), good));
    if let Some(memory) =
        memory.filter(|_| good && (Arc::ptr_eq(subject, run.request.leaf) || !signature::is_off_curve(subject)))
    {
        memory.insert(subject.der(), issuer.key_der());
    }
    Ok(good)
}
