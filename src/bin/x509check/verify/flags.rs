//! What a verification can be asked.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};

use super::ocsp::Ocsp;
use crate::environment::PolicyChoice;
use crate::input::CertificateFile;
use crate::matching::Kind;

#[derive(Clone, Copy, ValueEnum)]
pub enum Use {
    /// A TLS server
    Server,
    /// A TLS client
    Client,
    /// Signing mail
    Email,
    /// Do not check the purpose
    Any,
}

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub certificate: CertificateFile,
    /// Trust the CAs in this file or hashed folder, instead of the system's; repeatable
    #[arg(long, value_name = "PATH")]
    pub ca: Vec<PathBuf>,
    /// Untrusted certificates that may complete the chain; repeatable
    #[arg(long, value_name = "FILE")]
    pub intermediate: Vec<PathBuf>,
    /// Let a trusted certificate end the chain even if it is not self-signed
    #[arg(long)]
    pub partial_chain: bool,
    /// The name that the certificate must cover
    #[arg(long, value_hint = ValueHint::Hostname)]
    pub name: Option<OsString>,
    /// Read the name as this kind, instead of going by its form
    #[arg(long, requires = "name")]
    pub kind: Option<Kind>,
    /// What the certificate is for [default: server with a host or SRV name, else any]
    #[arg(long)]
    pub purpose: Option<Use>,
    /// Check at this time: 2030-01-31, 2030-01-31T12:00:00Z, or @SECONDS since 1970
    #[arg(long, value_name = "TIME", value_parser = crate::moment::parse)]
    pub at: Option<i64>,
    #[command(flatten)]
    pub rules: PolicyChoice,
    /// Check revocation with these CRLs, which must cover the leaf; repeatable
    #[arg(long, value_name = "FILE")]
    pub crl: Vec<PathBuf>,
    /// Require a CRL for every certificate in the chain
    #[arg(long, requires = "crl")]
    pub crl_all: bool,
    #[command(flatten)]
    pub ocsp: Ocsp,
}
