//! A server's first callbacks on a ClientHello, which run once however often a later one pauses.

use std::ffi::CString;

use super::call::Call;
use super::status::ClientOffer;
use crate::tls::choice;
use crate::tls::failure::{Failure, Stop};
use crate::tls::hello::{ClientHello, extension, is_first_handshake};
use crate::tls::suite::{Suite, Version};

/// As in OpenSSL, this is settled before the SNI callback. So a virtual host's own versions change nothing.
#[derive(Clone)]
pub struct Greeting {
    pub version: Version,
    pub has_tls13: bool,
    /// A callback can withdraw tickets, but cannot bring them back.
    pub has_tickets: bool,
    /// The shared suites, best first. `None` in TLS 1.2, where they are chosen with the certificate.
    pub suites: Option<Vec<&'static Suite>>,
}

pub fn greet(call: &Call, hello: &ClientHello, message: &[u8]) -> Result<Greeting, Stop> {
    if let Some(greeting) = &call.state()?.greeting {
        return Ok(greeting.clone());
    }
    call.application.inspect_hello(message)?;
    let ours = call.application.config();
    let version = choice::version(&ours, hello)?;
    let suites = (version == Version::Tls13).then(|| choice::suites(&ours, hello, version));
    let greeting =
        Greeting { version, has_tls13: ours.allows(Version::Tls13), has_tickets: ours.has_tickets(), suites };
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
    if let Some(suites) = &greeting.suites {
        call.state()?.status().agreed.suite = Some(*suites.first().ok_or(Failure::NoSharedSuite)?);
        choose_protocol(call, hello)?;
    }
    call.state()?.greeting = Some(greeting.clone());
    Ok(greeting)
}

/// ALPN follows the choice of a suite: in TLS 1.3 it comes before the certificate callback, and in TLS 1.2 after it.
pub fn choose_protocol(call: &Call, hello: &ClientHello) -> Result<(), Stop> {
    let protocol = hello.protocols.map(|offered| call.application.choose_protocol(offered)).transpose()?.flatten();
    call.state()?.status().agreed.protocol = protocol;
    Ok(())
}
