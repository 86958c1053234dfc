//! Generates the export stubs and the version script, and compiles the C variadics.

#[path = "build/glue.rs"]
mod glue;
#[allow(dead_code, reason = "the header generator uses the rest")]
#[path = "build/table.rs"]
mod table;

use std::env;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let target = env::var("TARGET")?;
    if target != "x86_64-unknown-linux-gnu" {
        return Err(format!("libx509check needs x86-64 Linux with glibc; the target is {target}").into());
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let with_tls = env::var_os("CARGO_FEATURE_TLS").is_some();
    let mut exports = table::exports(&table::sources(Path::new(".")));
    exports.retain(|export| with_tls || export.area() != "ssl");
    fs::write(out.join("exports.rs"), glue::rust_source(&exports)?)?;
    fs::write(out.join("versions.map"), glue::version_script())?;

    cc::Build::new().file("src/ffi/standalone/crypto/printf.c").warnings_into_errors(true).try_compile("variadics")?;

    println!("cargo:rerun-if-changed=src/ffi");
    // Thread-local destructors and the host's callbacks point into the library, so it stays loaded.
    println!("cargo:rustc-cdylib-link-arg=-Wl,-soname,libx509check.so.1,-z,nodelete");
    println!("cargo:rustc-cdylib-link-arg=-Wl,--version-script={}", out.join("versions.map").display());
    Ok(())
}
