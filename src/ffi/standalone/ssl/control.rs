//! `SSL_ctrl` and `SSL_CTX_ctrl`, which OpenSSL's macros expand to. An unknown command fails.

use std::mem::{replace, transmute};

use super::context::ServerNameCallback;
use super::credentials::use_issuers;
use super::dh::{DH, DhCallback, use_group};
use super::prelude::*;
use super::settings::Settings;
use super::staple::{Staple, StatusCallback};
use crate::tls::config::Group;

/// The modes that are honoured, or that only permit something.
const MODES: c_long = SSL_MODE_ENABLE_PARTIAL_WRITE
    | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER
    | SSL_MODE_AUTO_RETRY
    | SSL_MODE_NO_AUTO_CHAIN
    | SSL_MODE_RELEASE_BUFFERS
    | SSL_MODE_SEND_FALLBACK_SCSV;

type AnyCallback = Option<unsafe extern "C-unwind" fn()>;

fn unknown(command: c_int) -> Fault {
    unsupported(format_args!("control {command}"))
}

/// A bound may name a version that we lack. If it leaves none, the handshake says so.
fn version_bound(number: c_long) -> Result<u16, Fault> {
    match c_int::try_from(number) {
        Ok(0 | SSL3_VERSION..=TLS1_3_VERSION) => Ok(number as u16),
        _ => Err(SSL_R_UNSUPPORTED_PROTOCOL.with(format_args!("version {number:#x}"))),
    }
}

/// Groups that we lack are left out, so that a list still excludes what it does not name.
fn known_groups(groups: impl Iterator<Item = Option<Group>>) -> Result<Vec<Group>, Fault> {
    let mut known = Vec::new();
    for group in groups {
        known.extend(group.filter(|group| !known.contains(group)));
    }
    if known.is_empty() {
        Err(unsupported("none of the groups is X25519, P-256, P-384 or X25519MLKEM768"))
    } else {
        Ok(known)
    }
}

/// The commands that a context and a connection both take.
///
/// # Safety
/// `pointer` is what the manual asks for with `command`.
unsafe fn control(
    settings: &mut Settings,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> Result<c_long, Fault> {
    let config = &mut settings.config;
    match command {
        SSL_CTRL_MODE | SSL_CTRL_CLEAR_MODE => {
            settings.mode =
                if command == SSL_CTRL_MODE { settings.mode | number & MODES } else { settings.mode & !number };
            return Ok(settings.mode);
        }
        SSL_CTRL_GET_READ_AHEAD => return Ok(settings.read_ahead.into()),
        SSL_CTRL_SET_READ_AHEAD => return Ok(replace(&mut settings.read_ahead, number != 0).into()),
        SSL_CTRL_GET_MIN_PROTO_VERSION => return Ok(config.min_version.into()),
        SSL_CTRL_GET_MAX_PROTO_VERSION => return Ok(config.max_version.into()),
        SSL_CTRL_SET_MIN_PROTO_VERSION => config.min_version = version_bound(number)?,
        SSL_CTRL_SET_MAX_PROTO_VERSION => config.max_version = version_bound(number)?,
        SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE => {
            return Ok(if settings.wants_staple { TLSEXT_STATUSTYPE_ocsp.into() } else { -1 });
        }
        SSL_CTRL_SET_TLSEXT_STATUS_REQ_TYPE => match c_int::try_from(number) {
            Ok(kind @ (-1 | TLSEXT_STATUSTYPE_ocsp)) => settings.wants_staple = kind != -1,
            _ => return Err(unsupported(format_args!("status type {number}"))),
        },
        SSL_CTRL_SET_DH_AUTO => config.dh_auto = number != 0,
        // SAFETY: this takes a group.
        SSL_CTRL_SET_TMP_DH => use_group(settings, &unsafe { pointer.cast::<DH>().as_ref() }.need()?.0)?,
        SSL_CTRL_SET_GROUPS_LIST => {
            // SAFETY: this takes a C string.
            let list = unsafe { counted_text(pointer, 0) }.need()?;
            config.groups = known_groups(list.split(|byte| *byte == b':').map(Group::from_name))?;
        }
        SSL_CTRL_SET_GROUPS => {
            // SAFETY: this takes that many ints.
            let list = unsafe { bytes(pointer, number.saturating_mul(4)) }.need()?.as_chunks().0;
            config.groups = known_groups(list.iter().map(|nid| match c_int::from_ne_bytes(*nid) {
                NID_X9_62_prime256v1 => Some(Group::P256),
                NID_secp384r1 => Some(Group::P384),
                NID_X25519 => Some(Group::X25519),
                _ => None,
            }))?;
        }
        // SAFETY: this takes a store, and with a number of 0 the caller's reference to it.
        SSL_CTRL_SET_VERIFY_CERT_STORE => unsafe {
            let store = pointer.cast();
            settings.verify_store =
                if number == 0 { Released::from_raw(store).take() } else { Ptr::from_raw(store).arc() };
        },
        // SAFETY: this takes a certificate, and with a number of 0 and on success the caller's reference to it.
        SSL_CTRL_CHAIN_CERT => unsafe {
            use_issuers(settings, vec![Ptr::<X509>::from_raw(pointer.cast()).arc().need()?], false)?;
            drop((number == 0).then(|| Released::<X509>::from_raw(pointer.cast())));
        },
        // SAFETY: this takes a stack of certificates or NULL, which is given up in the same way.
        SSL_CTRL_CHAIN => unsafe {
            let chain = pointer.cast::<Stack<X509>>();
            use_issuers(settings, chain.as_ref().map(Stack::to_arcs).unwrap_or_default(), true)?;
            drop((number == 0 && !chain.is_null()).then(|| OwnedStack::adopt(Box::from_raw(chain))));
        },
        _ => return Err(unknown(command)),
    }
    Ok(1)
}

/// # Safety
/// `place` is NULL or a place for a `T`.
unsafe fn give<T>(place: *mut c_void, value: T) -> Result<(), Fault> {
    // SAFETY: the caller's promise.
    unsafe { place.cast::<std::mem::MaybeUninit<T>>().as_mut() }.need()?.write(value);
    Ok(())
}

pub unsafe extern "C-unwind" fn SSL_CTX_ctrl(
    context: Ptr<SSL_CTX>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    guard(0, || {
        let context = context.need()?;
        let mut resources = context.resources();
        match command {
            SSL_CTRL_GET_SESS_CACHE_MODE => return Ok(resources.cache_mode),
            SSL_CTRL_SET_SESS_CACHE_MODE => {
                resources.sessions.use_cache =
                    number & (SSL_SESS_CACHE_SERVER | SSL_SESS_CACHE_NO_INTERNAL) == SSL_SESS_CACHE_SERVER;
                return Ok(replace(&mut resources.cache_mode, number));
            }
            SSL_CTRL_GET_SESS_CACHE_SIZE => return Ok(resources.sessions.capacity() as c_long),
            SSL_CTRL_SET_SESS_CACHE_SIZE => {
                let before = resources.sessions.capacity() as c_long;
                resources.sessions.set_capacity(number.try_into().map_err(|_| common(ERR_R_PASSED_INVALID_ARGUMENT))?);
                return Ok(before);
            }
            SSL_CTRL_SET_TLSEXT_SERVERNAME_ARG => resources.callbacks.server_name.1 = pointer,
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB_ARG => resources.callbacks.status.1 = pointer,
            // SAFETY: this takes a place for the argument.
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB_ARG => unsafe { give(pointer, resources.callbacks.status.1) }?,
            // SAFETY: this takes a place for the callback.
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB => unsafe { give(pointer, resources.callbacks.status.0) }?,
            SSL_CTRL_EXTRA_CHAIN_CERT => {
                // SAFETY: this takes a certificate that the caller gives up.
                resources.extra_chain.push(unsafe { Released::from_raw(pointer.cast()) }.take().need()?)
            }
            SSL_CTRL_CLEAR_EXTRA_CHAIN_CERTS => resources.extra_chain.clear(),
            _ => {
                drop(resources);
                // SAFETY: the caller passes what the command takes.
                return unsafe { control(&mut context.settings(), command, number, pointer) };
            }
        }
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn SSL_ctrl(
    ssl: Ptr<SSL>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    guard(0, || {
        let ssl = ssl.need()?;
        let mut state = ssl.state();
        match command {
            SSL_CTRL_SET_RETRY_VERIFY => state.progress.want = Some(SSL_RETRY_VERIFY),
            SSL_CTRL_SET_TLSEXT_HOSTNAME if number != c_long::from(TLSEXT_NAMETYPE_host_name) => {
                return Err(SSL_R_SSL3_EXT_INVALID_SERVERNAME_TYPE.into());
            }
            // SAFETY: this takes NULL or a C string.
            SSL_CTRL_SET_TLSEXT_HOSTNAME => match unsafe { counted_text(pointer, 0) } {
                Some(name) if name.is_empty() || name.len() > TLSEXT_MAXLEN_host_name as usize => {
                    return Err(SSL_R_SSL3_EXT_INVALID_SERVERNAME.into());
                }
                name => state.server_name = name.and_then(|name| CString::new(name).ok()),
            },
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE if state.progress.client_suites.is_some() => {
                return Ok(if state.progress.client_wants_staple { TLSEXT_STATUSTYPE_ocsp.into() } else { -1 });
            }
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_OCSP_RESP => {
                let (data, length) =
                    state.staple.as_ref().map_or((null_mut(), 0), |staple| (staple.data, staple.length));
                // SAFETY: this takes a place for a pointer.
                unsafe { give(pointer, data) }?;
                return Ok(if length > 0 { length } else { -1 });
            }
            // SAFETY: this takes that many bytes from `OPENSSL_malloc`, which the caller gives up.
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_OCSP_RESP => state.staple = unsafe { Staple::adopt(pointer.cast(), number) },
            _ => {
                drop(state);
                // SAFETY: the caller passes what the command takes.
                return unsafe { control(&mut ssl.settings(), command, number, pointer) };
            }
        }
        Ok(1)
    })
}

/// # Safety
/// `callback` has the type that goes with `command`.
unsafe fn set_callback(settings: &mut Settings, command: c_int, callback: AnyCallback) -> Result<c_long, Fault> {
    if command != SSL_CTRL_SET_TMP_DH_CB {
        return Err(unknown(command));
    }
    // SAFETY: the caller's promise.
    settings.dh_callback = unsafe { transmute::<AnyCallback, DhCallback>(callback) };
    Ok(1)
}

pub unsafe extern "C-unwind" fn SSL_CTX_callback_ctrl(
    context: Ptr<SSL_CTX>,
    command: c_int,
    callback: Option<unsafe extern "C-unwind" fn()>,
) -> c_long {
    // SAFETY: the caller passes a callback of the type that goes with the command.
    guard(0, || unsafe {
        let context = context.need()?;
        match command {
            SSL_CTRL_SET_TLSEXT_SERVERNAME_CB => {
                context.resources().callbacks.server_name.0 = transmute::<AnyCallback, ServerNameCallback>(callback)
            }
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB => {
                context.resources().callbacks.status.0 = transmute::<AnyCallback, StatusCallback>(callback)
            }
            _ => return set_callback(&mut context.settings(), command, callback),
        }
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn SSL_callback_ctrl(
    ssl: Ptr<SSL>,
    command: c_int,
    callback: Option<unsafe extern "C-unwind" fn()>,
) -> c_long {
    // SAFETY: the caller passes a callback of the type that goes with the command.
    guard(0, || unsafe { set_callback(&mut ssl.need()?.settings(), command, callback) })
}
