//! The subcommands, each of which owns its flags. The help, the manual pages and the completions derive from them.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::{matching, programs, show, verify};

/// Say whether a certificate is good for a name, and why not
///
/// Certificates may be PEM, DER, PKCS#7 or PKCS#12, alone or in a bundle. A file named - is standard input.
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
    Match(matching::Arguments),
    /// Build and check a certificate's chain, and explain each failure
    ///
    /// The exit status is 0 if the chain is valid and, where they are asked for, the name matches
    /// and nothing is revoked. Warnings say where common programs would still refuse.
    Verify(Box<verify::Arguments>),
    /// Fetch a server's chain over TLS, and check it as verify does
    ///
    /// This also tells the version, suite and group, what a stapled OCSP response says, and what is
    /// wrong with the chain as it was sent. No application data is sent. The exit status is 2 if
    /// the server cannot be reached or does not speak TLS.
    #[cfg(feature = "tls")]
    Connect(Box<crate::connect::Arguments>),
    /// Describe the certificates and CRLs in a file
    ///
    /// This checks nothing, and never prints a private key.
    Show(show::Arguments),
    #[command(flatten)]
    Programs(programs::Action),
    /// Write the manual pages and the shell completions, for packaging
    #[command(hide = true)]
    Generate { folder: PathBuf },
}
