//! The table of exports, read from the sources.
//!
//! Every `pub extern "C-unwind" fn` under `src/ffi` is an export, and its folder says of which kind.
//! The symbol versions, the forwarding stubs, the headers and the API page all come from here.

use std::fs;
use std::path::{Path, PathBuf};

use syn::{Attribute, ForeignItem, Item, Signature, Visibility};

pub const OWN_VERSION: &str = "X509CHECK_1";
pub const HOST_VERSIONS: [&str; 3] = ["OPENSSL_3.0.0", "OPENSSL_4.0.0", "OPENSSL_3.3.0"];
/// The hosted functions that OpenSSL 3.3 added.
const SINCE_3_3: [&str; 1] = ["X509_STORE_get1_objects"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// OpenSSL's function on our objects. It passes to the host when there is one.
    Standalone,
    /// OpenSSL's function on the host's objects. Its last parameter is the caller's address.
    Hosted,
    /// Our own API.
    Own,
}

pub struct Export {
    pub name: String,
    pub kind: Kind,
    /// The path of its module below `ffi`.
    pub module: Vec<String>,
    pub signature: Signature,
    pub attributes: Vec<Attribute>,
}

pub struct Source {
    pub module: Vec<String>,
    pub items: Vec<Item>,
}

/// Every file under `folder` with this extension, in a stable order.
pub fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("a source folder");
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect("a folder entry").path()).collect();
    paths.sort();
    let within = paths.into_iter().flat_map(|path| if path.is_dir() { files(&path, extension) } else { vec![path] });
    within.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// Every Rust file under `root/src/ffi`. One that does not parse is empty here; rustc will say why.
pub fn sources(root: &Path) -> Vec<Source> {
    let ffi = root.join("src/ffi");
    let read = |path: PathBuf| {
        let relative = path.strip_prefix(&ffi).expect("a path below the folder").with_extension("");
        let module = relative.iter().filter(|part| *part != "mod").map(|part| part.to_string_lossy().into_owned());
        let file = syn::parse_file(&fs::read_to_string(&path).expect("a source file"));
        Source { module: module.collect(), items: file.map(|file| file.items).unwrap_or_default() }
    };
    files(&ffi, "rs").into_iter().map(read).collect()
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

/// The public C functions that an item defines, or declares as variadics that are written in C.
fn c_functions(item: &Item) -> Vec<(&Signature, &[Attribute])> {
    match item {
        Item::Fn(function) if is_public(&function.vis) && function.sig.abi.is_some() => {
            vec![(&function.sig, &function.attrs)]
        }
        Item::ForeignMod(block) => (block.items.iter())
            .filter_map(|item| match item {
                ForeignItem::Fn(function) if is_public(&function.vis) && function.sig.variadic.is_some() => {
                    Some((&function.sig, &function.attrs[..]))
                }
                _ => None,
            })
            .collect(),
        _ => Vec::new(),
    }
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
        exports.extend(source.items.iter().flat_map(c_functions).map(|(signature, attributes)| Export {
            name: signature.ident.to_string(),
            kind,
            module: source.module.clone(),
            signature: signature.clone(),
            attributes: attributes.to_vec(),
        }));
    }
    exports
}

impl Export {
    /// The folder under `standalone`: crypto, x509, ssl or ocsp.
    pub fn area(&self) -> &str {
        &self.module[usize::from(self.kind == Kind::Standalone)]
    }

    /// The versions under which OpenSSL 3 and 4 export this function.
    pub fn host_versions(&self) -> [&'static str; 2] {
        let [v3_0, v4_0, v3_3] = HOST_VERSIONS;
        [if SINCE_3_3.contains(&&*self.name) { v3_3 } else { v3_0 }, v4_0]
    }

    /// Whether it only stands for a feature that we do not have.
    pub fn is_lacking(&self) -> bool {
        self.module.iter().any(|part| part == "lacking")
    }
}
