//! The verify mode and callbacks, and the verification of a peer's chain.

#![expect(unsafe_code)]

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex};

use aws_lc_rs::digest::{SHA256, SHA256_OUTPUT_LEN, digest};

use super::objects::SSL_verify_cb;
use super::prelude::*;
use super::settings::param;
use super::transport::SSL_get_fd;
use super::{peer, store_context, trust};
use crate::cert::key::PublicKey;
use crate::ffi::environment::{crls, settings};
use crate::ffi::loader;
use crate::ffi::socket::peer_address;
use crate::ffi::standalone::crypto::error_queue::ERR_clear_error;
use crate::ffi::standalone::crypto::ex_data::{CRYPTO_EX_INDEX_X509_STORE_CTX, new_index};
use crate::ffi::standalone::x509::context::*;
use crate::ffi::standalone::x509::param::{X509_VERIFY_PARAM_get_depth, X509_VERIFY_PARAM_set_depth};
use crate::ffi::standalone::x509::param_identity::X509_VERIFY_PARAM_move_peername;
use crate::ffi::standalone::x509::usage::X509_get_key_usage;
use crate::ffi::standalone::x509::verify::X509_verify_cert;
use crate::identity::Policy;
use crate::identity::log::Mode;
use crate::identity::settings::ClientHints;
use crate::tls::config::VerifyMode;
use crate::tls::credential::Chain;
use crate::tls::session::{Peer, Scrutiny};
use crate::tls::suite::Exchange;
use crate::tls::{Failure, Misuse, Pause, Stop};
use crate::verify::VerifyError;

const DIGITAL_SIGNATURE: u32 = 0x80;

/// The address costs a system call, so it is there only if `X509CHECK_REQUIRE_NAME` may use it.
fn hints(ssl: &SSL) -> ClientHints {
    let server_name = peer::with_server_name(ssl, |name| name.to_bytes().to_vec());
    let needs_address = settings().require_name && server_name.is_none() && !ssl.is_server();
    ClientHints { server_name, peer_address: needs_address.then(|| peer_address(SSL_get_fd(Some(ssl)))).flatten() }
}

/// The mode as far as it decides anything. To a client, any flag means "verify".
fn effective_mode(ssl: &SSL) -> VerifyMode {
    let mode = ssl.settings().config.verify_mode;
    match ssl.is_server() {
        true if mode.contains(VerifyMode::PEER) => mode & VerifyMode::all(),
        false if !mode.is_empty() => VerifyMode::PEER,
        _ => VerifyMode::empty(),
    }
}

/// Names a function by its file and its place in that, which are the same in every process that shares a session.
fn function_identity(address: usize) -> [u8; SHA256_OUTPUT_LEN] {
    /// Only code that is made at run time has more callbacks than this.
    const MAX_KNOWN: usize = 64;
    static KNOWN: Mutex<BTreeMap<usize, [u8; SHA256_OUTPUT_LEN]>> = Mutex::new(BTreeMap::new());
    if let Some(identity) = lock(&KNOWN).get(&address) {
        return *identity;
    }
    let objects = loader::objects();
    let object = loader::containing(&objects, address);
    let (path, start) = object.map_or((&b"?"[..], 0), |object| (object.path.as_bytes(), object.addresses.start));
    let mut identity = [0; SHA256_OUTPUT_LEN];
    identity.copy_from_slice(digest(&SHA256, &[&((address - start) as u64).to_be_bytes(), path].concat()).as_ref());
    let mut known = lock(&KNOWN);
    if known.len() < MAX_KNOWN {
        known.insert(address, identity);
    }
    identity
}

pub fn scrutiny(ssl: &SSL) -> Scrutiny {
    let store = trust::store_for_peers(ssl);
    let mut params = store.as_ref().map(|store| store.param.params()).unwrap_or_default();
    params.auth_level = ssl.settings().config.security_level;
    ssl.param().read(|fields| params.copy_from(&fields.params));
    let mut hints = hints(ssl);
    hints.peer_address.take_if(|_| !params.identities.is_empty());
    // A peer that one callback let through must not get past another, or past none.
    let chain_callback = ssl.callbacks().chain.0;
    let is_client = !ssl.is_server();
    let (callback, checks_staple, session_context) = get(Some(ssl), |settings| {
        (settings.verify_callback, is_client && settings.wants_staple, settings.config.session_context.clone())
    });
    let callback = callback.or(store.and_then(|store| store.callback()));
    let addresses = [callback.map(|callback| callback as usize), chain_callback.map(|callback| callback as usize)];
    let mut context = addresses.map(|address| address.map_or_else(Default::default, function_identity)).concat();
    if let Some(callback) = ssl.callbacks().status.0.filter(|_| checks_staple) {
        context.extend(function_identity(callback as usize));
    }
    context.extend([u8::from(checks_staple)].iter().chain(&session_context));
    let mode = effective_mode(ssl);
    if is_client || !mode.is_empty() {
        context.extend(crls::edition(Mode::Standalone).unwrap_or_default());
    }
    // Resuming checks no name, and the process that made the session may have had a laxer policy.
    if !params.identities.is_empty() && settings().policy != Policy::Compat && !settings().audit {
        context.extend(settings().policy.name().bytes());
    }
    Scrutiny::new(mode, &params, &hints, &context)
}

pub fn note_if_unverified(ssl: &SSL) {
    if settings().require_name && effective_mode(ssl).is_empty() {
        settings().note_unverified(Mode::Standalone, &hints(ssl));
    }
}

struct Verdict {
    result: c_int,
    error: c_int,
    rests_on_store: bool,
}

/// Runs the application's verifier or ours.
fn run(ssl: &SSL, chain: &Chain, serial: u64) -> Option<Verdict> {
    store_context::for_peer(ssl, chain, |context, handle| {
        context.callback.set(ssl.settings().verify_callback.or(context.callback.get()));
        context.client.replace((!ssl.is_server()).then(|| hints(ssl)));
        X509_STORE_CTX_set_ex_data(handle, SSL_get_ex_data_X509_STORE_CTX_idx(), lend(ssl).cast());

        let (verifier, argument) = ssl.callbacks().chain;
        // SAFETY: the application set this callback and its argument.
        let result =
            verifier.map_or_else(|| X509_verify_cert(handle), |verifier| unsafe { verifier(handle.raw(), argument) });

        // A connection that was cleared meanwhile must show nothing of this peer.
        (ssl.connection.serial() == serial).then_some(())?;
        context.with_param(|from| X509_VERIFY_PARAM_move_peername(param(Some(ssl)), from));
        let progress = context.progress.borrow();
        ssl.state().shown.verified_chain = progress.chain.as_ref().map(|chain| OwnedStack::new(chain.to_arcs()));
        // A callback can clear an error, and the application's verifier may go by other anchors or by none.
        let is_flawless = progress.error == 0 && progress.refused.is_none();
        let rests_on_store = is_flawless && (verifier.is_none() || store_context::is_trusted(ssl, chain));
        Some(Verdict { result, error: progress.error, rests_on_store })
    })
}

/// TLS 1.2's ECDSA suites want a key that may sign (RFC 8422, 5.3), whatever the verify mode.
fn may_sign(ssl: &SSL, leaf: &Arc<X509>) -> bool {
    let suite = ssl.connection.status(|status| status.agreed.suite.filter(|_| !status.role.is_server));
    let applies = suite.is_some_and(|suite| suite.exchange == Exchange::EcdheEcdsa);
    // SAFETY: the certificate is live.
    let usage = || X509_get_key_usage(unsafe { Ptr::from_raw(lend_arc(Some(leaf))) });
    !applies || !matches!(leaf.public_key(), Some(PublicKey::Ec { .. })) || usage() & DIGITAL_SIGNATURE != 0
}

pub fn judge(ssl: &SSL, chain: &Chain) -> Result<Peer, Stop> {
    let is_server = ssl.is_server();
    if !is_server {
        peer::show_chain(ssl, chain);
    }
    let mut scrutiny = scrutiny(ssl);
    let serial = ssl.connection.serial();
    ssl.connection.status(|status| status.retries_verdict = false);
    let outcome = run(ssl, chain, serial);
    if ssl.connection.serial() != serial {
        return Err(Misuse::Cleared.into());
    }
    let Some(Verdict { result, error, rests_on_store }) = outcome else {
        ssl.state().shown.verify_result = VerifyError::UNSPECIFIED.0.into();
        return Err(Failure::Unverified(VerifyError::UNSPECIFIED).into());
    };
    ssl.state().shown.verify_result = error.into();
    // A callback may have changed the mode.
    let mode = effective_mode(ssl);
    scrutiny.mode &= mode;
    let wants_retry = ssl.connection.status(|status| {
        status.want = None;
        status.retries_verdict
    });
    if result <= 0 && (is_server || !mode.is_empty()) {
        return Err(Failure::Unverified(VerifyError(error)).into());
    } else if wants_retry && is_server {
        return Err(Failure::Internal("only a client can retry verification".into()).into());
    } else if wants_retry && result > 0 {
        return Err(Stop::Paused(Pause::Verdict));
    } else if !chain.first().is_some_and(|leaf| may_sign(ssl, leaf)) {
        return Err(Failure::KeyNotForSigning.into());
    }
    ERR_clear_error();
    let peer = Peer { chain: chain.clone(), result: error, scrutiny, rests_on_store };
    peer::show(ssl, &peer);
    Ok(peer)
}

pub extern "C-unwind" fn SSL_get_ex_data_X509_STORE_CTX_idx() -> c_int {
    static INDEX: LazyLock<c_int> =
        LazyLock::new(|| new_index(CRYPTO_EX_INDEX_X509_STORE_CTX, 0, null_mut(), None, None));
    *INDEX
}

pub extern "C-unwind" fn SSL_CTX_set_verify(context: Ptr<SSL_CTX>, mode: c_int, callback: SSL_verify_cb) {
    set(context, |settings| {
        settings.config.verify_mode = VerifyMode::from_bits_retain(mode);
        settings.verify_callback = callback;
    });
}

/// NULL keeps the callback.
pub extern "C-unwind" fn SSL_set_verify(ssl: Ptr<SSL>, mode: c_int, callback: SSL_verify_cb) {
    set(ssl, |settings| {
        settings.config.verify_mode = VerifyMode::from_bits_retain(mode);
        settings.verify_callback = callback.or(settings.verify_callback);
    });
}

pub extern "C-unwind" fn SSL_CTX_get_verify_mode(context: Option<&SSL_CTX>) -> c_int {
    get(context, |settings| settings.config.verify_mode.bits())
}

pub extern "C-unwind" fn SSL_get_verify_mode(ssl: Option<&SSL>) -> c_int {
    get(ssl, |settings| settings.config.verify_mode.bits())
}

pub extern "C-unwind" fn SSL_CTX_get_verify_callback(context: Option<&SSL_CTX>) -> SSL_verify_cb {
    get(context, |settings| settings.verify_callback)
}

pub extern "C-unwind" fn SSL_get_verify_callback(ssl: Option<&SSL>) -> SSL_verify_cb {
    get(ssl, |settings| settings.verify_callback)
}

pub extern "C-unwind" fn SSL_CTX_set_verify_depth(context: Ptr<SSL_CTX>, depth: c_int) {
    X509_VERIFY_PARAM_set_depth(param(context.get()), depth);
}

pub extern "C-unwind" fn SSL_set_verify_depth(ssl: Ptr<SSL>, depth: c_int) {
    X509_VERIFY_PARAM_set_depth(param(ssl.get()), depth);
}

pub extern "C-unwind" fn SSL_CTX_get_verify_depth(context: Option<&SSL_CTX>) -> c_int {
    X509_VERIFY_PARAM_get_depth(param(context).get())
}

pub extern "C-unwind" fn SSL_get_verify_depth(ssl: Option<&SSL>) -> c_int {
    X509_VERIFY_PARAM_get_depth(param(ssl).get())
}

pub extern "C-unwind" fn SSL_CTX_set_cert_verify_callback(
    context: Ptr<SSL_CTX>,
    callback: Option<unsafe extern "C-unwind" fn(*mut X509_STORE_CTX, *mut c_void) -> c_int>,
    argument: *mut c_void,
) {
    context.get().inspect(|context| context.resources().callbacks.chain = (callback, argument));
}

/// Always fails. A server with `SSL_VERIFY_POST_HANDSHAKE` asks during the handshake instead.
pub extern "C-unwind" fn SSL_verify_client_post_handshake(_ssl: Ptr<SSL>) -> c_int {
    guard(0, || Err(unsupported("post-handshake authentication")))
}

/// It only permits something: the extension is never offered, so no server asks.
pub extern "C-unwind" fn SSL_CTX_set_post_handshake_auth(_context: Ptr<SSL_CTX>, _enable: c_int) {}

/// It only permits something: the extension is never offered, so no server asks.
pub extern "C-unwind" fn SSL_set_post_handshake_auth(_ssl: Ptr<SSL>, _enable: c_int) {}
