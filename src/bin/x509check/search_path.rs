//! Where the shell looks for a program, and the dynamic loader for a library.

use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

use rustix::fs::{Access, access};

use crate::elf::platform::MULTIARCH;
use crate::output::{Result, about};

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
    let expand = |folder: PathBuf| {
        let anchored =
            after_origin(folder.as_os_str().as_bytes()).map(|rest| [origin.as_os_str().as_bytes(), rest].concat());
        anchored.map_or(folder, |path| OsStr::from_bytes(&path).into())
    };
    if list.is_empty() { Vec::new() } else { env::split_paths(list).map(expand).collect() }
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
