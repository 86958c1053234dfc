//! A peer's name as an application has it, turned into the form that certificates use.

use std::net::{IpAddr, Ipv6Addr};

use idna::AsciiDenyList;

use super::{Mismatch, Reference, ip};

/// The longest URI in the SPIFFE ID standard; every other kind is far shorter.
pub const MAX_PEER_BYTES: usize = 2048;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PeerKind {
    /// A host name or an IP address.
    Host,
    Mailbox,
    Uri,
    Srv,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Peer {
    Dns(String),
    Ip(Vec<u8>),
    /// The domain as A-labels (RFC 9598) and, for a SmtpUTF8Mailbox, also as U-labels (RFC 8398).
    Mailbox(Vec<String>),
    Uri(String),
    Srv(String),
}

impl Peer {
    pub fn parse(kind: PeerKind, text: &[u8]) -> Result<Self, Mismatch> {
        let usable = |text: &&str| text.len() <= MAX_PEER_BYTES && !text.chars().any(char::is_control);
        let parse = match kind {
            PeerKind::Host => parse_host,
            PeerKind::Mailbox => parse_mailbox,
            PeerKind::Uri => parse_uri,
            PeerKind::Srv => parse_srv,
        };
        str::from_utf8(text).ok().filter(usable).and_then(parse).ok_or(Mismatch::MalformedReference)
    }

    pub fn from_address(address: IpAddr) -> Self {
        Self::Ip(ip::octets(address))
    }

    /// The references of which any one identifies this peer; never empty.
    pub fn references(&self) -> Vec<Reference<'_>> {
        match self {
            Self::Dns(name) => vec![Reference::Dns(name.as_bytes())],
            Self::Ip(address) => vec![Reference::Ip(address)],
            Self::Mailbox(spellings) => spellings.iter().map(|mailbox| Reference::Mail(mailbox.as_bytes())).collect(),
            Self::Uri(uri) => vec![Reference::Uri(uri.as_bytes())],
            Self::Srv(name) => vec![Reference::Srv(name.as_bytes())],
        }
    }
}

fn parse_host(text: &str) -> Option<Peer> {
    if text.contains(':') {
        let bare = text.strip_prefix('[').map_or(Some(text), |rest| rest.strip_suffix(']'))?;
        // A zone names an interface of this machine, and is no part of the peer's identity.
        let address =
            bare.split_once('%').map_or(Some(bare), |(address, zone)| (!zone.is_empty()).then_some(address))?;
        return Some(Peer::from_address(address.parse::<Ipv6Addr>().ok()?.into()));
    }
    let name = ascii_domain(text)?;
    if ip::looks_like_address(name.as_bytes()) {
        name.parse().ok().map(Peer::from_address)
    } else {
        Some(Peer::Dns(name))
    }
}

/// Refuses empty labels and stars, which OpenSSL's matcher would read as patterns.
fn ascii_domain(text: &str) -> Option<String> {
    let name = idna::domain_to_ascii_cow(text.as_bytes(), AsciiDenyList::URL).ok()?;
    let name = name.strip_suffix('.').unwrap_or(&name);
    let is_label = |label: &str| {
        (1..64).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    (name.len() <= 253 && name.split('.').all(is_label)).then(|| name.to_owned())
}

fn parse_mailbox(text: &str) -> Option<Peer> {
    let (local, domain) = text.rsplit_once('@').filter(|(local, _)| !local.is_empty())?;
    let ascii = ascii_domain(domain)?;
    let mut spellings = vec![format!("{local}@{ascii}"), format!("{local}@{}", idna::domain_to_unicode(&ascii).0)];
    spellings.dedup();
    spellings.truncate(if local.is_ascii() { 1 } else { 2 });
    Some(Peer::Mailbox(spellings))
}

fn parse_uri(text: &str) -> Option<Peer> {
    let (scheme, rest) = text.split_once(':')?;
    let valid = scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
        && !rest.is_empty()
        && rest.bytes().all(|byte| byte.is_ascii_graphic());
    valid.then(|| Peer::Uri(text.to_owned()))
}

/// An SRVName has no protocol label, but the name that was looked up in DNS does.
fn parse_srv(text: &str) -> Option<Peer> {
    let name = ascii_domain(text)?;
    let (service, domain) =
        name.split_once('.').filter(|(service, _)| service.len() > 1 && service.starts_with('_'))?;
    let domain = ["_tcp.", "_udp."].iter().find_map(|protocol| domain.strip_prefix(protocol)).unwrap_or(domain);
    Some(Peer::Srv(format!("{service}.{domain}")))
}
