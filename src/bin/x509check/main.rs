//! The `x509check` command. Its verdicts and sentences come from the library's core.
#![forbid(unsafe_code)]

mod arguments;
mod describe;
mod doctor;
mod elf;
mod environment;
mod input;
mod library;
mod manual;
mod matching;
mod moment;
mod output;
mod run;
mod saved;
mod search_path;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Action, Arguments};

/// The error is a sentence that names the cause, and is safe to print.
type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    let Arguments { json, action } = Arguments::parse();
    let report = match action {
        Action::Match(arguments) => matching::report(&arguments),
        Action::Verify(arguments) => verify::report(&arguments),
        Action::Doctor(arguments) => doctor::report(&arguments),
        Action::Run(arguments) => run::start(&arguments).map(|never| match never {}),
        Action::Generate { folder } => manual::write(&folder),
    };
    output::finish(report, json)
}
