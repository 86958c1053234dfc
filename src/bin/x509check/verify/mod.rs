//! `x509check verify`: runs the library's verifier, and prints its explanation of every error.

mod advice;
mod delta;
mod fetch;
mod flags;
mod job;
mod material;
mod ocsp;
mod pinned;
mod progress;
mod render;
mod revocation;
mod staple;
mod warnings;

use std::sync::Arc;

use clap::Args;
use x509check::cert::Certificate;
use x509check::explain::Failure;
use x509check::explain::words::title;
use x509check::verify::issuer::could_have_issued;
use x509check::verify::{Chain, TrustSource, VerifyError, signature};

use crate::input::Files;
use crate::leaf::{CertificateFile, Choice, is_same_ca};
use crate::output::{Report, Result};
pub use flags::Checks;
pub use job::{Job, Subject};
#[cfg(feature = "tls")]
pub use {flags::Use, render::Findings};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    certificate: CertificateFile,
    #[command(flatten)]
    checks: Checks,
}

pub fn report(Arguments { certificate, checks }: &Arguments) -> Result<Report> {
    let name = checks.name()?;
    let mut files = Files::new(&checks.password)?;
    let Choice { leaf, others, passed_over } = certificate.read(&mut files)?;
    let job = Job::prepare(checks, name, None, &mut files)?;
    let mut findings = job.judge(Subject { leaf, others, staple: None }, files.remarks);
    if findings.failures.is_empty() {
        findings.failures.extend(passed_over.iter().find_map(|first| as_decoy(first, &findings.chain, job.trust())));
    }
    Ok(findings.report())
}

/// Anyone can put a certificate of their own in front of a good chain, under the name of one of its CAs.
/// Anyone can cross-sign a CA too, so no link counts but one from the chain itself.
fn as_decoy(first: &Certificate, chain: &Chain, trust: &dyn TrustSource) -> Option<Failure> {
    let trusted = trust.peek_certificates(first.canonical_subject());
    let has_issued =
        |top: &Arc<Certificate>| could_have_issued(first, top).is_ok() && signature::is_signed_by(top, first);
    let is_stranger = !chain.certificates.iter().skip(1).chain(&trusted).any(|ca| is_same_ca(ca, first))
        && !chain.certificates.last().is_some_and(has_issued);
    is_stranger.then(|| {
        let detail = format!(
            "OpenSSL takes {} for the leaf, and that is no CA of this chain; remove it, or pick with --index",
            title(first)
        );
        Failure::new(0, VerifyError::APPLICATION_VERIFICATION, detail)
    })
}
