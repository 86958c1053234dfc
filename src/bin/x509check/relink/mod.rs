//! `x509check relink`: a copy of a program or library that is bound to this library in OpenSSL's place.

mod cache;
mod copy;
mod kinds;
mod sides;

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use crate::doctor::{Imports, Object, Process, short_name};
use crate::library::{Library, LibraryChoice};
use crate::output::{self, Report, Result, about, shown};
pub use cache::prepare;

/// A copy is never setuid or setgid.
const PERMISSIONS: u32 = 0o777;

#[derive(Args)]
pub struct Arguments {
    /// A program or shared library that is linked with OpenSSL 3
    pub file: PathBuf,
    /// Where to write the copy
    #[arg(short, long, value_name = "COPY")]
    pub output: PathBuf,
    #[command(flatten)]
    pub library: LibraryChoice,
}

pub fn report(arguments: &Arguments) -> Result<Report> {
    let Arguments { file, output, .. } = arguments;
    let library = Library::find(&arguments.library)?;
    let process = Process::read(file)?;
    let object = &process.objects[0];
    copy::check_fit(object, &process)?;
    if !copy::needs_openssl(object) || object.is_openssl() {
        return Err(about(file, nothing_to_replace(&process)));
    }
    let mode = check_output(&process, &library, output)?;
    let (total, missing) =
        Imports::of(object, &process, &library).map_or((0, Vec::new()), |all| (all.total, all.missing));

    let (yes, mut lines, mut notes) = (missing.is_empty(), Vec::new(), Vec::new());
    if yes {
        let folder = std::path::absolute(output).ok().and_then(|path| fs::canonicalize(path.parent()?).ok());
        let moves = folder.as_ref() != Some(&object.origin);
        let image = copy::make(object, &copy::Changes { library: Some(&library), copies: &HashMap::new(), moves })?;
        copy::store(&image, output, mode & PERMISSIONS)?;
        let bound = format!("{total} imports from OpenSSL are bound to {}", shown(library.link_name()?));
        lines.push(format!("{}: {}; {bound}", shown(output), output::verdict(true, "written")));
        notes = left_behind(&process);
        notes.extend((mode & (libc::S_ISUID | libc::S_ISGID) != 0).then(|| "the copy is not setuid or setgid".into()));
    } else {
        let lacks = format!("libx509check lacks {} of its {total} imports from OpenSSL:", missing.len());
        lines.push(format!("{}: {}; {lacks}", shown(file), output::verdict(false, "not relinked")));
        lines.extend(missing.iter().map(|name| format!("  {name}")));
    }
    lines.extend(output::note_lines(&notes));
    let json = json!({
        "written": yes,
        "file": shown(file),
        "copy": yes.then(|| shown(output)),
        "library": shown(&library.path),
        "imports": total,
        "missing": missing,
        "notes": notes,
    });
    Ok(Report { yes, lines, json })
}

fn nothing_to_replace(process: &Process) -> String {
    let object = &process.objects[0];
    let library =
        process.users().skip(1).find(|library| copy::needs_openssl(library) && sides::uses_tls(library, process));
    match library {
        _ if object.is_openssl() => "this is OpenSSL itself; relink the files that use it".to_owned(),
        Some(library) => format!(
            "it is not linked with OpenSSL, but its library {} is; relink that, or use x509check run --standalone",
            shown(&library.path)
        ),
        None if object.elf.imports.keys().any(|name| name.starts_with("SSL_") || name.starts_with("X509_")) => {
            "it is not linked with OpenSSL, and needs no copy: it is relinked already, or follows the program that loads it"
                .to_owned()
        }
        None => "it is not linked with OpenSSL 3".to_owned(),
    }
}

/// Refuses to put the copy in the place of anything that it is made from, and returns the original's mode.
fn check_output(process: &Process, library: &Library, output: &Path) -> Result<u32> {
    if let Ok(existing) = fs::metadata(output) {
        let is_it = |path: &Path| {
            fs::metadata(path).is_ok_and(|file| (file.dev(), file.ino()) == (existing.dev(), existing.ino()))
        };
        if !existing.is_file() {
            return Err(about(output, "this is not a regular file; name the copy itself"));
        } else if is_it(&library.path) || process.objects.iter().any(|object| is_it(&object.path)) {
            return Err(about(output, "this is the original or one of its libraries, which are never changed"));
        }
    }
    let original = &process.objects[0].path;
    Ok(fs::metadata(original).map_err(|error| about(original, error))?.mode())
}

/// The file's libraries that stay on OpenSSL, and to which it might pass objects.
fn left_behind(process: &Process) -> Vec<String> {
    let note = |library: &Object| {
        let reason = sides::reason_to_leave(library, &[&process.objects[0]], process, &[])?;
        let name = short_name(&library.path);
        Some(format!(
            "{name} stays on OpenSSL and {reason}; if objects pass between them, use x509check run --standalone"
        ))
    };
    let libraries = process.users().skip(1).filter(|library| copy::needs_openssl(library));
    libraries.filter_map(note).collect()
}
