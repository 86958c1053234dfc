//! Where the shell looks for a program, and the dynamic loader for a library.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use rustix::fs::{Access, access};

use crate::elf::platform::{LOADER, MULTIARCH};
use crate::output::{Result, about};

/// What the loader puts for `$LIB`: the folder under `/usr` that it lies in itself.
static LIB: LazyLock<String> = LazyLock::new(|| {
    let has_loader = |lib: &String| Path::new("/usr").join(lib).join(LOADER).is_file();
    let is_real = |lib: &String| !Path::new("/usr").join(lib).is_symlink();
    let known = [format!("lib/{MULTIARCH}"), "lib64".to_owned()];
    known.into_iter().filter(is_real).find(has_loader).unwrap_or("lib".to_owned())
});

/// The result has a slash, so that nothing searches for it again.
pub fn program(name: &OsStr) -> Result<PathBuf> {
    if name.as_bytes().contains(&b'/') {
        return Ok(name.into());
    }
    let folders = env::var_os("PATH").unwrap_or("/bin:/usr/bin".into());
    let mut paths = env::split_paths(&folders).map(|folder| Path::new(".").join(folder).join(name));
    paths.find(|path| path.is_file() && access(path, Access::EXEC_OK).is_ok()).ok_or_else(|| {
        let advice = if Path::new(name).is_file() { "; put ./ in front to mean the file here" } else { "" };
        about(name, format!("no such program in PATH{advice}"))
    })
}

/// What follows a leading `$ORIGIN`.
pub fn after_origin(folder: &[u8]) -> Option<&[u8]> {
    folder.strip_prefix(b"$ORIGIN").or(folder.strip_prefix(b"${ORIGIN}"))
}

/// The folders of a search path, as seen from the object in the folder `origin`.
pub fn folders(list: &OsStr, origin: &Path) -> Vec<PathBuf> {
    let expand = |folder: &[u8]| {
        let (start, rest) =
            after_origin(folder).map_or((&[][..], folder), |rest| (origin.as_os_str().as_bytes(), rest));
        let parts = rest.split(|byte| *byte == b'/').map(|part| match part {
            b"$LIB" | b"${LIB}" => LIB.as_bytes(),
            _ => part,
        });
        let path = [start, &parts.collect::<Vec<_>>().join(&b'/')].concat();
        PathBuf::from(OsStr::from_bytes(if path.is_empty() { b"." } else { &path }))
    };
    if list.is_empty() { Vec::new() } else { list.as_bytes().split(|byte| *byte == b':').map(expand).collect() }
}

/// The folders of `LD_LIBRARY_PATH`, which alone may also have semicolons between them.
pub fn chosen_folders(origin: &Path) -> Vec<PathBuf> {
    let list = env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let list: Vec<_> = list.as_bytes().iter().map(|byte| if *byte == b';' { b':' } else { *byte }).collect();
    folders(OsStr::from_bytes(&list), origin)
}

/// The places to try after an object's own search paths: the loader's cache, then its built-in folders.
pub fn system_libraries(name: &OsStr) -> Vec<PathBuf> {
    static CACHE: LazyLock<Vec<u8>> = LazyLock::new(|| fs::read("/etc/ld.so.cache").unwrap_or_default());
    let multiarch = ["/lib", "/usr/lib"].map(|lib| Path::new(lib).join(MULTIARCH));
    let plain = ["/lib64", "/usr/lib64", "/lib", "/usr/lib"].map(PathBuf::from);
    let defaults = multiarch.into_iter().chain(plain).map(|folder| folder.join(name));
    cached(&CACHE, name).unwrap_or_default().into_iter().chain(defaults).collect()
}

/// The cache has a header with a count, then entries whose second and third words locate a name and its path.
fn cached(file: &[u8], name: &OsStr) -> Option<Vec<PathBuf>> {
    const MAGIC: &[u8] = b"glibc-ld.so.cache1.1";
    const HEADER_BYTES: usize = 48;
    const ENTRY_BYTES: usize = 24;
    let cache = &file[memchr::memmem::find(file, MAGIC)?..];
    let word = |bytes: &[u8], at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let text = |entry, at| {
        Some(OsStr::from_bytes(CStr::from_bytes_until_nul(cache.get(word(entry, at)?..)?).ok()?.to_bytes()))
    };
    let entries = cache.get(HEADER_BYTES..)?.chunks_exact(ENTRY_BYTES).take(word(cache, MAGIC.len())?);
    Some(
        entries.filter(|entry| text(entry, 4) == Some(name)).filter_map(|entry| Some(text(entry, 8)?.into())).collect(),
    )
}
