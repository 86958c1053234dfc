//! Signatures and validity periods, from the anchor down (RFC 5280, 6.1.3 a).

use std::sync::Arc;

use super::budget::Limit;
use super::context::Run;
use super::issuer::{could_have_issued, may_sign, validity_errors};
use super::report::{Checked, Event, Report, Stage, Stop};
use super::{Refusal, VerifyError, VerifyFlags, amended, signature};
use crate::cert::Certificate;
use crate::cert::key::PublicKey;
use crate::cert::profile::KeyUsage;

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    let top = path.len() - 1;
    let signs_itself_unreadably = signs_itself_unreadably(&path[top]);
    // OpenSSL passes over a top certificate that neither issued itself nor is a partial chain's anchor.
    let is_root = path[top].profile().self_signed
        || could_have_issued(&path[top], &path[top]).is_ok()
        || (signs_itself_unreadably && top > 0);
    let skip_top = !is_root && !run.params.has(VerifyFlags::PARTIAL_CHAIN);
    report.fail_if(skip_top && top == 0, 0, || Refusal::LoneLeaf)?;
    let checks_top = run.params.has(VerifyFlags::CHECK_SS_SIGNATURE)
        && (path[top].profile().claims_self_signature || signs_itself_unreadably);

    for depth in (0..=top.saturating_sub(skip_top.into())).rev() {
        let issuer_depth = top.min(depth + 1);
        let (subject, issuer) = (&path[depth], &path[issuer_depth]);
        if depth < top || checks_top {
            if depth < top || issuer.profile().is_ca() {
                report.require(issuer_depth, may_sign(issuer, subject).map_err(missing_usage))?;
            }
            match verdict(run, subject, issuer, working_key(&path[issuer_depth..]))? {
                Some(good) => report.fail_if(!good, depth, || Refusal::Signature)?,
                None => report.fail(issuer_depth, Refusal::UnusableSigningKey)?,
            }
        }
        let time = amended::time(run, report);
        for error in validity_errors(subject, time) {
            report.fail(depth, Refusal::Validity { error, time: time.unwrap_or_default() })?;
        }
        report.send(Event { issuer: Some(issuer), ..report.event(Stage::Passed, depth) })?;
    }
    Ok(())
}

/// It looks like a root, but for an algorithm or key that we do not know. That must not spare it a check.
fn signs_itself_unreadably(certificate: &Certificate) -> bool {
    let profile = certificate.profile();
    profile.self_issued
        && !profile.claims_self_signature
        && matches!(
            could_have_issued(certificate, certificate),
            Ok(()) | Err(VerifyError::UNSUPPORTED_SIGNATURE_ALGORITHM | VerifyError::NO_ISSUER_PUBLIC_KEY)
        )
}

fn missing_usage(error: VerifyError) -> Refusal {
    let signs_proxy = error == VerifyError::KEYUSAGE_NO_DIGITAL_SIGNATURE;
    Refusal::MayNotSign(if signs_proxy { KeyUsage::DIGITAL_SIGNATURE } else { KeyUsage::CERT_SIGN })
}

/// OpenSSL gives up on a leaf whose key it cannot decode, which includes a point off its curve.
pub(super) fn check_leaf_key(run: &Run, path: &[Arc<Certificate>]) -> Checked {
    let is_usable = path[0].foreign.key_bits.is_some() || (working_key(path).is_some() && !run.is_off_curve(&path[0]));
    if is_usable { Ok(()) } else { Err(Stop::UnusableKey) }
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

/// False only if the key of `issuer` is known not to have signed `subject`.
pub(super) fn may_have_signed(run: &Run, subject: &Arc<Certificate>, issuer: &Arc<Certificate>) -> Result<bool, Limit> {
    let key = issuer.public_key();
    let is_beyond_us =
        subject.inner_algorithm().zip(key).is_some_and(|(algorithm, key)| signature::lacks(algorithm, key));
    let good = verdict(run, subject, issuer, key.filter(|_| !is_beyond_us))?;
    Ok(good.unwrap_or_else(|| could_have_issued(issuer, subject).is_ok()))
}

/// Whether the signature is good; `None` if there is neither a key nor a host to check it.
fn verdict(
    run: &Run,
    subject: &Arc<Certificate>,
    issuer: &Arc<Certificate>,
    key: Option<PublicKey>,
) -> Result<Option<bool>, Limit> {
    let is_this = |known: &&(_, _, bool)| Arc::ptr_eq(&known.0, subject) && Arc::ptr_eq(&known.1, issuer);
    if let Some((.., good)) = run.signatures.borrow().iter().find(is_this) {
        return Ok(Some(*good));
    }
    if let Some(good) = run.request.trust.judge_certificate(subject, issuer) {
        run.budget.spend(Limit::Signatures, 1)?;
        run.signatures.borrow_mut().push((subject.clone(), issuer.clone(), good));
        return Ok(Some(good));
    }
    key.map(|key| is_signed_by(run, subject, issuer, key)).transpose()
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
    run.budget.spend(Limit::Signatures, 1)?;
    let good = signature::is_signed_by(subject, issuer);
    run.signatures.borrow_mut().push((subject.clone(), issuer.clone(), good));
    if let Some(memory) = memory.filter(|_| good && !run.is_off_curve(subject)) {
        memory.insert(subject.der(), issuer.key_der());
    }
    Ok(good)
}
