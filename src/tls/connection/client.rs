//! A client's hello, and its answer to a request for a certificate.

use std::ffi::CString;
use std::net::Ipv4Addr;
use std::sync::{Arc, LazyLock};

use rustls::client::{Resumption, Tls12Resumption};
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection};

use super::call::Call;
use super::engine::Engine;
use super::questions::{Client, Dialogue, Side};
use crate::cert::time::now;
use crate::tls::config::{Config, IoSettings, Modes, Options};
use crate::tls::failure::{Failure, Stop};
use crate::tls::group::Group;
use crate::tls::hooks::HookState;
use crate::tls::hooks::ciphers::KeyLogHook;
use crate::tls::hooks::peer::ClientHooks;
use crate::tls::hooks::sessions::SessionHooks;
use crate::tls::message::CertificateRequest;
use crate::tls::record::HEADER_BYTES;
use crate::tls::suite::{Suite, Version};
use crate::tls::{choice, dh, provider};

/// rustls resumes a session only with the very verifier that made it.
static HOOKS: LazyLock<Arc<ClientHooks>> = LazyLock::new(|| Arc::new(ClientHooks));

/// rustls sends no SNI for an address (RFC 6066, 3), so one stands for "no name".
fn server_name(name: Option<&[u8]>) -> Result<ServerName<'static>, Failure> {
    let Some(name) = name else { return Ok(Ipv4Addr::UNSPECIFIED.into()) };
    ServerName::try_from(name).map(|name| name.to_owned()).map_err(|_| Failure::InvalidServerName)
}

/// rustls's settings, and the versions that they offer.
fn configure(ours: &Config, io: &IoSettings) -> Result<(ClientConfig, Vec<Version>), Failure> {
    if !ours.allows(Version::Tls12) && !ours.allows(Version::Tls13) {
        return Err(Failure::NoVersions);
    } else if ours.relies_on_psk && ours.verify_mode.is_empty() {
        return Err(Failure::NoPsk);
    } else if let Some(check) = ours.unmet {
        return Err(Failure::Lacking(check));
    } else if ours.schemes_of(true).is_empty() {
        return Err(Failure::NoSharedSignatureScheme);
    }
    let has_group = |suite: &Suite| suite.is_dhe() || ours.usable_groups().any(|group| group.works_in(suite.version()));
    let suites: Vec<_> = ours.offered_suites().filter(|suite| has_group(suite)).collect();
    let mut groups: Vec<_> = ours.usable_groups().map(Group::exchange).collect();
    if suites.iter().any(|suite| suite.is_dhe()) {
        groups.extend(dh::well_known(ours.security_bits()));
    }
    let mut versions = vec![Version::Tls13, Version::Tls12];
    versions.retain(|version| suites.iter().any(|suite| suite.version() == *version));

    let mut config = ClientConfig::builder_with_provider(provider::with(&suites, groups))
        .with_protocol_versions(&versions.iter().copied().map(provider::version).collect::<Vec<_>>())
        .map_err(|_| Failure::NoSuites)?
        .dangerous()
        .with_custom_certificate_verifier(HOOKS.clone())
        .with_client_cert_resolver(HOOKS.clone());
    config.alpn_protocols.clone_from(&ours.protocols);
    config.max_fragment_size = Some(HEADER_BYTES + io.max_fragment);
    config.resumption = Resumption::store(Arc::new(SessionHooks)).tls12_resumption(match ours.has_tickets() {
        true => Tls12Resumption::SessionIdOrTickets,
        false => Tls12Resumption::SessionIdOnly,
    });
    if ours.logs_keys {
        config.key_log = Arc::new(KeyLogHook);
    }
    Ok((config, versions))
}

pub fn say_hello(call: &Call) -> Result<(), Stop> {
    let (application, ours) = (call.application, call.application.config());
    let (config, versions) = configure(&ours, &call.settings)?;
    let name = server_name(ours.server_name.as_deref())?;
    let session = application.offered_session().filter(|session| versions.contains(&session.facts.suite.version()));
    // A store that is filled late can be asked only at the end, where a refusal fails the handshake.
    let session = session.filter(|session| match session.was_set_up_late() {
        true => !session.facts.peer.has_lapsed(now()),
        false => application.still_trusts(&session.facts.peer),
    });
    let scrutiny = application.scrutiny();
    let offer = session.as_ref().and_then(|session| session.redeem(&scrutiny)).map(Box::new);
    let legacy = Options::LEGACY_SERVER_CONNECT | Options::ALLOW_UNSAFE_LEGACY_RENEGOTIATION;
    let client = Client {
        offered: session.filter(|_| offer.is_some()),
        server_name: ours.server_name.clone().and_then(|name| CString::new(name).ok()),
        scrutiny_at_hello: Some(scrutiny),
        timeout: ours.session_timeout,
        is_fallback: call.settings.modes.contains(Modes::FALLBACK),
        tolerates_legacy_server: ours.options.intersects(legacy),
        ..Client::default()
    };
    let mut hooks = HookState { allowed_schemes: ours.schemes_of(true), offer, ..HookState::default() };
    let connection = hooks.lend(|| ClientConnection::new(config.into(), name)).map_err(Failure::from)?;
    let (engine, side) = (Engine::new(connection.into(), hooks), Side::Client(client));
    let mut state = call.state()?;
    state.dialogue = Some(Dialogue::new(engine, side, ours.max_chain_bytes).into());
    state.drain();
    Ok(())
}

/// Without a usable credential the client sends an empty chain.
pub fn answer_request(call: &Call, request: &CertificateRequest, version: Version) -> Result<(), Stop> {
    let application = call.application;
    let choose = || {
        let schemes = choice::schemes(&application.config(), false, &request.signature_schemes, version);
        let credentials = application.credentials();
        choice::client_credential(&credentials, &schemes, version).map(|(found, scheme)| (found.clone(), scheme))
    };
    application.prepare_credentials(Some(request))?;
    let choice = match choose() {
        None => application.supply_credential().map(|()| choose())?,
        choice => choice,
    };
    if let Some((credential, _)) = &choice {
        application.present(credential, false)?;
    }
    let mut state = call.state()?;
    state.status().agreed.own_scheme = choice.as_ref().map(|choice| choice.1);
    let dialogue = state.dialogue()?;
    dialogue.engine.hooks.credential = choice.map(|(credential, scheme)| credential.certified(scheme, None).into());
    if let Side::Client(client) = &mut dialogue.side {
        client.has_credential_answer = true;
    }
    Ok(())
}
