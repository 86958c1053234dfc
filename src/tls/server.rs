//! Answers a ClientHello. Every choice is made here, in OpenSSL's way, and rustls is given only that one.

use std::sync::Arc;

use rustls::crypto::SupportedKxGroup;
use rustls::sign::SingleCertAndKey;
use rustls::{ServerConfig, ServerConnection, SignatureScheme};

use super::application::{Application, Event};
use super::config::{Config, Group, Options, VerifyMode};
use super::failure::Failure;
use super::gate::{Gate, Precedent};
use super::hello::ClientHello;
use super::key::{Credential, KeyKind};
use super::link::Link;
use super::relay::CertificateRequest;
use super::server_sessions::{Keeper, ServerSessions};
use super::suite::{Cipher, Exchange, FALLBACK_SIGNAL, Suite, TLS13, Version};
use super::{dh, provider, signature};

/// All of a handshake's tickets are made at once, in memory.
const MAX_TICKETS: usize = 64;

fn choose_version(ours: &Config, hello: &ClientHello) -> Result<Version, Failure> {
    let mut versions = [Version::Tls13, Version::Tls12].into_iter().filter(|version| ours.allows(*version));
    let best = versions.clone().next().ok_or(Failure::NoVersions)?;
    let version = versions.find(|version| hello.offers(*version)).ok_or(Failure::UnsupportedVersion)?;
    if version < best && hello.suites.contains(&FALLBACK_SIGNAL) {
        return Err(Failure::InappropriateFallback);
    }
    Ok(version)
}

/// A group for which the client has sent a key goes first, since any other costs a round trip.
fn choose_group(ours: &Config, hello: &ClientHello, version: Version) -> Option<Group> {
    let usable = |group: &Group| version == Version::Tls13 || *group != Group::X25519MlKem768;
    let position = |group: &Group| hello.groups.iter().position(|offered| *offered == *group as u16);
    let shared = ours.usable_groups().filter(usable).filter(|group| position(group).is_some());
    shared.min_by_key(|group| {
        let lacks_key = version == Version::Tls13 && !hello.key_shares.contains(&(*group as u16));
        (lacks_key, position(group).filter(|_| !ours.options.contains(Options::CIPHER_SERVER_PREFERENCE)))
    })
}

/// The suites that both sides have, best first.
fn shared_suites(ours: &Config, hello: &ClientHello, version: Version) -> Vec<&'static Suite> {
    let position = |suite: &Suite| hello.suites.iter().position(|offered| *offered == suite.id);
    let mut suites: Vec<_> =
        ours.usable_suites().filter(|suite| suite.version() == version && position(suite).is_some()).collect();
    let is_chacha = |suite: &Suite| suite.cipher == Cipher::ChaCha20Poly1305;
    if !ours.options.contains(Options::CIPHER_SERVER_PREFERENCE) {
        suites.sort_by_cached_key(|suite| position(suite));
    } else if ours.options.contains(Options::PRIORITIZE_CHACHA)
        && hello.suites.iter().find_map(|id| Suite::find(*id)).is_some_and(is_chacha)
    {
        suites.sort_by_key(|suite| !is_chacha(suite));
    }
    suites
}

/// The credential that can make the client's favourite signature under `suite`.
fn choose_credential<'a>(credentials: &'a [Credential], hello: &ClientHello, suite: &Suite) -> Option<&'a Credential> {
    let fits = |credential: &&Credential| match suite.exchange {
        Exchange::Any => true,
        Exchange::EcdheEcdsa => credential.key.kind() != KeyKind::Rsa,
        _ => credential.key.kind() == KeyKind::Rsa,
    };
    let is_pkcs1 = |scheme: &SignatureScheme| u16::from(*scheme) & 0xff == 1;
    let schemes = hello.signature_schemes.iter().map(|id| SignatureScheme::from(*id));
    schemes
        .filter(|scheme| {
            signature::schemes(0).any(|known| known == *scheme)
                && (suite.version() == Version::Tls12 || !is_pkcs1(scheme))
        })
        .find_map(|scheme| credentials.iter().filter(fits).find(|credential| credential.can_sign(&[scheme])))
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

pub fn start(link: &Arc<Link>, hello: &ClientHello, sessions: &ServerSessions) -> Result<Gate, Failure> {
    let application = &*link.application;
    let first = application.config();
    let version = choose_version(&first, hello)?;
    application.greet(hello)?;

    let (ours, credentials, scrutiny) = (application.config(), application.credentials(), application.scrutiny());
    link.with(|shared| shared.security_bits = ours.security_bits());
    // Without a context, a session could stand for a client that another service has checked.
    let keeps_sessions = !ours.verify_mode.contains(VerifyMode::PEER) || !ours.session_context.is_empty();
    let sessions = keeps_sessions.then_some(sessions);
    let use_tickets = !ours.options.contains(Options::NO_TICKET);
    let saved = sessions.and_then(|sessions| sessions.find(hello, version, use_tickets, &scrutiny));

    let group = choose_group(&ours, hello, version);
    let has_dh = ours.dh_auto || ours.dh_group.is_some() || ours.dh_on_request;
    let mut suites = shared_suites(&ours, hello, version);
    let has_suites = !suites.is_empty();
    suites.retain(|suite| if suite.is_dhe() { has_dh } else { group.is_some() });
    suites.sort_by_key(|suite| saved.as_ref().is_none_or(|saved| saved.suite != *suite));
    let choice = suites.iter().find_map(|suite| Some((*suite, choose_credential(&credentials, hello, suite)?)));
    let (suite, credential) = choice.ok_or(match version {
        Version::Tls13 if has_suites && group.is_none() => Failure::NoSharedGroup,
        Version::Tls13 if has_suites && !credentials.is_empty() => Failure::NoSharedSignatureScheme,
        _ => Failure::NoSharedSuite,
    })?;
    let approved = saved.filter(|saved| saved.suite == suite);
    application.notify(Event::Suite(suite));

    let staple = application.present(credential, hello.wants_staple && approved.is_none())?;
    let protocol = hello.protocols.map(|offered| application.choose_protocol(offered)).transpose()?.flatten();
    let group = match group {
        Some(group) if !suite.is_dhe() => provider::group(group),
        _ => dh_group(application, &ours, hello, credential)?,
    };

    // rustls marks a downgrade (RFC 8446, 4.1.3) only if it has a suite for TLS 1.3.
    let mut suites = vec![suite];
    if version == Version::Tls12 && first.allows(Version::Tls13) {
        suites.push(&TLS13[0]);
    }
    let versions: Vec<_> = suites.iter().map(|suite| provider::version(suite.version())).collect();
    // The callbacks above may have changed these.
    let (mode, scrutiny) = (application.config().verify_mode, application.scrutiny());
    let authorities = ours.authorities.into_iter().map(Into::into).collect();
    let mut config = ServerConfig::builder_with_provider(provider::with(&suites, vec![group]))
        .with_protocol_versions(&versions)?
        .with_client_cert_verifier(Arc::new(CertificateRequest { mode, authorities }))
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(credential.certified(staple))));
    config.alpn_protocols = protocol.into_iter().collect();
    config.send_tls13_tickets = if approved.is_some() { ours.tickets.min(1) } else { ours.tickets.min(MAX_TICKETS) };
    let keeper = Arc::new(Keeper { sessions: sessions.cloned(), use_tickets, suite, approved, link: link.clone() });
    (config.session_storage, config.ticketer) = (keeper.clone(), keeper.clone());

    let connection = ServerConnection::new(config.into())?;
    Ok(Gate::new(connection.into(), link.clone(), Precedent::Server { keeper, scrutiny }))
}
