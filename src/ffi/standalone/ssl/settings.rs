//! How an export reaches the settings of a context or a connection, and a connection's state.

use std::sync::MutexGuard;

use super::objects::{Callbacks, SSL, SSL_CTX, Settings, State};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::tls::connection::status::Status;

/// `SSL_CTX` or `SSL`.
pub trait Owner {
    /// The application must not be called while this is held.
    fn settings(&self) -> MutexGuard<'_, Settings>;

    fn param(&self) -> &X509_VERIFY_PARAM;
}

impl Owner for SSL_CTX {
    fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    fn param(&self) -> &X509_VERIFY_PARAM {
        &self.param
    }
}

impl Owner for SSL {
    fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    fn param(&self) -> &X509_VERIFY_PARAM {
        &self.param
    }
}

pub fn get<T: Default>(owner: Option<&impl Owner>, read: impl FnOnce(&mut Settings) -> T) -> T {
    owner.map(|owner| contain(T::default(), || read(&mut owner.settings()))).unwrap_or_default()
}

/// A setter that gives 1, or 0 with a fault. If `change` fails, it must not have made any check laxer.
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

/// NULL gives the default, here and below.
pub fn callbacks<T: Default>(context: Option<&SSL_CTX>, action: impl FnOnce(&mut Callbacks) -> T) -> T {
    context.map(|context| action(&mut context.resources().callbacks)).unwrap_or_default()
}

pub fn state<T: Default>(ssl: Option<&SSL>, action: impl FnOnce(&mut State) -> T) -> T {
    ssl.map(|ssl| action(&mut ssl.state())).unwrap_or_default()
}

pub fn status<T: Default>(ssl: Option<&SSL>, action: impl FnOnce(&mut Status) -> T) -> T {
    ssl.map(|ssl| ssl.connection.status(action)).unwrap_or_default()
}
