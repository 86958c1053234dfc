//! What every BIO has, whatever its method: flags, counts, links and the application's data.

#![expect(unsafe_code)]

use std::any::Any;
use std::io;
use std::sync::atomic::{AtomicI32, AtomicPtr, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, Weak};

use crate::ffi::standalone::crypto::constants::*;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_BIO};
use crate::ffi::standalone::prelude::*;

pub type BIO_callback_fn_ex = Option<
    unsafe extern "C-unwind" fn(*mut BIO, c_int, *const c_char, size_t, c_int, c_long, c_int, *mut size_t) -> c_long,
>;
/// C's `BIO_info_cb *`.
pub type Notify = Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_int) -> c_int>;

/// What one of our kinds of BIO does. `WouldBlock` and `Interrupted` ask the caller to retry, in the
/// same direction unless the channel has set the BIO's retry flags itself.
pub trait Channel: Any + Send + Sync {
    fn read(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize>;

    /// Reads up to and including a newline.
    fn read_line(&self, _bio: &BIO, _buffer: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// What `BIO_read` returns when it should be retried.
    fn retry_result(&self) -> c_int {
        -1
    }

    /// What `BIO_write` returns after a system error.
    fn failed_write_result(&self) -> c_int {
        -1
    }

    /// `BIO_ctrl`. An unknown command gives 0.
    ///
    /// # Safety
    /// `pointer` is what the manual asks for with `command`.
    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault>;

    /// Runs as the BIO is freed.
    fn close(&self, _bio: &BIO) {}
}

/// Ours are tables of C functions too, since applications copy from them into their own.
#[derive(Default)]
pub struct BIO_METHOD {
    /// A `BIO_TYPE_*` value.
    pub(super) kind: c_int,
    pub(super) name: std::borrow::Cow<'static, CStr>,
    /// Its functions only call a [`Channel`].
    pub(super) is_ours: bool,
    pub(super) create: Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int>,
    pub(super) destroy: Option<unsafe extern "C-unwind" fn(*mut BIO) -> c_int>,
    pub(super) read: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int>,
    pub(super) read_ex: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, size_t, *mut size_t) -> c_int>,
    pub(super) write: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char, c_int) -> c_int>,
    pub(super) write_ex: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char, size_t, *mut size_t) -> c_int>,
    pub(super) gets: Option<unsafe extern "C-unwind" fn(*mut BIO, *mut c_char, c_int) -> c_int>,
    pub(super) puts: Option<unsafe extern "C-unwind" fn(*mut BIO, *const c_char) -> c_int>,
    pub(super) ctrl: Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, c_long, *mut c_void) -> c_long>,
    pub(super) callback_ctrl: Option<unsafe extern "C-unwind" fn(*mut BIO, c_int, Notify) -> c_long>,
}

pub struct BIO {
    /// The application keeps a method of its own as long as the BIOs that use it.
    pub(super) method: &'static BIO_METHOD,
    /// The state behind our functions, in whichever method they are.
    pub(super) channel: OnceLock<Box<dyn Channel>>,
    /// A chain owns no references: its links are freed one by one, or by `BIO_free_all`.
    pub(super) next: Mutex<Weak<BIO>>,
    pub(super) previous: Mutex<Weak<BIO>>,
    pub(super) bytes_read: AtomicU64,
    pub(super) bytes_written: AtomicU64,
    pub(super) flags: AtomicI32,
    pub(super) retry_reason: AtomicI32,
    pub(super) init: AtomicI32,
    pub(super) close_flag: AtomicI32,
    pub(super) data: AtomicPtr<c_void>,
    pub(super) callback: AtomicPtr<c_void>,
    pub(super) callback_argument: AtomicPtr<c_char>,
    pub(super) ex_data: CRYPTO_EX_DATA,
    /// False if the method's `create` failed.
    is_created: std::sync::atomic::AtomicBool,
}

// SAFETY: C gets BIOs only through `hand_over` and `lend_arc`.
unsafe impl Counted for BIO {}

impl BIO {
    fn blank(method: &'static BIO_METHOD) -> Self {
        Self {
            method,
            channel: OnceLock::new(),
            next: Mutex::default(),
            previous: Mutex::default(),
            bytes_read: 0.into(),
            bytes_written: 0.into(),
            flags: 0.into(),
            retry_reason: 0.into(),
            init: 0.into(),
            close_flag: BIO_CLOSE.into(),
            data: AtomicPtr::default(),
            callback: AtomicPtr::default(),
            callback_argument: AtomicPtr::default(),
            ex_data: CRYPTO_EX_DATA::default(),
            is_created: false.into(),
        }
    }

    /// A BIO of one of our methods, on a channel that is ready.
    pub(super) fn on(method: &'static BIO_METHOD, channel: impl Channel, closes: bool) -> Arc<Self> {
        let mut bio = Self::blank(method);
        (bio.channel, bio.is_created) = (OnceLock::from(Box::new(channel) as Box<dyn Channel>), true.into());
        bio.set_ready(true);
        bio.set_closes(closes);
        bio.announced()
    }

    pub fn new(method: &'static BIO_METHOD) -> Result<Arc<Self>, Fault> {
        let bio = Self::blank(method).announced();
        bio.set_ready(method.create.is_none());
        // SAFETY: a method's functions take a BIO of that method.
        if method.create.is_some_and(|create| unsafe { create(lend_arc(Some(&bio))) } == 0) {
            return Err(ERR_R_INIT_FAIL.into());
        }
        bio.is_created.store(true, Relaxed);
        Ok(bio)
    }

    /// Gives it its address, and tells the application's ex_data callbacks.
    fn announced(self) -> Arc<Self> {
        let bio = Arc::new(self);
        bio.ex_data.announce(CRYPTO_EX_INDEX_BIO, &*bio);
        bio
    }

    /// The channel, if it is a `T`.
    pub fn channel<T: Channel>(&self) -> Option<&T> {
        (&**self.channel.get()? as &dyn Any).downcast_ref()
    }

    /// The next link, unless it has been freed. It is only borrowed, so a jump out of it leaks nothing.
    pub fn next(&self) -> Option<&Self> {
        let next = lock(&self.next);
        // SAFETY: it is live now, and the application frees no link of a chain that is in use.
        (next.strong_count() > 0).then(|| unsafe { &*next.as_ptr() })
    }

    /// This BIO and those after it.
    pub fn links(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |link| link.next())
    }

    pub fn kind(&self) -> c_int {
        self.method.kind
    }

    pub fn has_flag(&self, flag: c_int) -> bool {
        self.flags.load(Relaxed) & flag != 0
    }

    /// Sets the retry flags to a `BIO_FLAGS_*` direction, or clears them.
    pub fn set_retry(&self, direction: Option<c_int>) {
        let others = self.flags.load(Relaxed) & !(BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY);
        self.flags.store(others | direction.map_or(0, |direction| direction | BIO_FLAGS_SHOULD_RETRY), Relaxed);
    }

    /// Asks for a retry once something other than data or room has come, which a `BIO_RR_*` value names.
    pub fn set_special_retry(&self, reason: c_int) {
        self.set_retry(Some(BIO_FLAGS_IO_SPECIAL));
        self.retry_reason.store(reason, Relaxed);
    }

    pub fn copy_retry(&self, other: &Self) {
        self.flags.fetch_or(other.flags.load(Relaxed) & (BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY), Relaxed);
        self.retry_reason.store(other.retry_reason.load(Relaxed), Relaxed);
    }

    pub(super) fn is_ready(&self) -> bool {
        self.init.load(Relaxed) != 0
    }

    pub fn set_ready(&self, is_ready: bool) {
        self.init.store(is_ready.into(), Relaxed);
    }

    /// Whether it owns what is underneath: `BIO_CLOSE`.
    pub fn closes(&self) -> bool {
        self.close_flag.load(Relaxed) != 0
    }

    pub fn set_closes(&self, closes: bool) {
        self.close_flag.store(closes.into(), Relaxed);
    }

    pub(super) fn callback(&self) -> BIO_callback_fn_ex {
        // SAFETY: only `BIO_set_callback_ex` stores here.
        unsafe { std::mem::transmute(self.callback.load(Relaxed)) }
    }
}

impl Drop for BIO {
    fn drop(&mut self) {
        if self.is_created.load(Relaxed) {
            // SAFETY: both functions take this BIO.
            unsafe {
                self.callback().map(|callback| callback(lend(self), BIO_CB_FREE, null(), 0, 0, 0, 1, null_mut()));
                self.method.destroy.map(|destroy| destroy(lend(self)));
            }
        }
        self.ex_data.release(CRYPTO_EX_INDEX_BIO, self);
    }
}

pub extern "C-unwind" fn BIO_new(method: Option<&'static BIO_METHOD>) -> *mut BIO {
    guard(null_mut(), || BIO::new(method.need()?).map(hand_over))
}

pub extern "C-unwind" fn BIO_up_ref(bio: Ptr<BIO>) -> c_int {
    bio.up_ref()
}

pub extern "C-unwind" fn BIO_free(bio: Released<BIO>) -> c_int {
    bio.take().is_some().into()
}

pub extern "C-unwind" fn BIO_vfree(bio: Released<BIO>) {
    drop(bio);
}
