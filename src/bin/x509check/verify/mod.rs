//! `x509check verify`: runs the library's verifier, and prints its explanation of every error.

mod advice;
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

use clap::Args;

use crate::input::Files;
use crate::leaf::CertificateFile;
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
    let (leaf, others) = certificate.read(&mut files)?;
    let job = Job::prepare(checks, name, None, &mut files)?;
    Ok(job.judge(Subject { leaf, others, staple: None }, files.remarks).report())
}
