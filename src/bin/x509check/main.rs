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
mod programs;
mod relink;
mod run;
mod saved;
mod search_path;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Action, Arguments};

fn main() -> ExitCode {
    let Arguments { json, action } = Arguments::parse();
    let report = match action {
        Action::Match(arguments) => matching::report(&arguments),
        Action::Verify(arguments) => verify::report(&arguments),
        Action::Programs(action) => programs::perform(&action),
        Action::Generate { folder } => manual::write(&folder),
    };
    output::finish(report, json)
}
