//! The command line. The help, the manual pages and the completions all derive from it.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use x509check::identity::Policy;

/// Say whether a certificate is good for a name, and why not
///
/// Certificates may be PEM, DER or PKCS#7, alone or in a bundle. A file named - is standard input.
///
/// The exit status is 0 for yes, 1 for no, and 2 for bad input or usage.
#[derive(Parser)]
#[command(name = "x509check", version)]
pub struct Arguments {
    /// Print one JSON object instead of text
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
pub enum Action {
    /// Explain whether a certificate covers each name
    ///
    /// This looks at names only, and exits with 0 if all of them match. To check the chain and the
    /// dates as well, use verify.
    Match(Match),
    /// Build and check a certificate's chain, and explain each failure
    ///
    /// The exit status is 0 if the chain is valid and, where they are asked for, the name matches
    /// and nothing is revoked.
    Verify(Box<Verify>),
    /// Start a program with the library preloaded
    ///
    /// The program replaces this command, so the exit status is its own. A program that the preload
    /// cannot reach is not started, and the exit status is 2.
    Run(Run),
    /// Say whether a preload reaches a program, without running it
    ///
    /// This reads the program, its interpreter if it is a script, and the libraries that it needs.
    /// It also lists the imports that a link without OpenSSL would lack. The exit status is 0 only
    /// if the preload reaches the program.
    Doctor(Doctor),
    /// Write the manual pages and the shell completions, for packaging
    #[command(hide = true)]
    Generate { folder: PathBuf },
}

#[derive(Args)]
pub struct CertificateFile {
    /// The certificate, perhaps with its chain; - for standard input
    #[arg(value_name = "CERT")]
    pub path: PathBuf,
    /// Check the Nth certificate in the file, counting from 1, instead of the leaf
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub index: Option<u32>,
}

#[derive(Args)]
pub struct PolicyChoice {
    /// The rules to apply; X509CHECK_POLICY wins if it is stricter
    #[arg(long, default_value = "compat", value_parser = policy_parser())]
    pub policy: Policy,
}

fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(Policy::ALL.map(Policy::name)).try_map(|name| name.parse::<Policy>())
}

#[derive(Args)]
pub struct LibraryChoice {
    /// The library to preload, instead of the one that came with this command
    #[arg(long, value_name = "FILE")]
    pub library: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    /// A host name or an IP address
    Host,
    /// A mailbox
    Email,
    /// A URI, such as a SPIFFE ID
    Uri,
    /// A service, such as _imaps.example.com
    Srv,
}

#[derive(Args)]
pub struct Match {
    #[command(flatten)]
    pub certificate: CertificateFile,
    /// A host name, IP address, mailbox, URI or SRV name
    #[arg(value_name = "NAME", required = true, value_hint = ValueHint::Hostname)]
    pub names: Vec<OsString>,
    /// Read every name as this kind, instead of going by its form
    #[arg(long)]
    pub kind: Option<Kind>,
    #[command(flatten)]
    pub rules: PolicyChoice,
}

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
pub struct Verify {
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

#[derive(Args)]
pub struct Ocsp {
    /// Require this saved OCSP response to say that the leaf is good
    #[arg(long, value_name = "FILE", conflicts_with_all = ["ocsp_fetch", "ocsp_url", "ocsp_timeout", "ocsp_no_nonce"])]
    pub ocsp_response: Option<PathBuf>,
    /// Ask the leaf's OCSP responder; without this flag nothing uses the network
    #[arg(long)]
    pub ocsp_fetch: bool,
    /// Ask this responder instead of the one that the certificate names
    #[arg(long, value_name = "URL", requires = "ocsp_fetch", value_parser = crate::verify::parse_url)]
    pub ocsp_url: Option<String>,
    /// Give up on the responder after this long
    #[arg(long, value_name = "SECONDS", requires = "ocsp_fetch", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    pub ocsp_timeout: u64,
    /// Send no nonce, for a responder that serves prepared answers
    #[arg(long, requires = "ocsp_fetch")]
    pub ocsp_no_nonce: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub rules: PolicyChoice,
    /// Check a TLS client that sets no name against its SNI name, or else its peer's address
    #[arg(long)]
    pub require_name: bool,
    /// Log what only the policy or the required name would refuse, and let it through
    #[arg(long)]
    pub audit: bool,
    /// Write one JSON line per decision to this file, or to stderr
    #[arg(long, value_name = "FILE|stderr")]
    pub log: Option<PathBuf>,
    #[command(flatten)]
    pub preload: LibraryChoice,
    /// Start the program, with a warning, even if the preload cannot reach it
    #[arg(long)]
    pub force: bool,
    /// Do not warn of what the preload may miss
    #[arg(long)]
    pub quiet: bool,
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}

#[derive(Args)]
pub struct Doctor {
    /// A program, script or shared library; a bare name is looked up in PATH
    #[arg(value_hint = ValueHint::CommandName)]
    pub program: OsString,
    #[command(flatten)]
    pub preload: LibraryChoice,
}
