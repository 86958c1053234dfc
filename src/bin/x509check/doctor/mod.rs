//! `x509check doctor`: whether a preload reaches a program, from its files alone.

mod diagnosis;
mod finding;
mod language;
mod process;
mod script;
mod stacks;
mod usage;

use std::ffi::OsString;

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use crate::library::{Library, LibraryChoice};
use crate::output::{self, Report, Result, shown};
use crate::search_path;
pub use diagnosis::{Diagnosis, Reach, barrier};
pub use finding::{Sign, short_name};
pub use process::{Object, Process};
pub use script::interpreters;
pub use usage::{Imports, openssl_functions, other_uses};

#[derive(Args)]
pub struct Arguments {
    /// A program, script or shared library; a bare name is looked up in PATH
    #[arg(value_hint = ValueHint::CommandName)]
    pub program: OsString,
    #[command(flatten)]
    pub preload: LibraryChoice,
}

/// How many missing imports the text lists for one file. JSON has them all.
const LISTED_IMPORTS: usize = 12;

pub fn report(arguments: &Arguments) -> Result<Report> {
    let library = Library::find(&arguments.preload)?;
    let program = search_path::program(&arguments.program)?;
    let Diagnosis { reach, findings, imports } = Diagnosis::of(&program, &library)?;
    let yes = reach == Reach::Yes;
    let (word, headline) = match reach {
        Reach::Yes => ("yes", "a preload reaches it"),
        Reach::Partly => ("partly", "a preload reaches only part of it"),
        Reach::Unknown => ("unknown", "its files do not tell whether a preload reaches it"),
        Reach::No => ("no", "a preload does not reach it"),
    };

    let mut lines = vec![format!("{}: {}", shown(&program), output::verdict(yes, headline))];
    lines.extend(findings.iter().map(|finding| format!("  - {}", finding.sentence)));
    lines.extend((!imports.is_empty()).then(|| "Linked with libx509check instead of OpenSSL:".to_owned()));
    for file in &imports {
        let (path, total, count) = (shown(&file.path), file.total, file.missing.len());
        let listed = file.missing[..count.min(LISTED_IMPORTS)].join(", ");
        let more = if count > LISTED_IMPORTS { ", and more that --json lists" } else { "" };
        lines.push(match count {
            0 => format!("  - {path} would find all that it imports from OpenSSL ({total})"),
            _ => format!("  - {path} would lack {count} of its {total} imports from OpenSSL: {listed}{more}"),
        });
    }

    let findings = findings.iter().map(
        |finding| json!({ "finding": finding.sign.name(), "file": shown(&finding.path), "sentence": finding.sentence }),
    );
    let imports =
        imports.iter().map(|file| json!({ "file": shown(&file.path), "imports": file.total, "missing": file.missing }));
    let json = json!({
        "reached": word,
        "program": shown(&program),
        "library": shown(&library.path),
        "findings": findings.collect::<Value>(),
        "standalone": imports.collect::<Value>(),
    });
    Ok(Report { yes, lines, json })
}
