//! `x509check run`: becomes the program, with the library preloaded, or says why that would not protect it.

use std::convert::Infallible;
use std::env;
use std::ffi::{OsStr, OsString};
use std::fs::{self, OpenOptions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use clap::{Args, ValueHint};

use crate::doctor::{Diagnosis, Reach, Sign};
use crate::environment::{self, PolicyChoice};
use crate::library::{Library, LibraryChoice};
use crate::output::{Result, about, complain, shown};
use crate::search_path;

#[derive(Args)]
pub struct Arguments {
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

pub fn start(arguments: &Arguments) -> Result<Infallible> {
    let inherited = environment::settings(&arguments.rules)?;
    let library = Library::find(&arguments.preload)?;
    let preload = preload_list(&library.path)?;
    let (name, rest) = arguments.command.split_first().ok_or("no program was given")?;
    let program = search_path::program(name)?;

    let require_name = arguments.require_name || inherited.require_name;
    let mut warnings = match gaps(&program, &library, require_name) {
        Ok(_) if arguments.quiet => Vec::new(),
        Ok(warnings) => warnings,
        Err(cause) if !program.is_file() => return Err(cause),
        Err(cause) if arguments.force => vec![cause],
        Err(cause) => return Err(format!("{cause}; not starting it unprotected without --force")),
    };
    if inherited.audit && !arguments.audit {
        warnings.push("X509CHECK_AUDIT=1 is set, so what the settings would refuse is only logged".to_owned());
    }

    let mut command = Command::new(&program);
    command.arg0(name).args(rest).env("LD_PRELOAD", preload).env("X509CHECK_POLICY", inherited.policy.name());
    let switches = [("X509CHECK_REQUIRE_NAME", arguments.require_name), ("X509CHECK_AUDIT", arguments.audit)];
    command.envs(switches.into_iter().filter(|(_, on)| *on).map(|(variable, _)| (variable, "1")));
    let inherited_log = env::var_os("X509CHECK_LOG").filter(|log| !log.is_empty()).map(PathBuf::from);
    if let Some(log) = arguments.log.clone().or(inherited_log) {
        command.env("X509CHECK_LOG", usable_log(log)?);
    }
    warnings.iter().for_each(|warning| complain(&format!("warning: {warning}")));
    Err(about(&program, format!("cannot start it: {}", command.exec())))
}

/// What the preload may miss; an error if it misses everything.
fn gaps(program: &Path, library: &Library, require_name: bool) -> Result<Vec<String>> {
    let diagnosis = Diagnosis::of(program, library)?;
    let is_gap = |sign: Sign| match sign {
        Sign::Hooked | Sign::Standalone | Sign::Script | Sign::Dlopen => false,
        Sign::NoNameCheck => !require_name,
        _ => true,
    };
    let gaps = diagnosis.findings.iter().filter(|finding| is_gap(finding.sign));
    let gaps: Vec<_> = gaps.map(|finding| finding.sentence.clone()).collect();
    match diagnosis.reach {
        Reach::No => Err(format!("a preload does not reach {}: {}", shown(program), gaps.join("; "))),
        _ => Ok(gaps),
    }
}

/// Ours comes first, so that no other preload can stand in front of it.
fn preload_list(library: &Path) -> Result<OsString> {
    // The loader splits the list at the first two, expands the third, and has no way to quote them.
    if library.as_os_str().as_bytes().iter().any(|byte| b" :$".contains(byte)) {
        let cause = "LD_PRELOAD cannot hold a path with a space, a colon or a $; copy the library and use --library";
        return Err(about(library, cause));
    }
    let existing = env::var_os("LD_PRELOAD").filter(|list| !list.is_empty());
    Ok([library.into()].into_iter().chain(existing).collect::<Vec<OsString>>().join(OsStr::new(":")))
}

/// The library opens the log for each line, wherever the program is by then, and ignores a failure.
fn usable_log(log: PathBuf) -> Result<PathBuf> {
    if log.as_os_str() == "stderr" {
        return Ok(log);
    }
    let unwritable = |error| about(&log, format!("cannot write the log: {error}"));
    let path = path::absolute(&log).map_err(unwritable)?;
    // Opening and closing a pipe would end its reader.
    if !fs::metadata(&path).is_ok_and(|file| file.file_type().is_fifo()) {
        let mut options = OpenOptions::new();
        options.append(true).create(true).mode(0o640).custom_flags(libc::O_NOCTTY).open(&path).map_err(unwritable)?;
    }
    Ok(path)
}
