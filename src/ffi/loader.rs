//! What the dynamic loader knows: which objects are loaded, and what they need and define.

#![expect(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ops::Range;
use std::ptr::NonNull;

use super::dynamic_section::DynamicSection;

/// libcrypto has defined this since long before 1.0, and we never will.
pub const CRYPTO_MARKER: &CStr = c"X509V3_EXT_get_nid";
/// The same for libssl.
pub const SSL_MARKER: &CStr = c"SSL_CTX_use_RSAPrivateKey_ASN1";

/// A loaded executable or library.
#[derive(Debug)]
pub struct Object {
    /// Empty for the executable.
    pub path: CString,
    pub addresses: Range<usize>,
    pub needed: Vec<CString>,
    pub has_versions: bool,
}

impl Object {
    pub fn needs(&self, prefixes: &[&str]) -> bool {
        let file_name =
            |path: &CString| path.as_bytes().rsplit(|byte| *byte == b'/').next().unwrap_or_default().to_vec();
        self.needed.iter().map(file_name).any(|name| prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes())))
    }

    pub fn is_us(&self) -> bool {
        self.addresses.contains(&(objects as *const ()).addr())
    }

    /// A handle on this object and its dependencies. It is never closed, so they stay loaded.
    pub fn scope(&self) -> Option<Scope> {
        let path = if self.path.is_empty() { std::ptr::null() } else { self.path.as_ptr() };
        Scope::open(path, libc::RTLD_NOLOAD)
    }

    /// The address of `name`, if this very object defines it.
    pub fn defines(&self, name: &CStr) -> Option<NonNull<c_void>> {
        let scope = self.scope()?;
        let found = scope.symbol(name).filter(|address| self.addresses.contains(&address.addr().get()));
        if found.is_none() {
            // SAFETY: the handle was opened just above and is not used again.
            unsafe { libc::dlclose(scope.0.as_ptr()) };
        }
        found
    }
}

/// A `dlopen` handle.
#[derive(Clone, Copy, Debug)]
pub struct Scope(NonNull<c_void>);

// SAFETY: handles are process-wide, and `dlsym` is thread-safe.
unsafe impl Send for Scope {}
// SAFETY: as above.
unsafe impl Sync for Scope {}

impl Scope {
    fn open(path: *const c_char, flags: c_int) -> Option<Self> {
        // SAFETY: `path` is NULL or a C string.
        forgetting_errors(unsafe { libc::dlopen(path, libc::RTLD_LAZY | flags) }).map(Self)
    }

    pub fn load(path: &CStr) -> Option<Self> {
        Self::open(path.as_ptr(), libc::RTLD_LOCAL)
    }

    /// The executable, preloads, and all that they or `RTLD_GLOBAL` loaded.
    pub fn global() -> Option<Self> {
        Self::open(std::ptr::null(), 0)
    }

    pub fn symbol(self, name: &CStr) -> Option<NonNull<c_void>> {
        // SAFETY: the handle is open, and `name` is a C string.
        forgetting_errors(unsafe { libc::dlsym(self.0.as_ptr(), name.as_ptr()) })
    }
}

/// Our failed lookups must not show up in the application's `dlerror`.
fn forgetting_errors(result: *mut c_void) -> Option<NonNull<c_void>> {
    if result.is_null() {
        // SAFETY: always safe to call.
        unsafe { libc::dlerror() };
    }
    NonNull::new(result)
}

/// Shows `visitor` the loaded objects in load order, until it answers false.
fn visit<F: FnMut(&libc::dl_phdr_info) -> bool>(mut visitor: F) {
    unsafe extern "C" fn relay<F: FnMut(&libc::dl_phdr_info) -> bool>(
        info: *mut libc::dl_phdr_info,
        _size: usize,
        visitor: *mut c_void,
    ) -> c_int {
        // SAFETY: the loader describes a mapped object, and `visitor` is the one below.
        unsafe { !(*visitor.cast::<F>())(&*info) }.into()
    }
    // SAFETY: `relay` takes this visitor.
    unsafe { libc::dl_iterate_phdr(Some(relay::<F>), (&raw mut visitor).cast()) };
}

/// What `read` makes of each loaded object and its dynamic section, in load order.
pub fn read_objects<T>(read: impl Fn(Object, &DynamicSection) -> T) -> Vec<T> {
    let mut found = Vec::new();
    visit(|info| {
        // SAFETY: this is the loader's callback, and the name is NULL or a C string.
        let (section, path) =
            unsafe { (DynamicSection::of(info), info.dlpi_name.as_ref().map(|_| CStr::from_ptr(info.dlpi_name))) };
        let object = Object {
            path: path.unwrap_or_default().to_owned(),
            addresses: section.addresses.clone(),
            needed: section.needed().map(CStr::to_owned).collect(),
            has_versions: section.has_versions(),
        };
        found.push(read(object, &section));
        true
    });
    found
}

/// Every loaded object, in load order.
pub fn objects() -> Vec<Object> {
    read_objects(|object, _| object)
}

/// How many objects this process has ever loaded.
#[cfg(feature = "tls")]
pub fn loads() -> u64 {
    let mut count = 0;
    visit(|info| {
        count = info.dlpi_adds;
        false
    });
    count
}

pub fn containing(objects: &[Object], address: usize) -> Option<&Object> {
    objects.iter().find(|object| object.addresses.contains(&address))
}

/// The first libssl that is built on the libcrypto at these addresses.
pub fn libssl_on(libcrypto: &Range<usize>) -> Option<Scope> {
    let is_on_it = |scope: &Scope| scope.symbol(CRYPTO_MARKER).is_some_and(|at| libcrypto.contains(&at.addr().get()));
    objects().iter().filter(|object| object.defines(SSL_MARKER).is_some()).filter_map(Object::scope).find(is_on_it)
}
