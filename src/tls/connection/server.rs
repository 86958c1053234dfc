//! Answers a ClientHello. Every choice is made here, and rustls is given only that one.

use std::ffi::CString;
use std::sync::Arc;

use rustls::crypto::SupportedKxGroup;
use rustls::sign::SingleCertAndKey;
use rustls::{ServerConfig, ServerConnection};

use super::call::Call;
use super::engine::Engine;
use super::questions::{Dialogue, Side};
use super::state::Greeting;
use super::status::ClientOffer;
use crate::cert::time::now;
use crate::tls::application::Application;
use crate::tls::config::{Config, Options, VerifyMode};
use crate::tls::credential::Credential;
use crate::tls::failure::{Failure, Stop};
use crate::tls::hello::{ClientHello, extension, is_first_handshake};
use crate::tls::hooks::ciphers::KeyLogHook;
use crate::tls::hooks::peer::ServerHooks;
use crate::tls::hooks::sessions::SessionHooks;
use crate::tls::hooks::{HookState, Issuer};
use crate::tls::record::HEADER_BYTES;
use crate::tls::session::Session;
use crate::tls::suite::{Suite, TLS13, Version};
use crate::tls::vector::only_vector;
use crate::tls::{choice, dh, provider};

/// All of a handshake's tickets are made at once, in memory.
const MAX_TICKETS: usize = 64;

/// A session that the client may resume.
struct Approved {
    /// Its ticket or its ID.
    handle: Vec<u8>,
    session: Arc<Session>,
    needs_renewal: bool,
}

/// Without a context, a session could stand for a client that another service has checked.
fn keeps_sessions(ours: &Config) -> bool {
    !ours.verify_mode.contains(VerifyMode::PEER) || !ours.session_context.is_empty()
}

/// Whether rustls will resume too. If it did not, the full handshake would go without a staple.
fn suits_hello(session: &Session, hello: &ClientHello) -> bool {
    const WITH_KEY_EXCHANGE: u8 = 1;
    match session.facts.suite.version() {
        // RFC 7627, 5.3.
        Version::Tls12 => {
            hello.extension(extension::EXTENDED_MASTER_SECRET).is_none() || session.has_extended_master_secret()
        }
        Version::Tls13 => {
            let modes = hello.extension(extension::PSK_MODES).and_then(|list| only_vector(list, 1));
            modes.is_some_and(|modes| modes.contains(&WITH_KEY_EXCHANGE))
        }
    }
}

/// The session that `hello` asks for, if it is still good.
fn find_session(
    application: &dyn Application,
    ours: &Config,
    hello: &ClientHello,
    version: Version,
) -> Result<Option<Approved>, Failure> {
    let uses_tickets = !ours.options.contains(Options::NO_TICKET);
    let (handle, is_ticket) = match (version, hello.extension(extension::SESSION_TICKET)) {
        (Version::Tls13, _) => (hello.psk_identity, uses_tickets),
        (Version::Tls12, None | Some([])) => (hello.session_id, false),
        (Version::Tls12, Some(ticket)) => (if uses_tickets { ticket } else { &[] }, true),
    };
    let (session, needs_renewal) = if handle.is_empty() || !keeps_sessions(ours) {
        (None, false)
    } else if is_ticket {
        let Some(opened) = application.open_ticket(handle)? else { return Ok(None) };
        (Session::decode(&opened.plaintext).ok().map(|decoded| Arc::new(decoded.0)), opened.needs_renewal)
    } else {
        (application.find_session(handle).filter(|session| session.facts.id == handle), false)
    };
    let Some(session) = session.filter(|session| session.facts.suite.version() == version) else { return Ok(None) };
    if session.has_expired(now()) {
        application.session_expired(&session);
        return Ok(None);
    }
    let peer = &session.facts.peer;
    let is_good = session.server_secret().is_some()
        && suits_hello(&session, hello)
        && peer.scrutiny.covers(&application.scrutiny())
        && application.still_trusts(peer);
    Ok(is_good.then(|| Approved { handle: handle.to_vec(), session, needs_renewal }))
}

/// Decides how this handshake's sessions are kept, and gets the keys for its tickets.
fn issuer(
    application: &dyn Application,
    ours: &Config,
    hello: &ClientHello,
    suite: &'static Suite,
    approved: Option<Approved>,
) -> Result<(Issuer, usize), Failure> {
    let (is_tls13, keeps_sessions) = (suite.version() == Version::Tls13, keeps_sessions(ours));
    let count = match &approved {
        _ if is_tls13 => ours.tickets.min(if approved.is_some() { 1 } else { MAX_TICKETS }),
        _ if hello.extension(extension::SESSION_TICKET).is_none() => 0,
        approved => approved.as_ref().is_none_or(|approved| approved.needs_renewal).into(),
    };
    let uses_tickets = keeps_sessions && !ours.options.contains(Options::NO_TICKET) && (is_tls13 || count > 0);
    let mut sealers = Vec::new();
    for _ in 0..if uses_tickets { count } else { 0 } {
        sealers.splice(..0, application.ticket_sealer()?);
    }
    let issuer = Issuer {
        approved: approved.map(|approved| (approved.handle, approved.session)),
        uses_tickets,
        uses_cache: keeps_sessions && ours.caches_sessions && !uses_tickets,
        sealers,
        suite,
        server_name: hello.server_name.and_then(|name| CString::new(name).ok()),
        time: now(),
        timeout: ours.session_timeout,
        issued: Vec::new(),
    };
    Ok((issuer, count))
}

fn dh_group(
    application: &dyn Application,
    ours: &Config,
    hello: &ClientHello,
    credential: &Credential,
) -> Result<&'static dyn SupportedKxGroup, Failure> {
    let parameters = match &ours.dh_group {
        _ if ours.dh_auto => dh::Parameters::of_strength(credential.security_bits().max(ours.security_bits())),
        Some(parameters) => parameters.clone(),
        None => application.dh_group().ok_or(Failure::MissingDhGroup)?,
    };
    if !parameters.is_strong_enough(ours.security_bits()) {
        return Err(Failure::DhGroupTooSmall);
    }
    parameters.for_client(&hello.groups).ok_or_else(|| Failure::Internal("too many distinct DH groups".into()))
}

/// Shows the hello to the application and settles the version, once. It also tells whether we have TLS 1.3.
fn greet(call: &Call, hello: &ClientHello, message: &[u8]) -> Result<(Version, bool), Stop> {
    if let Greeting::Greeted { version, has_tls13 } = call.state()?.greeting {
        return Ok((version, has_tls13));
    }
    call.application.inspect_hello(message)?;
    let ours = call.application.config();
    let (version, has_tls13) = (choice::version(&ours, hello)?, ours.allows(Version::Tls13));
    drop(ours);
    let is_first = hello.extension(extension::RENEGOTIATION_INFO).is_none_or(is_first_handshake);
    if version == Version::Tls12 && !is_first {
        return Err(Failure::RenegotiationMismatch.into());
    }
    let mut state = call.state()?;
    state.status().agreed.version = Some(version);
    state.status().offer = Some(ClientOffer {
        server_name: hello.server_name.and_then(|name| CString::new(name).ok()),
        encoded_suites: hello.encoded_suites.to_vec(),
        groups: hello.groups.clone(),
        wants_staple: hello.wants_staple,
    });
    drop(state);
    call.application.greet()?;
    call.state()?.greeting = Greeting::Greeted { version, has_tls13 };
    Ok((version, has_tls13))
}

pub fn answer_hello(call: &Call, message: &[u8]) -> Result<(), Stop> {
    let (application, hello) = (call.application, &ClientHello::parse(message).ok_or(Failure::MalformedMessage)?);
    let (version, has_tls13) = greet(call, hello, message)?;
    // OpenSSL skips this when it resumes. It may ask more of the client, so here it goes first.
    application.prepare_credentials(None)?;

    let (ours, credentials) = (application.config(), application.credentials());
    if let Some(check) = ours.unmet {
        return Err(Failure::Lacking(check).into());
    }
    let approved = find_session(application, &ours, hello, version)?;
    let group = choice::group(&ours, hello, version);
    let has_dh = ours.dh_auto || ours.dh_group.is_some() || ours.dh_on_request;
    let mut suites = choice::suites(&ours, hello, version);
    let has_suites = !suites.is_empty();
    suites.retain(|suite| if suite.is_dhe() { has_dh } else { group.is_some() });
    suites.sort_by_key(|suite| approved.as_ref().is_none_or(|approved| approved.session.facts.suite != *suite));
    let schemes = choice::schemes(&ours, true, &hello.signature_schemes, version);
    let found =
        suites.iter().find_map(|suite| Some((*suite, choice::server_credential(&credentials, &schemes, suite)?)));
    let (suite, (credential, scheme)) = found.ok_or(match version {
        Version::Tls13 if has_suites && group.is_none() => Failure::NoSharedGroup,
        Version::Tls13 if has_suites && !credentials.is_empty() => Failure::NoSharedSignatureScheme,
        _ => Failure::NoSharedSuite,
    })?;
    let approved = approved.filter(|approved| approved.session.facts.suite == suite);
    let own_scheme = approved.is_none().then_some(scheme);
    call.connection.status(|status| (status.agreed.suite, status.agreed.own_scheme) = (Some(suite), own_scheme));

    let staple = application.present(credential, hello.wants_staple && approved.is_none())?;
    let protocol = hello.protocols.map(|offered| application.choose_protocol(offered)).transpose()?.flatten();
    call.state()?.status().agreed.protocol.clone_from(&protocol);
    let group = match group {
        Some(group) if !suite.is_dhe() => group.exchange(),
        _ => dh_group(application, &ours, hello, credential)?,
    };
    let (issuer, tickets) = issuer(application, &ours, hello, suite, approved)?;

    // rustls marks a downgrade (RFC 8446, 4.1.3) only if it has a suite for TLS 1.3.
    let mut suites = vec![suite];
    if version == Version::Tls12 && has_tls13 {
        suites.push(&TLS13[0]);
    }
    let versions: Vec<_> = suites.iter().map(|suite| provider::version(suite.version())).collect();
    // The callbacks above may have changed these.
    let (mode, scrutiny) = (application.verify_mode(), application.scrutiny());
    let hooks =
        HookState { allowed_schemes: ours.schemes_of(false), issuer: Some(issuer.into()), ..HookState::default() };
    if mode.contains(VerifyMode::PEER) && hooks.allowed_schemes.is_empty() {
        return Err(Failure::NoSharedSignatureScheme.into());
    }
    let names = ours.authorities.into_iter().filter(|_| !ours.options.contains(Options::DISABLE_CA_NAMES));
    let mut config = ServerConfig::builder_with_provider(provider::with(&suites, vec![group]))
        .with_protocol_versions(&versions)
        .map_err(Failure::from)?
        .with_client_cert_verifier(Arc::new(ServerHooks { mode, authorities: names.map(Into::into).collect() }))
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(credential.certified(scheme, staple))));
    config.alpn_protocols = protocol.into_iter().collect();
    config.max_fragment_size = Some(HEADER_BYTES + call.settings.max_fragment);
    config.send_tls13_tickets = tickets;
    (config.session_storage, config.ticketer) = (Arc::new(SessionHooks), Arc::new(SessionHooks));
    if ours.logs_keys {
        config.key_log = Arc::new(KeyLogHook);
    }

    let mut engine = Engine::new(ServerConnection::new(config.into()).map_err(Failure::from)?.into(), hooks);
    engine.expect_early_data(version == Version::Tls13 && hello.extension(extension::EARLY_DATA).is_some());
    let side = Side::Server { scrutiny, asks_for_certificate: mode.contains(VerifyMode::PEER) };
    call.state()?.dialogue = Some(Dialogue::new(engine, side, ours.max_chain_bytes).into());
    Ok(())
}
