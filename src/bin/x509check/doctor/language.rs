//! Interpreters, whose TLS comes in a module that they load later, and the modules that bind OpenSSL to a language.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::process::{Object, Process};
use crate::elf::platform::MULTIARCH;

pub struct Language {
    /// How its interpreter's file name starts, and the function that the interpreter's `main` calls.
    command: &'static str,
    entry: &'static str,
    pub module: &'static str,
    /// The variable with folders that are searched first, and the module's path under one of them.
    search: (&'static str, &'static str),
    /// The module's path under a `lib` of the interpreter's prefix. `%` is Python's name with its version.
    installed: &'static [&'static str],
}

const LANGUAGES: [Language; 3] = [
    Language {
        command: "python",
        entry: "Py_BytesMain",
        module: "ssl",
        search: ("PYTHONPATH", "_ssl.*so"),
        installed: &["%/lib-dynload/_ssl.*so"],
    },
    Language {
        command: "perl",
        entry: "perl_run",
        module: "Net::SSLeay",
        search: ("PERL5LIB", "auto/Net/SSLeay/SSLeay.so"),
        installed: &["perl*/*/auto/Net/SSLeay/SSLeay.so", "perl5/site_perl/*/*/auto/Net/SSLeay/SSLeay.so"],
    },
    Language {
        command: "ruby",
        entry: "ruby_run_node",
        module: "openssl",
        search: ("RUBYLIB", "openssl.so"),
        installed: &["ruby/openssl.so", "ruby/*/openssl.so", "ruby/*/*/openssl.so"],
    },
];

impl Language {
    pub fn of(program: &Object) -> Option<&'static Self> {
        let real = fs::canonicalize(&program.path).ok()?;
        let name = real.file_name()?.as_bytes();
        let has_entry = |entry| program.elf.defines(entry) || program.elf.uses(entry);
        LANGUAGES.iter().find(|language| name.starts_with(language.command.as_bytes()) && has_entry(language.entry))
    }

    /// Where the interpreter would find its usual TLS module.
    pub fn find_module(&self, process: &Process) -> Option<PathBuf> {
        let (variable, pattern) = self.search;
        let chosen = env::var_os(variable).unwrap_or_default();
        let chosen = env::split_paths(&chosen).filter(|folder| folder != Path::new(""));
        let prefix = prefix(&process.objects[0])?;
        let libraries = ["local/lib", "lib", "lib64"].map(|lib| prefix.join(lib));
        let libraries = libraries.into_iter().flat_map(|lib| [lib.join(MULTIARCH), lib]);
        let versioned = versioned_python(process).unwrap_or("python3.*".to_owned());
        let installed =
            |lib: PathBuf| self.installed.iter().find_map(|path| find(&lib, &path.replace('%', &versioned)));
        chosen.filter_map(|folder| find(&folder, pattern)).chain(libraries.filter_map(installed)).next()
    }
}

/// The folder above the interpreter's `bin`. A virtual environment with a copy of Python names the original's.
fn prefix(program: &Object) -> Option<PathBuf> {
    let own = program.origin.parent()?;
    let environment = fs::read_to_string(own.join("pyvenv.cfg")).unwrap_or_default();
    let home = environment.lines().find_map(|line| line.strip_prefix("home")?.trim_start().strip_prefix('='));
    Some(home.and_then(|home| Path::new(home.trim()).parent()).unwrap_or(own).to_owned())
}

/// Such as `python3.11`, from the name of the interpreter or of its library.
fn versioned_python(process: &Process) -> Option<String> {
    process.objects.iter().find_map(|object| {
        let real = fs::canonicalize(&object.path).ok()?;
        let name = real.file_name()?.to_str()?.trim_start_matches("lib");
        let minor: String = name.strip_prefix("python3.")?.chars().take_while(char::is_ascii_digit).collect();
        (!minor.is_empty()).then(|| format!("python3.{minor}"))
    })
}

/// The last file in name order that matches `pattern` under `folder`. Each part may have one `*`.
fn find(folder: &Path, pattern: &str) -> Option<PathBuf> {
    let (part, rest) = pattern.split_once('/').unwrap_or((pattern, ""));
    let mut paths = match part.split_once('*') {
        None => vec![folder.join(part)],
        Some((start, end)) => {
            let fits =
                |name: &[u8]| name.strip_prefix(start.as_bytes()).is_some_and(|rest| rest.ends_with(end.as_bytes()));
            let entries = fs::read_dir(folder).ok()?.flatten();
            entries.filter(|entry| fits(entry.file_name().as_bytes())).map(|entry| entry.path()).collect()
        }
    };
    paths.sort();
    paths
        .into_iter()
        .rev()
        .find_map(|path| if rest.is_empty() { path.is_file().then_some(path) } else { find(&path, rest) })
}

/// Python's own module gives OpenSSL the name whenever it is to be checked.
fn is_python_ssl(object: &Object) -> bool {
    object.elf.defines("PyInit__ssl") || object.elf.defines("Py_BytesMain")
}

/// The language to which this file only offers OpenSSL's functions, so that its imports say nothing of their use.
pub fn bound_language(object: &Object) -> Option<&'static str> {
    // A module's entry point, and the functions that it takes from its interpreter.
    const MARKS: [(&str, &str, &str); 6] = [
        ("Perl", "boot_", "Perl_"),
        ("Ruby", "Init_", "rb_"),
        ("Python", "PyInit_", "Py"),
        ("Lua", "luaopen_", "lua"),
        ("PHP", "get_module", "zend_"),
        ("Erlang", "nif_init", "enif_"),
    ];
    let has = |symbols: &crate::elf::Symbols, start| symbols.keys().any(|name| name.starts_with(start));
    let found = MARKS.iter().find(|(_, entry, api)| has(&object.elf.exports, *entry) && has(&object.elf.imports, *api));
    found.filter(|_| !is_python_ssl(object)).map(|(language, ..)| *language)
}
