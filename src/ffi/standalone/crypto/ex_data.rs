//! Application data attached to objects by index.

#![expect(unsafe_code)]

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::ffi::standalone::prelude::*;

#[allow(dead_code, reason = "only TLS needs it")]
pub const CRYPTO_EX_INDEX_SSL: c_int = 0;
#[allow(dead_code, reason = "only TLS needs it")]
pub const CRYPTO_EX_INDEX_SSL_CTX: c_int = 1;
#[allow(dead_code, reason = "only TLS needs it")]
pub const CRYPTO_EX_INDEX_SSL_SESSION: c_int = 2;
#[allow(dead_code, reason = "for the generated headers")]
pub const CRYPTO_EX_INDEX_X509: c_int = 3;
pub const CRYPTO_EX_INDEX_X509_STORE: c_int = 4;
pub const CRYPTO_EX_INDEX_X509_STORE_CTX: c_int = 5;
pub const CRYPTO_EX_INDEX_BIO: c_int = 12;
/// OpenSSL has this many classes. Programs ask for an index before they know whether they will use it.
const CLASS_COUNT: c_int = 18;

/// Indices are handed out one by one, so a larger one is a mistake and must not allocate.
const MAX_INDEX: usize = 1 << 16;

type Notify =
    Option<unsafe extern "C-unwind" fn(*mut c_void, *mut c_void, *mut CRYPTO_EX_DATA, c_int, c_long, *mut c_void)>;

#[derive(Clone, Copy)]
struct Registration {
    class: c_int,
    index: c_int,
    number: c_long,
    argument: usize,
    on_new: Notify,
    on_free: Notify,
}

static REGISTRATIONS: Mutex<Vec<Registration>> = Mutex::new(Vec::new());
/// Lets objects skip the lock in the usual case, where no index has callbacks.
static HAS_CALLBACKS: AtomicBool = AtomicBool::new(false);

/// The slots of one object.
#[derive(Debug, Default)]
pub struct CRYPTO_EX_DATA {
    slots: Mutex<Vec<usize>>,
    /// Stays set if a callback unwinds while the owner is being made. The owner is then dropped on the way
    /// out, where a second exception would end the process, so no more callbacks run.
    is_half_made: AtomicBool,
}

impl CRYPTO_EX_DATA {
    pub fn get(&self, index: c_int) -> *mut c_void {
        usize::try_from(index).ok().and_then(|index| lock(&self.slots).get(index).copied()).unwrap_or(0) as *mut c_void
    }

    pub fn set(&self, index: c_int, value: *mut c_void) -> c_int {
        let Some(index) = usize::try_from(index).ok().filter(|index| *index < MAX_INDEX) else { return 0 };
        let mut slots = lock(&self.slots);
        let length = slots.len().max(index + 1);
        slots.resize(length, 0);
        slots[index] = value as usize;
        1
    }

    /// Tells the application's callbacks that `owner` has been made.
    pub fn announce<T>(&self, class: c_int, owner: &T) {
        self.is_half_made.store(true, Ordering::Relaxed);
        self.notify(class, lend(owner).cast(), |registration| registration.on_new);
        self.is_half_made.store(false, Ordering::Relaxed);
    }

    /// Lets the application's callbacks free their data, and empties the slots.
    pub fn release<T>(&self, class: c_int, owner: &T) {
        if !self.is_half_made.load(Ordering::Relaxed) {
            self.notify(class, lend(owner).cast(), |registration| registration.on_free);
        }
        lock(&self.slots).clear();
    }

    fn notify(&self, class: c_int, owner: *mut c_void, pick: fn(&Registration) -> Notify) {
        if !HAS_CALLBACKS.load(Ordering::Acquire) {
            return;
        }
        let registrations = lock(&REGISTRATIONS).clone();
        for entry in registrations.iter().filter(|entry| entry.class == class) {
            if let Some(callback) = pick(entry) {
                // SAFETY: the application registered this callback for objects of this class.
                unsafe {
                    callback(
                        owner,
                        self.get(entry.index),
                        lend(self),
                        entry.index,
                        entry.number,
                        entry.argument as *mut c_void,
                    )
                };
            }
        }
    }
}

/// Index 0 is the "app data" of every class. No object of ours can be duplicated with its data.
pub fn new_index(class: c_int, number: c_long, argument: *mut c_void, on_new: Notify, on_free: Notify) -> c_int {
    let mut registrations = lock(&REGISTRATIONS);
    let index = registrations.iter().filter(|entry| entry.class == class).count() as c_int + 1;
    registrations.push(Registration { class, index, number, argument: argument as usize, on_new, on_free });
    HAS_CALLBACKS.fetch_or(on_new.is_some() || on_free.is_some(), Ordering::Release);
    index
}

pub unsafe extern "C-unwind" fn CRYPTO_get_ex_new_index(
    class: c_int,
    number: c_long,
    argument: *mut c_void,
    on_new: Option<
        unsafe extern "C-unwind" fn(*mut c_void, *mut c_void, *mut CRYPTO_EX_DATA, c_int, c_long, *mut c_void),
    >,
    _on_duplicate: Option<
        unsafe extern "C-unwind" fn(
            *mut CRYPTO_EX_DATA,
            *const CRYPTO_EX_DATA,
            *mut *mut c_void,
            c_int,
            c_long,
            *mut c_void,
        ) -> c_int,
    >,
    on_free: Option<
        unsafe extern "C-unwind" fn(*mut c_void, *mut c_void, *mut CRYPTO_EX_DATA, c_int, c_long, *mut c_void),
    >,
) -> c_int {
    guard(-1, || match class {
        0..CLASS_COUNT => Ok(new_index(class, number, argument, on_new, on_free)),
        _ => Err(ERR_R_PASSED_INVALID_ARGUMENT.with(format_args!("ex_data class {class}"))),
    })
}

/// Forgets the callbacks of an index, as a module must before it is unloaded. The index is not used again.
pub extern "C-unwind" fn CRYPTO_free_ex_index(class: c_int, index: c_int) -> c_int {
    let mut registrations = lock(&REGISTRATIONS);
    let found = registrations.iter_mut().find(|entry| (entry.class, entry.index) == (class, index));
    found.map(|entry| (entry.on_new, entry.on_free) = (None, None)).is_some().into()
}

pub extern "C-unwind" fn CRYPTO_set_ex_data(slots: Ptr<CRYPTO_EX_DATA>, index: c_int, value: *mut c_void) -> c_int {
    slots.get().map_or(0, |slots| slots.set(index, value))
}

pub extern "C-unwind" fn CRYPTO_get_ex_data(slots: Option<&CRYPTO_EX_DATA>, index: c_int) -> *mut c_void {
    slots.map_or(null_mut(), |slots| slots.get(index))
}
