//! Changes which libraries an ELF file needs.
//!
//! New names do not fit into the old string table, and nothing that code refers to may move. So the
//! copy gets one more segment at its end, with the program headers and a longer string table.

use std::collections::HashSet;
use std::ffi::CStr;
use std::ops::Range;

use object::elf::{self, Dyn64, FileHeader64, ProgramHeader64, SectionHeader64, Vernaux, Verneed};
use object::read::elf::FileHeader;
use object::{LittleEndian as Le, Pod, U32, U64, pod};

use super::budget::Budget;
use crate::output::Result;
use crate::search_path::after_origin;

/// The largest page size of the processors that we run on.
const PAGE_BYTES: u64 = 1 << 16;
/// The hole before the new segment is as large as the file's zeroed data, and no real file has this much.
const MAX_IMAGE_BYTES: u64 = 1 << 40;

/// The library to need in place of another.
pub struct Substitute<'a> {
    pub name: &'a [u8],
    /// The version in which to ask for all its symbols, if not the old ones.
    pub version: Option<&'a str>,
}

/// A file in two parts, with a hole between them.
pub struct Image {
    pub head: Vec<u8>,
    pub tail_offset: u64,
    pub tail: Vec<u8>,
}

fn damaged(part: &str) -> String {
    format!("the ELF file is damaged: its {part} cannot be read")
}

struct Strings(Vec<u8>, Budget);

impl Strings {
    fn get(&mut self, offset: u64) -> Result<Vec<u8>> {
        let text = self.0.get(offset as usize..).and_then(|rest| CStr::from_bytes_until_nul(rest).ok());
        let text = text.ok_or_else(|| damaged("string table"))?.to_bytes();
        self.1.take(text).map(Vec::from).map_err(|flaw| flaw.0)
    }

    fn add(&mut self, text: &[u8]) -> u32 {
        let offset = self.0.len() as u32;
        self.0.extend(text.iter().chain(&[0]));
        offset
    }
}

fn range(offset: u64, size: u64) -> Range<usize> {
    offset as usize..offset.saturating_add(size) as usize
}

fn record<'a, T: Pod>(bytes: &'a mut [u8], offset: usize, part: &str) -> Result<&'a mut T> {
    let found = bytes.get_mut(offset..).and_then(|rest| pod::from_bytes_mut(rest).ok());
    Ok(found.ok_or_else(|| damaged(part))?.0)
}

/// Asks `substitute` about each needed library. With `origin`, that folder takes the place of `$ORIGIN`.
pub fn rewrite<'a>(
    original: &[u8],
    substitute: impl Fn(&[u8]) -> Option<Substitute<'a>>,
    origin: Option<&[u8]>,
) -> Result<Image> {
    let header = FileHeader64::<Le>::parse(original).map_err(|_| damaged("header"))?;
    let sections = header.section_headers(Le, original).map_err(|_| damaged("section headers"))?;
    let mut segments = header.program_headers(Le, original).map_err(|_| damaged("program headers"))?.to_vec();
    let section = |kind| sections.iter().find(|section| section.sh_type.get(Le) == kind);
    let extent = |section: &SectionHeader64<Le>| range(section.sh_offset.get(Le), section.sh_size.get(Le));
    let dynamic = section(elf::SHT_DYNAMIC).ok_or("it has no dynamic section")?;
    let strings_index = dynamic.sh_link.get(Le) as usize;
    let strings = sections.get(strings_index).and_then(|strings| original.get(extent(strings)));
    let mut strings = Strings(strings.ok_or_else(|| damaged("string table"))?.to_vec(), Budget::of(original));

    let mut head = original.to_vec();
    let rename = |name: &[u8]| match substitute(name) {
        Some(substitute) => substitute.name.to_vec(),
        None => anchored(name, origin),
    };
    if let Some(needs) = section(elf::SHT_GNU_VERNEED) {
        let table = head.get_mut(extent(needs)).ok_or_else(|| damaged("version needs"))?;
        rewrite_version_needs(table, &mut strings, rename, |name| substitute(name)?.version)?;
    }
    let entries = head.get_mut(extent(dynamic)).and_then(|bytes| pod::slice_from_all_bytes_mut(bytes).ok());
    let entries: &mut [Dyn64<Le>] = entries.ok_or_else(|| damaged("dynamic section"))?;
    rewrite_names(entries, &mut strings, rename, origin)?;

    let (tail_offset, address) = add_segment(&mut segments, original.len() as u64, strings.0.len() as u64)?;
    let (table_bytes, strings_bytes) = (size_of_val(&segments[..]) as u64, strings.0.len() as u64);
    for entry in entries {
        match entry.d_tag.get(Le) {
            elf::DT_STRTAB => entry.d_val.set(Le, address + table_bytes),
            elf::DT_STRSZ => entry.d_val.set(Le, strings_bytes),
            _ => {}
        }
    }
    let at = header.e_shoff.get(Le) as usize + strings_index * size_of::<SectionHeader64<Le>>();
    let moved: &mut SectionHeader64<Le> = record(&mut head, at, "section headers")?;
    moved.sh_offset.set(Le, tail_offset + table_bytes);
    moved.sh_addr.set(Le, address + table_bytes);
    moved.sh_size.set(Le, strings_bytes);
    let header: &mut FileHeader64<Le> = record(&mut head, 0, "header")?;
    header.e_phoff.set(Le, tail_offset);
    header.e_phnum.set(Le, segments.len().try_into().map_err(|_| damaged("program headers"))?);
    Ok(Image { head, tail_offset, tail: [pod::bytes_of_slice(&segments), &strings.0].concat() })
}

/// `text` with `origin` for each `$ORIGIN`.
fn anchored(text: &[u8], origin: Option<&[u8]>) -> Vec<u8> {
    let Some(origin) = origin else { return text.to_vec() };
    let anchor = |folder: &[u8]| after_origin(folder).map_or(folder.to_vec(), |rest| [origin, rest].concat());
    text.split(|byte| *byte == b':').map(anchor).collect::<Vec<_>>().join(&b':')
}

/// Two libraries may become one, and then the later entries move up.
fn rewrite_names(
    entries: &mut [Dyn64<Le>],
    strings: &mut Strings,
    rename: impl Fn(&[u8]) -> Vec<u8>,
    origin: Option<&[u8]>,
) -> Result<()> {
    let (mut kept, mut needed) = (Vec::new(), HashSet::new());
    for mut entry in entries.iter().copied().take_while(|entry| entry.d_tag.get(Le) != elf::DT_NULL) {
        let tag = entry.d_tag.get(Le);
        if matches!(tag, elf::DT_NEEDED | elf::DT_RPATH | elf::DT_RUNPATH) {
            let old = strings.get(entry.d_val.get(Le))?;
            let new = if tag == elf::DT_NEEDED { rename(&old) } else { anchored(&old, origin) };
            if tag == elf::DT_NEEDED && !needed.insert(new.clone()) {
                continue;
            }
            if new != old {
                entry.d_val.set(Le, strings.add(&new).into());
            }
        }
        kept.push(entry);
    }
    pod::bytes_of_slice_mut(entries).fill(0);
    entries[..kept.len()].copy_from_slice(&kept);
    Ok(())
}

/// The table is a chain of libraries, each with a chain of versions. Every link leads forward.
fn rewrite_version_needs<'a>(
    table: &mut [u8],
    strings: &mut Strings,
    rename: impl Fn(&[u8]) -> Vec<u8>,
    version_for: impl Fn(&[u8]) -> Option<&'a str>,
) -> Result<()> {
    const PART: &str = "version needs";
    let after = |at: usize, step: U32<Le>| (step.get(Le) != 0).then(|| at + step.get(Le) as usize);
    // Chains that overlap could be walked once for each library.
    let mut records_left = table.len() / size_of::<Vernaux<Le>>();
    let mut next_library = Some(0);
    while let Some(at) = next_library {
        let library: &mut Verneed<Le> = record(table, at, PART)?;
        let old = strings.get(library.vn_file.get(Le).into())?;
        let new = rename(&old);
        if new != old {
            library.vn_file.set(Le, strings.add(&new));
        }
        next_library = after(at, library.vn_next);
        let mut next_version = after(at, library.vn_aux);
        let Some(name) = version_for(&old) else { continue };
        let offset = strings.add(name.as_bytes());
        while let Some(at) = next_version {
            records_left = records_left.checked_sub(1).ok_or_else(|| damaged(PART))?;
            let version: &mut Vernaux<Le> = record(table, at, PART)?;
            version.vna_name.set(Le, offset);
            version.vna_hash.set(Le, elf::hash(name.as_bytes()));
            next_version = after(at, version.vna_next);
        }
    }
    Ok(())
}

/// Adds a segment for the program headers and `extra_bytes` after them, and returns its offset and address.
///
/// Before Linux 5.18 the kernel finds the headers by their offset from the first segment, so that is kept equal.
fn add_segment(segments: &mut Vec<ProgramHeader64<Le>>, file_bytes: u64, extra_bytes: u64) -> Result<(u64, u64)> {
    let is_load = |segment: &ProgramHeader64<Le>| segment.p_type.get(Le) == elf::PT_LOAD;
    let place = || {
        let (first, last) = (*segments.iter().find(|segment| is_load(segment))?, segments.iter().rposition(is_load)?);
        let base = first.p_vaddr.get(Le).checked_sub(first.p_offset.get(Le))?;
        let end = segments[last].p_vaddr.get(Le).checked_add(segments[last].p_memsz.get(Le))?;
        let used = Some(end.checked_sub(base)?.max(file_bytes)).filter(|used| used.max(&base) < &MAX_IMAGE_BYTES)?;
        let offset = used.next_multiple_of(PAGE_BYTES);
        Some((first, last, offset, base + offset))
    };
    let (first, last, offset, address) = place().ok_or_else(|| damaged("program headers"))?;
    let table_bytes = ((segments.len() + 1) * size_of::<ProgramHeader64<Le>>()) as u64;
    let placed = |like: ProgramHeader64<Le>, size| ProgramHeader64 {
        p_offset: U64::new(Le, offset),
        p_vaddr: U64::new(Le, address),
        p_paddr: U64::new(Le, address),
        p_filesz: U64::new(Le, size),
        p_memsz: U64::new(Le, size),
        ..like
    };
    let mut added = placed(first, table_bytes + extra_bytes);
    added.p_flags.set(Le, elf::PF_R);
    added.p_align.set(Le, first.p_align.get(Le).min(PAGE_BYTES));
    segments.insert(last + 1, added);
    for segment in segments.iter_mut().filter(|segment| segment.p_type.get(Le) == elf::PT_PHDR) {
        *segment = placed(*segment, table_bytes);
    }
    Ok((offset, address))
}
