//! What a verification can be asked.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args, ValueEnum, ValueHint};

use super::ocsp::Ocsp;
use crate::environment::PolicyChoice;
use crate::moment;
use crate::name::{Kind, Name};
use crate::output::Result;
use crate::password::PasswordSource;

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
#[command(group(ArgGroup::new("crls").args(["crl", "crl_fetch"]).multiple(true)))]
#[command(group(ArgGroup::new("downloads").args(["fetch_issuers", "crl_fetch"]).multiple(true)))]
pub struct Checks {
    /// Trust the CAs in this file or hashed folder, instead of the system's; repeatable
    #[arg(long, value_name = "PATH")]
    pub ca: Vec<PathBuf>,
    /// Untrusted certificates that may complete the chain; repeatable
    #[arg(long, value_name = "FILE")]
    pub intermediate: Vec<PathBuf>,
    /// Download missing intermediates from the addresses in the chain; they are never trusted
    #[arg(long)]
    pub fetch_issuers: bool,
    /// Let a trusted certificate end the chain even if it is not self-signed
    #[arg(long)]
    pub partial_chain: bool,
    /// The name that the certificate must cover; connect also sends it, and defaults to the host
    #[arg(long, value_hint = ValueHint::Hostname)]
    pub name: Option<OsString>,
    /// Read the name as this kind, instead of going by its form
    #[arg(long, requires = "name")]
    pub kind: Option<Kind>,
    /// What the certificate is for [default: server for connect or a host or SRV name, else any]
    #[arg(long)]
    pub purpose: Option<Use>,
    /// Check at this time: 2030-01-31, 2030-01-31T12:00:00Z, or @SECONDS since 1970
    #[arg(long, value_name = "TIME", value_parser = moment::parse)]
    pub at: Option<i64>,
    #[command(flatten)]
    pub rules: PolicyChoice,
    /// Refuse what X509_STRICT refuses, as Python 3.13 does, instead of warning
    #[arg(long)]
    pub strict: bool,
    /// Refuse keys and hashes below this OpenSSL security level, instead of warning at level 2
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=5))]
    pub security_level: Option<u8>,
    /// Check revocation with these CRLs, which must cover the leaf; repeatable
    #[arg(long, value_name = "FILE")]
    pub crl: Vec<PathBuf>,
    /// Download the CRLs that the chain names, and check revocation with them
    #[arg(long)]
    pub crl_fetch: bool,
    /// Require a CRL for every certificate in the chain
    #[arg(long, requires = "crls")]
    pub crl_all: bool,
    /// Give up on the downloads of issuers and CRLs after this long, all together
    #[arg(long, value_name = "SECONDS", requires = "downloads", default_value = "30", value_parser = moment::timeout())]
    pub fetch_timeout: Duration,
    #[command(flatten)]
    pub ocsp: Ocsp,
    #[command(flatten)]
    pub password: PasswordSource,
}

impl Checks {
    pub fn name(&self) -> Result<Option<Name<'_>>> {
        self.name.as_deref().map(|text| Name::parse(text, self.kind)).transpose()
    }
}
