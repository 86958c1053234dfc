//! What two ends agree on, chosen in OpenSSL's way.

use super::config::{Config, Options};
use super::credential::Credential;
use super::failure::Failure;
use super::group::Group;
use super::hello::ClientHello;
use super::key::KeyKind;
use super::scheme::Scheme;
use super::suite::{Cipher, Exchange, FALLBACK_SIGNAL, Suite, Version};

pub fn version(ours: &Config, hello: &ClientHello) -> Result<Version, Failure> {
    let mut versions = [Version::Tls13, Version::Tls12].into_iter().filter(|version| ours.allows(*version));
    let best = versions.clone().next().ok_or(Failure::NoVersions)?;
    let version = versions.find(|version| hello.offers(*version)).ok_or(Failure::UnsupportedVersion)?;
    if version < best && hello.suites.contains(&FALLBACK_SIGNAL) {
        return Err(Failure::InappropriateFallback);
    }
    Ok(version)
}

/// A group for which the client has sent a key goes first, since any other costs a round trip. Among those, our order counts.
pub fn group(ours: &Config, hello: &ClientHello, version: Version) -> Option<Group> {
    let position = |group: &Group| hello.groups.iter().position(|offered| *offered == *group as u16);
    let shared = ours.usable_groups().filter(|group| group.works_in(version) && position(group).is_some());
    shared.min_by_key(|group| {
        let lacks_key = version == Version::Tls13 && !hello.key_shares.contains(&(*group as u16));
        (lacks_key, position(group).filter(|_| !lacks_key && !ours.options.contains(Options::CIPHER_SERVER_PREFERENCE)))
    })
}

/// The suites that both sides have, best first. `version` is settled, so it stands even if `ours` has since dropped it.
pub fn suites(ours: &Config, hello: &ClientHello, version: Version) -> Vec<&'static Suite> {
    let position = |suite: &Suite| hello.suites.iter().position(|offered| *offered == suite.id);
    let mut suites: Vec<_> =
        ours.strong_suites().filter(|suite| suite.version() == version && position(suite).is_some()).collect();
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

/// The schemes with which we may sign for a peer that lists `offered`, best first.
pub fn schemes(ours: &Config, is_server: bool, offered: &[u16], version: Version) -> Vec<&'static Scheme> {
    let position = |scheme: &Scheme| offered.iter().position(|number| *number == u16::from(scheme.code));
    let mut schemes = ours.schemes_of(is_server);
    schemes.retain(|scheme| scheme.works_in(version) && position(scheme).is_some());
    if !ours.options.contains(Options::CIPHER_SERVER_PREFERENCE) {
        schemes.sort_by_cached_key(|scheme| position(scheme));
    }
    schemes
}

type Signing<'a> = (&'a Credential, &'static Scheme);

fn first_signer<'a>(
    credentials: impl Iterator<Item = &'a Credential> + Clone,
    schemes: &[&'static Scheme],
) -> Option<Signing<'a>> {
    schemes.iter().find_map(|scheme| Some((credentials.clone().find(|found| found.can_sign(scheme))?, *scheme)))
}

pub fn server_credential<'a>(
    credentials: &'a [Credential],
    schemes: &[&'static Scheme],
    suite: &Suite,
) -> Option<Signing<'a>> {
    let fits = |credential: &&Credential| match suite.exchange {
        Exchange::Any => true,
        Exchange::EcdheEcdsa => credential.key.kind() != KeyKind::Rsa,
        _ => credential.key.kind() == KeyKind::Rsa,
    };
    first_signer(credentials.iter().filter(fits), schemes)
}

pub fn client_credential<'a>(
    credentials: &'a [Credential],
    schemes: &[&'static Scheme],
    version: Version,
) -> Option<Signing<'a>> {
    first_signer(credentials.iter().filter(|credential| version == Version::Tls13 || credential.is_current), schemes)
}
