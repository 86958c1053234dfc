//! A name on the command line.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use clap::ValueEnum;
use x509check::identity::Reference;
use x509check::identity::peer::{Peer, PeerKind};

use crate::output::{Result, shown};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    /// A host name or an IP address
    Host,
    /// A mailbox
    Email,
    /// A URI, such as a SPIFFE ID
    Uri,
    /// A service, such as _imaps.example.com
    Srv,
}

/// A name as it was typed, and as certificates spell it.
pub struct Name<'a> {
    pub typed: &'a OsStr,
    /// `None` for text that is no host name, which `X509_check_host` judges all the same.
    peer: Option<Peer>,
}

impl<'a> Name<'a> {
    pub fn parse(typed: &'a OsStr, chosen: Option<Kind>) -> Result<Self> {
        let (kind, words) = match chosen.unwrap_or_else(|| kind_by_form(&typed.to_string_lossy())) {
            Kind::Host => (PeerKind::Host, "host name or IP address"),
            Kind::Email => (PeerKind::Mailbox, "mailbox"),
            Kind::Uri => (PeerKind::Uri, "URI"),
            Kind::Srv => (PeerKind::Srv, "SRV name"),
        };
        let peer = Peer::parse(kind, typed.as_bytes()).ok();
        if peer.is_none() && (typed.is_empty() || chosen.is_some_and(|kind| kind != Kind::Host)) {
            return Err(format!("\"{}\" is not a valid {words}", shown(typed)));
        }
        Ok(Self { typed, peer })
    }

    pub fn peer(&self) -> Option<&Peer> {
        self.peer.as_ref()
    }

    /// Never empty.
    pub fn references(&self) -> Vec<Reference<'_>> {
        self.peer.as_ref().map_or_else(|| vec![Reference::Dns(self.typed.as_bytes())], Peer::references)
    }

    /// `X509_check_host` reads a leading dot as "any name below", which is a question about no one peer.
    pub fn is_pattern(&self) -> bool {
        self.peer.is_none() && self.typed.as_bytes().starts_with(b".")
    }

    /// For a name that is not well formed: that it is not, and what was probably meant.
    pub fn complaint(&self) -> Option<String> {
        let text = self.peer.is_none().then(|| self.typed.to_string_lossy())?;
        let parses = |text: &str| Peer::parse(PeerKind::Host, text.as_bytes()).is_ok();
        let advice = match text.rsplit_once(':') {
            Some((host, port)) if port.parse::<u16>().is_ok() && parses(host) => "; leave out the port",
            _ if text.starts_with("*.") => "; give a name that the wildcard should cover",
            _ if parses(text.trim()) => "; it has space around it",
            _ => "",
        };
        Some(format!("this is not a valid host name or IP address, so it was compared as typed{advice}"))
    }
}

/// A host name may start with an underscore too, so only a protocol label marks a service.
fn kind_by_form(text: &str) -> Kind {
    let text = text.to_ascii_lowercase();
    match text.split('.').nth(1) {
        _ if text.contains("://") || text.starts_with("urn:") => Kind::Uri,
        _ if text.contains('@') => Kind::Email,
        Some("_tcp" | "_udp") if text.starts_with('_') => Kind::Srv,
        _ => Kind::Host,
    }
}
