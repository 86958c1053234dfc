//! The objects that the dynamic loader would load for a program, found in the order of ld.so(8).

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::stacks;
use crate::elf::{self, Elf, platform};
use crate::output::{Result, about};
use crate::search_path;

pub struct Object {
    pub path: PathBuf,
    pub elf: Elf,
    /// The names under which other objects need it.
    pub names: Vec<OsString>,
    /// The TLS libraries that are compiled into it.
    pub embedded: Vec<stacks::Embedded>,
    /// How many links lie between it and the program.
    pub depth: usize,
    /// What `$ORIGIN` stands for.
    pub origin: PathBuf,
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
        Self { path, elf, embedded: stacks::embedded(bytes), names: Vec::new(), depth, origin, rpath }
    }

    pub fn read(path: &Path, parent: Option<&Self>) -> Result<Self> {
        let bytes = elf::read_file(path)?;
        if bytes.starts_with(b"#!") {
            return Err(about(path, "this is a script; name its interpreter, or the program that it starts"));
        }
        let elf = Elf::parse(&bytes).map_err(|cause| about(path, cause))?;
        let elf = elf.ok_or_else(|| about(path, format!("it is not built for {}", platform::NAME)))?;
        Ok(Self::new(path.to_owned(), elf, &bytes, parent))
    }

    pub fn is_openssl(&self) -> bool {
        stacks::is_openssl(&self.elf)
    }

    pub fn is_ours(&self) -> bool {
        stacks::is_ours(&self.elf)
    }

    fn is_same_file(&self, other: &Self) -> bool {
        fs::canonicalize(&self.path).is_ok_and(|own| fs::canonicalize(&other.path).is_ok_and(|other| own == other))
    }

    fn load(&self, name: &OsStr, program: &Self) -> Option<Self> {
        let chosen = search_path::chosen_folders(&program.origin);
        let folders = match &self.elf.runpath {
            Some(runpath) => [chosen, search_path::folders(runpath, &self.origin)].concat(),
            None => [self.rpath.clone(), chosen].concat(),
        };
        let paths = if name.as_bytes().contains(&b'/') {
            search_path::folders(name, &self.origin)
        } else {
            folders.iter().map(|folder| folder.join(name)).chain(search_path::system_libraries(name)).collect()
        };
        paths.into_iter().find_map(|path| Self::read(&path, Some(self)).ok())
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
        let mut process = Self { objects: Vec::new(), missing: Vec::new() };
        process.load(program);
        process
    }

    pub fn read(program: &Path) -> Result<Self> {
        Object::read(program, None).map(Self::of)
    }

    /// Adds `first` and what it needs, as `dlopen` would.
    pub fn load(&mut self, first: Object) {
        let mut next = self.objects.len();
        let mut absent = HashSet::new();
        self.objects.push(first);
        while let Some(object) = self.objects.get(next) {
            for name in object.elf.needed.clone() {
                if self.loaded_as(&name).is_some() || absent.contains(&name) {
                    continue;
                }
                let object = &self.objects[next];
                let Some(library) = object.load(&name, &self.objects[0]) else {
                    self.missing.push((object.path.clone(), name.clone()));
                    absent.insert(name);
                    continue;
                };
                match self.objects.iter_mut().find(|loaded| loaded.is_same_file(&library)) {
                    Some(loaded) => loaded.names.push(name),
                    None => self.objects.push(Object { names: vec![name], ..library }),
                }
            }
            next += 1;
        }
    }

    pub fn loaded_as(&self, name: &OsStr) -> Option<&Object> {
        self.objects.iter().find(|object| object.names.iter().chain(&object.elf.soname).any(|known| known == name))
    }

    /// Every object but OpenSSL's and ours.
    pub fn users(&self) -> impl Iterator<Item = &Object> {
        self.objects.iter().filter(|object| !object.is_openssl() && !object.is_ours())
    }

    /// The object to which a reference to `name` in `version` binds.
    pub fn provider(&self, name: &str, version: &str) -> Option<&Object> {
        let fits = |defined: &String| defined == version || defined.is_empty() || version.is_empty();
        self.objects.iter().find(|object| object.elf.exports.get(name).is_some_and(|all| all.iter().any(fits)))
    }
}
