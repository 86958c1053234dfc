//! Finds a loaded module that would hand our connections to OpenSSL.
//!
//! `relink` and `run --standalone` cannot see what a program loads later. Such a module stays on OpenSSL, whose getters
//! then misread our objects, and a verify callback in it may pass over its check without a sign.

#![expect(unsafe_code)]

use std::ffi::CStr;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::dynamic_section::DynamicSection;
use super::environment::warn;
use super::loader::{self, Object};

const OPENSSL: [&str; 4] = ["libssl.so", "libcrypto.so", "libssl-", "libcrypto-"];
/// How the names of the functions begin that take a connection, its context or its verification.
const TAKING: [&str; 7] = ["X509_STORE_CTX_", "SSL_CTX_", "SSL_get", "SSL_set", "SSL_ctrl", "SSL_read", "SSL_write"];
/// The functions that make one.
const MAKING: [&CStr; 7] = [
    c"X509_STORE_CTX_new",
    c"X509_STORE_CTX_new_ex",
    c"SSL_CTX_new",
    c"SSL_CTX_new_ex",
    c"SSL_new",
    c"BIO_new_ssl",
    c"BIO_new_ssl_connect",
];
/// How our own symbol versions begin.
const OUR_VERSION: &[u8] = b"X509CHECK_";

/// A loaded file, and what it does on OpenSSL.
struct File {
    object: Object,
    takes: bool,
    makes: bool,
}

fn file_name(object: &Object) -> &str {
    object.path.to_str().ok().and_then(|path| path.rsplit('/').next()).unwrap_or_default()
}

fn describe(object: Object, section: &DynamicSection) -> File {
    let is_openssl = OPENSSL.iter().any(|start| file_name(&object).starts_with(start));
    let mut imports = if object.needs(&OPENSSL) && !is_openssl { section.imports() } else { Vec::new() };
    imports.retain(|(_, version)| !version.is_some_and(|version| version.to_bytes().starts_with(OUR_VERSION)));
    let is_taking = |name: &CStr| TAKING.iter().any(|start| name.to_bytes().starts_with(start.as_bytes()));
    File {
        object,
        takes: imports.iter().any(|(name, _)| is_taking(name)),
        makes: imports.iter().any(|(name, _)| MAKING.contains(name)),
    }
}

fn is_linked_to(user: &Object, library: &Object) -> bool {
    // Any module can call the executable, which has no name.
    library.path.is_empty() || user.needs(&[file_name(library)])
}

/// A file that takes such objects on OpenSSL, with no file beside it that makes them there.
fn borrower() -> Option<String> {
    let files = loader::read_objects(describe);
    let objects = || files.iter().map(|file| &file.object);
    // A library may pass what one of its own libraries makes to another, unless it has ours to pass.
    let share_a_user = |one: &Object, other: &Object| {
        let mut users = objects().filter(|user| !user.path.is_empty() && !user.needs(&["libx509check.so"]));
        users.any(|user| [one, other].iter().all(|library| !library.path.is_empty() && is_linked_to(user, library)))
    };
    let has_lender = |taker: &Object| {
        let mut makers = files.iter().filter(|file| file.makes).map(|maker| &maker.object);
        makers.any(|maker| is_linked_to(maker, taker) || is_linked_to(taker, maker) || share_a_user(maker, taker))
    };
    let found = files.iter().find(|file| file.takes && !file.makes && !has_lender(&file.object))?;
    let path = &found.object.path;
    Some(if path.is_empty() { "the program".into() } else { path.to_string_lossy().escape_debug().collect() })
}

/// Holds off `fork` while it lives. A child made while we are in the loader would find the loader locked for good.
struct NoFork;

static mut FORK_LOCK: libc::pthread_mutex_t = libc::PTHREAD_MUTEX_INITIALIZER;

impl NoFork {
    extern "C" fn lock() {
        // SAFETY: only these two functions touch the mutex, and they take turns.
        unsafe { libc::pthread_mutex_lock(&raw mut FORK_LOCK) };
    }

    extern "C" fn unlock() {
        // SAFETY: as above.
        unsafe { libc::pthread_mutex_unlock(&raw mut FORK_LOCK) };
    }

    fn new() -> Self {
        static IS_REGISTERED: AtomicBool = AtomicBool::new(false);
        if !IS_REGISTERED.swap(true, Ordering::Relaxed) {
            // SAFETY: the handlers take nothing, and the C library forgets them if we are unloaded.
            unsafe { libc::pthread_atfork(Some(Self::lock), Some(Self::unlock), Some(Self::unlock)) };
        }
        Self::lock();
        Self
    }
}

impl Drop for NoFork {
    fn drop(&mut self) {
        Self::unlock();
    }
}

/// Says why no connection may be made. It looks again only after something was loaded.
pub fn check() -> Result<(), String> {
    static CLEAN_AT: AtomicU64 = AtomicU64::new(0);
    static WARNING: Once = Once::new();
    let no_fork = NoFork::new();
    let loads = loader::loads();
    if CLEAN_AT.load(Ordering::Relaxed) == loads {
        return Ok(());
    }
    let Some(file) = borrower() else {
        CLEAN_AT.store(loads, Ordering::Relaxed);
        return Ok(());
    };
    drop(no_fork);
    let reason = format!("{file} would hand this library's connections to OpenSSL; bind it too, with x509check relink");
    WARNING.call_once(|| warn(&reason));
    Err(reason)
}
