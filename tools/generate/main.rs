//! Writes the files that derive from the table of exports: the headers and the API page.
//!
//! With `--check` it writes nothing, and fails if a committed file differs.

mod api_page;
mod constants;
mod declarations;
mod headers;
#[allow(dead_code, reason = "the build script uses the rest")]
#[path = "../../build/table.rs"]
mod table;

use std::error::Error;
use std::fs;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let sources = table::sources(root);
    let exports = table::exports(&sources);
    let mut files = headers::all(root, &sources, &exports)?;
    files.push(("docs/api.md".to_owned(), api_page::render(&exports)));

    let check = std::env::args().any(|argument| argument == "--check");
    files.retain(|(path, text)| !fs::read_to_string(root.join(path)).is_ok_and(|old| old == *text));
    for (path, text) in &files {
        if check {
            eprintln!("{path} is out of date");
        } else {
            fs::write(root.join(path), text)?;
        }
    }
    if check && !files.is_empty() { Err("run `make generate`".into()) } else { Ok(()) }
}
