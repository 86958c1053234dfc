//! One fact about one of a program's files.

use std::path::{Path, PathBuf};

use super::process::Object;
use crate::output::shown;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Script,
    Hooked,
    Standalone,
    NoNameCheck,
    Module,
    Binding,
    OwnVerifier,
    BundledOpenSsl,
    UnsupportedOpenSsl,
    OtherTls,
    Static,
    Privileged,
    OtherPlatform,
    Unreadable,
    Dlopen,
    NoTls,
}

impl Sign {
    /// The stable name that JSON output uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Script => "script",
            Self::Hooked => "hooked",
            Self::Standalone => "standalone",
            Self::NoNameCheck => "no_name_check",
            Self::Module => "module",
            Self::Binding => "binding",
            Self::OwnVerifier => "own_verifier",
            Self::BundledOpenSsl => "bundled_openssl",
            Self::UnsupportedOpenSsl => "unsupported_openssl",
            Self::OtherTls => "other_tls",
            Self::Static => "static",
            Self::Privileged => "privileged",
            Self::OtherPlatform => "other_platform",
            Self::Unreadable => "unreadable",
            Self::Dlopen => "dlopen",
            Self::NoTls => "no_tls",
        }
    }
}

pub struct Finding {
    pub sign: Sign,
    pub path: PathBuf,
    pub sentence: String,
    /// How many links lie between the file and the program.
    pub depth: usize,
}

impl Finding {
    pub fn new(sign: Sign, path: &Path, predicate: &str) -> Self {
        Self { sign, path: path.to_owned(), sentence: format!("{} {predicate}", short_name(path)), depth: 0 }
    }

    pub fn on(object: &Object, sign: Sign, predicate: &str) -> Self {
        Self { depth: object.depth, ..Self::new(sign, &object.path, predicate) }
    }
}

pub fn short_name(path: &Path) -> String {
    shown(path.file_name().unwrap_or(path.as_os_str()))
}
