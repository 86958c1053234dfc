//! The table of exports, read from the sources.
//!
//! Every `pub extern "C-unwind" fn` under `src/ffi` is an export, and its folder says of which kind.
//! The symbol versions, the forwarding stubs, the headers and the API page all come from here.

use std::fs;
use std::path::{Path, PathBuf};

pub const OWN_VERSION: &str = "X509CHECK_1";
pub const HOST_VERSIONS: [&str; 2] = ["OPENSSL_3.0.0", "OPENSSL_4.0.0"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// OpenSSL's function on our objects. It passes to the host when there is one.
    Standalone,
    /// OpenSSL's function on the host's objects. Its last parameter is the caller's address.
    Hosted,
    /// Our own API.
    Own,
}

#[derive(Debug)]
pub struct Export {
    pub name: String,
    pub kind: Kind,
    /// The path of its module below `ffi`.
    pub module: Vec<String>,
    /// From the opening parenthesis to the end of the return type.
    pub signature: String,
    pub docs: String,
}

#[derive(Debug)]
pub struct Source {
    pub module: Vec<String>,
    pub text: String,
}

/// Every Rust file under `root/src/ffi`, in a stable order.
pub fn sources(root: &Path) -> Vec<Source> {
    fn walk(directory: &Path, module: &[String], found: &mut Vec<Source>) {
        let entries = fs::read_dir(directory).expect("a source folder");
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a folder entry").path()).collect();
        paths.sort();
        for path in paths {
            let stem = path.file_stem().expect("a file name").to_string_lossy().into_owned();
            let module = [module, &[stem][..usize::from(!path.ends_with("mod.rs"))]].concat();
            if path.is_dir() {
                walk(&path, &module, found);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                found.push(Source { module, text: fs::read_to_string(&path).expect("a source file") });
            }
        }
    }
    let mut found = Vec::new();
    walk(&root.join("src/ffi"), &[], &mut found);
    found
}

pub fn exports(sources: &[Source]) -> Vec<Export> {
    let mut exports = Vec::new();
    for source in sources {
        let kind = match source.module.first().map(String::as_str) {
            Some("standalone") => Kind::Standalone,
            Some("hosted") => Kind::Hosted,
            Some("api") => Kind::Own,
            _ => continue,
        };
        // The last form declares a variadic function that is written in C.
        for start in ["\npub extern \"C-unwind\" fn ", "\npub unsafe extern \"C-unwind\" fn ", "\n    pub unsafe fn "] {
            for (at, _) in source.text.match_indices(start) {
                let rest = &source.text[at + start.len()..];
                let (name, signature) =
                    rest[..rest.find(['{', ';']).expect("a body")].split_at(rest.find('(').expect("parameters"));
                if start.contains("extern") || signature.contains("...") {
                    let mut docs: Vec<_> =
                        source.text[..at].lines().rev().take_while(|line| line.starts_with("///")).collect();
                    docs.reverse();
                    let (name, signature) = (name.to_owned(), signature.trim().to_owned());
                    exports.push(Export {
                        name,
                        kind,
                        module: source.module.clone(),
                        signature,
                        docs: docs.join("\n"),
                    });
                }
            }
        }
    }
    exports
}

impl Export {
    /// The folder under `standalone`: crypto, x509, ssl or ocsp.
    pub fn area(&self) -> &str {
        &self.module[usize::from(self.kind == Kind::Standalone)]
    }
}
