//! Makes and stores the copy of one file.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use crate::doctor::{Object, Process};
use crate::elf::rewrite::{Image, Substitute, rewrite};
use crate::elf::{self, Elf};
use crate::library::Library;
use crate::output::{Result, about, shown};
use crate::search_path::after_origin;

/// The library has the constants and the signatures of this release.
const REPLACED: [&str; 2] = ["libssl.so.3", "libcrypto.so.3"];

fn is_replaced(needed: &OsStr) -> bool {
    Path::new(needed).file_name().is_some_and(|name| REPLACED.iter().any(|replaced| name == *replaced))
}

/// Of any release.
pub fn names_openssl(needed: &OsStr) -> bool {
    [&b"libssl.so"[..], b"libcrypto.so"].iter().any(|start| needed.as_bytes().starts_with(start))
}

pub fn needs_openssl(object: &Object) -> bool {
    object.elf.needed.iter().any(|needed| is_replaced(needed))
}

/// Refuses a file that is built for another OpenSSL, or whose imports cannot be read.
pub fn check_fit(object: &Object, process: &Process) -> Result<()> {
    if object.elf.opaque {
        return Err(about(&object.path, "it has no section headers to read its imports from"));
    }
    let is_openssl = |name: &OsStr| names_openssl(name) || process.loaded_as(name).is_some_and(Object::is_openssl);
    match object.elf.needed.iter().find(|name| is_openssl(name) && !is_replaced(name)) {
        Some(name) => Err(about(&object.path, format!("it needs {}, and only OpenSSL 3 can be replaced", shown(name)))),
        None => Ok(()),
    }
}

/// What is to differ in a copy.
pub struct Changes<'a> {
    /// The library that takes OpenSSL's place, unless this file keeps OpenSSL.
    pub library: Option<&'a Library>,
    /// The copies to need in place of other libraries.
    pub copies: &'a HashMap<OsString, PathBuf>,
    /// The copy lies in another folder, so `$ORIGIN` would no longer find the original's neighbours.
    pub moves: bool,
}

pub fn make(object: &Object, changes: &Changes) -> Result<Image> {
    let ours = changes.library.map(|library| library.link_name().map(|name| (name, library.version()))).transpose()?;
    let substitute = |needed: &[u8]| match (&ours, OsStr::from_bytes(needed)) {
        (Some((name, version)), needed) if is_replaced(needed) => {
            Some(Substitute { name: name.as_bytes(), version: Some(version) })
        }
        (_, needed) => Some(Substitute { name: changes.copies.get(needed)?.as_os_str().as_bytes(), version: None }),
    };
    let origin = std::path::absolute(&object.origin).map_err(|error| about(&object.path, error))?;
    let origin = changes.moves.then_some(origin.as_os_str().as_bytes());
    // The loader would split or expand these, and so look in another folder.
    if origin.is_some_and(|origin| origin.iter().any(|byte| b":$".contains(byte))) && uses_origin(&object.elf) {
        return Err(about(
            &object.path,
            "it has libraries beside it, and a copy cannot name a folder with a colon or a $",
        ));
    }
    rewrite(&elf::read_file(&object.path)?, substitute, origin).map_err(|cause| about(&object.path, cause))
}

fn uses_origin(elf: &Elf) -> bool {
    let lists = elf.rpath.iter().chain(&elf.runpath).chain(&elf.needed);
    lists.flat_map(|list| list.as_bytes().split(|byte| *byte == b':')).any(|folder| after_origin(folder).is_some())
}

pub fn is_stored(image: &Image, path: &Path) -> bool {
    let size = image.tail_offset + image.tail.len() as u64;
    let holds = |file: &File, offset, expected: &[u8]| {
        let mut found = vec![0; expected.len()];
        file.read_exact_at(&mut found, offset).is_ok() && found == expected
    };
    fs::symlink_metadata(path)
        .is_ok_and(|file| file.is_file() && file.len() == size && file.mode() & libc::S_IXUSR != 0)
        && File::open(path)
            .is_ok_and(|file| holds(&file, 0, &image.head) && holds(&file, image.tail_offset, &image.tail))
}

/// Puts a whole new file at `path`. A program that runs from the old one, and a file that it links to, stay as they are.
pub fn store(image: &Image, path: &Path, mode: u32) -> Result<()> {
    let mut random = [0; size_of::<u64>()];
    aws_lc_rs::rand::fill(&mut random).map_err(|_| "the system has no random numbers")?;
    let draft = path.with_file_name(format!(".x509check-{:016x}", u64::from_ne_bytes(random)));
    let write = || -> io::Result<()> {
        let file = OpenOptions::new().write(true).create_new(true).mode(mode).open(&draft)?;
        file.write_all_at(&image.head, 0)?;
        file.write_all_at(&image.tail, image.tail_offset)?;
        // Linux does not start a file that is open for writing.
        drop(file);
        fs::rename(&draft, path)
    };
    write().map_err(|error| {
        let _ = fs::remove_file(&draft);
        about(path, format!("cannot write the copy: {error}"))
    })
}
