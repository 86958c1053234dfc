//! The shared library that goes with this command, and what it exports.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::{env, fs};

use clap::Args;

use crate::elf::platform::MULTIARCH;
use crate::elf::{self, Elf};
use crate::output::{Result, about, shown};
use crate::search_path;

#[derive(Args)]
pub struct LibraryChoice {
    /// The library to use, instead of the one that came with this command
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

    /// The symbol version of the standalone exports.
    pub fn version(&self) -> &str {
        self.versions(MARKER).next().map_or("", String::as_str)
    }

    fn is_own(&self, version: &str) -> bool {
        self.version() == version
    }

    /// The name under which a relinked file needs the library, chosen to outlast an upgrade.
    pub fn link_name(&self) -> Result<OsString> {
        let is_this = |path: &PathBuf| fs::canonicalize(path).is_ok_and(|real| real == self.path);
        if search_path::system_libraries(SONAME.as_ref())
            .into_iter()
            .find(|path| path.exists())
            .as_ref()
            .is_some_and(is_this)
        {
            return Ok(SONAME.into());
        }
        let path = Some(self.path.with_file_name(SONAME)).filter(is_this).unwrap_or_else(|| self.path.clone());
        // The library tells its own users by this name, and the loader expands a $.
        let has_our_name = path.file_name().is_some_and(|name| name.as_bytes().starts_with(b"libx509check.so"));
        if !has_our_name || path.as_os_str().as_bytes().contains(&b'$') {
            return Err(about(
                &path,
                format!("to be linked with, it must be called {SONAME} and have no $ in its path"),
            ));
        }
        Ok(path.into())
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
    let installed = ["lib", &format!("lib/{MULTIARCH}"), "lib64"].map(|lib| folder.join("..").join(lib).join(SONAME));
    let mut paths = [folder.join("libx509check.so")]
        .into_iter()
        .chain(installed)
        .chain(search_path::system_libraries(SONAME.as_ref()));
    paths.find(|path| path.exists()).ok_or_else(|| {
        format!("cannot find {SONAME} near {} or among the system's libraries; name it with --library", shown(folder))
    })
}
