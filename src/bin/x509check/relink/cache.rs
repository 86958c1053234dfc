//! The copies that `run --standalone` starts, in a folder that only this user can write.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, Metadata};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rustix::fs::{Access, access, getxattr};
use sha2::{Digest, Sha256};

use super::copy::{self, Changes};
use super::sides::{self, contains};
use crate::describe::hex;
use crate::doctor::{Object, Process, barrier, other_uses, short_name};
use crate::library::Library;
use crate::output::{Result, about, shown};

const PRIVATE: u32 = 0o700;
const WRITABLE_BY_OTHERS: u32 = libc::S_IWGRP | libc::S_IWOTH;
const ROOT: u32 = 0;
/// Of a hash, enough that two programs never share a folder.
const KEY_BYTES: usize = 12;
/// Far longer than a run takes to start its copies.
const KEPT_UNUSED: Duration = Duration::from_secs(3600);

pub struct Prepared {
    /// What to start in the program's place.
    pub program: PathBuf,
    pub warnings: Vec<String>,
}

/// Brings the copies of `program` and of its libraries up to date.
pub fn prepare(program: &Path, library: &Library, vouched: &[OsString]) -> Result<Prepared> {
    let process = Process::read(program)?;
    if let Some(finding) = barrier(&process.objects[0]) {
        return Err(about(program, format!("no copy can stand in for it, since {}", finding.sentence)));
    }
    access(program, Access::EXEC_OK).map_err(|error| about(program, format!("cannot start it: {error}")))?;
    if let Some((path, name)) = process.missing.iter().find(|(_, name)| !copy::names_openssl(name)) {
        return Err(about(path, format!("it needs {}, which cannot be found or read", shown(name))));
    }
    process.users().try_for_each(|object| copy::check_fit(object, &process))?;
    let leavers = sides::leavers(&process, library, vouched).map_err(|cause| about(program, cause))?;
    if leavers.is_empty() {
        let cause = "neither it nor a library that it starts with uses OpenSSL's TLS or certificates";
        return Err(about(program, format!("{cause}; for a module that it loads later, use x509check relink")));
    }

    let copied = with_dependants(&process, &leavers);
    let folder = private_folder(&key(&copied, &leavers, library))?.join(edition(&copied)?);
    create_private(&folder)?;
    drop_other_editions(&folder);
    let paths: Vec<_> = copied.iter().enumerate().map(|(index, object)| place(&folder, index, object)).collect();
    let mut copies = HashMap::new();
    for (object, path) in copied.iter().zip(&paths) {
        copies.extend(object.names.iter().map(|name| (name.clone(), path.clone())));
    }
    // The program comes last, so that it never needs a copy that is not there yet.
    for (object, path) in copied.iter().zip(&paths).rev() {
        let changes = Changes { library: contains(&leavers, object).then_some(library), copies: &copies, moves: true };
        let image = copy::make(object, &changes)?;
        create_private(path.parent().unwrap_or(&folder))?;
        let is_own = fs::symlink_metadata(path).is_ok_and(|file| !others_can_change(path, &file));
        if !(is_own && copy::is_stored(&image, path)) {
            copy::store(&image, path, PRIVATE)?;
        }
    }
    Ok(Prepared { program: paths[0].clone(), warnings: warnings(&process, &leavers) })
}

/// The leavers and every file that leads to one, in load order.
///
/// Each copy names the next by its path. A search path in the environment would also reach child
/// processes, which are still on OpenSSL.
fn with_dependants<'a>(process: &'a Process, leavers: &[&'a Object]) -> Vec<&'a Object> {
    let mut copied = leavers.to_vec();
    let leads_to = |object: &Object, copied: &[&Object]| {
        object.elf.needed.iter().any(|name| copied.iter().any(|library| library.names.contains(name)))
    };
    while let Some(next) = process.objects.iter().find(|object| !contains(&copied, object) && leads_to(object, &copied))
    {
        copied.push(next);
    }
    process.objects.iter().filter(|object| contains(&copied, object)).collect()
}

/// Depends on where the originals are and not on their contents, so that the copies from before an upgrade can be found.
fn key(copied: &[&Object], leavers: &[&Object], library: &Library) -> String {
    let mut hash = Sha256::new_with_prefix(library.path.as_os_str().as_bytes());
    for object in copied {
        hash.update([0, contains(leavers, object).into()]);
        let path = std::path::absolute(&object.path).unwrap_or_else(|_| object.path.clone());
        hash.update(path.as_os_str().as_bytes());
    }
    hex(&hash.finalize()[..KEY_BYTES])
}

/// Tells apart the files that have the same paths at other times, or on the machines that share a home folder.
/// In one folder, a run could start the copy that another had just put there.
fn edition(copied: &[&Object]) -> Result<String> {
    let mut hash = Sha256::new();
    for Object { path, .. } in copied {
        let file = fs::metadata(path).map_err(|error| about(path, error))?;
        hash.update([file.dev(), file.ino(), file.size()].map(u64::to_le_bytes).as_flattened());
        hash.update([file.ctime(), file.ctime_nsec()].map(i64::to_le_bytes).as_flattened());
    }
    Ok(hex(&hash.finalize()[..KEY_BYTES]))
}

/// Marks `own` as in use. What cannot be removed only takes room.
fn drop_other_editions(own: &Path) {
    let _ = File::open(own).and_then(|folder| folder.set_modified(SystemTime::now()));
    let others = fs::read_dir(own.with_file_name("")).into_iter().flatten().flatten();
    for other in others.filter(|other| other.path() != own) {
        let last_used = other.metadata().and_then(|folder| folder.modified());
        if last_used.is_ok_and(|time| time.elapsed().is_ok_and(|idle| idle > KEPT_UNUSED)) {
            let _ = fs::remove_dir_all(other.path());
        }
    }
}

/// A copy keeps its original's name, and two originals may have the same.
fn place(folder: &Path, index: usize, object: &Object) -> PathBuf {
    folder.join(index.to_string()).join(object.path.file_name().unwrap_or_default())
}

fn create(folder: &Path) -> Result<()> {
    let created = DirBuilder::new().recursive(true).mode(PRIVATE).create(folder);
    created.map_err(|error| about(folder, format!("cannot create the cache: {error}; set XDG_CACHE_HOME")))
}

fn create_private(folder: &Path) -> Result<()> {
    create(folder).and_then(|()| require_private(folder, false))
}

fn is_stranger(owner: u32) -> bool {
    ![rustix::process::geteuid().as_raw(), ROOT].contains(&owner)
}

fn others_can_change(path: &Path, status: &Metadata) -> bool {
    let (user, group) = (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw());
    // Where each user has a group of the same number, the usual umask lets that group write.
    // Under an access control list, the group's bits stand for everyone on the list.
    let has_list = || getxattr(path, "system.posix_acl_access", &mut [0u8; 0][..]).is_ok();
    let is_own_group = status.gid() == group && group == user && !has_list();
    is_stranger(status.uid()) || status.mode() & if is_own_group { libc::S_IWOTH } else { WRITABLE_BY_OTHERS } != 0
}

/// Whoever could replace a copy, or a folder above it, could run code as this user.
fn require_private(folder: &Path, may_be_sticky: bool) -> Result<()> {
    let status = fs::metadata(folder).map_err(|error| about(folder, error))?;
    let is_sticky = status.mode() & libc::S_ISVTX != 0 && !is_stranger(status.uid());
    if others_can_change(folder, &status) && !(may_be_sticky && is_sticky) {
        return Err(about(folder, "another user can change this folder, so it is no cache; set XDG_CACHE_HOME"));
    }
    Ok(())
}

fn private_folder(key: &str) -> Result<PathBuf> {
    let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    let folder =
        cache.ok_or("there is no folder for the copies; set XDG_CACHE_HOME")?.join("x509check/standalone").join(key);
    let check = |folder: &Path| folder.ancestors().try_for_each(|above| require_private(above, !above.ends_with(key)));
    // Nothing is created in a folder that would be refused, such as another user's home.
    folder.ancestors().find_map(|above| fs::canonicalize(above).ok()).map_or(Ok(()), |existing| check(&existing))?;
    create(&folder)?;
    let folder = fs::canonicalize(&folder).map_err(|error| about(&folder, error))?;
    if folder.as_os_str().as_bytes().contains(&b'$') {
        return Err(about(&folder, "the loader would expand the $ in this path; set XDG_CACHE_HOME"));
    }
    check(&folder).map(|()| folder)
}

fn warnings(process: &Process, leavers: &[&Object]) -> Vec<String> {
    // Only what is nearer than any leaver is likely to be what the program uses.
    let nearest = leavers.iter().map(|object| object.depth).min().unwrap_or_default();
    let others = process.users().filter(|object| object.depth <= nearest).flat_map(other_uses);
    let loaders = leavers.iter().filter(|object| object.elf.uses("dlopen")).map(|object| {
        let name = short_name(&object.path);
        format!("{name} can load modules; one that is linked with OpenSSL and shares its objects must be relinked too")
    });
    others.map(|finding| finding.sentence).chain(loaders).collect()
}
