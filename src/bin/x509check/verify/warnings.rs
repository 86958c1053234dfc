//! Where common programs would refuse a chain that the command accepts, now or soon.

use std::sync::Arc;

use x509check::cert::Certificate;
use x509check::cert::key::PublicKey;
use x509check::cert::time::SECONDS_PER_DAY;
use x509check::explain::Failure;
use x509check::explain::words::{moment, span, title};
use x509check::verify::{Chain, Request, VerifyError, VerifyFlags};

use super::flags::Checks;
use super::pinned;
use crate::remarks::{Concern, Remarks};

const EXPIRY_NOTICE: i64 = 14 * SECONDS_PER_DAY;
/// The default of Debian, Ubuntu and Python, and of OpenSSL from 3.2 on.
const COMMON_LEVEL: i32 = 2;

/// Errors that leave the path itself sound, so that what else is wrong with it is worth hearing.
const LEAVE_PATH_SOUND: [VerifyError; 6] = [
    VerifyError::HOSTNAME_MISMATCH,
    VerifyError::EMAIL_MISMATCH,
    VerifyError::IP_ADDRESS_MISMATCH,
    VerifyError::APPLICATION_VERIFICATION,
    VerifyError::CERT_HAS_EXPIRED,
    VerifyError::CERT_NOT_YET_VALID,
];

pub fn foresee(
    checks: &Checks,
    request: Request,
    chain: &Chain,
    failures: &[Failure],
    backtracked: Option<&Failure>,
    remarks: &mut Remarks,
) {
    if let Some(failure) = backtracked {
        let who = "this path was found only by backtracking. OpenSSL tries one other path, and there";
        remarks.foresee(Concern::Backtracking, who, failure);
    }
    if failures.iter().all(|failure| LEAVE_PATH_SOUND.contains(&failure.error)) {
        if !checks.strict {
            for failure in pinned::new_failures(request, chain, |params| params.flags |= VerifyFlags::X509_STRICT) {
                remarks.foresee(Concern::Strict, "X509_STRICT (Python 3.13, or --strict)", &failure);
            }
        }
        if checks.security_level.is_none() {
            for failure in pinned::new_failures(request, chain, |params| params.auth_level = COMMON_LEVEL) {
                remarks.foresee(Concern::SecurityLevel, "TLS at security level 2 (or --security-level 2)", &failure);
            }
        }
    }
    let is_ml_dsa = |certificate: &Arc<Certificate>| matches!(certificate.public_key(), Some(PublicKey::MlDsa { .. }));
    if let Some(depth) = chain.certificates.iter().position(is_ml_dsa) {
        let sentence = format!("certificate {depth} has an ML-DSA key, which OpenSSL before 3.5 cannot use");
        remarks.warn_at(Concern::Algorithm, Some(depth), sentence);
    }
    for (depth, certificate) in chain.certificates.iter().enumerate() {
        let Some(end) = certificate.not_after().seconds() else { continue };
        let left = end - request.params.time;
        if (0..=EXPIRY_NOTICE).contains(&left) {
            let sentence =
                format!("certificate {depth}, {}, expires in {}, at {}", title(certificate), span(left), moment(end));
            remarks.warn_at(Concern::Expiry, Some(depth), sentence);
        }
    }
}
