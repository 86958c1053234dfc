//! Where the settings come from: the environment, over the settings file.

use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::file::File;
use super::{CONFIG, NAMES, Settings};

pub const DEFAULT_FILE: &CStr = c"/etc/x509check.conf";
/// A file of another kind is wrong in every line, and the first few say enough.
const MAX_FAULTS_SHOWN: usize = 4;

/// Who the settings are for.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// What the log calls it.
    pub name: Vec<u8>,
    /// The paths by which a section may name it, whole or by their last part.
    pub paths: Vec<PathBuf>,
    /// Nothing trustworthy tells which program this is, so no section can be ruled out.
    pub is_unknown: bool,
}

#[derive(Clone, Debug)]
struct Variable {
    name: &'static CStr,
    value: CString,
    /// The working directory when it was read. A path must not move when the program does.
    folder: PathBuf,
}

/// A copy of everything that the settings depend on, which outlives a cleared environment and a `chroot`.
#[derive(Clone, Debug)]
pub struct Sources {
    variables: Vec<Variable>,
    file: File,
}

fn path(text: &CStr) -> &Path {
    Path::new(OsStr::from_bytes(text.to_bytes()))
}

impl Sources {
    /// Reads the variables through `variable`, and the file that they name. An empty value counts as unset.
    pub fn capture(variable: impl Fn(&CStr) -> Option<CString>) -> Self {
        let mut sources = Self::none();
        if !sources.read_variables(variable) {
            sources.file = File::read_if_present(path(DEFAULT_FILE));
        }
        sources
    }

    /// No variable is set, and there is no file.
    pub fn none() -> Self {
        Self { variables: Vec::new(), file: File::default() }
    }

    /// These, under what the program has set since. What it has removed stays.
    pub fn updated(&self, variable: impl Fn(&CStr) -> Option<CString>) -> Self {
        let mut sources = self.clone();
        sources.read_variables(variable);
        sources
    }

    /// Tells whether a new settings file was named.
    fn read_variables(&mut self, variable: impl Fn(&CStr) -> Option<CString>) -> bool {
        let (mut working_folder, mut has_new_file) = (None, false);
        for name in NAMES.into_iter().chain([CONFIG]) {
            let Some(value) = variable(name).filter(|value| !value.is_empty()) else { continue };
            if self.variables.iter().any(|known| known.name == name && known.value == value) {
                continue;
            }
            let folder = working_folder.get_or_insert_with(|| std::env::current_dir().unwrap_or_default()).clone();
            if name == CONFIG {
                (self.file, has_new_file) = (File::read(&folder.join(path(&value))), true);
            }
            self.variables.retain(|known| known.name != name);
            self.variables.push(Variable { name, value, folder });
        }
        has_new_file
    }

    pub fn has_sections(&self) -> bool {
        self.file.has_sections()
    }

    pub fn settings(&self, program: &Program) -> Settings {
        let mut settings = Settings { program: program.name.clone(), ..Settings::default() };
        let mut faults = self.file.apply(program, &mut settings);
        for Variable { name, value, folder } in self.variables.iter().filter(|variable| variable.name != CONFIG) {
            faults.extend(settings.set(name, value.as_bytes(), folder).err());
        }
        if faults.len() > MAX_FAULTS_SHOWN {
            let more = faults.drain(MAX_FAULTS_SHOWN..).count();
            faults.push(format!("and {more} more"));
        }
        Settings { fault: (!faults.is_empty()).then(|| faults.join("; ")), ..settings }
    }
}
