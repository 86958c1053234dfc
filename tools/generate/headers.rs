//! The C headers: cbindgen's rendering of each area's constants, callback types and functions.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;

use bitflags::Flags;
use x509check::identity::{CheckFlags, Mismatch};
use x509check::verify::params::InheritFlags;
use x509check::verify::{VerifyError, VerifyFlags};

use crate::table::{Export, Kind, Source};

/// The argument types of `ffi/pointer.rs`, and callback types that C spells out, as cbindgen knows them.
const SPELLINGS: [(&str, &str); 5] = [
    ("Ptr<", "NonNull<"),
    ("Released<", "NonNull<"),
    ("Out<", "NonNull<"),
    (": Text", ": *const c_char"),
    ("PasswordCallback", "*mut pem_password_cb"),
];

const OWN_PREAMBLE: &str = "/* libx509check's own API. It can be included beside OpenSSL's headers. */";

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
            config.after_includes =
                Some("#include <stddef.h>\n\ntypedef struct x509check_result x509check_result;".to_owned());
        }
        let mut rust = String::new();
        for source in
            sources.iter().filter(|source| source.module.get(usize::from(!is_own)).is_some_and(|name| name == area))
        {
            rust += &declarations(&source.text, &mut config.export.include);
        }
        rust += &core_constants(area);
        for export in exports.iter().filter(|export| export.area() == area) {
            let signature =
                SPELLINGS.iter().fold(export.signature.clone(), |text, (ours, theirs)| text.replace(ours, theirs));
            let signature = signature
                .replace("(mut ", "(")
                .replace(", mut ", ", ")
                .replace("  mut ", "")
                .replace(" _", " ")
                .replace("(_", "(");
            rust += &format!("{}\n#[no_mangle] pub extern \"C\" fn {}{signature} {{}}\n", export.docs, export.name);
        }
        let path = if is_own {
            "include/x509check.h".to_owned()
        } else {
            format!("include/x509check/openssl/generated_{area}.h")
        };
        files.push((path, render(config, &name_stacks(&rust).replace("C-unwind", "C"))?));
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

/// `Stack<X509>` is C's `struct stack_st_X509`.
fn name_stacks(rust: &str) -> String {
    let mut parts = rust.split("Stack<");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| text + "stack_st_" + &part.replacen('>', "", 1))
}

/// A file's top-level integer constants, error reasons, and callback types that have C names.
fn declarations(text: &str, type_names: &mut Vec<String>) -> String {
    let mut found = String::new();
    for (at, _) in text.match_indices("\npub ") {
        let item = &text[at..=at + text[at..].find(';').unwrap_or(0)];
        let words: Vec<_> = item.split_whitespace().collect();
        let is_callback = words.get(1) == Some(&"type") && item.contains("extern") && words[2].contains('_');
        if is_callback {
            type_names.push(words[2].to_owned());
        }
        if is_callback || matches!(words[..], [_, "const", _, kind, ..] if kind.starts_with("c_") || kind == "u64") {
            let docs = text[..at].lines().next_back().filter(|line| line.starts_with("///"));
            found += &format!("{}{item}\n", docs.unwrap_or_default());
        }
    }
    for line in text.lines() {
        if let [name, "=", library, number, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
            && library.starts_with("ERR_LIB_")
            && library.ends_with(',')
        {
            found += &constant(name, number.trim_end_matches(','));
        }
    }
    found
}

fn constant(name: &str, value: impl std::fmt::Display) -> String {
    format!("pub const {name}: c_int = {value};\n")
}

fn flags<F: Flags<Bits: std::fmt::Display>>(prefix: &str) -> String {
    F::FLAGS.iter().map(|flag| constant(&format!("{prefix}{}", flag.name()), flag.value().bits())).collect()
}

/// The constants whose one definition is in the core.
fn core_constants(area: &str) -> String {
    match area {
        "api" => {
            let define = |reason: &Mismatch| {
                let name = format!("X509CHECK_REASON_{}", reason.rule_text().to_uppercase());
                format!(
                    "/// {}\n{}",
                    reason.summary().replace("X509CHECK_*", "X509CHECK_"),
                    constant(&name, reason.number())
                )
            };
            Mismatch::ALL.iter().map(define).collect()
        }
        "x509" => {
            let errors =
                VerifyError::all().into_iter().map(|(name, error)| constant(&format!("X509_V_ERR_{name}"), error.0));
            errors.collect::<String>()
                + &flags::<VerifyFlags>("X509_V_FLAG_")
                + &flags::<InheritFlags>("X509_VP_FLAG_")
                + &flags::<CheckFlags>("X509_CHECK_FLAG_")
        }
        _ => String::new(),
    }
}
