//! The subcommands that work on programs.

use clap::Subcommand;

use crate::output::{Report, Result};
use crate::{doctor, relink, run};

#[derive(Subcommand)]
pub enum Action {
    /// Start a program with the library preloaded, or in OpenSSL's place
    ///
    /// The program replaces this command, so the exit status is its own. A program that the preload
    /// cannot reach is not started, and the exit status is 2.
    Run(run::Arguments),
    /// Say whether a preload reaches a program, without running it
    ///
    /// This reads the program, its interpreter if it is a script, the libraries that it needs, and the
    /// usual TLS module of Python, Perl or Ruby.
    /// It also lists the imports that a link without OpenSSL would lack. The exit status is 0 only
    /// if the preload reaches the program.
    Doctor(doctor::Arguments),
    /// Write a copy of a program or library that has this library in OpenSSL's place
    ///
    /// If the file imports a function that this library lacks, these are listed, nothing is written,
    /// and the exit status is 1. The original is never changed.
    Relink(relink::Arguments),
}

pub fn perform(action: &Action) -> Result<Report> {
    match action {
        Action::Run(arguments) => run::start(arguments).map(|never| match never {}),
        Action::Doctor(arguments) => doctor::report(arguments),
        Action::Relink(arguments) => relink::report(arguments),
    }
}
