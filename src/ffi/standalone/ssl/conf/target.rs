//! The context or connection that an `SSL_CONF_CTX` configures.

#![expect(unsafe_code)]

use std::sync::Weak;

use crate::conf::{Change, Source, Store};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::ssl::control::{SSL_CTX_ctrl, SSL_ctrl};
use crate::ffi::standalone::ssl::credential_files::{SSL_CTX_use_PrivateKey_file, SSL_use_PrivateKey_file};
use crate::ffi::standalone::ssl::dh::PEM_read_bio_DHparams;
use crate::ffi::standalone::ssl::prelude::*;
use crate::ffi::standalone::ssl::verify::*;
use crate::ffi::standalone::x509::lookup::{X509_STORE_load_file, X509_STORE_load_path};
use crate::ffi::standalone::x509::store::{X509_STORE, X509_STORE_new};

/// Like OpenSSL's, it holds no reference to what it configures.
#[derive(Default)]
pub enum Target {
    /// Commands are only checked.
    #[default]
    Nothing,
    Context(Weak<SSL_CTX>),
    Connection(Weak<SSL>),
}

#[derive(Clone, Copy)]
pub enum Live<'a> {
    Context(Ptr<'a, SSL_CTX>),
    Connection(Ptr<'a, SSL>),
}

/// Calls a context's function or a connection's. With `&`, they take it as `const`.
macro_rules! call {
    (&$live:expr, $on_context:ident | $on_connection:ident) => {
        match $live {
            Live::Context(context) => $on_context(context.get()),
            Live::Connection(ssl) => $on_connection(ssl.get()),
        }
    };
    ($live:expr, $on_context:ident | $on_connection:ident, $($argument:expr),*) => {
        match $live {
            Live::Context(context) => $on_context(context, $($argument),*),
            Live::Connection(ssl) => $on_connection(ssl, $($argument),*),
        }
    };
}
pub(super) use call;

impl Target {
    /// `None` if there is nothing to configure.
    pub fn live(&self) -> Option<Live<'_>> {
        fn borrow<T>(object: &Weak<T>) -> Ptr<'_, T> {
            // SAFETY: it is live now, and the caller does not free it during a command.
            if object.strong_count() > 0 { unsafe { Ptr::from_raw(object.as_ptr().cast_mut()) } } else { Ptr::NULL }
        }
        match self {
            Self::Nothing => None,
            Self::Context(context) => Some(Live::Context(borrow(context))),
            Self::Connection(ssl) => Some(Live::Connection(borrow(ssl))),
        }
    }
}

impl Live<'_> {
    /// # Safety
    /// `pointer` is what the manual asks for with `command`.
    pub unsafe fn control<T>(self, command: c_int, number: c_long, pointer: *const T) -> bool {
        // SAFETY: the caller's promise.
        unsafe { call!(self, SSL_CTX_ctrl | SSL_ctrl, command, number, pointer.cast_mut().cast()) > 0 }
    }

    pub fn change_verify_mode(self, change: Change) {
        let mode =
            call!(&self, SSL_CTX_get_verify_mode | SSL_get_verify_mode) & !change.clear as c_int | change.set as c_int;
        let callback = call!(&self, SSL_CTX_get_verify_callback | SSL_get_verify_callback);
        call!(self, SSL_CTX_set_verify | SSL_set_verify, mode, callback);
    }

    pub fn use_key(self, path: Text) -> bool {
        call!(self, SSL_CTX_use_PrivateKey_file | SSL_use_PrivateKey_file, path, SSL_FILETYPE_PEM) > 0
    }

    pub fn use_dh_group(self, path: Text) -> Result<bool, Fault> {
        let file = BIO::open(path.need()?, c"r")?;
        // SAFETY: the BIO is in an `Arc`, the group is ours to release, and this command takes one.
        unsafe {
            let group = PEM_read_bio_DHparams(Ptr::from_raw(lend_arc(Some(&file))), None, None, null_mut());
            let _release = Released::from_raw(group);
            Ok(!group.is_null() && self.control(SSL_CTRL_SET_TMP_DH, 0, group))
        }
    }

    /// Adds to the store that is there, or to a new one. As in OpenSSL, that stays even if nothing is loaded.
    pub fn trust(self, which: Store, source: Source, path: Text) -> Result<bool, Fault> {
        let (get, set) = match which {
            Store::Verify => (SSL_CTRL_GET_VERIFY_CERT_STORE, SSL_CTRL_SET_VERIFY_CERT_STORE),
            Store::Chain => (SSL_CTRL_GET_CHAIN_CERT_STORE, SSL_CTRL_SET_CHAIN_CERT_STORE),
        };
        let mut store = null_mut::<X509_STORE>();
        // SAFETY: one command takes a place for a store, and the other takes over a store, which its owner then keeps.
        let store = unsafe {
            if !self.control(get, 0, &raw mut store) {
                return Ok(false);
            } else if store.is_null() {
                store = X509_STORE_new();
                self.control(set, 0, store);
            }
            Ptr::from_raw(store)
        };
        match source {
            Source::File => Ok(X509_STORE_load_file(store, path) > 0),
            Source::Directory => Ok(X509_STORE_load_path(store, path) > 0),
            Source::Uri => Err(unsupported("a store named by a URI")),
        }
    }
}
