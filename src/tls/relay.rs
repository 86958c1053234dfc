//! Passes rustls's questions about the peer, and about a client's own certificate, to the current link.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{ClientSessionStore, ResolvesClientCert, Tls12ClientSessionValue, Tls13ClientSessionValue};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::sign::CertifiedKey;
use rustls::{CertificateError, DigitallySignedStruct, DistinguishedName, Error, NamedGroup, SignatureScheme};

use super::config::VerifyMode;
use super::link::{Link, Shared, Standing, parse_chain};
use super::session::Ticket;
use super::signature;
use super::suite::Version;

/// A client's.
#[derive(Debug)]
pub struct Relay;

/// A server's.
#[derive(Debug)]
pub struct CertificateRequest {
    pub mode: VerifyMode,
    pub authorities: Vec<DistinguishedName>,
}

/// A yes here is provisional: the gate goes by the link's standing.
fn judge(leaf: &CertificateDer, others: &[CertificateDer], staple: &[u8]) -> Result<(), Error> {
    let refusal = || Error::from(CertificateError::ApplicationVerificationFailure);
    let link = Link::current().ok_or_else(refusal)?;
    parse_chain(std::iter::once(leaf).chain(others)).and_then(|chain| link.judge(chain, staple)).map_err(|failure| {
        link.with(|shared| (shared.alert, shared.standing) = (failure.alert(None), Standing::Refused(failure)));
        refusal()
    })
}

fn with_shared<T>(action: impl FnOnce(&mut Shared) -> Option<T>) -> Option<T> {
    Link::current()?.with(action)
}

fn allowed_schemes() -> Vec<SignatureScheme> {
    with_shared(|shared| Some(signature::schemes(shared.security_bits).collect())).unwrap_or_default()
}

/// The key is that of the leaf which the application judged.
fn check_signature(
    version: Version,
    message: &[u8],
    signed: &DigitallySignedStruct,
) -> Result<HandshakeSignatureValid, Error> {
    with_shared(|shared| shared.leaf.clone())
        .filter(|_| allowed_schemes().contains(&signed.scheme))
        .filter(|leaf| signature::is_valid(leaf, version, signed.scheme, message, signed.signature()))
        .map(|_| HandshakeSignatureValid::assertion())
        .ok_or(CertificateError::BadSignature.into())
}

/// The methods that the two verifier traits have in common.
macro_rules! signature_methods {
    () => {
        fn verify_tls12_signature(
            &self,
            message: &[u8],
            _: &CertificateDer,
            signed: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            check_signature(Version::Tls12, message, signed)
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            _: &CertificateDer,
            signed: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            check_signature(Version::Tls13, message, signed)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            allowed_schemes()
        }
    };
}

impl ServerCertVerifier for Relay {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer,
        others: &[CertificateDer],
        _: &ServerName,
        staple: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        judge(leaf, others, staple).map(|()| ServerCertVerified::assertion())
    }

    signature_methods!();
}

impl ClientCertVerifier for CertificateRequest {
    fn offer_client_auth(&self) -> bool {
        self.mode.contains(VerifyMode::PEER)
    }

    fn client_auth_mandatory(&self) -> bool {
        self.mode.contains(VerifyMode::PEER | VerifyMode::FAIL_IF_NO_PEER_CERT)
    }

    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &self.authorities
    }

    fn verify_client_cert(
        &self,
        leaf: &CertificateDer,
        others: &[CertificateDer],
        _: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        judge(leaf, others, &[]).map(|()| ClientCertVerified::assertion())
    }

    signature_methods!();
}

impl ResolvesClientCert for Relay {
    fn resolve(&self, _authorities: &[&[u8]], schemes: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        let credentials = Link::current()?.application.credentials();
        credentials.iter().find(|credential| credential.can_sign(schemes)).map(|found| found.certified(None).into())
    }

    /// A certificate may still be set during the handshake.
    fn has_certs(&self) -> bool {
        true
    }
}

/// The application keeps the sessions, so this holds only the one on offer and those just received.
impl ClientSessionStore for Relay {
    fn set_kx_hint(&self, _: ServerName<'static>, _: NamedGroup) {}

    fn kx_hint(&self, _: &ServerName) -> Option<NamedGroup> {
        None
    }

    fn set_tls12_session(&self, _: ServerName<'static>, value: Tls12ClientSessionValue) {
        Link::current().inspect(|link| link.with(|shared| shared.new_tickets.push(Ticket::Tls12(value))));
    }

    fn tls12_session(&self, _: &ServerName) -> Option<Tls12ClientSessionValue> {
        let Ticket::Tls12(value) = with_shared(|shared| shared.offer.take())? else { return None };
        Some(value)
    }

    fn remove_tls12_session(&self, _: &ServerName<'static>) {}

    fn insert_tls13_ticket(&self, _: ServerName<'static>, value: Tls13ClientSessionValue) {
        Link::current().inspect(|link| link.with(|shared| shared.new_tickets.push(Ticket::Tls13(value))));
    }

    fn take_tls13_ticket(&self, _: &ServerName<'static>) -> Option<Tls13ClientSessionValue> {
        let offer = with_shared(|shared| shared.offer.take_if(|offer| matches!(offer, Ticket::Tls13(_))))?;
        let Ticket::Tls13(value) = offer else { return None };
        Some(value)
    }
}
