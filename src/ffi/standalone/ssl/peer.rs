//! What a handshake has shown of the peer: its certificates, the verify result and the SNI name.

use super::prelude::*;
use crate::tls::credential::Chain;
use crate::tls::session::Peer;

/// As in OpenSSL, a server's chain lacks the client's own certificate. One that C may hold is not replaced.
pub fn show_chain(ssl: &SSL, chain: &Chain) {
    if !chain.is_empty() {
        let shown = chain.iter().skip(ssl.is_server().into()).cloned();
        ssl.state().shown.peer_chain.get_or_insert_with(|| OwnedStack::new(shown));
    }
}

/// Shows a peer that is accepted.
pub fn show(ssl: &SSL, peer: &Peer) {
    show_chain(ssl, &peer.chain);
    let shown = &mut ssl.state().shown;
    (shown.peer, shown.verify_result) = (peer.chain.first().cloned(), peer.result.into());
}

/// Reads the SNI name that a client sends, or that a server has received.
pub fn with_server_name<T>(ssl: &SSL, read: impl Fn(&CStr) -> T) -> Option<T> {
    let received = ssl.connection.status(|status| {
        let name = status.offer.as_ref().and_then(|offer| offer.server_name.as_deref());
        (status.role.is_server && status.role.is_chosen).then(|| name.map(&read))
    });
    received.unwrap_or_else(|| ssl.state().server_name.as_deref().map(read))
}

pub extern "C-unwind" fn SSL_get0_peer_certificate(ssl: Option<&SSL>) -> *mut X509 {
    state(ssl, |state| lend_arc(state.shown.peer.as_ref()))
}

pub extern "C-unwind" fn SSL_get1_peer_certificate(ssl: Option<&SSL>) -> *mut X509 {
    state(ssl, |state| state.shown.peer.clone().map_or(null_mut(), hand_over))
}

pub extern "C-unwind" fn SSL_get_peer_cert_chain(ssl: Option<&SSL>) -> *mut Stack<X509> {
    state(ssl, |state| state.shown.peer_chain.as_ref().map_or(null_mut(), OwnedStack::lend))
}

pub extern "C-unwind" fn SSL_get0_verified_chain(ssl: Option<&SSL>) -> *mut Stack<X509> {
    state(ssl, |state| state.shown.verified_chain.as_ref().map_or(null_mut(), OwnedStack::lend))
}

pub extern "C-unwind" fn SSL_get_verify_result(ssl: Option<&SSL>) -> c_long {
    ssl.map_or(crate::verify::VerifyError::INVALID_CALL.0.into(), |ssl| ssl.state().shown.verify_result)
}

pub extern "C-unwind" fn SSL_set_verify_result(ssl: Ptr<SSL>, result: c_long) {
    state(ssl.get(), |state| state.shown.verify_result = result);
}

pub extern "C-unwind" fn SSL_get_servername(ssl: Option<&SSL>, kind: c_int) -> *const c_char {
    ssl.filter(|_| kind == TLSEXT_NAMETYPE_host_name)
        .and_then(|ssl| with_server_name(ssl, CStr::as_ptr))
        .unwrap_or(null())
}

pub extern "C-unwind" fn SSL_get_servername_type(ssl: Option<&SSL>) -> c_int {
    if SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name).is_null() { -1 } else { TLSEXT_NAMETYPE_host_name }
}
