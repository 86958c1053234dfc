//! The interpreters that lead from a script to a binary.

use std::ffi::OsStr;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::output::{Result, about};
use crate::{elf, search_path};

/// How much of the line Linux reads.
const MAX_LINE_BYTES: u64 = 256;
/// Linux follows a script through this many interpreters that are scripts themselves.
const MAX_SCRIPTS: usize = 5;

pub struct Interpreter {
    pub path: PathBuf,
    /// `env` starts it anew, so the process no longer goes by the script's name.
    pub is_through_env: bool,
}

/// None for a binary.
pub fn interpreters(program: &Path) -> Result<Vec<Interpreter>> {
    let (mut found, mut script, mut start) = (Vec::new(), program.to_owned(), read_start(program)?);
    while let Some(next) = interpreter(&start).map_err(|cause| about(&script, cause))? {
        if found.len() == MAX_SCRIPTS {
            return Err(about(program, "its interpreters are scripts without end"));
        }
        start = read_start(&next.path).map_err(|cause| about(&script, format!("its interpreter {cause}")))?;
        script = next.path.clone();
        found.push(next);
    }
    Ok(found)
}

fn read_start(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    elf::open(path)?.take(MAX_LINE_BYTES).read_to_end(&mut start).map_err(|error| about(path, error))?;
    Ok(start)
}

/// `None` if this is no script.
fn interpreter(start: &[u8]) -> Result<Option<Interpreter>> {
    let Some(line) = start.strip_prefix(b"#!") else { return Ok(None) };
    let line = line.split(|byte| *byte == b'\n').next().unwrap_or_default();
    let words: Vec<_> = line.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty()).collect();
    let is_program = |word: &[u8]| !word.starts_with(b"-") && !word.contains(&b'=');
    match words[..] {
        [] => Err("its #! line names no interpreter".to_owned()),
        // Any other option of env, or an assignment, may undo the preload, so the trail ends at env.
        [env, b"-S", program, ..] | [env, program] if env.ends_with(b"/env") && is_program(program) => {
            search_path::program(OsStr::from_bytes(program))
                .map(|path| Some(Interpreter { path, is_through_env: true }))
        }
        [path, ..] => Ok(Some(Interpreter { path: OsStr::from_bytes(path).into(), is_through_env: false })),
    }
}
