//! The commands that a context and a connection both take.

#![expect(unsafe_code)]

use std::mem::{MaybeUninit, replace, transmute};

use super::super::credentials::{add_issuer, check_issuers, select_certificate, step_certificate, use_issuers};
use super::super::dh::use_group;
use super::super::objects::{DH, DhCallback, MessageCallback};
use super::super::prelude::*;
use super::lists;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::tls::config::Modes;
use crate::tls::record::MAX_PLAINTEXT_BYTES;

pub type AnyCallback = Option<unsafe extern "C-unwind" fn()>;

const MIN_FRAGMENT_BYTES: usize = 512;
/// `SSL_CTRL_CERT_FLAGS` and `SSL_CERT_FLAG_SUITEB_128_LOS`, which only OpenSSL's headers have.
const SET_CERT_FLAGS: c_int = 99;
const SUITE_B_FLAGS: c_long = 0x30000;

/// The commands that ask for something that we cannot do.
const LACKING: [c_int; 10] = [
    SSL_CTRL_SET_TLSEXT_DEBUG_CB,
    SSL_CTRL_SET_TLSEXT_STATUS_REQ_EXTS,
    SSL_CTRL_SET_TLSEXT_STATUS_REQ_IDS,
    SSL_CTRL_SET_TLS_EXT_SRP_USERNAME_CB,
    SSL_CTRL_SET_SRP_GIVE_CLIENT_PWD_CB,
    SSL_CTRL_SET_TLS_EXT_SRP_USERNAME,
    SSL_CTRL_SET_TLS_EXT_SRP_STRENGTH,
    SSL_CTRL_SET_TLS_EXT_SRP_PASSWORD,
    SSL_CTRL_SET_CLIENT_CERT_TYPES,
    SSL_CTRL_SET_SPLIT_SEND_FRAGMENT,
];

fn unknown(command: c_int) -> Result<c_long, Fault> {
    if LACKING.contains(&command) { Err(unsupported(format_args!("control {command}"))) } else { Ok(0) }
}

/// # Safety
/// `place` is NULL or a place for a `T`.
pub unsafe fn give<T>(place: *mut c_void, value: T) -> c_long {
    // SAFETY: the caller's promise.
    unsafe { place.cast::<MaybeUninit<T>>().as_mut() }.map(|place| place.write(value)).is_some().into()
}

/// A bound may name a version that we lack. If it leaves none, the handshake says so.
fn version_bound(number: c_long) -> Result<u16, Fault> {
    match c_int::try_from(number) {
        Ok(0 | SSL3_VERSION..=TLS1_3_VERSION) => Ok(number as u16),
        _ => Err(SSL_R_UNSUPPORTED_PROTOCOL.with(format_args!("version {number:#x}"))),
    }
}

/// # Safety
/// `pointer` is NULL or a store, and with a number of 0 the caller gives up its reference.
unsafe fn store(pointer: *mut c_void, number: c_long) -> Option<Arc<X509_STORE>> {
    // SAFETY: the caller's promise.
    unsafe { if number == 0 { Released::from_raw(pointer.cast()).take() } else { Ptr::from_raw(pointer.cast()).arc() } }
}

/// The commands on certificates and stores. A store that is replaced goes to `old`.
///
/// # Safety
/// `pointer` is what the manual asks for with `command`.
unsafe fn on_certificates(
    settings: &mut Settings,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
    old: &mut Option<Arc<X509_STORE>>,
) -> Result<c_long, Fault> {
    // SAFETY: the caller's promise. With a number of 0, and on success, it gives up its certificates.
    unsafe {
        match command {
            SSL_CTRL_SET_VERIFY_CERT_STORE => *old = replace(&mut settings.verify_store, store(pointer, number)),
            SSL_CTRL_SET_CHAIN_CERT_STORE => *old = replace(&mut settings.chain_store, store(pointer, number)),
            SSL_CTRL_GET_VERIFY_CERT_STORE => return Ok(give(pointer, lend_arc(settings.verify_store.as_ref()))),
            SSL_CTRL_GET_CHAIN_CERT_STORE => return Ok(give(pointer, lend_arc(settings.chain_store.as_ref()))),
            SSL_CTRL_GET_CHAIN_CERTS => return Ok(give(pointer, settings.credentials.slot().issuers.lend())),
            SSL_CTRL_SELECT_CURRENT_CERT => {
                return Ok(select_certificate(settings, pointer.cast::<X509>().as_ref()).into());
            }
            SSL_CTRL_SET_CURRENT_CERT => return Ok(step_certificate(settings, number).into()),
            SSL_CTRL_CHAIN_CERT => {
                add_issuer(settings, Ptr::<X509>::from_raw(pointer.cast()).arc().need()?)?;
                drop((number == 0).then(|| Released::<X509>::from_raw(pointer.cast())));
            }
            SSL_CTRL_CHAIN if number == 0 && !pointer.is_null() => {
                let chain = pointer.cast::<Stack<X509>>();
                check_issuers(settings, &(*chain).to_arcs())?;
                let issuers = &mut settings.credentials.slot().issuers;
                if issuers.lend() != chain {
                    issuers.0 = Some(OwnedStack::adopt(Box::from_raw(chain)));
                }
            }
            SSL_CTRL_CHAIN => use_issuers(settings, pointer.cast::<Stack<X509>>().as_ref().map(Stack::to_arcs))?,
            _ => return unknown(command),
        }
    }
    Ok(1)
}

/// # Safety
/// `pointer` is what the manual asks for with `command`.
pub unsafe fn control(
    owner: &impl Owner,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> Result<c_long, Fault> {
    // A store's callbacks run after the lock is released.
    let mut old_store = None;
    let settings = &mut *owner.settings();
    let (config, io, size) = (&mut settings.config, &mut settings.io, usize::try_from(number).ok());
    match command {
        SSL_CTRL_MODE | SSL_CTRL_CLEAR_MODE => {
            io.modes.set(Modes::from_bits_truncate(number), command == SSL_CTRL_MODE);
            return Ok(io.modes.bits());
        }
        SSL_CTRL_GET_READ_AHEAD => return Ok(io.reads_ahead.into()),
        SSL_CTRL_SET_READ_AHEAD => return Ok(replace(&mut io.reads_ahead, number != 0).into()),
        SSL_CTRL_SET_MAX_SEND_FRAGMENT => match size {
            Some(size @ MIN_FRAGMENT_BYTES..=MAX_PLAINTEXT_BYTES) => io.max_fragment = size,
            _ => return Ok(0),
        },
        SSL_CTRL_GET_MAX_CERT_LIST => return Ok(config.max_chain_bytes as c_long),
        SSL_CTRL_SET_MAX_CERT_LIST => {
            return Ok(size.map_or(0, |size| replace(&mut config.max_chain_bytes, size) as c_long));
        }
        SSL_CTRL_SET_MSG_CALLBACK_ARG => settings.message_callback.1 = pointer,
        SSL_CTRL_GET_MIN_PROTO_VERSION => return Ok(config.min_version.into()),
        SSL_CTRL_GET_MAX_PROTO_VERSION => return Ok(config.max_version.into()),
        SSL_CTRL_SET_MIN_PROTO_VERSION => config.min_version = version_bound(number)?,
        SSL_CTRL_SET_MAX_PROTO_VERSION => config.max_version = version_bound(number)?,
        SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE => {
            return Ok(if settings.wants_staple { TLSEXT_STATUSTYPE_ocsp.into() } else { -1 });
        }
        SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE => {
            // As in OpenSSL, the status callback has its say under any type.
            settings.wants_staple = number != -1;
            if settings.wants_staple && number != c_long::from(TLSEXT_STATUSTYPE_ocsp) {
                return Err(unsupported(format_args!("status type {number}")));
            }
        }
        SET_CERT_FLAGS if number & SUITE_B_FLAGS != 0 => {
            config.unmet = Some("Suite B");
            return Err(unsupported("Suite B"));
        }
        SSL_CTRL_SET_DH_AUTO => config.dh_auto = number != 0,
        SSL_CTRL_SET_TMP_DH => {
            // SAFETY: this takes a group.
            let group = unsafe { pointer.cast::<DH>().as_ref() }.need()?;
            use_group(settings, lock(&group.0).as_ref().need()?)?
        }
        // SAFETY: the caller's promise.
        SSL_CTRL_SET_TMP_ECDH | SSL_CTRL_SET_GROUPS | SSL_CTRL_SET_GROUPS_LIST => unsafe {
            lists::set_groups(&mut config.groups, command, number, pointer)?
        },
        // SAFETY: as above.
        SSL_CTRL_SET_SIGALGS | SSL_CTRL_SET_SIGALGS_LIST => unsafe {
            lists::set_schemes(&mut config.schemes, command, number, pointer)?
        },
        // SAFETY: as above.
        SSL_CTRL_SET_CLIENT_SIGALGS | SSL_CTRL_SET_CLIENT_SIGALGS_LIST => unsafe {
            lists::set_schemes(&mut config.client_schemes, command, number, pointer)?
        },
        // SAFETY: the caller's promise.
        _ => return unsafe { on_certificates(settings, command, number, pointer, &mut old_store) },
    }
    Ok(1)
}

/// # Safety
/// `callback` has the type that goes with `command`.
pub unsafe fn set_callback(owner: &impl Owner, command: c_int, callback: AnyCallback) -> Result<c_long, Fault> {
    let mut settings = owner.settings();
    // SAFETY: the caller's promise.
    unsafe {
        match command {
            SSL_CTRL_SET_TMP_DH_CB => settings.dh_callback = transmute::<AnyCallback, DhCallback>(callback),
            SSL_CTRL_SET_MSG_CALLBACK => {
                settings.message_callback.0 = transmute::<AnyCallback, MessageCallback>(callback)
            }
            _ => return unknown(command),
        }
    }
    Ok(1)
}
