//! `x509check run`: becomes the program, with the library in it, or says why that would not protect it.

mod settings;

use std::convert::Infallible;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use clap::{Args, ValueHint};
use x509check::identity::settings::Program;

use crate::doctor::{Diagnosis, Reach, Sign, interpreters};
use crate::library::{Library, LibraryChoice};
use crate::output::{Result, about, complain, shown};
use crate::{relink, search_path};
use settings::{Flags, Variables};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub flags: Flags,
    /// Start a copy of the program and its libraries that has this library in OpenSSL's place
    #[arg(long, conflicts_with = "force")]
    pub standalone: bool,
    /// Leave this library on OpenSSL, since it shares no objects with the others
    #[arg(long, value_name = "NAME", requires = "standalone")]
    pub keep: Vec<OsString>,
    #[command(flatten)]
    pub preload: LibraryChoice,
    /// Start the program, with a warning, even if the preload cannot reach it
    #[arg(long)]
    pub force: bool,
    /// Do not warn of what the library may miss
    #[arg(long)]
    pub quiet: bool,
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}

pub fn start(arguments: &Arguments) -> Result<Infallible> {
    let library = Library::find(&arguments.preload)?;
    let (name, rest) = arguments.command.split_first().ok_or("no program was given")?;
    let mut program = search_path::program(name)?;
    let original = identity(name, &program);
    let mut variables = Variables::of(&arguments.flags, &original)?;
    let settings = variables.settings(&original)?;

    let (mut preload, mut warnings) = (None, Vec::new());
    if arguments.standalone {
        let prepared = relink::prepare(&program, &library, &arguments.keep)?;
        program = prepared.program;
        variables.carry_over(&settings, &identity(name, &program))?;
        warnings.extend(prepared.warnings.into_iter().filter(|_| !arguments.quiet));
    } else {
        preload = Some(("LD_PRELOAD", preload_list(&library.path)?));
        match gaps(&program, &library, settings.require_name) {
            Ok(gaps) => warnings.extend(gaps.into_iter().filter(|_| !arguments.quiet)),
            Err(cause) if !program.is_file() => return Err(cause),
            Err(cause) if arguments.force => warnings.push(cause),
            Err(cause) => return Err(format!("{cause}; not starting it unprotected without --force")),
        }
    }
    if settings.audit && !arguments.flags.audit {
        warnings.push("X509CHECK_AUDIT=1 is set, so what the settings would refuse is only logged".to_owned());
    }
    settings::check_paths(&settings)?;

    warnings.iter().for_each(|warning| complain(&format!("warning: {warning}")));
    let error = Command::new(&program).arg0(name).args(rest).envs(preload).envs(variables.pairs()).exec();
    Err(about(&program, format!("cannot start it: {error}")))
}

/// The paths by which the library will look for the program's section of the settings file.
fn identity(name: &OsStr, path: &Path) -> Program {
    let (mut called, mut executed, mut binary) = (PathBuf::from(name), path.to_owned(), path.to_owned());
    // What cannot be read is reported with the other reasons not to start it.
    for interpreter in interpreters(path).unwrap_or_default() {
        if interpreter.is_through_env {
            executed = interpreter.path.clone();
        }
        (called, binary) = (interpreter.path.clone(), interpreter.path);
    }
    let paths = [called, executed].into_iter().chain(fs::canonicalize(binary));
    Program { paths: paths.collect(), ..Program::default() }
}

/// What the preload may miss; an error if it misses everything.
fn gaps(program: &Path, library: &Library, require_name: bool) -> Result<Vec<String>> {
    let diagnosis = Diagnosis::of(program, library)?;
    let is_gap = |sign: Sign| match sign {
        Sign::Hooked | Sign::Standalone | Sign::Script | Sign::Module | Sign::Dlopen => false,
        Sign::NoNameCheck | Sign::Binding => !require_name,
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
