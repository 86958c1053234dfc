//! The `x509check` command. Its verdicts and sentences come from the library's core.
#![forbid(unsafe_code)]

mod answer;
mod arguments;
#[cfg(feature = "tls")]
mod connect;
mod describe;
mod doctor;
mod elf;
mod environment;
mod input;
mod leaf;
mod library;
mod manual;
mod matching;
mod moment;
mod name;
mod output;
mod password;
mod programs;
mod relink;
mod remarks;
mod run;
mod saved;
mod search_path;
mod show;
mod verify;

use std::process::ExitCode;

use clap::Parser;

use arguments::{Action, Arguments};

fn main() -> ExitCode {
    let Arguments { json, action } = Arguments::parse();
    let report = match action {
        Action::Match(arguments) => matching::report(&arguments),
        Action::Verify(arguments) => verify::report(&arguments),
        #[cfg(feature = "tls")]
        Action::Connect(arguments) => connect::report(&arguments),
        Action::Show(arguments) => show::report(&arguments),
        Action::Programs(action) => programs::perform(&action),
        Action::Generate { folder } => manual::write(&folder),
    };
    output::finish(report, json)
}
