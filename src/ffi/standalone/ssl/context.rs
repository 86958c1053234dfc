//! `SSL_CTX`: its lifetime.

use super::held::Issuers;
use super::objects::{Callbacks, Resources, Statistics};
use super::prelude::*;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_SSL_CTX};
use crate::ffi::standalone::crypto::init::OPENSSL_INIT_SETTINGS;
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::tls::session::cache::Cache;
use crate::tls::session::ticket::TicketKeys;

/// Everything is set up on first use, and no configuration file is read.
pub extern "C-unwind" fn OPENSSL_init_ssl(_options: u64, _settings: Option<&OPENSSL_INIT_SETTINGS>) -> c_int {
    1
}

pub extern "C-unwind" fn SSL_CTX_new(method: Option<&SSL_METHOD>) -> *mut SSL_CTX {
    guard(null_mut(), || {
        let method = *method.ok_or(SSL_R_NULL_SSL_METHOD_PASSED)?;
        let resources = Resources {
            store: Some(X509_STORE::new()),
            extra_chain: Issuers::default(),
            // They are made here, so that processes which fork later share them.
            ticket_keys: TicketKeys::random()?,
            cache: Cache::new(),
            cache_size: SSL_SESSION_CACHE_MAX_SIZE_DEFAULT as usize,
            statistics: Statistics::default(),
            cache_mode: SSL_SESS_CACHE_SERVER,
            callbacks: Callbacks::default(),
        };
        let context = Arc::new(SSL_CTX {
            method,
            settings: Settings::default().into(),
            resources: resources.into(),
            param: X509_VERIFY_PARAM::default(),
            ex_data: CRYPTO_EX_DATA::default(),
        });
        context.ex_data.announce(CRYPTO_EX_INDEX_SSL_CTX, &*context);
        Ok(hand_over(context))
    })
}

pub extern "C-unwind" fn SSL_CTX_up_ref(context: Ptr<SSL_CTX>) -> c_int {
    context.up_ref()
}

pub extern "C-unwind" fn SSL_CTX_free(context: Released<SSL_CTX>) {
    drop(context);
}

pub extern "C-unwind" fn SSL_CTX_set_ex_data(context: Ptr<SSL_CTX>, index: c_int, value: *mut c_void) -> c_int {
    context.get().map_or(0, |context| context.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_CTX_get_ex_data(context: Option<&SSL_CTX>, index: c_int) -> *mut c_void {
    context.map_or(null_mut(), |context| context.ex_data.get(index))
}
