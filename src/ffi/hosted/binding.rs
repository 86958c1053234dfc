//! Which of the process's libcryptos a call is meant for.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_void};
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::OnceLock;

use super::host::{Host, release_of};
use crate::ffi::loader::{self, CRYPTO_MARKER, Object, SSL_MARKER, Scope};
use crate::ffi::pointer::{contain, keeping_errno};

const PAGE_BYTES: usize = 4096;

/// The return address of a call, which the export's stub passes along.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Caller(usize);

impl Caller {
    pub fn ourselves() -> Self {
        Self((Self::ourselves as *const ()).addr())
    }

    /// Whether the host is calling itself, as builds without `-Bsymbolic` do through us.
    pub fn is_inside(self, host: &Host) -> bool {
        host.addresses.contains(&self.0)
    }
}

/// The caller's host, if `$wanted` holds for it. Otherwise the export returns what its libcrypto's own
/// function does, or `$failure` if there is none.
macro_rules! host_or_pass_on {
    ($caller:expr, $name:literal($($argument:ident: $type:ty),*) -> $result:ty, $failure:expr $(, $wanted:expr)?) => {
        match $crate::ffi::hosted::binding::Binding::of($caller) {
            Some($crate::ffi::hosted::binding::Binding { host: Some(host), .. }) $(if $wanted(*host))? => *host,
            // SAFETY: the function has had this signature in every release.
            other => unsafe {
                type Original = unsafe extern "C-unwind" fn($($type),*) -> $result;
                return match other.and_then(|binding| binding.original::<Original>($name)) {
                    Some(original) => original($($argument),*),
                    None => $failure,
                };
            },
        }
    };
}
pub(super) use host_or_pass_on;

/// One calling object and its libcrypto. A process may hold several copies of OpenSSL.
pub struct Binding {
    callers: Range<usize>,
    scope: Scope,
    library: Range<usize>,
    libssl: OnceLock<Scope>,
    /// `None` for a library that we do not know, to which calls pass untouched.
    pub host: Option<&'static Host>,
    next: OnceLock<&'static Binding>,
}

static BINDINGS: OnceLock<&'static Binding> = OnceLock::new();

impl Binding {
    /// `None` if the process has no libcrypto.
    #[inline]
    pub fn of(caller: Caller) -> Option<&'static Self> {
        let mut known = std::iter::successors(BINDINGS.get(), |binding| binding.next.get());
        known.find(|binding| binding.callers.contains(&caller.0)).copied().or_else(|| Self::first_call(caller))
    }

    #[cold]
    #[inline(never)]
    fn first_call(caller: Caller) -> Option<&'static Self> {
        keeping_errno(|| contain(None, || Self::add(caller)))
    }

    fn add(caller: Caller) -> Option<&'static Self> {
        let objects = loader::objects();
        let calling = loader::containing(&objects, caller.0);
        let library_in =
            |scope: Option<Scope>| loader::containing(&objects, scope?.symbol(CRYPTO_MARKER)?.addr().get());
        let major = |library: &Object| release_of(library.scope()?).map(|release| release.0);
        // The loader prefers the global scope, unless its symbol versions are of another major release.
        let library = match (library_in(Scope::global()), library_in(calling.and_then(Object::scope))) {
            (Some(global), Some(own)) if major(global) != major(own) => own,
            (Some(library), _) | (_, Some(library)) => library,
            (None, None) => objects.iter().find(|object| object.defines(CRYPTO_MARKER).is_some())?,
        };
        // Code outside any object, from a JIT, is remembered by its page.
        let page = caller.0 / PAGE_BYTES * PAGE_BYTES;
        let callers = calling.map_or(page..page + PAGE_BYTES, |object| object.addresses.clone());
        let binding = Self {
            callers,
            scope: library.scope()?,
            library: library.addresses.clone(),
            libssl: OnceLock::new(),
            host: Host::of(library),
            next: OnceLock::new(),
        };
        let binding: &'static Self = Box::leak(Box::new(binding));
        let mut link = &BINDINGS;
        while link.set(binding).is_err() {
            link = &link.get()?.next;
        }
        Some(binding)
    }

    /// The host's own version of a function that we stand in for.
    ///
    /// # Safety
    /// `F` is a pointer to a function with that signature.
    pub unsafe fn original<F: Copy>(&self, name: &CStr) -> Option<F> {
        let address: NonNull<c_void> = keeping_errno(|| self.scope.symbol(name))?;
        // SAFETY: the caller's promise.
        Some(unsafe { std::mem::transmute_copy(&address) })
    }

    /// The same for a function of libssl, which may be loaded later than libcrypto.
    ///
    /// # Safety
    /// `F` is a pointer to a function with that signature.
    pub unsafe fn original_in_libssl<F: Copy>(&self, name: &CStr) -> Option<F> {
        let address = keeping_errno(|| {
            let libssl = self.libssl.get().copied().or_else(|| self.find_libssl())?;
            self.libssl.get_or_init(|| libssl).symbol(name)
        })?;
        // SAFETY: the caller's promise.
        Some(unsafe { std::mem::transmute_copy(&address) })
    }

    /// A libssl that came with the caller may be bound to another's libcrypto, which the loader met first.
    #[cold]
    fn find_libssl(&self) -> Option<Scope> {
        let objects = loader::objects();
        let libssl_in =
            |scope: Option<Scope>| loader::containing(&objects, scope?.symbol(SSL_MARKER)?.addr().get())?.scope();
        let major = |scope| release_of(scope).map(|release| release.0);
        let global = libssl_in(Scope::global()).filter(|global| major(*global) == major(self.scope));
        let own = || libssl_in(loader::containing(&objects, self.callers.start).and_then(Object::scope));
        global.or_else(own).or_else(|| loader::libssl_on(&self.library))
    }
}
