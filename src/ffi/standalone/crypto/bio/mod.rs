//! `BIO`: a byte stream over some [`Channel`].

pub mod address;
pub mod connect;
pub mod file;
pub mod memory;
pub mod pair;
pub mod socket;
pub mod wait;

use std::any::Any;
use std::io::{self, ErrorKind};
use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use super::constants::*;
use crate::ffi::standalone::prelude::*;

/// What a kind of BIO does. `WouldBlock` and `Interrupted` ask the caller to retry.
///
/// Methods take `&self`, so that one thread can write while another waits in a read.
pub trait Channel: Any + Send + Sync {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&self, data: &[u8]) -> io::Result<usize>;

    /// Reads up to and including a newline.
    fn read_line(&self, _buffer: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::Unsupported.into())
    }

    /// What `BIO_read` returns when it should be retried.
    fn retry_result(&self) -> c_int {
        -1
    }

    /// What `BIO_write` returns after a system error.
    fn failed_write_result(&self) -> c_int {
        -1
    }

    /// The file descriptor underneath, if there is one.
    fn descriptor(&self) -> Option<c_int> {
        None
    }

    /// Whether a retry waits for a connection, and not for data or room.
    fn is_connecting(&self) -> bool {
        false
    }

    /// `BIO_ctrl`. An unknown command gives 0.
    ///
    /// # Safety
    /// `pointer` is what the manual asks for with `command`.
    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault>;
}

pub struct BIO_METHOD {
    /// A `BIO_TYPE_*` value.
    pub kind: c_int,
    pub create: fn() -> Box<dyn Channel>,
}

pub struct BIO {
    kind: c_int,
    channel: Box<dyn Channel>,
    flags: AtomicI32,
    bytes_read: AtomicU64,
    bytes_written: AtomicU64,
}

// SAFETY: C gets BIOs only through `hand_over` and `lend_arc`.
unsafe impl Counted for BIO {}

impl BIO {
    pub fn new(kind: c_int, channel: Box<dyn Channel>) -> Self {
        Self { kind, channel, flags: 0.into(), bytes_read: 0.into(), bytes_written: 0.into() }
    }

    pub fn descriptor(&self) -> Option<c_int> {
        self.channel.descriptor()
    }

    pub fn is_connecting(&self) -> bool {
        self.channel.is_connecting()
    }

    /// Sets the retry flags to a `BIO_FLAGS_*` direction, or clears them.
    pub fn set_retry(&self, direction: Option<c_int>) {
        let others = self.flags.load(Relaxed) & !(BIO_FLAGS_RWS | BIO_FLAGS_SHOULD_RETRY);
        self.flags.store(others | direction.map_or(0, |direction| direction | BIO_FLAGS_SHOULD_RETRY), Relaxed);
    }

    fn account(&self, result: io::Result<usize>, direction: c_int, total: &AtomicU64) -> io::Result<usize> {
        let awaited = || if self.channel.is_connecting() { BIO_FLAGS_IO_SPECIAL } else { direction };
        self.set_retry(result.as_ref().is_err_and(is_retry).then(awaited));
        total.fetch_add(*result.as_ref().unwrap_or(&0) as u64, Relaxed);
        result
    }

    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.account(self.channel.read(buffer), BIO_FLAGS_READ, &self.bytes_read)
    }

    pub fn read_line(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.account(self.channel.read_line(buffer), BIO_FLAGS_READ, &self.bytes_read)
    }

    pub fn write(&self, data: &[u8]) -> io::Result<usize> {
        self.account(self.channel.write(data), BIO_FLAGS_WRITE, &self.bytes_written)
    }

    /// The C result of a write.
    fn put(&self, data: &[u8]) -> Result<c_int, Fault> {
        match self.write(data) {
            Err(error) if error.raw_os_error().is_some() => Ok(self.channel.failed_write_result()),
            result => transferred(result, -1),
        }
    }

    pub fn write_all(&self, mut data: &[u8]) -> Result<(), Fault> {
        while !data.is_empty() {
            match self.write(data) {
                Ok(written @ 1..) => data = &data[written..],
                result => return Err(fault(&result.err().unwrap_or(ErrorKind::WriteZero.into()))),
            }
        }
        Ok(())
    }
}

pub fn is_retry(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// The queue entry for a failed read or write.
pub fn fault(error: &io::Error) -> Fault {
    match error.kind() {
        _ if error.raw_os_error().is_some() => Fault::system(error, "reading or writing a BIO"),
        ErrorKind::Unsupported => BIO_R_UNSUPPORTED_METHOD.into(),
        ErrorKind::NotConnected => BIO_R_UNINITIALIZED.into(),
        ErrorKind::BrokenPipe => BIO_R_BROKEN_PIPE.into(),
        ErrorKind::PermissionDenied => BIO_R_WRITE_TO_READ_ONLY_BIO.into(),
        _ => ERR_R_SYS_LIB.with(error),
    }
}

/// The C result of a transfer. As in OpenSSL, a system error is left in `errno`, not queued.
fn transferred(result: io::Result<usize>, retry: c_int) -> Result<c_int, Fault> {
    match result {
        Ok(count) => Ok(count as c_int),
        Err(error) if is_retry(&error) => Ok(retry),
        Err(error) if error.raw_os_error().is_some() => Ok(-1),
        Err(error) => Err(fault(&error)),
    }
}

pub extern "C-unwind" fn BIO_new(method: Option<&BIO_METHOD>) -> *mut BIO {
    guard(null_mut(), || method.need().map(|method| hand_over(BIO::new(method.kind, (method.create)()))))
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

/// There are no filter BIOs, so every chain has one link.
pub extern "C-unwind" fn BIO_free_all(bio: Released<BIO>) {
    drop(bio);
}

pub extern "C-unwind" fn BIO_method_type(bio: Option<&BIO>) -> c_int {
    bio.map_or(0, |bio| bio.kind)
}

pub unsafe extern "C-unwind" fn BIO_read(bio: Ptr<BIO>, out: *mut c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    let out = unsafe { buffer(out, size) };
    guard(-1, || {
        let bio = bio.need()?;
        out.map_or(Ok(0), |out| transferred(bio.read(out), bio.channel.retry_result()))
    })
}

pub unsafe extern "C-unwind" fn BIO_write(bio: Ptr<BIO>, data: *const c_void, size: c_int) -> c_int {
    // SAFETY: the caller passes data of that size.
    let data = unsafe { bytes(data, size) }.filter(|data| !data.is_empty());
    guard(-1, || bio.get().zip(data).map_or(Ok(0), |(bio, data)| bio.put(data)))
}

pub unsafe extern "C-unwind" fn BIO_read_ex(
    bio: Ptr<BIO>,
    out: *mut c_void,
    size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes a buffer of at least that size.
    let result = unsafe { BIO_read(bio, out, size.try_into().unwrap_or(c_int::MAX)) };
    count.set(result.max(0) as size_t);
    (result > 0).into()
}

pub unsafe extern "C-unwind" fn BIO_write_ex(
    bio: Ptr<BIO>,
    data: *const c_void,
    size: size_t,
    mut count: Out<size_t>,
) -> c_int {
    // SAFETY: the caller passes data of at least that size.
    let result = unsafe { BIO_write(bio, data, size.try_into().unwrap_or(c_int::MAX)) };
    count.set(result.max(0) as size_t);
    (result > 0 || (size == 0 && bio.get().is_some())).into()
}

pub extern "C-unwind" fn BIO_puts(bio: Ptr<BIO>, text: Text) -> c_int {
    guard(-1, || bio.need()?.put(text.need()?.to_bytes()))
}

pub unsafe extern "C-unwind" fn BIO_gets(bio: Ptr<BIO>, out: *mut c_char, size: c_int) -> c_int {
    // SAFETY: the caller passes a buffer of that size.
    let out = unsafe { buffer(out, size) };
    guard(-1, || {
        let (bio, out) = (bio.need()?, out.need()?);
        let Some(room) = out.len().checked_sub(1) else { return Ok(0) };
        let result = bio.read_line(&mut out[..room]);
        out[*result.as_ref().unwrap_or(&0)] = 0;
        match result {
            Err(error) if error.kind() == ErrorKind::Unsupported => Ok(guard(-2, || Err(fault(&error)))),
            result => transferred(result, 0),
        }
    })
}

pub unsafe extern "C-unwind" fn BIO_ctrl(
    bio: Ptr<BIO>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    let Some(bio) = bio.get() else { return -1 };
    // SAFETY: the caller passes what the command takes.
    guard(0, || unsafe { bio.channel.control(bio, command, number, pointer) })
}

pub unsafe extern "C-unwind" fn BIO_int_ctrl(
    bio: Ptr<BIO>,
    command: c_int,
    number: c_long,
    mut value: c_int,
) -> c_long {
    // SAFETY: the caller passes a command that takes an int.
    unsafe { BIO_ctrl(bio, command, number, (&raw mut value).cast()) }
}

pub unsafe extern "C-unwind" fn BIO_ptr_ctrl(bio: Ptr<BIO>, command: c_int, number: c_long) -> *mut c_void {
    let mut value = null_mut::<c_void>();
    // SAFETY: the caller passes a command that takes a place for a pointer.
    if unsafe { BIO_ctrl(bio, command, number, (&raw mut value).cast()) } > 0 { value } else { null_mut() }
}

/// The answer to a command that takes no argument and gives a size.
fn measure(bio: Ptr<BIO>, command: c_int) -> size_t {
    // SAFETY: every command checks its pointer for NULL.
    unsafe { BIO_ctrl(bio, command, 0, null_mut()) }.max(0) as size_t
}

pub extern "C-unwind" fn BIO_ctrl_pending(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_CTRL_PENDING)
}

pub extern "C-unwind" fn BIO_ctrl_wpending(bio: Ptr<BIO>) -> size_t {
    measure(bio, BIO_CTRL_WPENDING)
}

pub extern "C-unwind" fn BIO_number_read(bio: Ptr<BIO>) -> u64 {
    bio.get().map_or(0, |bio| bio.bytes_read.load(Relaxed))
}

pub extern "C-unwind" fn BIO_number_written(bio: Ptr<BIO>) -> u64 {
    bio.get().map_or(0, |bio| bio.bytes_written.load(Relaxed))
}

pub extern "C-unwind" fn BIO_test_flags(bio: Option<&BIO>, flags: c_int) -> c_int {
    bio.map_or(0, |bio| bio.flags.load(Relaxed) & flags)
}

pub extern "C-unwind" fn BIO_set_flags(bio: Ptr<BIO>, flags: c_int) {
    bio.get().map(|bio| bio.flags.fetch_or(flags, Relaxed));
}

pub extern "C-unwind" fn BIO_clear_flags(bio: Ptr<BIO>, flags: c_int) {
    bio.get().map(|bio| bio.flags.fetch_and(!flags, Relaxed));
}
