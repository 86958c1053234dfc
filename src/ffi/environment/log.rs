//! Writes the log, in a program that may drop root, change its root folder and close every descriptor.
//!
//! Each line goes to the log's path if that can be opened, which follows rotation. Otherwise it goes
//! to the file that the path last led to, which is kept open from the time the library loads.

#![forbid(unsafe_code)]

use std::ffi::CStr;
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::descriptor::{Identity, Kept, Status, appends, open_to_append, write_without_signals};
use crate::cert::text::printable;
use crate::ffi::pointer::{keeping_errno, uncancelled};
use crate::identity::settings::LogTarget;

/// The process as it was when the log was named.
struct Origin {
    path: Box<CStr>,
    root: Option<Identity>,
    standard_error: Option<Identity>,
}

static ORIGIN: OnceLock<Origin> = OnceLock::new();
static KEPT: Kept = Kept::new();

fn root() -> Option<Identity> {
    Status::of_path(c"/").map(|status| status.identity)
}

/// Opens the log while the program still can. A failure is reported when it costs a line.
pub fn prepare(path: &CStr) {
    let standard_error = Status::of(libc::STDERR_FILENO).map(|status| status.identity);
    let is_first = ORIGIN.set(Origin { path: path.into(), root: root(), standard_error }).is_ok();
    // Opening and closing a pipe would end its reader.
    if is_first
        && Status::of_path(path).is_none_or(|status| status.kind == libc::S_IFREG)
        && let Ok(file) = open_to_append(path)
    {
        keep(&file);
    }
}

/// Only a regular file is kept: whoever reads a pipe waits until its last writer has closed it.
fn keep(file: &OwnedFd) {
    let Some(status) = Status::of(file.as_raw_fd()).filter(|status| status.kind == libc::S_IFREG) else { return };
    if KEPT.get().and_then(Status::of).is_none_or(|kept| kept.identity != status.identity) {
        KEPT.replace(file.as_fd());
    }
}

/// One `write` with `O_APPEND` keeps the lines of different processes apart.
fn append(path: &CStr, line: &[u8]) -> io::Result<()> {
    let Some(origin) = ORIGIN.get().filter(|origin| *origin.path == *path) else {
        return write_without_signals(open_to_append(path)?.as_raw_fd(), line);
    };
    let kept = || KEPT.get().filter(|fd| Status::of(*fd).is_some_and(|status| !status.is_deleted));
    // Under another root the path names another file, where nobody looks.
    let opened = match root() == origin.root {
        true => open_to_append(path),
        false => Err(io::Error::other("the program has changed its root folder")),
    };
    match opened {
        Ok(file) => {
            keep(&file);
            write_without_signals(file.as_raw_fd(), line)
        }
        Err(error) => write_without_signals(kept().ok_or(error)?, line),
    }
}

/// A daemon that closed standard error may have a socket or a data file under its number by now.
fn has_standard_error() -> bool {
    Status::of(libc::STDERR_FILENO).is_some_and(|status| {
        let is_unchanged = ORIGIN.get().is_none_or(|origin| origin.standard_error == Some(status.identity));
        is_unchanged || status.kind == libc::S_IFCHR || appends(libc::STDERR_FILENO)
    })
}

pub fn write_line(target: &LogTarget, line: &[u8]) {
    static HAS_COMPLAINED: AtomicBool = AtomicBool::new(false);
    keeping_errno(|| {
        uncancelled(|| match target {
            // A failure to write here has nowhere to be reported.
            LogTarget::Stderr => drop(write_without_signals(libc::STDERR_FILENO, line)),
            LogTarget::File(path) => {
                if let Err(error) = append(path, line)
                    && has_standard_error()
                    && !HAS_COMPLAINED.swap(true, Ordering::Relaxed)
                {
                    warn(&format!(
                        "cannot write the log {}: {error}; lines are being lost",
                        printable(path.to_bytes())
                    ));
                }
            }
        })
    });
}

pub fn warn(message: &str) {
    write_line(&LogTarget::Stderr, format!("libx509check: {message}\n").as_bytes());
}
