//! The BIOs of a connection.

use std::io;

use super::connection::state;
use super::prelude::*;
use crate::ffi::standalone::crypto::bio::socket::BIO_C_GET_FD;
use crate::ffi::standalone::crypto::bio::{BIO, BIO_ctrl, BIO_method_type};
use crate::ffi::standalone::crypto::constants::{BIO_CTRL_FLUSH, BIO_TYPE_FILE};
use crate::tls::Transport;

/// The bit of a `BIO_TYPE_*` value that says it has a descriptor.
const DESCRIPTOR_KIND: c_int = 0x100;

#[derive(Clone, Default)]
pub struct Bios {
    pub read: Option<Arc<BIO>>,
    pub write: Option<Arc<BIO>>,
}

/// The descriptor of a BIO, or -1.
pub fn descriptor(bio: Option<&Arc<BIO>>) -> c_int {
    if BIO_method_type(bio.map(Arc::as_ref)) & DESCRIPTOR_KIND == 0 {
        return -1;
    }
    // SAFETY: the BIO is live, and this command accepts NULL.
    unsafe { BIO_ctrl(Ptr::from_raw(lend_arc(bio)), BIO_C_GET_FD, 0, null_mut()) as c_int }
}

impl Transport for Bios {
    fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read.as_ref().ok_or(io::ErrorKind::NotConnected)?.read(buffer)
    }

    fn write(&self, data: &[u8]) -> io::Result<usize> {
        let bio = self.write.as_ref().ok_or(io::ErrorKind::NotConnected)?;
        let count = bio.write(data)?;
        // Only a C stream holds output back.
        // SAFETY: the BIO is live, and this command takes no pointer.
        let flush = || unsafe { BIO_ctrl(Ptr::from_raw(lend_arc(Some(bio))), BIO_CTRL_FLUSH, 0, null_mut()) };
        if BIO_method_type(Some(bio)) == BIO_TYPE_FILE && flush() <= 0 {
            return Err(io::Error::last_os_error());
        }
        Ok(count)
    }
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
    state(ssl.get(), |state| state.bios.read = bio.take());
}

pub extern "C-unwind" fn SSL_set0_wbio(ssl: Ptr<SSL>, bio: Released<BIO>) {
    state(ssl.get(), |state| state.bios.write = bio.take());
}

pub extern "C-unwind" fn SSL_get_rbio(ssl: Option<&SSL>) -> *mut BIO {
    state(ssl, |state| lend_arc(state.bios.read.as_ref()))
}

pub extern "C-unwind" fn SSL_get_wbio(ssl: Option<&SSL>) -> *mut BIO {
    state(ssl, |state| lend_arc(state.bios.write.as_ref()))
}

/// Both directions share a BIO when they share a descriptor.
fn set_descriptor(ssl: Ptr<SSL>, fd: c_int, pick: fn(&mut Bios) -> [&mut Option<Arc<BIO>>; 2]) -> c_int {
    guard(0, || {
        let mut state = ssl.need()?.state();
        let [this, other] = pick(&mut state.bios);
        let shared = other.clone().filter(|other| descriptor(Some(other)) == fd && fd >= 0);
        *this = shared.or_else(|| Some(BIO::on_socket(fd).into()));
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_set_fd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    guard(0, || {
        let bio = Some(Arc::new(BIO::on_socket(fd)));
        ssl.need()?.state().bios = Bios { read: bio.clone(), write: bio };
        Ok(1)
    })
}

pub extern "C-unwind" fn SSL_set_rfd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    set_descriptor(ssl, fd, |bios| [&mut bios.read, &mut bios.write])
}

pub extern "C-unwind" fn SSL_set_wfd(ssl: Ptr<SSL>, fd: c_int) -> c_int {
    set_descriptor(ssl, fd, |bios| [&mut bios.write, &mut bios.read])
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
