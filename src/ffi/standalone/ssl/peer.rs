//! What a handshake has shown: the peer's certificates, the verify result, the version and the SNI name.

use super::connection::{State, state};
use super::prelude::*;
use crate::tls::application::Chain;
use crate::tls::suite::Version;

/// As in OpenSSL, a server's chain lacks the client's own certificate. One that C may hold is not replaced.
pub fn show_chain(state: &mut State, chain: &Chain) {
    if !chain.is_empty() {
        let shown = chain.iter().skip(state.is_server.into()).cloned();
        state.progress.peer_chain.get_or_insert_with(|| OwnedStack::new(shown));
    }
}

/// The SNI name that a client sends, or that a server has received.
pub fn server_name(state: &State) -> Option<&CStr> {
    if state.is_server && state.has_role { &state.progress.client_server_name } else { &state.server_name }.as_deref()
}

pub extern "C-unwind" fn SSL_get0_peer_certificate(ssl: Option<&SSL>) -> *mut X509 {
    state(ssl, |state| lend_arc(state.progress.peer.as_ref()))
}

pub extern "C-unwind" fn SSL_get1_peer_certificate(ssl: Option<&SSL>) -> *mut X509 {
    state(ssl, |state| state.progress.peer.clone().map_or(null_mut(), hand_over))
}

pub extern "C-unwind" fn SSL_get_peer_cert_chain(ssl: Option<&SSL>) -> *mut Stack<X509> {
    state(ssl, |state| state.progress.peer_chain.as_ref().map_or(null_mut(), OwnedStack::lend))
}

pub extern "C-unwind" fn SSL_get0_verified_chain(ssl: Option<&SSL>) -> *mut Stack<X509> {
    state(ssl, |state| state.progress.verified_chain.as_ref().map_or(null_mut(), OwnedStack::lend))
}

pub extern "C-unwind" fn SSL_get_verify_result(ssl: Option<&SSL>) -> c_long {
    ssl.map_or(crate::verify::VerifyError::INVALID_CALL.0.into(), |ssl| ssl.state().progress.verify_result)
}

pub extern "C-unwind" fn SSL_set_verify_result(ssl: Ptr<SSL>, result: c_long) {
    state(ssl.get(), |state| state.progress.verify_result = result);
}

/// The highest version until one is agreed.
pub extern "C-unwind" fn SSL_version(ssl: Option<&SSL>) -> c_int {
    state(ssl, |state| state.progress.suite.map_or(Version::Tls13, |suite| suite.version()) as c_int)
}

pub extern "C-unwind" fn SSL_get_version(ssl: Option<&SSL>) -> *const c_char {
    match SSL_version(ssl) {
        TLS1_2_VERSION => c"TLSv1.2",
        TLS1_3_VERSION => c"TLSv1.3",
        _ => c"unknown",
    }
    .as_ptr()
}

pub extern "C-unwind" fn SSL_get_servername(ssl: Option<&SSL>, kind: c_int) -> *const c_char {
    state(ssl, |state| server_name(state).filter(|_| kind == TLSEXT_NAMETYPE_host_name).map_or(null(), CStr::as_ptr))
}

pub extern "C-unwind" fn SSL_get_servername_type(ssl: Option<&SSL>) -> c_int {
    if SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name).is_null() { -1 } else { TLSEXT_NAMETYPE_host_name }
}
