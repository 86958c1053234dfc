//! `SSL`: its lifetime, its role and its context.

use super::held::Bios;
use super::objects::{Shown, State};
use super::prelude::*;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_DATA, CRYPTO_EX_INDEX_SSL};
use crate::ffi::standalone::x509::param::X509_VERIFY_PARAM;
use crate::tls::Connection;
use crate::tls::connection::status::Role;

fn clear(ssl: &SSL) {
    ssl.connection.clear();
    ssl.param.edit(|fields| fields.peername = None);
    let mut state = ssl.state();
    // As in OpenSSL, a refusal stands until another chain is judged.
    let kept = Shown { verify_result: state.shown.verify_result, ..Shown::default() };
    let shown = std::mem::replace(&mut state.shown, kept);
    // Its callbacks run after the lock is released.
    drop(state);
    drop(shown);
}

fn set_role(ssl: Ptr<SSL>, is_server: bool) {
    guard((), || ssl.need().map(clear));
    status(ssl.get(), |status| (status.role.is_server, status.role.is_chosen) = (is_server, true));
}

pub extern "C-unwind" fn SSL_new(context: Ptr<SSL_CTX>) -> *mut SSL {
    guard(null_mut(), || {
        let context = context.arc().ok_or(SSL_R_NULL_SSL_CTX)?;
        crate::ffi::borrowers::check().map_err(|reason| common(ERR_R_UNSUPPORTED).with(reason))?;
        let settings = Settings { info_callback: None, has_own_suites: false, ..context.settings().clone() };
        let param = X509_VERIFY_PARAM::default();
        param.edit(|fields| fields.params.inherit(&context.param().params()));
        let SSL_METHOD { can_connect, can_accept, .. } = context.method;
        let state = State {
            context: context.clone(),
            bios: Bios::default(),
            server_name: None,
            staple: None,
            session: None,
            shown: Shown::default(),
        };
        let ssl = Arc::new(SSL {
            first_context: context,
            connection: Connection::new(Role { is_server: can_accept, is_chosen: false, can_connect, can_accept }),
            settings: settings.into(),
            state: state.into(),
            param,
            ex_data: CRYPTO_EX_DATA::default(),
        });
        ssl.ex_data.announce(CRYPTO_EX_INDEX_SSL, &*ssl);
        Ok(hand_over(ssl))
    })
}

pub extern "C-unwind" fn SSL_up_ref(ssl: Ptr<SSL>) -> c_int {
    ssl.up_ref()
}

pub extern "C-unwind" fn SSL_free(ssl: Released<SSL>) {
    drop(ssl);
}

/// The settings, the role, the BIOs, the session and the verify result stay.
pub extern "C-unwind" fn SSL_clear(ssl: Ptr<SSL>) -> c_int {
    guard(0, || ssl.need().map(clear).map(|()| 1))
}

pub extern "C-unwind" fn SSL_set_connect_state(ssl: Ptr<SSL>) {
    set_role(ssl, false);
}

pub extern "C-unwind" fn SSL_set_accept_state(ssl: Ptr<SSL>) {
    set_role(ssl, true);
}

pub extern "C-unwind" fn SSL_is_server(ssl: Option<&SSL>) -> c_int {
    ssl.is_some_and(SSL::is_server).into()
}

pub extern "C-unwind" fn SSL_get_SSL_CTX(ssl: Option<&SSL>) -> *mut SSL_CTX {
    state(ssl, |state| lend_arc(Some(&state.context)))
}

/// Takes what OpenSSL keeps beside the certificates, and gives back what that replaces.
fn take_credentials(ours: &mut Settings, mut theirs: Settings, old_session_context: &[u8]) -> Settings {
    use std::mem::swap;
    swap(&mut ours.credentials, &mut theirs.credentials);
    swap(&mut ours.verify_store, &mut theirs.verify_store);
    swap(&mut ours.chain_store, &mut theirs.chain_store);
    swap(&mut ours.config.dh_group, &mut theirs.config.dh_group);
    swap(&mut ours.config.schemes, &mut theirs.config.schemes);
    swap(&mut ours.config.client_schemes, &mut theirs.config.client_schemes);
    (ours.certificate_callback, ours.dh_callback) = (theirs.certificate_callback, theirs.dh_callback);
    (ours.config.dh_auto, ours.config.security_level) = (theirs.config.dh_auto, theirs.config.security_level);
    ours.config.unmet = ours.config.unmet.or(theirs.config.unmet);
    if ours.config.session_context == old_session_context {
        swap(&mut ours.config.session_context, &mut theirs.config.session_context);
    }
    theirs
}

/// As in OpenSSL, this brings the context's credentials, store, cipher list and callbacks, and not its verify mode.
pub extern "C-unwind" fn SSL_set_SSL_CTX(ssl: Ptr<SSL>, context: Ptr<SSL_CTX>) -> *mut SSL_CTX {
    guard(null_mut(), || {
        let ssl = ssl.need()?;
        let (old, new) = (ssl.context(), context.arc().unwrap_or_else(|| ssl.first_context.clone()));
        if !Arc::ptr_eq(&old, &new) {
            let old_session_context = old.settings().config.session_context.clone();
            let theirs = new.settings().clone();
            let replaced = take_credentials(&mut ssl.settings(), theirs, &old_session_context);
            drop(replaced);
        }
        ssl.state().context = new.clone();
        Ok(lend_arc(Some(&new)))
    })
}

pub extern "C-unwind" fn SSL_set_ex_data(ssl: Ptr<SSL>, index: c_int, value: *mut c_void) -> c_int {
    ssl.get().map_or(0, |ssl| ssl.ex_data.set(index, value))
}

pub extern "C-unwind" fn SSL_get_ex_data(ssl: Option<&SSL>, index: c_int) -> *mut c_void {
    ssl.map_or(null_mut(), |ssl| ssl.ex_data.get(index))
}
