//! Binds each standalone export, at its first call, to our function or to the host's.
//!
//! Symbol versions keep the two sides apart, except when a program is linked with both us
//! and OpenSSL, or OpenSSL has no versions. Then all standalone exports pass to the host,
//! so that no object of one side reaches a function of the other.

#![expect(unsafe_code)]

use std::ffi::{CStr, CString, c_void};
use std::ptr::{self, NonNull};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::environment::warn;
use super::loader::{self, CRYPTO_MARKER, Object, Scope};
use super::pointer::{contain, keeping_errno};

struct Export {
    name: &'static CStr,
    ours: *mut c_void,
    /// Our version of the function for the host's objects.
    hosted: Option<*mut c_void>,
}

include!(concat!(env!("OUT_DIR"), "/exports.rs"));

/// Where each stub jumps; NULL until its first call.
static SLOTS: [AtomicPtr<c_void>; EXPORT_COUNT] = [const { AtomicPtr::new(ptr::null_mut()) }; EXPORT_COUNT];

super::arch::first_call!(bind);

extern "C" fn bind(slot: usize) -> *mut c_void {
    let target = keeping_errno(|| contain(refuse as _, || resolve(&export(slot))));
    SLOTS[slot].store(target, Ordering::Release);
    target
}

/// Stands in for a function that the host lacks. Ours would misread the host's objects.
extern "C" fn refuse() -> usize {
    0
}

fn resolve(export: &Export) -> *mut c_void {
    // The loader is not called under a lock of ours: a constructor that holds its lock may call us.
    static FORWARDS: OnceLock<bool> = OnceLock::new();
    let forwards = FORWARDS.get().copied().unwrap_or_else(|| {
        let forwards = must_forward(&loader::objects());
        *FORWARDS.get_or_init(|| forwards)
    });
    if !forwards {
        return export.ours;
    }
    export.hosted.or_else(|| find_in_host(export.name).map(NonNull::as_ptr)).unwrap_or_else(|| {
        warn(&format!("this process's OpenSSL has no {}; the call fails", export.name.to_string_lossy()));
        refuse as _
    })
}

fn must_forward(objects: &[Object]) -> bool {
    let hosts: Vec<_> = objects.iter().filter(|object| object.defines(CRYPTO_MARKER).is_some()).collect();
    if hosts.is_empty() {
        return false;
    }
    let users: Vec<_> = objects.iter().filter(|object| object.needs(&["libx509check.so"])).collect();
    let linked_with_both = users.iter().any(|user| user.needs(&["libcrypto.so", "libssl.so", "libcrypto-", "libssl-"]));
    // In the global scope we catch every reference that names no version.
    let is_global = Scope::global().is_some_and(|scope| scope.symbol(c"x509check_version").is_some());
    linked_with_both || (is_global && (users.is_empty() || hosts.iter().any(|host| !host.has_versions)))
}

/// The definition that the program would have reached without us.
fn find_in_host(name: &CStr) -> Option<NonNull<c_void>> {
    let objects = loader::objects();
    let loaded = objects.iter().filter(|object| !object.is_us()).find_map(|object| object.defines(name));
    loaded.or_else(|| {
        // The linker drops libssl when we supply all that the program takes from it.
        let path = objects.iter().find(|object| object.defines(CRYPTO_MARKER).is_some())?.path.as_bytes();
        let at = memchr::memmem::rfind(path, b"libcrypto")?;
        Scope::load(&CString::new([&path[..at], b"libssl", &path[at + "libcrypto".len()..]].concat()).ok()?)?
            .symbol(name)
    })
}
