//! Generates the export stubs and the version script, and compiles the C variadics.

#[path = "build/glue.rs"]
mod glue;
#[path = "build/linker.rs"]
mod linker;
#[path = "build/stubs/mod.rs"]
mod stubs;
#[allow(dead_code, reason = "the header generator uses the rest")]
#[path = "build/table.rs"]
mod table;

use std::env;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

fn main() {
    if let Err(error) = build() {
        println!("cargo::error={error}");
    }
}

fn build() -> Result<(), Box<dyn Error>> {
    let target = env::var("TARGET")?;
    let stubs = stubs::for_target(&target)
        .ok_or_else(|| format!("libx509check needs x86-64 or aarch64 Linux with glibc; the target is {target}"))?;
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let with_tls = env::var_os("CARGO_FEATURE_TLS").is_some();
    let mut exports = table::exports(&table::sources(Path::new(".")));
    exports.retain(|export| with_tls || export.area() != "ssl");
    fs::write(out.join("exports.rs"), glue::rust_source(&exports, &stubs)?)?;
    fs::write(out.join("versions.map"), glue::version_script())?;

    // With `-fexceptions`, a callback's exception or a cancellation can pass through these frames.
    cc::Build::new()
        .files(table::files(Path::new("src/ffi"), "c"))
        .flag("-fexceptions")
        .warnings_into_errors(true)
        .try_compile("variadics")?;

    println!("cargo::rerun-if-changed=src/ffi");
    for argument in linker::lld_arguments()? {
        println!("cargo::rustc-link-arg={argument}");
    }
    // Thread-local destructors and the host's callbacks point into the library, so it stays loaded.
    println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libx509check.so.1,-z,nodelete");
    println!("cargo::rustc-cdylib-link-arg=-Wl,--icf=all");
    if linker::can_pack_relocations(&out)? {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,pack-relative-relocs");
    }
    println!("cargo::rustc-cdylib-link-arg=-Wl,--version-script={}", out.join("versions.map").display());
    Ok(())
}
