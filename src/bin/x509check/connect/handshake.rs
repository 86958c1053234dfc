//! One connection, up to the end of its handshake. No application data is sent.

use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use rustls::client::Resumption;
use rustls::pki_types::ServerName;
use rustls::sign::CertifiedKey;
use rustls::{ClientConfig, ClientConnection, ProtocolVersion};
use x509check::cert::Certificate;
use x509check::ocsp::http::{Deadline, TimedStream};
use x509check::tls::suite::Suite;

use super::starttls;
use super::target::Target;
use super::trouble::{self, Trouble};
use super::witness::Witness;
use crate::output::Result;

/// How long a TLS 1.3 server gets to refuse the client, which it can do only after the handshake.
const LAST_WORD: Duration = Duration::from_secs(2);
/// Enough to tell what a server speaks instead of TLS.
const OPENING_BYTES: usize = 80;

pub struct Handshake {
    pub address: SocketAddr,
    pub is_tls13: bool,
    pub suite: String,
    pub group: Option<String>,
    /// Never empty.
    pub sent: Vec<Arc<Certificate>>,
    pub staple: Option<Vec<u8>>,
    /// The first certificate's key signed the handshake.
    pub holds_key: bool,
    pub asked_for_certificate: bool,
    pub sent_certificate: bool,
    /// How the server ended the connection after it had asked for a client certificate.
    pub refusal: Option<String>,
}

pub fn perform(
    target: &Target,
    server_name: Option<&str>,
    credential: Option<Arc<CertifiedKey>>,
    timeout: Duration,
) -> Result<Handshake> {
    let witness = Arc::new(Witness { credential, ..Witness::default() });
    let tls = client(server_name, &witness).map_err(|error| error.to_string())?;
    let unreachable = |error| format!("cannot connect: {error}");
    let mut stream = TimedStream::connect(&target.host, target.port, Deadline::after(timeout)).map_err(unreachable)?;
    let address = stream.peer().map_err(unreachable)?;
    if let Some(protocol) = target.starttls {
        starttls::negotiate(protocol, &mut stream).map_err(|cause| format!("{}: {cause}", protocol.name()))?;
    }

    let mut link = Link { tls, stream, opening: Vec::new() };
    let ending = link.shake_hands();
    let asked_for_certificate = witness.credential_fits.get().is_some();
    let is_tls13 = link.tls.protocol_version() == Some(ProtocolVersion::TLSv1_3);
    // In TLS 1.3 the server has finished before it hears from the client.
    let may_be_refused = asked_for_certificate && !is_tls13;
    let refusal = match (ending, witness.holds_key.get()) {
        (Ok(()), Some(true)) => link.take_leave(asked_for_certificate),
        (Err(_), Some(false)) => None,
        (Err(trouble), Some(true)) if may_be_refused && trouble.is_refusal() => Some(trouble.to_string()),
        (Err(trouble), _) => return Err(trouble::explain(&trouble, &link.opening, target)),
        (Ok(()), _) => return Err("the server did not sign the handshake".to_owned()),
    };
    let parse = |(at, der): (usize, &Vec<u8>)| {
        let damaged = |error| format!("certificate {} of those that the server sent is damaged: {error}", at + 1);
        Certificate::parse(der).map(Arc::new).map_err(damaged)
    };
    let chain = witness.chain.get().ok_or("the server sent no certificate")?;
    let suite = link.tls.negotiated_cipher_suite().and_then(|suite| Suite::find(suite.suite().into()));
    Ok(Handshake {
        address,
        is_tls13,
        suite: suite.ok_or("the server chose an unknown cipher suite")?.name.to_string_lossy().into_owned(),
        group: link.tls.negotiated_key_exchange_group().map(|group| format!("{:?}", group.name())),
        sent: chain.iter().enumerate().map(parse).collect::<Result<_>>()?,
        staple: witness.staple.get().cloned(),
        holds_key: witness.holds_key.get() == Some(&true),
        asked_for_certificate,
        sent_certificate: witness.credential_fits.get() == Some(&true),
        refusal,
    })
}

fn client(server_name: Option<&str>, witness: &Arc<Witness>) -> std::result::Result<ClientConnection, rustls::Error> {
    let mut config = ClientConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(witness.clone())
        .with_client_cert_resolver(witness.clone());
    config.resumption = Resumption::disabled();
    // rustls sends no name for an address.
    let name = server_name.and_then(|name| ServerName::try_from(name.to_owned()).ok());
    ClientConnection::new(config.into(), name.unwrap_or(Ipv4Addr::UNSPECIFIED.into()))
}

struct Link {
    tls: ClientConnection,
    stream: TimedStream,
    /// The first bytes from the server.
    opening: Vec<u8>,
}

impl Link {
    fn shake_hands(&mut self) -> std::result::Result<(), Trouble> {
        while self.tls.is_handshaking() {
            // A server that has stopped listening may have said why first.
            let sent = self.send();
            self.receive()?;
            sent?;
        }
        Ok(())
    }

    /// Ends the connection, and tells of a refusal that comes late.
    fn take_leave(&mut self, awaits_judgement: bool) -> Option<String> {
        self.stream.deadline = self.stream.deadline.at_most(LAST_WORD);
        self.tls.send_close_notify();
        // The chain is in hand, so a server that is already gone changes nothing.
        let _ = self.send();
        if !awaits_judgement {
            return None;
        }
        let ending = std::iter::repeat_with(|| self.receive()).find_map(std::result::Result::err)?;
        matches!(ending, Trouble::Alert(_)).then(|| ending.to_string())
    }

    fn send(&mut self) -> io::Result<()> {
        while self.tls.wants_write() {
            self.tls.write_tls(&mut self.stream)?;
        }
        Ok(())
    }

    fn receive(&mut self) -> std::result::Result<(), Trouble> {
        let mut buffer = [0; 4096];
        let count = self.stream.read(&mut buffer)?;
        let mut piece = &buffer[..count];
        self.opening.extend(piece.iter().take(OPENING_BYTES - self.opening.len()));
        loop {
            if self.tls.read_tls(&mut piece)? == 0 {
                return Err(io::Error::from(ErrorKind::UnexpectedEof).into());
            }
            if let Err(error) = self.tls.process_new_packets() {
                // The alert is a courtesy.
                let _ = self.send();
                return Err(error.into());
            }
            if piece.is_empty() {
                return Ok(());
            }
        }
    }
}
