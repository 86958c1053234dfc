//! The shared library that goes with this command, and what it exports.

use std::path::PathBuf;
use std::{env, fs};

use clap::Args;

use crate::elf::{self, Elf};
use crate::output::{Result, about, shown};
use crate::search_path;

#[derive(Args)]
pub struct LibraryChoice {
    /// The library to preload, instead of the one that came with this command
    #[arg(long, value_name = "FILE")]
    pub library: Option<PathBuf>,
}

const SONAME: &str = "libx509check.so.1";
/// Only our library defines this, and in the version of all its standalone exports.
pub const MARKER: &str = "x509check_version";

pub struct Library {
    /// Absolute, so that it holds wherever the program goes.
    pub path: PathBuf,
    elf: Elf,
}

impl Library {
    pub fn find(choice: &LibraryChoice) -> Result<Self> {
        let path = choice.library.clone().map_or_else(locate, Ok)?;
        let elf = Elf::parse(&elf::read_file(&path)?).map_err(|cause| about(&path, cause))?;
        let elf = elf.filter(|elf| elf.defines(MARKER)).ok_or_else(|| about(&path, "this is not libx509check"))?;
        Ok(Self { path: fs::canonicalize(&path).map_err(|error| about(&path, error))?, elf })
    }

    fn versions(&self, name: &str) -> impl Iterator<Item = &String> {
        self.elf.exports.get(name).into_iter().flatten()
    }

    fn is_own(&self, version: &str) -> bool {
        self.versions(MARKER).any(|own| own == version)
    }

    /// Whether a program with no OpenSSL gets this function.
    pub fn provides(&self, name: &str) -> bool {
        self.versions(name).any(|version| self.is_own(version))
    }

    /// Whether a preload takes the calls of this version of the function. A call with no version takes any.
    pub fn intercepts(&self, name: &str, version: &str) -> bool {
        self.versions(name).any(|ours| !self.is_own(ours) && (version.is_empty() || ours == version))
    }
}

/// Looks beside the command, as in a build folder; then under its prefix; then where the loader would.
fn locate() -> Result<PathBuf> {
    let command = env::current_exe().map_err(|error| format!("cannot tell where this command is: {error}"))?;
    let folder = command.parent().unwrap_or(&command);
    let installed = ["../lib", "../lib/x86_64-linux-gnu", "../lib64"].map(|lib| folder.join(lib).join(SONAME));
    let mut paths = [folder.join("libx509check.so")]
        .into_iter()
        .chain(installed)
        .chain(search_path::system_libraries(SONAME.as_ref()));
    paths.find(|path| path.exists()).ok_or_else(|| {
        format!("cannot find {SONAME} near {} or among the system's libraries; name it with --library", shown(folder))
    })
}
