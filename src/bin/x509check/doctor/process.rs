//! The objects that the dynamic loader would load for a program, found in the order of ld.so(8).

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::stacks;
use crate::elf::{self, Elf};
use crate::search_path;

pub struct Object {
    pub path: PathBuf,
    pub elf: Elf,
    /// The TLS libraries that are compiled into it.
    pub embedded: Vec<stacks::Embedded>,
    /// How many links lie between it and the program.
    pub depth: usize,
    /// What `$ORIGIN` stands for.
    origin: PathBuf,
    /// Its `DT_RPATH`, then those of the objects that led to it.
    rpath: Vec<PathBuf>,
}

impl Object {
    pub fn new(path: PathBuf, elf: Elf, bytes: &[u8], parent: Option<&Self>) -> Self {
        // Only the program's own links are resolved.
        let place = if parent.is_none() { fs::canonicalize(&path).unwrap_or(path.clone()) } else { path.clone() };
        let origin = place.parent().unwrap_or(Path::new("/")).to_owned();
        let own = elf.rpath.as_deref().filter(|_| elf.runpath.is_none()).unwrap_or_default();
        let rpath = [&search_path::folders(own, &origin)[..], parent.map_or(&[], |parent| &parent.rpath)].concat();
        let depth = parent.map_or(0, |parent| parent.depth + 1);
        Self { path, elf, embedded: stacks::embedded(bytes), depth, origin, rpath }
    }

    fn load(&self, name: &OsStr, program: &Self) -> Option<Self> {
        let chosen = search_path::folders(&env::var_os("LD_LIBRARY_PATH").unwrap_or_default(), &program.origin);
        let folders = match &self.elf.runpath {
            Some(runpath) => [chosen, search_path::folders(runpath, &self.origin)].concat(),
            None => [self.rpath.clone(), chosen].concat(),
        };
        let paths = if name.as_bytes().contains(&b'/') {
            search_path::folders(name, &self.origin)
        } else {
            folders.iter().map(|folder| folder.join(name)).chain(search_path::system_libraries(name)).collect()
        };
        paths.into_iter().find_map(|path| {
            let bytes = elf::read_file(&path).ok()?;
            Some(Self::new(path, Elf::parse(&bytes).ok()??, &bytes, Some(self)))
        })
    }
}

pub struct Process {
    /// The program first, then breadth first.
    pub objects: Vec<Object>,
    /// Each library that was not found, after the object that needs it.
    pub missing: Vec<(PathBuf, OsString)>,
}

impl Process {
    pub fn of(program: Object) -> Self {
        let (mut objects, mut missing, mut seen) = (vec![program], Vec::new(), HashSet::new());
        let mut next = 0;
        while let Some(object) = objects.get(next) {
            let mut loaded = Vec::new();
            for name in object.elf.needed.iter().filter(|name| seen.insert((*name).clone())) {
                match object.load(name, &objects[0]) {
                    Some(library) => loaded.push(library),
                    None => missing.push((object.path.clone(), name.clone())),
                }
            }
            objects.append(&mut loaded);
            next += 1;
        }
        Self { objects, missing }
    }

    /// Every object but OpenSSL's and ours.
    pub fn users(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| !stacks::is_openssl(&object.elf) && !stacks::is_ours(&object.elf))
    }

    /// The object to which a reference to `name` in `version` binds.
    pub fn provider(&self, name: &str, version: &str) -> Option<&Object> {
        let fits = |defined: &String| defined == version || defined.is_empty() || version.is_empty();
        self.objects.iter().find(|object| object.elf.exports.get(name).is_some_and(|all| all.iter().any(fits)))
    }
}
