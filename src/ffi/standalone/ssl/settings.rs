//! What a context and a connection both have. A connection starts with a copy of its context's.

use std::sync::MutexGuard;

use super::authorities::Names;
use super::cipher::SSL_CIPHER;
use super::credentials::Credentials;
use super::dh::DhCallback;
use super::info::InfoCallback;
use super::key::{EVP_PKEY, Password};
use super::prelude::*;
use super::verify::SSL_verify_cb;
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::tls::config::Config;

/// An object that is made when C first asks for it, and that a copy of its owner does not share.
pub struct Lent<T>(pub Option<Box<T>>);

impl<T> Default for Lent<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for Lent<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

#[derive(Clone, Default)]
pub struct Settings {
    pub config: Config,
    pub mode: c_long,
    pub quiet_shutdown: bool,
    pub read_ahead: bool,
    pub wants_staple: bool,
    pub credentials: Credentials,
    pub password: Password,
    /// Goes before the context's store.
    pub verify_store: Option<Arc<X509_STORE>>,
    pub verify_callback: SSL_verify_cb,
    pub dh_callback: DhCallback,
    /// From `set0_tmp_dh_pkey`, whose caller may go on reading it.
    pub dh_key: Option<Arc<EVP_PKEY>>,
    /// A connection does not copy this, but falls back on its context's.
    pub info_callback: InfoCallback,
    pub authorities: Lent<Names>,
    pub cipher_stack: Lent<Stack<SSL_CIPHER>>,
}

/// `SSL_CTX` or `SSL`.
pub trait Owner {
    /// The application must not be called while this is held.
    fn settings(&self) -> MutexGuard<'_, Settings>;

    fn param(&self) -> &X509_VERIFY_PARAM;
}

pub fn get<T: Default>(owner: Option<&impl Owner>, read: impl FnOnce(&mut Settings) -> T) -> T {
    owner.map(|owner| contain(T::default(), || read(&mut owner.settings()))).unwrap_or_default()
}

/// A setter that gives 1, or 0 with a fault. `change` must change nothing if it fails.
pub fn try_set(owner: Ptr<impl Owner>, change: impl FnOnce(&mut Settings) -> Result<(), Fault>) -> c_int {
    guard(0, || change(&mut owner.need()?.settings()).map(|()| 1))
}

pub fn set(owner: Ptr<impl Owner>, change: impl FnOnce(&mut Settings)) -> c_int {
    try_set(owner, |settings| {
        change(settings);
        Ok(())
    })
}

/// The argument for calling an `X509_VERIFY_PARAM_*` export on the owner's parameters.
pub fn param<O: Owner>(owner: Option<&O>) -> Ptr<'_, X509_VERIFY_PARAM> {
    X509_VERIFY_PARAM::ptr(owner.map(O::param))
}
