//! Answers a ClientHello. Every choice is made here, and rustls is given only that one.

use std::sync::Arc;

use rustls::crypto::SupportedKxGroup;
use rustls::sign::SingleCertAndKey;
use rustls::{ServerConfig, ServerConnection};

use super::call::Call;
use super::engine::Engine;
use super::greeting::{Greeting, choose_protocol, greet};
use super::questions::{Dialogue, Side};
use super::resumption::{Approved, find_session, issuer};
use crate::tls::application::Application;
use crate::tls::config::{Config, Options, VerifyMode};
use crate::tls::credential::Credential;
use crate::tls::failure::{Failure, Stop};
use crate::tls::group::Group;
use crate::tls::hello::{ClientHello, extension};
use crate::tls::hooks::HookState;
use crate::tls::hooks::ciphers::KeyLogHook;
use crate::tls::hooks::peer::ServerHooks;
use crate::tls::hooks::sessions::SessionHooks;
use crate::tls::record::HEADER_BYTES;
use crate::tls::scheme::Scheme;
use crate::tls::suite::{Suite, TLS13, Version};
use crate::tls::{choice, dh, provider};

struct Terms {
    suite: &'static Suite,
    /// `None` for DHE.
    group: Option<Group>,
    credential: Credential,
    scheme: &'static Scheme,
    approved: Option<Approved>,
}

fn choose_terms(application: &dyn Application, hello: &ClientHello, greeting: &Greeting) -> Result<Terms, Failure> {
    let (ours, credentials, version) = (application.config(), application.credentials(), greeting.version);
    if let Some(check) = ours.unmet {
        return Err(Failure::Lacking(check));
    }
    let approved = find_session(application, &ours, hello, greeting)?;
    let group = choice::group(&ours, hello, version);
    let has_dh = ours.dh_auto || ours.dh_group.is_some() || ours.dh_on_request;
    let mut suites = greeting.suites.clone().unwrap_or_else(|| choice::suites(&ours, hello, version));
    suites.retain(|suite| if suite.is_dhe() { has_dh } else { group.is_some() });
    let resumed = suites.iter().filter(|suite| approved.as_ref().is_some_and(|old| old.session.facts.suite == **suite));
    let schemes = choice::schemes(&ours, true, &hello.signature_schemes, version);
    let found = resumed
        .chain(&suites)
        .find_map(|suite| Some((*suite, choice::server_credential(&credentials, &schemes, suite)?)));
    let is_offered = |scheme: &&Scheme| hello.signature_schemes.contains(&scheme.code.into());
    let (suite, (credential, scheme)) = found.ok_or_else(|| match version {
        Version::Tls13 if group.is_none() => Failure::NoSharedGroup,
        _ if ours.schemes.as_ref().is_some_and(|listed| !listed.iter().any(is_offered)) => {
            Failure::NoSharedSignatureScheme
        }
        Version::Tls13 if !credentials.is_empty() => Failure::NoSuitableCredential,
        _ => Failure::NoSharedSuite,
    })?;
    let approved = approved.filter(|approved| approved.session.facts.suite == suite);
    Ok(Terms { suite, group: group.filter(|_| !suite.is_dhe()), credential: credential.clone(), scheme, approved })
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

pub fn answer_hello(call: &Call, message: &[u8]) -> Result<(), Stop> {
    let (application, hello) = (call.application, &ClientHello::parse(message).ok_or(Failure::MalformedMessage)?);
    let greeting @ &Greeting { version, has_tls13, .. } = &greet(call, hello, message)?;
    // OpenSSL skips this when it resumes. It may ask more of the client, so here it goes first.
    application.prepare_credentials(None)?;

    let Terms { suite, group, mut credential, scheme, approved } = choose_terms(application, hello, greeting)?;
    let own_scheme = approved.is_none().then_some(scheme);
    call.connection.status(|status| (status.agreed.suite, status.agreed.own_scheme) = (Some(suite), own_scheme));
    let wants_staple = hello.wants_staple && approved.is_none();
    let staple = application.present(&credential, wants_staple)?;
    let chooses_protocol = version == Version::Tls12 && hello.protocols.is_some();
    if chooses_protocol {
        choose_protocol(call, hello)?;
    }
    // Those two callbacks may put another certificate in the chosen one's place, as an answer to an ACME challenge does.
    if wants_staple || chooses_protocol {
        let found = application.credentials().into_iter().find(|found| found.can_sign(scheme));
        credential = found.ok_or(Failure::NoSuitableCredential)?;
    }
    let ours = application.config();
    let group = match group {
        Some(group) => group.exchange(),
        None => dh_group(application, &ours, hello, &credential)?,
    };
    let issuer = issuer(application, &ours, hello, greeting, suite, approved)?;

    // rustls marks a downgrade (RFC 8446, 4.1.3) only if it has a suite for TLS 1.3.
    let mut suites = vec![suite];
    if version == Version::Tls12 && has_tls13 {
        suites.push(&TLS13[0]);
    }
    let versions: Vec<_> = suites.iter().map(|suite| provider::version(suite.version())).collect();
    // The callbacks above may have changed these.
    let (mode, scrutiny) = (application.verify_mode(), application.scrutiny());
    let (asks_for_certificate, allowed_schemes) = (mode.contains(VerifyMode::PEER), ours.schemes_of(false));
    if asks_for_certificate && allowed_schemes.is_empty() {
        return Err(Failure::NoSharedSignatureScheme.into());
    }
    let lists_names = asks_for_certificate && !ours.options.contains(Options::DISABLE_CA_NAMES);
    let names = if lists_names { application.authorities() } else { Vec::new() };
    let mut config = ServerConfig::builder_with_provider(provider::with(&suites, vec![group]))
        .with_protocol_versions(&versions)
        .map_err(Failure::from)?
        .with_client_cert_verifier(Arc::new(ServerHooks {
            mode,
            authorities: names.into_iter().map(Into::into).collect(),
        }))
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(credential.certified(scheme, staple))));
    config.alpn_protocols = call.state()?.status().agreed.protocol.iter().cloned().collect();
    config.max_fragment_size = Some(HEADER_BYTES + call.settings.max_fragment);
    config.send_tls13_tickets = issuer.tickets;
    (config.session_storage, config.ticketer) = (Arc::new(SessionHooks), Arc::new(SessionHooks));
    if ours.logs_keys {
        config.key_log = Arc::new(KeyLogHook);
    }

    let hooks = HookState { allowed_schemes, issuer: Some(issuer.into()), ..HookState::default() };
    let mut engine = Engine::new(ServerConnection::new(config.into()).map_err(Failure::from)?.into(), hooks);
    engine.expect_early_data(version == Version::Tls13 && hello.extension(extension::EARLY_DATA).is_some());
    let dialogue = Dialogue::new(engine, Side::Server { scrutiny, asks_for_certificate }, ours.max_chain_bytes);
    let mut state = call.state()?;
    (state.dialogue, state.greeting) = (Some(dialogue.into()), None);
    Ok(())
}
