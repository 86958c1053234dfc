//! File descriptors, in a process where any of them may be closed or reused behind our back.

#![expect(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::sync::atomic::{AtomicI32, Ordering};

const F_SETSIG: c_int = 10;
const F_GETSIG: c_int = 11;
/// Marks an open file as ours. Its number and even its inode can be reused, but this stays with one
/// `open`. The signal is never sent, and no program would choose it to hear of I/O.
const MARK: c_int = libc::SIGWINCH;
/// Far above the numbers that programs and shells pick, and below the usual limit of 1024.
const PREFERRED_NUMBER: c_int = 1000;
const NONE: c_int = -1;

/// Which file a path or a descriptor leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identity {
    device: u64,
    inode: u64,
}

pub struct Status {
    pub identity: Identity,
    /// One of the `S_IF*` values.
    pub kind: libc::mode_t,
    pub is_deleted: bool,
}

impl Status {
    pub fn of_path(path: &CStr) -> Option<Self> {
        // SAFETY: `path` is a C string, and `status` has room for the result.
        Self::read(|status| unsafe { libc::stat(path.as_ptr(), status) })
    }

    pub fn of(fd: c_int) -> Option<Self> {
        // SAFETY: `status` has room for the result, and any number may be asked about.
        Self::read(|status| unsafe { libc::fstat(fd, status) })
    }

    fn read(stat: impl FnOnce(*mut libc::stat) -> c_int) -> Option<Self> {
        let mut status = MaybeUninit::uninit();
        // SAFETY: a call that succeeds has filled it in.
        let status = (stat(status.as_mut_ptr()) == 0).then(|| unsafe { status.assume_init() })?;
        let identity = Identity { device: status.st_dev, inode: status.st_ino };
        Some(Self { identity, kind: status.st_mode & libc::S_IFMT, is_deleted: status.st_nlink == 0 })
    }
}

fn control(fd: c_int, command: c_int, argument: c_int) -> c_int {
    // SAFETY: every command used here takes a number or nothing.
    unsafe { libc::fcntl(fd, command, argument) }
}

pub fn appends(fd: c_int) -> bool {
    let flags = control(fd, libc::F_GETFL, 0);
    flags >= 0 && flags & libc::O_APPEND != 0
}

pub fn open_to_append(path: &CStr) -> io::Result<OwnedFd> {
    const FLAGS: c_int =
        libc::O_WRONLY | libc::O_APPEND | libc::O_CREAT | libc::O_CLOEXEC | libc::O_NOCTTY | libc::O_NONBLOCK;
    const MODE: libc::mode_t = 0o640;
    // SAFETY: `path` is a C string, and a new descriptor is ours to own.
    unsafe {
        let fd = libc::open(path.as_ptr(), FLAGS, MODE);
        if fd < 0 { Err(io::Error::last_os_error()) } else { Ok(OwnedFd::from_raw_fd(fd)) }
    }
}

/// A descriptor that stays open for the life of the process, unless the program closes it.
/// It takes no lock, which a fork could leave held.
pub struct Kept(AtomicI32);

impl Kept {
    pub const fn new() -> Self {
        Self(AtomicI32::new(NONE))
    }

    fn is_ours(fd: c_int) -> bool {
        fd != NONE && control(fd, F_GETSIG, 0) == MARK && appends(fd)
    }

    /// The descriptor, if it is still the one that we opened.
    pub fn get(&self) -> Option<c_int> {
        Some(self.0.load(Ordering::Acquire)).filter(|fd| Self::is_ours(*fd))
    }

    /// Keeps `file` in place of what was kept.
    pub fn replace(&self, file: BorrowedFd) {
        let (file, old) = (file.as_raw_fd(), self.0.load(Ordering::Acquire));
        if control(file, F_SETSIG, MARK) != 0 {
            return;
        }
        // Keeping the number means that a thread which is about to write still finds one of our files there.
        // SAFETY: the descriptor that this closes is our own.
        if old != file && Self::is_ours(old) && unsafe { libc::dup3(file, old, libc::O_CLOEXEC) } >= 0 {
            return;
        }
        let floors = std::iter::successors(Some(PREFERRED_NUMBER), |floor| Some(floor / 2));
        let mut copies = floors
            .take_while(|floor| *floor > libc::STDERR_FILENO)
            .map(|floor| control(file, libc::F_DUPFD_CLOEXEC, floor));
        let Some(copy) = copies.find(|copy| *copy >= 0) else { return };
        if self.0.compare_exchange(old, copy, Ordering::AcqRel, Ordering::Acquire).is_err_and(|now| now != copy) {
            // SAFETY: the copy is ours, and no other thread has seen it.
            unsafe { libc::close(copy) };
        }
    }
}

/// A closed pipe or a full quota must not kill the program, so their signals are swallowed.
pub fn write_without_signals(fd: c_int, mut line: &[u8]) -> io::Result<()> {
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
        let mut result = Ok(());
        while !line.is_empty() && result.is_ok() {
            match usize::try_from(libc::write(fd, line.as_ptr().cast(), line.len())) {
                Ok(0) => result = Err(io::ErrorKind::WriteZero.into()),
                Ok(written) => line = &line[written..],
                Err(_) if *libc::__errno_location() == libc::EINTR => {}
                Err(_) => result = Err(io::Error::last_os_error()),
            }
        }
        let raised = match result.as_ref().err().and_then(io::Error::raw_os_error) {
            Some(libc::EPIPE) => Some(libc::SIGPIPE),
            Some(libc::EFBIG) => Some(libc::SIGXFSZ),
            _ => None,
        };
        if let Some(signal) = raised {
            libc::sigtimedwait(&set_of(&[signal]), std::ptr::null_mut(), &libc::timespec { tv_sec: 0, tv_nsec: 0 });
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &previous, std::ptr::null_mut());
        result
    }
}
