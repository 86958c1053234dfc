//! The interpreter that a script's first line names.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use crate::output::Result;
use crate::search_path;

/// How much of the line Linux reads.
const MAX_LINE_BYTES: usize = 256;

/// `None` if this is no script.
pub fn interpreter(file: &[u8]) -> Result<Option<PathBuf>> {
    let Some(line) = file[..file.len().min(MAX_LINE_BYTES)].strip_prefix(b"#!") else { return Ok(None) };
    let line = line.split(|byte| *byte == b'\n').next().unwrap_or_default();
    let words: Vec<_> = line.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty()).collect();
    let is_program = |word: &[u8]| !word.starts_with(b"-") && !word.contains(&b'=');
    match words[..] {
        [] => Err("its #! line names no interpreter".to_owned()),
        // Any other option of env, or an assignment, may undo the preload, so the trail ends at env.
        [env, b"-S", program, ..] | [env, program] if env.ends_with(b"/env") && is_program(program) => {
            search_path::program(OsStr::from_bytes(program)).map(Some)
        }
        [path, ..] => Ok(Some(OsStr::from_bytes(path).into())),
    }
}
