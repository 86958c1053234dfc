//! The commands of a connection.

#![expect(unsafe_code)]

use super::super::agreed::{group_nid, hash_nid};
use super::super::chain_building;
use super::super::held::Staple;
use super::super::key::EVP_PKEY;
use super::super::prelude::*;
use super::shared::{control, give, set_callback};
use crate::tls::Pause;
use crate::tls::connection::stage::Stage;
use crate::tls::connection::status::{Status, Want};
use crate::tls::peer_key::PeerKey;
use crate::tls::scheme::Scheme;

/// What the handshake has shown; `None` for any other command.
///
/// # Safety
/// `pointer` is what the manual asks for with `command`.
unsafe fn ask(status: &mut Status, command: c_int, pointer: *mut c_void) -> Option<c_long> {
    let (agreed, offer) = (&status.agreed, status.offer.as_ref());
    // SAFETY: the commands for signatures take a place for an int.
    let give_hash = |scheme: Option<&Scheme>| scheme.map_or(0, |scheme| unsafe { give(pointer, hash_nid(scheme)) });
    Some(match command {
        SSL_CTRL_GET_NUM_RENEGOTIATIONS | SSL_CTRL_CLEAR_NUM_RENEGOTIATIONS | SSL_CTRL_GET_TOTAL_RENEGOTIATIONS => 0,
        SSL_CTRL_GET_RI_SUPPORT => agreed.has_secure_renegotiation.into(),
        SSL_CTRL_GET_EXTMS_SUPPORT if status.stage != Stage::Established => -1,
        SSL_CTRL_GET_EXTMS_SUPPORT => agreed.has_extended_master_secret.into(),
        SSL_CTRL_GET_NEGOTIATED_GROUP => agreed.group.map_or(0, |group| group_nid(group as u16)).into(),
        SSL_CTRL_GET_PEER_TMP_KEY => {
            let key = match agreed.peer_key.as_ref().filter(|_| !pointer.is_null())? {
                PeerKey::Curve(_, key_info) => EVP_PKEY::Public(key_info[..].into()),
                PeerKey::Dh(group) => EVP_PKEY::Dh(group.clone(), Default::default()),
            };
            // SAFETY: this takes a place for a key.
            unsafe { give(pointer, hand_over(key)) }
        }
        SSL_CTRL_GET_SIGNATURE_NID => give_hash(agreed.own_scheme),
        SSL_CTRL_GET_PEER_SIGNATURE_NID => give_hash(agreed.peer_scheme),
        SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE if offer?.wants_staple => TLSEXT_STATUSTYPE_ocsp.into(),
        SSL_CTRL_GET_TLSEXT_STATUS_REQ_TYPE => -1,
        SSL_CTRL_GET_RAW_CIPHERLIST if pointer.is_null() => size_of::<u16>() as c_long,
        SSL_CTRL_GET_RAW_CIPHERLIST => {
            // SAFETY: this takes a place for a pointer.
            unsafe { give(pointer, offer?.encoded_suites.as_ptr()) };
            offer?.encoded_suites.len() as c_long
        }
        SSL_CTRL_GET_GROUPS => {
            for (index, number) in offer?.groups.iter().enumerate().filter(|_| !pointer.is_null()) {
                // SAFETY: this takes NULL, or room for as many ints as it then gives.
                unsafe { pointer.cast::<c_int>().add(index).write(group_nid(*number)) };
            }
            offer?.groups.len() as c_long
        }
        _ => return None,
    })
}

pub unsafe extern "C-unwind" fn SSL_ctrl(
    ssl: Ptr<SSL>,
    command: c_int,
    number: c_long,
    pointer: *mut c_void,
) -> c_long {
    // SAFETY: the caller passes what the manual asks for with the command, and gives up an OCSP response.
    guard(0, || unsafe {
        let ssl = ssl.need()?;
        if let Some(answer) = ssl.connection.status(|status| ask(status, command, pointer)) {
            return Ok(answer);
        }
        match command {
            SSL_CTRL_SET_RETRY_VERIFY => ssl
                .connection
                .status(|status| (status.want, status.retries_verdict) = (Some(Want::Answer(Pause::Verdict)), true)),
            SSL_CTRL_SET_TLSEXT_HOSTNAME if number != c_long::from(TLSEXT_NAMETYPE_host_name) => {
                return Err(SSL_R_SSL3_EXT_INVALID_SERVERNAME_TYPE.into());
            }
            SSL_CTRL_SET_TLSEXT_HOSTNAME => match counted_text(pointer, 0) {
                Some(name) if name.is_empty() || name.len() > TLSEXT_MAXLEN_host_name as usize => {
                    ssl.state().server_name = None;
                    return Err(SSL_R_SSL3_EXT_INVALID_SERVERNAME.into());
                }
                name => ssl.state().server_name = name.and_then(|name| CString::new(name).ok()),
            },
            SSL_CTRL_GET_TLSEXT_STATUS_REQ_OCSP_RESP => {
                let (data, length) =
                    ssl.state().staple.as_ref().map_or((null_mut(), 0), |found| (found.data, found.length));
                give(pointer, data);
                return Ok(if length > 0 { length } else { -1 });
            }
            SSL_CTRL_SET_TLSEXT_STATUS_REQ_OCSP_RESP => ssl.state().staple = Staple::adopt(pointer.cast(), number),
            SSL_CTRL_BUILD_CERT_CHAIN => return chain_building::build(ssl, &ssl.context(), number),
            // A server's current certificate is already the one that it chose.
            SSL_CTRL_SET_CURRENT_CERT if number == SSL_CERT_SET_SERVER => {
                return Ok(ssl
                    .connection
                    .status(|status| status.role.is_server && status.agreed.suite.is_some())
                    .into());
            }
            _ => return control(ssl, command, number, pointer),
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
    guard(0, || unsafe { set_callback(ssl.need()?, command, callback) })
}
