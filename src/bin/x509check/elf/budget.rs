//! Bounds the work on an ELF file by its size. Its tables may overlap, and any number of entries may share one string.

use std::os::unix::ffi::OsStrExt;

use object::LittleEndian as Le;
use object::elf::{FileHeader64, Vernaux};
use object::read::elf::SectionTable;

use super::Elf;

/// Linkers let strings share their ends, so the names can add up to more than the file.
const NAME_BYTES_PER_FILE_BYTE: usize = 8;
const MAX_NEEDED: usize = 4096;
/// Of all the paths at which the needed libraries may be sought.
const MAX_SEARCH_BYTES: usize = 128 << 20;
/// What trying a path counts for, beside its length.
const ATTEMPT_BYTES: usize = 64;

/// Why a file is not read; it is safe to print.
pub struct Flaw(pub String);

impl From<object::Error> for Flaw {
    fn from(error: object::Error) -> Self {
        Self(format!("the ELF file is damaged: {error}"))
    }
}

pub fn require(is_within: bool, what: &str) -> Result<(), Flaw> {
    if is_within { Ok(()) } else { Err(Flaw(format!("the ELF file is over the limit on {what}"))) }
}

/// The bytes of names that may still be read.
pub struct Budget(usize);

impl Budget {
    pub fn of(file: &[u8]) -> Self {
        Self(file.len() * NAME_BYTES_PER_FILE_BYTE)
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Flaw> {
        require(bytes <= self.0, "the length of its names")?;
        self.0 -= bytes;
        Ok(())
    }

    pub fn take<'a>(&mut self, name: &'a [u8]) -> Result<&'a [u8], Flaw> {
        self.spend(name.len()).map(|()| name)
    }

    /// Pays for the table of versions, which is then built in one call.
    pub fn take_versions(&mut self, sections: &SectionTable<FileHeader64<Le>>, file: &[u8]) -> Result<(), Flaw> {
        let strings = sections.symbols(Le, file, object::elf::SHT_DYNSYM)?.strings();
        if let Some((mut definitions, _)) = sections.gnu_verdef(Le, file)? {
            while let Some((_, mut names)) = definitions.next()? {
                self.spend(names.next()?.map_or(Ok(&[][..]), |first| first.name(Le, strings))?.len())?;
            }
        }
        if let Some((mut libraries, _)) = sections.gnu_verneed(Le, file)? {
            while let Some((library, mut versions)) = libraries.next()? {
                while let Some(version) = versions.next()? {
                    let names = library.file(Le, strings)?.len() + version.name(Le, strings)?.len();
                    self.spend(size_of::<Vernaux<Le>>() + names)?;
                }
            }
        }
        Ok(())
    }
}

/// Each library is sought in each folder.
pub fn check_search(file: &Elf) -> Result<(), Flaw> {
    let folders = file.rpath.iter().chain(&file.runpath).flat_map(|list| list.as_bytes().split(|byte| *byte == b':'));
    let (count, folder_bytes) = folders.fold((0, 0), |(count, bytes), folder| (count + 1, bytes + folder.len()));
    require(file.needed.len() <= MAX_NEEDED, "needed libraries")?;
    let search = |name_bytes: usize| (name_bytes + ATTEMPT_BYTES).saturating_mul(count).saturating_add(folder_bytes);
    let total = file.needed.iter().map(|name| search(name.len())).fold(0, usize::saturating_add);
    require(total <= MAX_SEARCH_BYTES, "the search for its libraries")
}
