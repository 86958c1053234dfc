//! The process's `X509CHECK_*` settings, and the writing of its log.

use std::ffi::{CStr, CString, c_char, c_int};
use std::mem::MaybeUninit;
use std::sync::OnceLock;

use super::pointer::{keeping_errno, uncancelled};
use crate::identity::settings::{LogTarget, Settings};

unsafe extern "C" {
    fn secure_getenv(name: *const c_char) -> *const c_char;
    static program_invocation_short_name: *const c_char;
}

/// An environment variable; always `None` in a setuid process.
pub fn variable(name: &CStr) -> Option<CString> {
    // SAFETY: `name` is a C string, and so is a result that is not NULL.
    unsafe { secure_getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_owned()) }
}

/// The settings, read at the first check so that a preload costs nothing before.
#[inline]
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceLock<Settings> = OnceLock::new();
    SETTINGS.get_or_init(|| {
        // SAFETY: glibc sets this to a C string before any code runs.
        let program = unsafe { CStr::from_ptr(program_invocation_short_name) }.to_bytes().to_vec();
        let settings = Settings { program, writer: Some(write_line), ..Settings::read(variable) };
        if let Some(fault) = &settings.fault {
            warn(&format!("{fault}; refusing every certificate"));
        }
        settings
    })
}

pub fn warn(message: &str) {
    write_line(&LogTarget::Stderr, format!("libx509check: {message}\n").as_bytes());
}

/// Opens the file anew each time, which survives log rotation and daemons that close
/// descriptors. One `write` with `O_APPEND` keeps lines of different processes apart.
fn write_line(target: &LogTarget, line: &[u8]) {
    const FLAGS: c_int =
        libc::O_WRONLY | libc::O_APPEND | libc::O_CREAT | libc::O_CLOEXEC | libc::O_NOCTTY | libc::O_NONBLOCK;
    keeping_errno(|| {
        uncancelled(|| match target {
            LogTarget::Stderr => write_without_signals(libc::STDERR_FILENO, line),
            // SAFETY: `path` is a C string, and the descriptor that is closed is our own.
            LogTarget::File(path) => unsafe {
                let fd = libc::open(path.as_ptr(), FLAGS, 0o640);
                if fd >= 0 {
                    write_without_signals(fd, line);
                    libc::close(fd);
                }
            },
        })
    });
}

/// A closed pipe or a full quota must not kill the program, so their signals are swallowed.
fn write_without_signals(fd: c_int, line: &[u8]) {
    // SAFETY: each signal set is initialised before it is read, and `line` is readable.
    unsafe {
        let set_of = |signals: &[c_int]| {
            let mut set = MaybeUninit::uninit();
            libc::sigemptyset(set.as_mut_ptr());
            for signal in signals {
                libc::sigaddset(set.as_mut_ptr(), *signal);
            }
            set.assume_init()
        };
        let mut previous = set_of(&[]);
        libc::pthread_sigmask(libc::SIG_BLOCK, &set_of(&[libc::SIGPIPE, libc::SIGXFSZ]), &mut previous);
        while libc::write(fd, line.as_ptr().cast(), line.len()) < 0 {
            let raised = match *libc::__errno_location() {
                libc::EINTR => continue,
                libc::EPIPE => libc::SIGPIPE,
                libc::EFBIG => libc::SIGXFSZ,
                _ => break,
            };
            libc::sigtimedwait(&set_of(&[raised]), std::ptr::null_mut(), &libc::timespec { tv_sec: 0, tv_nsec: 0 });
            break;
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
    }
}
