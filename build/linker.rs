//! Finding lld, and what it may do here. GNU ld refuses our version script beside the one that rustc writes.

use std::env;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The arguments that make the C compiler link with lld: the toolchain's own copy, or else the system's.
pub fn lld_arguments() -> Result<Vec<String>, Box<dyn Error>> {
    let sysroot = Command::new(env::var("RUSTC")?).args(["--print", "sysroot"]).output()?.stdout;
    let bundled =
        Path::new(str::from_utf8(&sysroot)?.trim()).join(format!("lib/rustlib/{}/bin/gcc-ld", env::var("HOST")?));
    let use_lld = "-fuse-ld=lld".to_owned();
    let choices = [vec![format!("-B{}", bundled.display()), use_lld.clone()], vec![use_lld]];
    let driver = env::var("RUSTC_LINKER").unwrap_or_else(|_| "cc".to_owned());
    let works = |arguments: &Vec<String>| {
        let answer = Command::new(&driver).args(arguments).arg("-Wl,--version").output();
        answer.is_ok_and(|answer| String::from_utf8_lossy(&answer.stdout).contains("LLD"))
    };
    let missing = || format!("libx509check is linked with lld, and `{driver} -fuse-ld=lld` finds none. Install lld.");
    Ok(choices.into_iter().find(works).ok_or_else(missing)?)
}

/// Whether the target's loader reads packed relocations, which make the library smaller and quicker to load.
pub fn can_pack_relocations(out: &Path) -> Result<bool, Box<dyn Error>> {
    let probe = out.join("packed_relocations.c");
    fs::write(&probe, "#include <features.h>\n#if __GLIBC_PREREQ(2, 36)\nreads_packed_relocations\n#endif\n")?;
    let expanded = cc::Build::new().file(probe).try_expand()?;
    Ok(String::from_utf8_lossy(&expanded).contains("reads_packed_relocations"))
}
