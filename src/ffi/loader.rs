//! What the dynamic loader knows: which objects are loaded, and what they need and define.

#![expect(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ops::Range;
use std::ptr::NonNull;

/// libcrypto has defined this since long before 1.0, and we never will.
pub const CRYPTO_MARKER: &CStr = c"X509V3_EXT_get_nid";
/// The same for libssl.
pub const SSL_MARKER: &CStr = c"SSL_CTX_use_RSAPrivateKey_ASN1";

const DT_NEEDED: i64 = 1;
const DT_STRTAB: i64 = 5;
const DT_VERDEF: i64 = 0x6fff_fffc;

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

/// Every loaded object, in load order.
pub fn objects() -> Vec<Object> {
    unsafe extern "C" fn visit(info: *mut libc::dl_phdr_info, _size: usize, found: *mut c_void) -> c_int {
        // SAFETY: the loader describes a mapped object, and `found` is the vector below.
        unsafe { (*found.cast::<Vec<Object>>()).push(describe(&*info)) };
        0
    }
    let mut found = Vec::<Object>::new();
    // SAFETY: `visit` takes this vector.
    unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut found).cast()) };
    found
}

pub fn containing(objects: &[Object], address: usize) -> Option<&Object> {
    objects.iter().find(|object| object.addresses.contains(&address))
}

/// The first libssl that is built on the libcrypto at these addresses.
pub fn libssl_on(libcrypto: &Range<usize>) -> Option<Scope> {
    let is_on_it = |scope: &Scope| scope.symbol(CRYPTO_MARKER).is_some_and(|at| libcrypto.contains(&at.addr().get()));
    objects().iter().filter(|object| object.defines(SSL_MARKER).is_some()).filter_map(Object::scope).find(is_on_it)
}

/// # Safety
/// `info` comes from `dl_iterate_phdr`, whose callback is still running.
unsafe fn describe(info: &libc::dl_phdr_info) -> Object {
    let base = info.dlpi_addr as usize;
    // SAFETY: the loader's program headers, name and dynamic section are mapped and well-formed.
    unsafe {
        let headers = std::slice::from_raw_parts(info.dlpi_phdr, info.dlpi_phnum.into());
        let start = |header: &libc::Elf64_Phdr| base.wrapping_add(header.p_vaddr as usize);
        let loads = || headers.iter().filter(|header| header.p_type == libc::PT_LOAD);
        let end = loads().map(|header| start(header) + header.p_memsz as usize).max();
        let addresses = loads().map(start).min().unwrap_or(0)..end.unwrap_or(0);

        let dynamic = headers.iter().find(|header| header.p_type == libc::PT_DYNAMIC).map_or(&[][..], |header| {
            std::slice::from_raw_parts(start(header) as *const [i64; 2], header.p_memsz as usize / 16)
        });
        let values = |wanted| {
            dynamic
                .iter()
                .take_while(|[tag, _]| *tag != 0)
                .filter(move |[tag, _]| *tag == wanted)
                .map(|[_, value]| *value as usize)
        };
        // glibc makes this address absolute, except where the section is read-only.
        let strings =
            values(DT_STRTAB).next().map(|at| if addresses.contains(&at) { at } else { base.wrapping_add(at) });
        let needed = values(DT_NEEDED)
            .filter_map(|offset| Some(CStr::from_ptr((strings? + offset) as *const c_char).to_owned()));
        Object {
            path: if info.dlpi_name.is_null() { CString::default() } else { CStr::from_ptr(info.dlpi_name).to_owned() },
            needed: needed.collect(),
            has_versions: values(DT_VERDEF).next().is_some(),
            addresses,
        }
    }
}
