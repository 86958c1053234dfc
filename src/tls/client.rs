//! Starts a client's handshake.

use std::net::Ipv4Addr;
use std::sync::{Arc, LazyLock};

use rustls::client::{Resumption, Tls12Resumption};
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection};

use super::config::Options;
use super::failure::Failure;
use super::gate::{Gate, Precedent};
use super::link::Link;
use super::relay::Relay;
use super::session::{Session, Ticket};
use super::suite::Version;
use super::{dh, provider};

static RELAY: LazyLock<Arc<Relay>> = LazyLock::new(|| Arc::new(Relay));

/// rustls sends no SNI for an address (RFC 6066, 3), so one stands for "no name".
fn server_name(name: Option<&[u8]>) -> Result<ServerName<'static>, Failure> {
    let Some(name) = name else { return Ok(Ipv4Addr::UNSPECIFIED.into()) };
    ServerName::try_from(name).map(|name| name.to_owned()).map_err(|_| Failure::InvalidServerName)
}

pub fn start(link: &Arc<Link>, session: Option<&Session>) -> Result<Gate, Failure> {
    let ours = link.application.config();
    if !ours.allows(Version::Tls12) && !ours.allows(Version::Tls13) {
        return Err(Failure::NoVersions);
    }
    link.with(|shared| shared.security_bits = ours.security_bits());
    let mut groups: Vec<_> = ours.usable_groups().map(provider::group).collect();
    let has_curves = !groups.is_empty();
    let suites: Vec<_> = ours.offered_suites().filter(|suite| has_curves || suite.is_dhe()).collect();
    if suites.iter().any(|suite| suite.is_dhe()) {
        groups.extend(dh::well_known(ours.security_bits()));
    }
    let offers = |version: &Version| suites.iter().any(|suite| suite.version() == *version);
    let versions: Vec<_> = [Version::Tls13, Version::Tls12].into_iter().filter(offers).map(provider::version).collect();

    let mut config = ClientConfig::builder_with_provider(provider::with(&suites, groups))
        .with_protocol_versions(&versions)
        .map_err(|_| Failure::NoSuites)?
        .dangerous()
        .with_custom_certificate_verifier(RELAY.clone())
        .with_client_cert_resolver(RELAY.clone());
    config.alpn_protocols = ours.protocols;
    config.resumption =
        Resumption::store(RELAY.clone()).tls12_resumption(match ours.options.contains(Options::NO_TICKET) {
            true => Tls12Resumption::SessionIdOnly,
            false => Tls12Resumption::SessionIdOrTickets,
        });

    let offer = session.and_then(|session| session.redeem(&link.application.scrutiny()));
    let offer =
        offer.filter(|offer| offers(&if let Ticket::Tls12(_) = offer { Version::Tls12 } else { Version::Tls13 }));
    let precedent = Precedent::Client(session.filter(|_| offer.is_some()).map(|session| session.peer.clone()));
    link.with(|shared| shared.offer = offer);
    let name = server_name(ours.server_name.as_deref())?;
    let connection = link.enter(|| ClientConnection::new(config.into(), name))?;
    Ok(Gate::new(connection.into(), link.clone(), precedent))
}
