//! `BIO_f_ssl`: a connection as a filter in a chain of BIOs.

#![expect(unsafe_code)]

use std::io;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use super::connection::*;
use super::info::SSL_in_init;
use super::io::*;
use super::prelude::*;
use super::transport::{SSL_get_rbio, SSL_get_wbio, SSL_set_bio};
use crate::ffi::standalone::crypto::bio::chain::{BIO_next, BIO_push, BIO_set_next};
use crate::ffi::standalone::crypto::bio::connect::CONNECT;
use crate::ffi::standalone::crypto::bio::filter::BUFFER;
use crate::ffi::standalone::crypto::bio::{BIO, BIO_METHOD, BIO_ctrl, Channel, failure};
use crate::ffi::standalone::crypto::constants::*;

/// The connection is NULL or live. The BIO's close flag says whether we hold a reference to it.
#[derive(Default)]
struct Filter(AtomicPtr<SSL>);

/// # Safety
/// `bio` is NULL or stays live, in its `Arc`, for `'a`.
unsafe fn link<'a>(bio: *mut BIO) -> Ptr<'a, BIO> {
    // SAFETY: the caller's promise.
    unsafe { Ptr::from_raw(bio) }
}

impl Filter {
    fn ssl(&self) -> Ptr<'_, SSL> {
        // SAFETY: the connection is NULL or live.
        unsafe { Ptr::from_raw(self.0.load(Relaxed)) }
    }

    /// Makes the BIO ask for a retry if the connection does, and passes `result` on.
    fn note(&self, bio: &BIO, result: c_int) -> c_int {
        match SSL_get_error(self.ssl().get(), result) {
            SSL_ERROR_WANT_READ => bio.set_retry(Some(BIO_FLAGS_READ)),
            SSL_ERROR_WANT_WRITE => bio.set_retry(Some(BIO_FLAGS_WRITE)),
            SSL_ERROR_WANT_CONNECT => bio.set_special_retry(BIO_RR_CONNECT),
            SSL_ERROR_WANT_X509_LOOKUP => bio.set_special_retry(BIO_RR_SSL_X509_LOOKUP),
            _ => bio.set_retry(None),
        }
        result
    }

    fn transferred(&self, bio: &BIO, result: c_int) -> io::Result<usize> {
        match usize::try_from(self.note(bio, result)) {
            _ if bio.has_flag(BIO_FLAGS_SHOULD_RETRY) => Err(io::ErrorKind::WouldBlock.into()),
            count => count.map_err(|_| failure()),
        }
    }

    /// Takes a connection. The BIO that it reads from becomes the next link.
    ///
    /// # Safety
    /// `ssl` stays live while we use it, and with `closes` the caller gives up a reference.
    unsafe fn attach(&self, bio: &BIO, ssl: *mut SSL, closes: bool) {
        self.close(bio);
        self.0.store(ssl, Relaxed);
        bio.set_closes(closes);
        bio.set_ready(!ssl.is_null());
        // SAFETY: the connection and the chain keep these BIOs.
        unsafe {
            let (this, source) = (link(lend(bio)), link(SSL_get_rbio(self.ssl().get())));
            if source.up_ref() == 1 {
                let rest = link(BIO_next(this));
                (rest.get().is_some() && rest.raw() != source.raw()).then(|| BIO_push(source, rest));
                BIO_set_next(this, source);
            }
        }
    }
}

impl Channel for Filter {
    fn read(&self, bio: &BIO, buffer: &mut [u8]) -> io::Result<usize> {
        let size = buffer.len().try_into().unwrap_or(c_int::MAX);
        // SAFETY: the buffer has at least that size.
        self.transferred(bio, unsafe { SSL_read(self.ssl(), buffer.as_mut_ptr().cast(), size) })
    }

    fn write(&self, bio: &BIO, data: &[u8]) -> io::Result<usize> {
        let size = data.len().try_into().unwrap_or(c_int::MAX);
        // SAFETY: the data has at least that size.
        self.transferred(bio, unsafe { SSL_write(self.ssl(), data.as_ptr().cast(), size) })
    }

    fn close(&self, bio: &BIO) {
        let ssl = self.ssl();
        if bio.closes() && ssl.get().is_some() {
            (SSL_in_init(ssl.get()) == 0).then(|| SSL_shutdown(ssl));
            // SAFETY: the close flag says that the reference is ours.
            SSL_free(unsafe { Released::from_raw(self.0.swap(null_mut(), Relaxed)) });
        }
    }

    unsafe fn control(&self, bio: &BIO, command: c_int, number: c_long, pointer: *mut c_void) -> Result<c_long, Fault> {
        let ssl = self.ssl();
        // SAFETY: the connection and the chain keep these BIOs, and the caller passes what the command takes.
        unsafe {
            let (source, sink) = (link(SSL_get_rbio(ssl.get())), link(SSL_get_wbio(ssl.get())));
            let (next, pass_to) =
                (link(bio.next().map_or(null_mut(), lend)), |to| BIO_ctrl(to, command, number, pointer));
            match command {
                BIO_C_SET_SSL => self.attach(bio, pointer.cast(), number != 0),
                _ if ssl.get().is_none() => return Ok(0),
                BIO_CTRL_INFO | BIO_CTRL_DUP | BIO_CTRL_SET_CALLBACK => return Ok(0),
                BIO_C_GET_SSL => *pointer.cast::<*mut SSL>().as_mut().need()? = ssl.raw(),
                BIO_C_SSL_MODE if number != 0 => SSL_set_connect_state(ssl),
                BIO_C_SSL_MODE => SSL_set_accept_state(ssl),
                BIO_C_DO_STATE_MACHINE => return Ok(self.note(bio, SSL_do_handshake(ssl)).into()),
                BIO_CTRL_GET_CLOSE => return Ok(bio.closes().into()),
                BIO_CTRL_SET_CLOSE => bio.set_closes(number != 0),
                BIO_CTRL_PENDING if SSL_pending(ssl.get()) > 0 => return Ok(SSL_pending(ssl.get()).into()),
                BIO_CTRL_WPENDING => return Ok(pass_to(sink)),
                BIO_CTRL_FLUSH => {
                    let result = pass_to(sink);
                    bio.set_retry(None);
                    sink.get().filter(|_| result <= 0).inspect(|sink| bio.copy_retry(sink));
                    return Ok(result);
                }
                BIO_CTRL_RESET => {
                    (SSL_in_init(ssl.get()) == 0).then(|| SSL_shutdown(ssl));
                    if SSL_clear(ssl) == 0 {
                        return Ok(0);
                    }
                    return Ok(source.get().map_or(1, |_| pass_to(source)));
                }
                BIO_CTRL_PUSH if next.raw() != source.raw() && next.up_ref() == 1 => SSL_set_bio(ssl, next, next),
                BIO_CTRL_POP if pointer == lend(bio).cast() => SSL_set_bio(ssl, Ptr::NULL, Ptr::NULL),
                BIO_CTRL_PUSH | BIO_CTRL_POP => {}
                _ => return Ok(pass_to(source)),
            }
        }
        Ok(1)
    }
}

static FILTER: BIO_METHOD = BIO_METHOD::of::<Filter, false>(BIO_TYPE_SSL, c"ssl");

pub extern "C-unwind" fn BIO_f_ssl() -> *const BIO_METHOD {
    &FILTER
}

pub extern "C-unwind" fn BIO_new_ssl(context: Ptr<SSL_CTX>, is_client: c_int) -> *mut BIO {
    guard(null_mut(), || {
        let (bio, ssl) = (BIO::new(&FILTER)?, SSL_new(context));
        if ssl.is_null() {
            return Ok(null_mut());
        }
        // SAFETY: the connection is new, and the BIO takes it over.
        unsafe { bio.control(BIO_C_SET_SSL, BIO_CLOSE.into(), ssl.cast()) };
        bio.command(BIO_C_SSL_MODE, is_client.into());
        Ok(hand_over(bio))
    })
}

pub extern "C-unwind" fn BIO_new_ssl_connect(context: Ptr<SSL_CTX>) -> *mut BIO {
    guard(null_mut(), || {
        let (socket, filter) = (BIO::new(&CONNECT)?, BIO_new_ssl(context, 1));
        // SAFETY: both BIOs are new, and become the caller's chain.
        Ok(if filter.is_null() { filter } else { unsafe { BIO_push(link(filter), link(hand_over(socket))) } })
    })
}

pub extern "C-unwind" fn BIO_new_buffer_ssl_connect(context: Ptr<SSL_CTX>) -> *mut BIO {
    guard(null_mut(), || {
        let (buffer, rest) = (BIO::new(&BUFFER)?, BIO_new_ssl_connect(context));
        // SAFETY: all the BIOs are new, and become the caller's chain.
        Ok(if rest.is_null() { rest } else { unsafe { BIO_push(link(hand_over(buffer)), link(rest)) } })
    })
}

pub extern "C-unwind" fn BIO_ssl_shutdown(chain: Ptr<BIO>) {
    for filter in chain.get().into_iter().flat_map(BIO::links).filter_map(BIO::channel::<Filter>) {
        filter.ssl().get().map(|_| SSL_shutdown(filter.ssl()));
    }
}
