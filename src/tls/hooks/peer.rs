//! rustls's questions about the peer, and about a client's own certificate.

use std::sync::Arc;

use rustls::client::ResolvesClientCert;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::sign::CertifiedKey;
use rustls::{CertificateError, DigitallySignedStruct, DistinguishedName, Error, SignatureScheme};

use super::state::HookState;
use crate::tls::config::VerifyMode;
use crate::tls::session::Peer;
use crate::tls::signature;
use crate::tls::suite::Version;

#[derive(Debug)]
pub struct ClientHooks;

#[derive(Debug)]
pub struct ServerHooks {
    pub mode: VerifyMode,
    pub authorities: Vec<DistinguishedName>,
}

/// Whether rustls has read the very chain that `peer` was accepted with.
pub fn is_chain_of<'a>(peer: &Peer, chain: impl IntoIterator<Item = &'a CertificateDer<'a>>) -> bool {
    peer.chain.iter().map(|certificate| certificate.der()).eq(chain.into_iter().map(|encoding| &encoding[..]))
}

/// The application has judged the chain before rustls is shown it.
fn confirm_chain(leaf: &CertificateDer, others: &[CertificateDer]) -> Result<(), Error> {
    let chain = std::iter::once(leaf).chain(others);
    HookState::with(|state| is_chain_of(state.accepted.as_ref()?, chain).then_some(()))
        .ok_or(CertificateError::ApplicationVerificationFailure.into())
}

/// The key is that of the accepted leaf, which must be the one that rustls names.
fn check_signature(
    version: Version,
    message: &[u8],
    named: &CertificateDer,
    signed: &DigitallySignedStruct,
) -> Result<HandshakeSignatureValid, Error> {
    HookState::with(|state| {
        let leaf = state.accepted.as_ref()?.chain.first().filter(|leaf| leaf.der() == &named[..])?;
        let scheme = *state.allowed_schemes.iter().find(|scheme| scheme.code == signed.scheme)?;
        signature::is_valid(leaf, version, signed.scheme, message, signed.signature()).then_some(())?;
        state.peer_scheme = Some(scheme);
        Some(HandshakeSignatureValid::assertion())
    })
    .ok_or(CertificateError::BadSignature.into())
}

/// The methods that the two verifier traits have in common.
macro_rules! signature_methods {
    () => {
        fn verify_tls12_signature(
            &self,
            message: &[u8],
            leaf: &CertificateDer,
            signed: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            check_signature(Version::Tls12, message, leaf, signed)
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            leaf: &CertificateDer,
            signed: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            check_signature(Version::Tls13, message, leaf, signed)
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            HookState::with(|state| Some(state.allowed_schemes.iter().map(|scheme| scheme.code).collect()))
                .unwrap_or_default()
        }
    };
}

impl ServerCertVerifier for ClientHooks {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer,
        others: &[CertificateDer],
        _: &ServerName,
        _staple: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        confirm_chain(leaf, others).map(|()| ServerCertVerified::assertion())
    }

    signature_methods!();
}

impl ClientCertVerifier for ServerHooks {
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
        confirm_chain(leaf, others).map(|()| ClientCertVerified::assertion())
    }

    signature_methods!();
}

impl ResolvesClientCert for ClientHooks {
    fn resolve(&self, _authorities: &[&[u8]], _: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        HookState::with(|state| state.credential.take())
    }

    /// A certificate may still be set during the handshake.
    fn has_certs(&self) -> bool {
        true
    }
}
