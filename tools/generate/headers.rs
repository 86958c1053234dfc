//! The C headers: cbindgen's rendering of each area's constants, callback types and functions.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;

use crate::constants::core_constants;
use crate::declarations::{self, c_spelling};
use crate::table::{Export, Kind, Source};

const OWN_PREAMBLE: &str = "/* libx509check's own API. It can be included beside OpenSSL's headers. */";
const OWN_TYPES: &str = "#include <stddef.h>\n\ntypedef struct x509check_result x509check_result;";

pub fn all(root: &Path, sources: &[Source], exports: &[Export]) -> Result<Vec<(String, String)>, Box<dyn Error>> {
    let areas: BTreeSet<_> = exports.iter().filter(|export| export.kind != Kind::Hosted).map(Export::area).collect();
    let mut files = Vec::new();
    for area in areas {
        let mut config = cbindgen::Config::from_file(root.join("cbindgen.toml"))?;
        let is_own = area == "api";
        config.documentation = is_own;
        if is_own {
            config.header = Some(OWN_PREAMBLE.to_owned());
            config.include_guard = Some("X509CHECK_H".to_owned());
            config.after_includes = Some(OWN_TYPES.to_owned());
        }
        let in_area = |source: &&Source| source.module.get(usize::from(!is_own)).is_some_and(|name| name == area);
        let items = || sources.iter().filter(in_area).flat_map(|source| &source.items);
        config
            .export
            .include
            .extend(items().filter_map(declarations::callback_type).map(|alias| alias.ident.to_string()));

        let mut rust: proc_macro2::TokenStream = items().map(declarations::of_item).collect();
        rust.extend(core_constants(area));
        rust.extend(exports.iter().filter(|export| export.area() == area).map(declarations::of_export));
        let path = if is_own {
            "include/x509check.h".to_owned()
        } else {
            format!("include/x509check/openssl/generated_{area}.h")
        };
        files.push((path, render(config, &c_spelling(rust).to_string())?));
    }
    Ok(files)
}

fn render(config: cbindgen::Config, rust: &str) -> Result<String, Box<dyn Error>> {
    let input = std::env::temp_dir().join(format!("x509check_header_{}.rs", std::process::id()));
    fs::write(&input, rust)?;
    let bindings = cbindgen::Builder::new().with_config(config).with_src(&input).generate();
    fs::remove_file(&input)?;
    let mut text = Vec::new();
    bindings?.write(&mut text);
    Ok(String::from_utf8(text)?.replace("stack_st_", "struct stack_st_"))
}
