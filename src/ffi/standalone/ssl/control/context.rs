//! The commands of a context.

#![expect(unsafe_code)]

use std::mem::{replace, transmute};

use super::super::chain_building;
use super::super::objects::{PlainCallback, Resources, TicketCallback};
use super::super::prelude::*;
use super::shared::{AnyCallback, control, give, set_callback};
use crate::tls::session::ticket::KEYS_BYTES;

/// `None` for a command that reads no number about sessions.
fn session_figure(resources: &Resources, command: c_int) -> Option<c_long> {
    let counts = &resources.statistics;
    Some(match command {
        SSL_CTRL_GET_SESS_CACHE_MODE => resources.cache_mode,
        SSL_CTRL_GET_SESS_CACHE_SIZE => resources.cache_size as c_long,
        SSL_CTRL_SESS_NUMBER => resources.cache.count() as c_long,
        SSL_CTRL_SESS_CONNECT => counts.connects,
        SSL_CTRL_SESS_CONNECT_GOOD => counts.good_connects,
        SSL_CTRL_SESS_ACCEPT => counts.accepts,
        SSL_CTRL_SESS_ACCEPT_GOOD => counts.good_accepts,
        SSL_CTRL_SESS_CONNECT_RENEGOTIATE | SSL_CTRL_SESS_ACCEPT_RENEGOTIATE => 0,
        SSL_CTRL_SESS_HIT => counts.hits,
        SSL_CTRL_SESS_CB_HIT => counts.callback_hits,
        SSL_CTRL_SESS_MISSES => counts.misses,
        SSL_CTRL_SESS_TIMEOUTS => counts.timeouts,
        SSL_CTRL_SESS_CACHE_FULL => counts.evictions,
        _ => return None,
    })
}

pub unsafe extern "C-unwind" fn SSL_CTX_ctrl(
    context: Ptr<SSL_CTX>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    // SAFETY: the caller passes what the manual asks for with the command, and gives up an extra certificate.
    guard(0, || unsafe {
        let context = context.need()?;
        if command == SSL_CTRL_BUILD_CERT_CHAIN {
            return chain_building::build(context, context, number);
        }
        let mut resources = context.resources();
        if let Some(figure) = session_figure(&resources, command) {
            return Ok(figure);
        }
        match command {
            SSL_CTRL_SET_SESS_CACHE_MODE => return Ok(replace(&mut resources.cache_mode, number)),
            SSL_CTRL_SET_SESS_CACHE_SIZE => {
                return Ok(number.try_into().map_or(0, |size| replace(&mut resources.cache_size, size) as c_long));
            }
            SSL_CTRL_GET_TLSEXT_TICKET_KEYS | SSL_CTRL_SET_TLSEXT_TICKET_KEYS => {
                let keys = pointer.cast::<[u8; KEYS_BYTES]>();
                match command {
                    _ if keys.is_null() => return Ok(KEYS_BYTES as c_long),
                    _ if number != KEYS_BYTES as c_long => return Err(SSL_R_INVALID_TICKET_KEYS_LENGTH.into()),
                    SSL_CTRL_GET_TLSEXT_TICKET_KEYS => keys.write(*resources.ticket_keys.0),
                    _ => *resources.ticket_keys.0 = keys.read(),
                }
            }
            SSL_CTRL_SET_TLSEXT_SERVERNAME_ARG => resources.callbacks.server_name.1 = pointer,
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB_ARG => resources.callbacks.status.1 = pointer,
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB_ARG => return Ok(give(pointer, resources.callbacks.status.1)),
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_CB => return Ok(give(pointer, resources.callbacks.status.0)),
            SSL_CTRL_EXTRA_CHAIN_CERT => resources.extra_chain.push(Released::from_raw(pointer.cast()).take().need()?),
            SSL_CTRL_CLEAR_EXTRA_CHAIN_CERTS => resources.extra_chain.0 = None,
            SSL_CTRL_GET_EXTRA_CHAIN_CERTS if number != 0 || resources.extra_chain.0.is_some() => {
                return Ok(give(pointer, resources.extra_chain.lend()));
            }
            _ => {
                drop(resources);
                // With no extra chain, the current certificate's stands in.
                let command =
                    if command == SSL_CTRL_GET_EXTRA_CHAIN_CERTS { SSL_CTRL_GET_CHAIN_CERTS } else { command };
                return control(context, command, number, pointer);
            }
        }
        Ok(1)
    })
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
                context.resources().callbacks.server_name.0 = transmute::<AnyCallback, SSL_client_hello_cb_fn>(callback)
            }
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_CB => {
                context.resources().callbacks.status.0 = transmute::<AnyCallback, PlainCallback>(callback)
            }
            SSL_CTRL_SET_TLSEXT_TICKET_KEY_CB => {
                context.resources().callbacks.ticket_hmac = transmute::<AnyCallback, TicketCallback>(callback)
            }
            _ => return set_callback(context, command, callback),
        }
        Ok(1)
    })
}
