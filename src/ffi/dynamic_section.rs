//! Reads the dynamic section of a loaded object, in place.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_char};
use std::ops::Range;

const DT_NEEDED: i64 = 1;
const DT_STRTAB: i64 = 5;
const DT_VERDEF: i64 = 0x6fff_fffc;

pub struct DynamicSection<'a> {
    base: usize,
    /// Where the whole object lies.
    pub addresses: Range<usize>,
    entries: &'a [[i64; 2]],
}

impl<'a> DynamicSection<'a> {
    /// # Safety
    /// `info` comes from `dl_iterate_phdr`, whose callback is still running.
    pub unsafe fn of(info: &'a libc::dl_phdr_info) -> Self {
        let base = info.dlpi_addr as usize;
        let start = |header: &libc::Elf64_Phdr| base.wrapping_add(header.p_vaddr as usize);
        // SAFETY: the loader's program headers and dynamic section are mapped and well-formed.
        unsafe {
            let headers = std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into());
            let loads = || headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
            let end = loads().map(|header| start(header) + header.p_memsz as usize).max();
            let entries = headers.iter().find(|header| header.p_type == libc::PT_DYNAMIC).map_or(&[][..], |header| {
                std::slice::from_raw_parts(start(header) as *const [i64; 2], header.p_memsz as usize / 16)
            });
            Self { base, addresses: loads().map(start).min().unwrap_or(0)..end.unwrap_or(0), entries }
        }
    }

    fn values(&self, wanted: i64) -> impl Iterator<Item = usize> {
        let entries = self.entries.iter().take_while(|[tag, _]| *tag != 0);
        entries.filter(move |[tag, _]| *tag == wanted).map(|[_, value]| *value as usize)
    }

    /// glibc makes some addresses absolute, except where the section is read-only.
    fn table<T>(&self, tag: i64) -> Option<*const T> {
        let at = self.values(tag).next()?;
        Some(if self.addresses.contains(&at) { at } else { self.base.wrapping_add(at) } as *const T)
    }

    /// # Safety
    /// `offset` comes from one of this object's tables.
    unsafe fn string(&self, offset: usize) -> Option<&'a CStr> {
        // SAFETY: the caller's promise.
        self.table::<c_char>(DT_STRTAB).map(|strings| unsafe { CStr::from_ptr(strings.add(offset)) })
    }

    pub fn needed(&self) -> impl Iterator<Item = &'a CStr> {
        // SAFETY: the value of this tag is an offset.
        self.values(DT_NEEDED).filter_map(|offset| unsafe { self.string(offset) })
    }

    pub fn has_versions(&self) -> bool {
        self.values(DT_VERDEF).next().is_some()
    }
}

#[cfg(feature = "tls")]
mod imports {
    use object::NativeEndian;
    use object::elf::{Vernaux, Verneed};

    use super::{CStr, DynamicSection};

    const DT_SYMTAB: i64 = 6;
    const DT_VERSYM: i64 = 0x6fff_fff0;
    const DT_VERNEED: i64 = 0x6fff_fffe;
    /// DT_RELA and DT_JMPREL, each with the tag of its size.
    const RELOCATIONS: [(i64, i64); 2] = [(7, 8), (23, 2)];
    const VERSION_NUMBER: u16 = 0x7fff;

    impl<'a> DynamicSection<'a> {
        /// The number and the name of each symbol version that the object asks for.
        fn needed_versions(&self) -> Vec<(u16, &'a CStr)> {
            let (mut found, mut next) = (Vec::new(), self.table::<Verneed<NativeEndian>>(DT_VERNEED));
            // SAFETY: the loader has followed these same links.
            unsafe {
                while let Some(file) = next {
                    let mut at =
                        file.byte_add((*file).vn_aux.get(NativeEndian) as usize).cast::<Vernaux<NativeEndian>>();
                    for _ in 0..(*file).vn_cnt.get(NativeEndian) {
                        let name = self.string((*at).vna_name.get(NativeEndian) as usize);
                        found.extend(name.map(|name| ((*at).vna_other.get(NativeEndian).0 & VERSION_NUMBER, name)));
                        at = at.byte_add((*at).vna_next.get(NativeEndian) as usize);
                    }
                    let step = (*file).vn_next.get(NativeEndian) as usize;
                    next = (step != 0).then(|| file.byte_add(step));
                }
            }
            found
        }

        /// The name and the version of each symbol that the object takes from others.
        ///
        /// The string table alone would not do: it has the object's own symbols too, and keeps a name that ends
        /// another only once. The symbol table does not tell its length, so the relocations lead the way.
        pub fn imports(&self) -> Vec<(&'a CStr, Option<&'a CStr>)> {
            let (symbols, numbers) = (self.table::<libc::Elf64_Sym>(DT_SYMTAB), self.table::<u16>(DT_VERSYM));
            let versions = self.needed_versions();
            let relocations = RELOCATIONS.into_iter().filter_map(|(table, size)| {
                let count = self.values(size).next()? / size_of::<libc::Elf64_Rela>();
                // SAFETY: the loader has read this table.
                Some(unsafe { std::slice::from_raw_parts(self.table::<libc::Elf64_Rela>(table)?, count) })
            });
            let indices = relocations.flatten().map(|relocation| (relocation.r_info >> 32) as usize);
            // SAFETY: a relocation's index is good for both tables.
            let import = |index: usize| unsafe {
                let symbol = symbols?.add(index).as_ref().filter(|symbol| symbol.st_shndx == 0)?;
                let number = numbers.map(|numbers| *numbers.add(index) & VERSION_NUMBER);
                let version = versions.iter().find(|version| Some(version.0) == number);
                Some((self.string(symbol.st_name as usize)?, version.map(|version| version.1)))
            };
            indices.filter(|index| *index != 0).filter_map(import).collect()
        }
    }
}
