//! The BIOs of a connection.

#![expect(unsafe_code)]

use std::io;

use super::held::Bios;
use super::prelude::*;
use crate::ffi::standalone::crypto::bio::BIO;

/// The descriptor of a BIO, or -1.
fn descriptor(bio: Option<&Arc<BIO>>) -> c_int {
    bio.and_then(|bio| bio.descriptor()).unwrap_or(-1)
}

/// It takes no reference, which a `longjmp` out of the BIO would leak.
fn with_bio<T>(
    ssl: &SSL,
    pick: fn(&Bios) -> &Option<Arc<BIO>>,
    call: impl FnOnce(&BIO) -> io::Result<T>,
) -> io::Result<T> {
    let bio = lend_arc(pick(&ssl.state().bios).as_ref());
    // SAFETY: the connection holds the BIO, which as in OpenSSL must not be replaced from inside its own call.
    call(unsafe { bio.as_ref() }.ok_or(io::ErrorKind::NotConnected)?)
}

pub fn read(ssl: &SSL, buffer: &mut [u8]) -> io::Result<usize> {
    with_bio(
        ssl,
        |bios| &bios.read,
        |bio| match bio.read(buffer)? {
            // As in OpenSSL, this is the end of the stream only if the BIO says so.
            0 if !bio.is_at_end() => Err(io::ErrorKind::UnexpectedEof.into()),
            count => Ok(count),
        },
    )
}

pub fn write(ssl: &SSL, data: &[u8]) -> io::Result<usize> {
    with_bio(ssl, |bios| &bios.write, |bio| bio.write(data))
}

pub fn flush(ssl: &SSL) -> io::Result<()> {
    with_bio(ssl, |bios| &bios.write, BIO::flush)
}

/// The old BIO is freed after the lock is released.
fn replace(ssl: Ptr<SSL>, pick: fn(&mut Bios) -> &mut Option<Arc<BIO>>, bio: Option<Arc<BIO>>) {
    drop(Bios { read: state(ssl.get(), |state| std::mem::replace(pick(&mut state.bios), bio)), write: None });
}

/// It takes over one reference for each BIO that is new to the connection, as `SSL_set_bio(3)` sets out.
pub unsafe extern "C-unwind" fn SSL_set_bio(ssl: Ptr<SSL>, read: Ptr<BIO>, write: Ptr<BIO>) {
    let Some(ssl) = ssl.get() else { return };
    let old = std::mem::replace(&mut ssl.state().bios, Bios { read: read.arc(), write: write.arc() });
    let [old_read, old_write] = [&old.read, &old.write].map(|bio| lend_arc(bio.as_ref()));
    let (read, write) = (read.raw(), write.raw());
    let (takes_read, takes_write) = match (read == old_read, write == old_write) {
        (true, true) => (false, false),
        (true, false) => (false, read != write),
        (false, true) if old_read != old_write => (read != write, false),
        (false, _) => (true, read != write),
    };
    for (bio, _) in [(read, takes_read), (write, takes_write)].into_iter().filter(|(_, is_taken)| *is_taken) {
        // SAFETY: the caller gives up these references.
        drop(unsafe { Released::from_raw(bio) });
    }
}

pub extern "C-unwind" fn SSL_set0_rbio(ssl: Ptr<SSL>, bio: Released<BIO>) {
    replace(ssl, |bios| &mut bios.read, bio.take());
}

pub extern "C-unwind" fn SSL_set0_wbio(ssl: Ptr<SSL>, bio: Released<BIO>) {
    replace(ssl, |bios| &mut bios.write, bio.take());
}

pub extern "C-unwind" fn SSL_get_rbio(ssl: Option<&SSL>) -> *mut BIO {
    state(ssl, |state| lend_arc(state.bios.read.as_ref()))
}

pub extern "C-unwind" fn SSL_get_wbio(ssl: Option<&SSL>) -> *mut BIO {
    state(ssl, |state| lend_arc(state.bios.write.as_ref()))
}

/// Both directions share a BIO when they share a descriptor.
fn on_descriptor(fd: c_int, other: Option<Arc<BIO>>) -> Option<Arc<BIO>> {
    other.filter(|other| descriptor(Some(other)) == fd && fd >= 0).or_else(|| Some(BIO::on_socket(fd)))
}

pub extern "C-unwind" fn SSL_set_fd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    guard(0, || {
        let bio = on_descriptor(fd, None);
        let old = std::mem::replace(&mut ssl.need()?.state().bios, Bios { read: bio.clone(), write: bio });
        drop(old);
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_set_rfd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    guard(0, || {
        let other = ssl.need()?.state().bios.write.clone();
        replace(ssl, |bios| &mut bios.read, on_descriptor(fd, other));
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_set_wfd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    guard(0, || {
        let other = ssl.need()?.state().bios.read.clone();
        replace(ssl, |bios| &mut bios.write, on_descriptor(fd, other));
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_get_fd(ssl: Option<&SSL>) -> c_int {
    SSL_get_rfd(ssl)
}

pub extern "C-unwind" fn SSL_get_rfd(ssl: Option<&SSL>) -> c_int {
    descriptor(state(ssl, |state| state.bios.read.clone()).as_ref())
}

pub extern "C-unwind" fn SSL_get_wfd(ssl: Option<&SSL>) -> c_int {
    descriptor(state(ssl, |state| state.bios.write.clone()).as_ref())
}
