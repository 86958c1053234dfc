//! Where the password of a PKCS#12 file or a key comes from. It is never an argument, which `ps` would show.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use clap::Args;
use x509check::pkcs12::{self, Archive, Contents, Secret};

use crate::output::{Result, about, shown};

const MAX_PASSWORD_BYTES: u64 = 4096;

#[derive(Args)]
pub struct PasswordSource {
    /// Take the password of PKCS#12 files and keys from the first line of this file
    #[arg(long, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// Take it from this environment variable; with neither flag, a terminal is asked
    #[arg(long, value_name = "VARIABLE", conflicts_with = "password_file")]
    password_env: Option<OsString>,
}

pub enum Attempt<T> {
    Opened(T),
    /// Another password may do.
    Wrong(String),
    Failed(String),
}

pub struct Passwords {
    given: Option<Secret>,
    typed: Vec<Secret>,
}

impl Passwords {
    pub fn new(source: &PasswordSource) -> Result<Self> {
        let given = match (&source.password_file, &source.password_env) {
            (Some(path), _) => Some(first_line(path).map_err(|error| about(path, error))?),
            (_, Some(name)) => {
                // The name is not repeated, since it may be the password itself, given by mistake.
                let value = env::var_os(name).ok_or("the variable that --password-env names is not set")?;
                Some(Secret::new(value.into_vec()))
            }
            _ => None,
        };
        Ok(Self { given, typed: Vec::new() })
    }

    pub fn open(
        &mut self,
        label: &str,
        archive: &Archive,
        open: fn(&Archive, &[u8]) -> std::result::Result<Contents, pkcs12::Error>,
    ) -> Result<Contents> {
        self.unlock(label, |password| match open(archive, password) {
            Ok(contents) => Attempt::Opened(contents),
            Err(error @ (pkcs12::Error::WrongPassword | pkcs12::Error::Undecryptable)) => {
                Attempt::Wrong(error.to_string())
            }
            Err(error) => Attempt::Failed(error.to_string()),
        })
        .map_err(|cause| if cause.contains("PKCS#12") { cause } else { format!("this is a PKCS#12 file, and {cause}") })
    }

    /// Tries the passwords at hand and the empty one, and then asks, unless one was given.
    pub fn unlock<T>(&mut self, label: &str, attempt: impl Fn(&[u8]) -> Attempt<T>) -> Result<T> {
        let mut complaint = None;
        for password in self.given.iter().chain(&self.typed).chain([&Secret::default()]) {
            match attempt(password) {
                Attempt::Opened(value) => return Ok(value),
                Attempt::Wrong(cause) => complaint = complaint.or(Some(cause)),
                Attempt::Failed(cause) => return Err(cause),
            }
        }
        if let Some((cause, given)) = complaint.zip(self.given.as_ref()) {
            // Windows' `echo secret > file` writes the space too.
            return Err(match &given[..] {
                [] => format!("{cause}; the password given is empty"),
                [b' ' | b'\t', ..] | [.., b' ' | b'\t'] => format!("{cause}; the password given has space around it"),
                text if str::from_utf8(text).is_err() => format!("{cause}; the password given is not UTF-8"),
                _ => cause,
            });
        }
        let typed = io::stderr().is_terminal().then(|| rpassword::prompt_password(format!("Password for {label}: ")));
        let typed =
            typed.and_then(io::Result::ok).ok_or("it needs a password: use --password-file or --password-env")?;
        let typed = Secret::new(typed.into_bytes());
        let outcome = attempt(&typed);
        self.typed.push(typed);
        match outcome {
            Attempt::Opened(value) => Ok(value),
            Attempt::Wrong(cause) | Attempt::Failed(cause) => Err(cause),
        }
    }
}

/// Without its line end or a byte-order mark. PowerShell writes UTF-16.
fn first_line(path: &Path) -> io::Result<Secret> {
    let source: Box<dyn Read> = if shown(path) == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut source = BufReader::new(source.take(MAX_PASSWORD_BYTES));
    let mut bytes = Secret::default();
    let unit = match source.fill_buf()? {
        [0xff, 0xfe, ..] => Some(u16::from_le_bytes as fn([u8; 2]) -> u16),
        [0xfe, 0xff, ..] => Some(u16::from_be_bytes as _),
        _ => None,
    };
    if let Some(unit) = unit {
        source.read_to_end(&mut bytes)?;
        let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
        bytes = Secret::new(characters.flatten().collect::<String>().into_bytes());
    } else {
        source.read_until(b'\n', &mut bytes)?;
    }
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    Ok(Secret::new(text.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default().to_vec()))
}
