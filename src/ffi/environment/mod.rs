//! The process's `X509CHECK_*` settings, and the writing of its log.

#![expect(unsafe_code)]

pub mod crls;
mod descriptor;
mod log;

use std::ffi::{CStr, CString, OsStr, c_char};
use std::mem::MaybeUninit;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::pointer::{keeping_errno, uncancelled};
use crate::identity::settings::{DEFAULT_FILE, LogTarget, Program, Settings, Sources};
pub use log::warn;

unsafe extern "C" {
    fn secure_getenv(name: *const c_char) -> *const c_char;
    static environ: *const *const c_char;
    static program_invocation_name: *const c_char;
    static program_invocation_short_name: *const c_char;
}

/// An environment variable; always `None` in a setuid process.
pub fn variable(name: &CStr) -> Option<CString> {
    // SAFETY: `name` is a C string, and so is a result that is not NULL.
    unsafe { secure_getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_owned()) }
}

/// What the process was given. A daemon soon clears its environment, and writes its title over its name.
struct Startup {
    sources: Sources,
    program: Program,
}

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = on_load;
static LOADED_WITHOUT_SETTINGS: AtomicBool = AtomicBool::new(false);

/// Every preloaded process pays for this, so with no settings it makes one system call and allocates nothing.
extern "C" fn on_load() {
    keeping_errno(|| {
        if has_variable() || may_have_default_file() {
            startup();
        } else {
            LOADED_WITHOUT_SETTINGS.store(true, Ordering::Relaxed);
        }
    });
}

fn has_variable() -> bool {
    // SAFETY: `environ` is NULL or a list of C strings that ends in NULL. No string is read past its first difference.
    unsafe {
        let is_ours = |entry: *const u8| b"X509CHECK_".iter().enumerate().all(|(at, byte)| *entry.add(at) == *byte);
        let entries = (0..).map(|index| *environ.add(index)).take_while(|entry| !entry.is_null());
        !environ.is_null() && entries.map(<*const c_char>::cast).any(is_ours)
    }
}

fn may_have_default_file() -> bool {
    // SAFETY: the path is a C string, the result has room, and `errno` is this thread's own.
    unsafe {
        libc::lstat(DEFAULT_FILE.as_ptr(), MaybeUninit::uninit().as_mut_ptr()) == 0
            || *libc::__errno_location() != libc::ENOENT
    }
}

/// Another library's constructor may get here before ours has run.
#[cold]
#[inline(never)]
fn startup() -> &'static Startup {
    static STARTUP: OnceLock<Startup> = OnceLock::new();
    STARTUP.get_or_init(|| {
        uncancelled(|| {
            let is_bare = LOADED_WITHOUT_SETTINGS.load(Ordering::Relaxed);
            let sources = if is_bare { Sources::none().updated(variable) } else { Sources::capture(variable) };
            let program = program(&sources);
            if let Some(LogTarget::File(path)) = sources.settings(&program).log {
                log::prepare(&path);
            }
            Startup { sources, program }
        })
    })
}

fn program(sources: &Sources) -> Program {
    // SAFETY: glibc and the kernel set these to NULL or a C string before any code runs.
    let ([name, called, executed], is_privileged) = unsafe {
        let texts = [program_invocation_short_name, program_invocation_name, libc::getauxval(libc::AT_EXECFN) as _];
        let bytes = |text: *const c_char| text.as_ref().map_or(&[][..], |text| CStr::from_ptr(text).to_bytes());
        (texts.map(bytes), libc::getauxval(libc::AT_SECURE) != 0)
    };
    let binary = sources.has_sections().then(std::env::current_exe).and_then(Result::ok);
    // Whoever starts a setuid program chooses what it is called, and must not choose its section.
    let chosen = [called, executed].into_iter().filter(|_| !is_privileged);
    Program {
        name: name.to_vec(),
        is_unknown: is_privileged && binary.is_none(),
        paths: chosen.map(|path| PathBuf::from(OsStr::from_bytes(path))).chain(binary).collect(),
    }
}

/// The settings that the library was loaded with, under any that the program has set before its first check.
#[inline]
pub fn settings() -> &'static Settings {
    static SETTINGS: OnceLock<Settings> = OnceLock::new();
    SETTINGS.get_or_init(|| keeping_errno(|| uncancelled(read_settings)))
}

/// The settings for hooks that run before the first check, and so must not fix those of [`settings`]. They log nothing.
pub fn early_settings() -> &'static Settings {
    static EARLY: OnceLock<Settings> = OnceLock::new();
    let read = || {
        let Startup { sources, program } = startup();
        sources.updated(variable).settings(program)
    };
    EARLY.get_or_init(|| keeping_errno(|| uncancelled(read)))
}

#[cold]
fn read_settings() -> Settings {
    let Startup { sources, program: started } = startup();
    let current = sources.updated(variable);
    let renamed = (current.has_sections() && !sources.has_sections()).then(|| program(&current));
    let settings = Settings { writer: Some(log::write_line), ..current.settings(renamed.as_ref().unwrap_or(started)) };
    if let Some(LogTarget::File(path)) = &settings.log {
        log::prepare(path);
    }
    if let Some(fault) = &settings.fault {
        warn(&format!("{fault}; refusing every certificate"));
    }
    settings
}
