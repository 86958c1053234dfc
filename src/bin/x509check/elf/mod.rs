//! What an ELF file tells the dynamic loader.

mod budget;
pub mod platform;
pub mod rewrite;

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use object::LittleEndian;
use object::elf::{self, FileHeader64};
use object::read::elf::{FileHeader, ProgramHeader, Sym};
use x509check::cert::text::printable_prefix;

use crate::output::{Result, about};
use budget::{Budget, Flaw};

/// Room for a browser with its symbols.
const MAX_BINARY_BYTES: u64 = 1 << 30;
const MAX_SYMBOL_BYTES: usize = 256;
const MAX_VERSIONS_PER_SYMBOL: usize = 64;

/// Each name with its versions, safe to print. An unversioned symbol has the empty one.
pub type Symbols = HashMap<String, Vec<String>>;

#[derive(Debug, Default)]
pub struct Elf {
    /// The dynamic loader that the file asks for.
    pub interpreter: Option<OsString>,
    pub soname: Option<OsString>,
    pub needed: Vec<OsString>,
    pub rpath: Option<OsString>,
    pub runpath: Option<OsString>,
    pub imports: Symbols,
    pub exports: Symbols,
    /// It is linked dynamically, but the section headers that lead to its symbols are gone.
    pub opaque: bool,
}

/// Opens a regular file; a device or a pipe might never end.
pub fn open(path: &Path) -> Result<File> {
    match fs::metadata(path).map_err(|error| about(path, error))? {
        file if !file.is_file() => Err(about(path, "this is not a regular file")),
        file if file.len() > MAX_BINARY_BYTES => Err(about(path, "this is over the size limit of 1 GiB")),
        _ => File::open(path).map_err(|error| about(path, error)),
    }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes).map_err(|error| about(path, error))?;
    Ok(bytes)
}

impl Elf {
    /// `None` for a file that is for another processor.
    pub fn parse(bytes: &[u8]) -> Result<Option<Self>> {
        match bytes {
            [0x7f, b'E', b'L', b'F', 1, ..] | [0x7f, b'E', b'L', b'F', _, 2, ..] => Ok(None),
            [0x7f, b'E', b'L', b'F', ..] => Self::read(bytes).map_err(|flaw| flaw.0),
            _ => Err("this is not an ELF file".to_owned()),
        }
    }

    fn read(bytes: &[u8]) -> std::result::Result<Option<Self>, Flaw> {
        let (header, endian) = (FileHeader64::<LittleEndian>::parse(bytes)?, LittleEndian);
        if header.e_machine(endian) != platform::MACHINE {
            return Ok(None);
        }
        let text = |bytes| OsStr::from_bytes(bytes).to_owned();
        let (mut file, mut budget) = (Self::default(), Budget::of(bytes));
        let sections = header.sections(endian, bytes)?;
        let table = sections.dynamic_table(endian, bytes)?;
        for segment in header.program_headers(endian, bytes)? {
            if file.interpreter.is_none() {
                file.interpreter = segment.interpreter(endian, bytes)?.map(text);
            }
            file.opaque |= segment.p_type(endian) == elf::PT_DYNAMIC && table.is_empty();
        }
        for entry in &table {
            let mut value = || budget.take(table.string(entry)?).map(text);
            match entry.tag {
                elf::DT_NEEDED => file.needed.push(value()?),
                elf::DT_SONAME => file.soname = Some(value()?),
                elf::DT_RPATH => file.rpath = Some(value()?),
                elf::DT_RUNPATH => file.runpath = Some(value()?),
                _ => {}
            }
        }
        budget::check_search(&file)?;
        budget.take_versions(&sections, bytes)?;
        let symbols = sections.symbols(endian, bytes, elf::SHT_DYNSYM)?;
        let versions = sections.versions(endian, bytes)?.unwrap_or_default();
        for (index, symbol) in symbols.enumerate().filter(|(_, symbol)| !symbol.is_local()) {
            let version = versions.version(versions.version_index(endian, index).index())?;
            let version = printable_prefix(version.map_or(&[], |version| version.name()), MAX_SYMBOL_BYTES);
            let name = printable_prefix(budget.take(symbols.symbol_name(endian, symbol)?)?, MAX_SYMBOL_BYTES);
            let side = if symbol.is_undefined(endian) { &mut file.imports } else { &mut file.exports };
            let known = side.entry(name).or_default();
            if !known.contains(&version) {
                budget::require(known.len() < MAX_VERSIONS_PER_SYMBOL, "the versions of one symbol")?;
                known.push(version);
            }
        }
        Ok(Some(file))
    }

    pub fn defines(&self, name: &str) -> bool {
        self.exports.contains_key(name)
    }

    pub fn uses(&self, name: &str) -> bool {
        self.imports.contains_key(name)
    }
}
