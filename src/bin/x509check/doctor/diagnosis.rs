//! What a program's files say about the way that it checks certificates.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::finding::{Finding, Sign};
use super::language::Language;
use super::process::{Object, Process};
use super::script;
use super::usage::{Imports, openssl_use, other_uses};
use crate::elf::{self, Elf, platform};
use crate::library::Library;
use crate::output::{Result, about, shown};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Yes,
    /// Another TLS library is at least as near to the program as the OpenSSL that is reached, or that is given no name.
    Partly,
    Unknown,
    No,
}

pub struct Diagnosis {
    pub reach: Reach,
    pub findings: Vec<Finding>,
    pub imports: Vec<Imports>,
}

impl Diagnosis {
    pub fn of(program: &Path, library: &Library) -> Result<Self> {
        let (mut path, mut findings) = (program.to_owned(), Vec::new());
        for interpreter in script::interpreters(program)? {
            findings.push(Finding::new(Sign::Script, &path, &format!("is a script for {}", shown(&interpreter.path))));
            path = interpreter.path;
        }
        let bytes = elf::read_file(&path)?;
        let Some(elf) = Elf::parse(&bytes).map_err(|cause| about(&path, cause))? else {
            findings.push(Finding::new(Sign::OtherPlatform, &path, &format!("is not built for {}", platform::NAME)));
            return Ok(Self { reach: Reach::No, findings, imports: Vec::new() });
        };
        let mut process = Process::of(Object::new(path, elf, &bytes, None));
        findings.extend(load_tls_module(&mut process));
        let barrier = barrier(&process.objects[0]);
        let is_barred = barrier.is_some();
        findings.extend(barrier);
        let uses =
            process.users().flat_map(|object| [openssl_use(object, &process, library), other_uses(object)]).flatten();
        findings.extend(uses.filter(|finding| {
            !(is_barred && matches!(finding.sign, Sign::Hooked | Sign::NoNameCheck | Sign::Binding))
        }));
        findings.extend(blind_spots(&process));
        let reach = if is_barred { Reach::No } else { reach(&findings) };
        if !is_barred {
            findings.extend(limits(&process, reach, &findings));
        }
        Ok(Self {
            reach,
            findings,
            imports: process.users().filter_map(|object| Imports::of(object, &process, library)).collect(),
        })
    }
}

/// Adds to an interpreter's process the module that its programs usually speak TLS through.
fn load_tls_module(process: &mut Process) -> Option<Finding> {
    let program = &process.objects[0];
    let language = Language::of(program)?;
    let module = Object::read(&language.find_module(process)?, Some(program)).ok()?;
    let (name, path) = (language.module, shown(&module.path));
    let predicate = format!("loads its {name} module from {path}; a program may use another, or compare names itself");
    let finding = Finding::on(program, Sign::Module, &predicate);
    process.load(module);
    Some(finding)
}

/// The TLS library nearest to the program is taken to be the one that it uses.
fn reach(findings: &[Finding]) -> Reach {
    let nearest =
        |signs: &[Sign]| findings.iter().filter(|found| signs.contains(&found.sign)).map(|found| found.depth).min();
    let reached = nearest(&[Sign::Hooked, Sign::Standalone]);
    let missed = nearest(&[Sign::BundledOpenSsl, Sign::UnsupportedOpenSsl, Sign::OtherTls, Sign::OwnVerifier]);
    let nameless = nearest(&[Sign::NoNameCheck, Sign::Binding]);
    match (reached, missed) {
        _ if nearest(&[Sign::Unreadable]).is_some() => Reach::Unknown,
        (Some(reached), Some(missed)) if missed <= reached => Reach::Partly,
        (Some(_), _) if nameless == reached => Reach::Partly,
        (Some(_), _) => Reach::Yes,
        (None, Some(_)) => Reach::No,
        (None, None) => Reach::Unknown,
    }
}

/// What keeps any preload out of the process.
pub fn barrier(program: &Object) -> Option<Finding> {
    let Object { path, elf, .. } = program;
    let mode = fs::metadata(path).map_or(0, |file| file.mode());
    let has_capabilities = rustix::fs::getxattr(path, "security.capability", &mut [0u8; 64][..]).is_ok();
    let loader = elf.interpreter.as_deref().map(Path::new);
    let (sign, predicate) = match loader.and_then(Path::file_name) {
        None if elf.needed.is_empty() && !elf.opaque => (Sign::Static, "is linked statically, so it loads no library"),
        Some(name) if name != OsStr::new(platform::LOADER) => (Sign::OtherPlatform, "does not use glibc's loader"),
        _ if mode & libc::S_ISUID != 0 => {
            (Sign::Privileged, "is setuid, so the loader ignores the preload for all but its owner")
        }
        _ if mode & libc::S_ISGID != 0 => {
            (Sign::Privileged, "is setgid, so the loader ignores the preload outside its group")
        }
        _ if has_capabilities => {
            (Sign::Privileged, "has file capabilities, so the loader ignores the preload for all but root")
        }
        _ => return None,
    };
    Some(Finding::on(program, sign, predicate))
}

fn blind_spots(process: &Process) -> Vec<Finding> {
    let missing = process.missing.iter().map(|(path, name)| {
        Finding::new(Sign::Unreadable, path, &format!("needs {}, which cannot be found or read", shown(name)))
    });
    let opaque = process.objects.iter().filter(|object| object.elf.opaque);
    let opaque =
        opaque.map(|object| Finding::on(object, Sign::Unreadable, "has no section headers to read its imports from"));
    missing.chain(opaque).collect()
}

/// What only running the program would show.
fn limits(process: &Process, reach: Reach, findings: &[Finding]) -> Vec<Finding> {
    let program = &process.objects[0];
    let is_all_read = !findings.iter().any(|finding| finding.sign == Sign::Unreadable);
    let loader = process.users().find(|object| object.elf.uses("dlopen") || object.elf.uses("dlmopen"));
    let no_tls = "starts with no TLS library; what it loads or starts later is reached only if that uses a shared OpenSSL 3 or 4";
    let dlopen = "can load more code with dlopen, which cannot be known from here; give such a module to doctor itself";
    let no_tls = (reach == Reach::Unknown && is_all_read).then(|| Finding::on(program, Sign::NoTls, no_tls));
    no_tls.into_iter().chain(loader.map(|object| Finding::on(object, Sign::Dlopen, dlopen))).collect()
}
