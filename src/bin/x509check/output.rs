//! What the command prints, and the exit status that goes with it.

use std::env;
use std::ffi::OsStr;
use std::io::{self, IsTerminal, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use clap::builder::styling::AnsiColor;
use serde_json::{Value, json};
use x509check::cert::text::printable_prefix;

/// The error is a sentence that names the cause, and is safe to print.
pub type Result<T> = std::result::Result<T, String>;

const BAD_INPUT: u8 = 2;

/// An answer in both forms. Every string in it is already safe to print.
pub struct Report {
    pub yes: bool,
    pub lines: Vec<String>,
    pub json: Value,
}

/// A path, an argument or a string from a binary, as text that is safe to print.
pub fn shown(text: impl AsRef<OsStr>) -> String {
    printable_prefix(text.as_ref().as_bytes(), libc::PATH_MAX as usize)
}

/// An error about a file.
pub fn about(path: impl AsRef<OsStr>, cause: impl std::fmt::Display) -> String {
    format!("{}: {cause}", shown(path))
}

/// `text` in green or red, on a terminal that wants colour.
pub fn verdict(good: bool, text: &str) -> String {
    paint(if good { AnsiColor::Green } else { AnsiColor::Red }, text)
}

pub fn caution(text: &str) -> String {
    paint(AnsiColor::Yellow, text)
}

fn paint(colour: AnsiColor, text: &str) -> String {
    let declined =
        env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) || env::var_os("TERM") == Some("dumb".into());
    if declined || !io::stdout().is_terminal() {
        return text.to_owned();
    }
    let style = colour.on_default().bold();
    format!("{style}{text}{style:#}")
}

pub fn note_lines(notes: &[String]) -> impl Iterator<Item = String> {
    notes.iter().map(|note| format!("note: {note}"))
}

/// A failure to write this has nowhere to be reported.
pub fn complain(message: &str) {
    let _ = io::stderr().write_all(format!("x509check: {message}\n").as_bytes());
}

pub fn finish(report: Result<Report>, as_json: bool) -> ExitCode {
    let (status, lines, json) = match report {
        Ok(Report { yes, lines, json }) => (u8::from(!yes), lines, json),
        Err(message) => {
            complain(&message);
            (BAD_INPUT, Vec::new(), json!({ "error": message }))
        }
    };
    let text: String =
        if as_json { format!("{json:#}\n") } else { lines.into_iter().map(|line| line + "\n").collect() };
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        // A reader that has seen enough does not change the verdict.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            complain(&format!("cannot write the result: {error}"));
            BAD_INPUT.into()
        }
        _ => status.into(),
    }
}
