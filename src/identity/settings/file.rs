//! The settings file: `NAME=value` lines for every program, then `[sections]` for single ones.

use std::ffi::CStr;
use std::fs::{self, OpenOptions};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use super::sources::Program;
use super::{NAMES, SHOWN_VALUE_BYTES, Settings};
use crate::cert::text::{printable, printable_prefix};

/// Every preloaded process reads the file, and this is room for thousands of sections.
const MAX_BYTES: u64 = 1 << 20;
const PREFIX: &str = "X509CHECK_";
/// What other formats call the section for everyone. Taken for a program, it would silently apply to none.
const EVERYONE: [&str; 11] =
    ["*", "all", "common", "default", "defaults", "general", "global", "libx509check", "main", "settings", "x509check"];
const COMMENT_SIGNS: [char; 2] = ['#', ';'];
/// Plain quotes, and those that word processors and web pages put in their place.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('\u{201c}', '\u{201d}'), ('\u{2018}', '\u{2019}')];

#[derive(Clone, Debug)]
struct Entry {
    name: &'static CStr,
    value: String,
}

#[derive(Clone, Debug, Default)]
struct Section {
    /// `None` for every program.
    program: Option<String>,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, Default)]
pub struct File {
    path: PathBuf,
    sections: Vec<Section>,
    /// A mistake counts in any section, since a mistake may be what put it there.
    faults: Vec<String>,
}

impl File {
    /// A link that leads nowhere is present: someone meant there to be settings.
    pub fn read_if_present(path: &Path) -> Self {
        match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Self::default(),
            _ => Self::read(path),
        }
    }

    pub fn read(path: &Path) -> Self {
        let mut file = Self { path: path.to_owned(), sections: vec![Section::default()], faults: Vec::new() };
        let shown = printable(path.as_os_str().as_bytes());
        match contents(path) {
            Err(error) => file.faults.push(format!("{shown}: cannot read the settings: {error}")),
            Ok(bytes) => {
                for (index, line) in decode(&bytes).replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
                    if let Err(cause) = file.read_line(line.trim_matches(is_filler)) {
                        file.faults.push(format!("{shown}, line {}: {cause}", index + 1));
                    }
                }
            }
        }
        file
    }

    fn read_line(&mut self, line: &str) -> Result<(), String> {
        if is_blank(line) {
            return Ok(());
        }
        if let Some(header) = line.strip_prefix('[') {
            self.sections.push(Section { program: section_program(header)?, entries: Vec::new() });
            return Ok(());
        }
        let assignment = line.strip_prefix("export").filter(|rest| rest.starts_with(is_filler)).unwrap_or(line);
        let (name, value) = assignment
            .split_once('=')
            .ok_or_else(|| format!("{} is neither NAME=value nor [program]", quoted(line)))?;
        if has_second_setting(value) {
            return Err("there is more than one setting on this line".to_owned());
        }
        let entry = Entry { name: setting(name.trim_matches(is_filler))?, value: unquoted(value)?.to_owned() };
        Settings::default().set(entry.name, entry.value.as_bytes(), Path::new(""))?;
        if let Some(section) = self.sections.last_mut() {
            section.entries.push(entry);
        }
        Ok(())
    }

    pub fn has_sections(&self) -> bool {
        self.sections.iter().any(|section| section.program.is_some())
    }

    /// Applies what holds for everyone, then the program's own sections, and returns the file's faults.
    pub fn apply(&self, program: &Program, settings: &mut Settings) -> Vec<String> {
        let mut faults = self.faults.clone();
        if program.is_unknown && self.has_sections() {
            let path = printable(self.path.as_os_str().as_bytes());
            faults.push(format!("{path} has sections, and without /proc a privileged program cannot find its own"));
        }
        let is_named = |name: &str| {
            let (named, last) = (Path::new(name), Path::new(name).file_name().unwrap_or_default());
            let is_called = |path: &PathBuf| path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(last));
            // On most systems /bin is a link to /usr/bin.
            let leads_here = || fs::canonicalize(named).is_ok_and(|real| program.paths.contains(&real));
            program.paths.iter().any(is_called)
                && (named.is_relative() || program.paths.iter().any(|path| path == named) || leads_here())
        };
        let common = self.sections.iter().filter(|section| section.program.is_none());
        let own = self.sections.iter().filter(|section| section.program.as_deref().is_some_and(is_named));
        let folder = self.path.parent().unwrap_or(&self.path);
        for Entry { name, value } in common.chain(own).flat_map(|section| &section.entries) {
            faults.extend(settings.set(name, value.as_bytes(), folder).err());
        }
        faults
    }
}

/// A pipe or a device might block, or would serve only the first process that reads it.
fn contents(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if fs::metadata(path)?.is_file() {
        let file = OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path)?;
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    } else if fs::canonicalize(path).ok().is_none_or(|path| path != Path::new("/dev/null")) {
        return Err(io::Error::other("this is not a regular file"));
    }
    if bytes.len() as u64 > MAX_BYTES { Err(io::Error::other("it is over the size limit of 1 MiB")) } else { Ok(bytes) }
}

/// UTF-8, UTF-16 or UTF-32. Without a byte-order mark, the zero bytes of the first character tell which.
fn decode(bytes: &[u8]) -> String {
    let (width, is_big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => (4, false),
        [0, 0, ..] => (4, true),
        [0xff, 0xfe, ..] | [_, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, ..] => (2, true),
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    let shift_in = |unit: u32, byte: &u8| unit << u8::BITS | u32::from(*byte);
    let units = bytes.chunks(width).map(|unit| match unit.len() == width {
        false => char::REPLACEMENT_CHARACTER.into(),
        true if is_big_endian => unit.iter().fold(0, shift_in),
        true => unit.iter().rev().fold(0, shift_in),
    });
    let text: String = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|read| read.unwrap_or('\u{fffd}')).collect(),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or('\u{fffd}')).collect(),
    };
    // A shell that appends UTF-8 to such a file leaves lines that would otherwise vanish into a last comment.
    let has_narrow_text = memchr::memmem::find(&bytes.to_ascii_uppercase(), PREFIX.as_bytes()).is_some();
    if has_narrow_text { text + "\n(UTF-8 text in a file of another encoding)" } else { text }
}

/// Space of any kind, a byte-order mark, and the mark that DOS puts at a file's end.
fn is_filler(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\x1a')
}

fn is_blank(text: &str) -> bool {
    let text = text.trim_start_matches(is_filler);
    text.is_empty() || text.starts_with(COMMENT_SIGNS)
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable_prefix(text.as_bytes(), SHOWN_VALUE_BYTES))
}

/// A name may be in any case, and may leave out the prefix.
fn setting(written: &str) -> Result<&'static CStr, String> {
    let name = written.to_ascii_uppercase().replace('-', "_");
    let name = name.strip_prefix(PREFIX).unwrap_or(&name);
    let known = NAMES.into_iter().find(|known| known.to_bytes()[PREFIX.len()..] == *name.as_bytes());
    known.ok_or_else(|| format!("{} is not a setting of this file", quoted(written)))
}

/// A shell takes `A=1 B=2` and `A=1; B=2` for two settings, and here the second would pass for a path or a comment.
fn has_second_setting(value: &str) -> bool {
    let mut comments = value.match_indices('#').map(|(at, _)| &value[..at]);
    let code = comments.find(|before| before.ends_with(is_filler)).unwrap_or(value);
    code.match_indices('=').any(|(at, _)| {
        let before = code[..at].trim_end_matches(is_filler);
        before
            .rsplit_once(|character| is_filler(character) || character == ';')
            .is_some_and(|(_, word)| setting(word).is_ok())
    })
}

/// The value without its quotes, or without a comment that follows it after a space.
fn unquoted(written: &str) -> Result<&str, String> {
    let text = written.trim_start_matches(is_filler);
    let value = match QUOTES.iter().find_map(|(open, close)| Some((text.strip_prefix(*open)?, *close))) {
        Some((rest, close)) => match rest.split_once(close) {
            Some((value, after)) if is_blank(after) => value,
            _ => return Err(format!("the quotes in {} do not enclose the value", quoted(text))),
        },
        None => {
            let mut signs = written.match_indices(COMMENT_SIGNS).map(|(at, _)| &written[..at]);
            signs.find(|before| before.ends_with(is_filler)).unwrap_or(written).trim_matches(is_filler)
        }
    };
    readable(value)
}

/// A path in an unknown code page would silently name another file.
fn readable(text: &str) -> Result<&str, String> {
    if text.contains(|character: char| character == char::REPLACEMENT_CHARACTER || character.is_control()) {
        return Err(format!("{} is not plain text; save the file as UTF-8", quoted(text)));
    }
    Ok(text)
}

/// Reads what follows a `[`. `None` is every program.
fn section_program(header: &str) -> Result<Option<String>, String> {
    let (name, _) = header
        .split_once(']')
        .filter(|(_, after)| is_blank(after))
        .ok_or_else(|| format!("{} is not a section such as [nginx]", quoted(&format!("[{header}"))))?;
    let name = unquoted(name)?;
    if EVERYONE.iter().any(|everyone| name.eq_ignore_ascii_case(everyone)) {
        return Ok(None);
    }
    let is_path = name.starts_with('/');
    let is_list_or_pattern = |character: char| "*?,|".contains(character) || (!is_path && is_filler(character));
    if name.is_empty() || name.contains(is_list_or_pattern) || (!is_path && name.contains('/')) {
        return Err(format!("a section takes one program's name or absolute path, which {} is not", quoted(name)));
    }
    Ok(Some(name.to_owned()))
}
