//! Stands where rustls would judge the server. It keeps the chain for later, and checks only the signature.

use std::sync::{Arc, OnceLock};

use rustls::client::ResolvesClientCert;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::sign::CertifiedKey;
use rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};
use x509check::cert::Certificate;
use x509check::tls::signature;
use x509check::tls::suite::Version;

/// What one server showed.
#[derive(Debug, Default)]
pub struct Witness {
    /// What to answer a request for a client certificate with.
    pub credential: Option<Arc<CertifiedKey>>,
    pub chain: OnceLock<Vec<Vec<u8>>>,
    pub staple: OnceLock<Vec<u8>>,
    /// Whether the first certificate's key signed this handshake.
    pub holds_key: OnceLock<bool>,
    /// Set when the server asks for a client certificate: whether it takes a signature that ours can make.
    pub credential_fits: OnceLock<bool>,
}

type Checked = Result<HandshakeSignatureValid, Error>;

impl Witness {
    fn check(&self, version: Version, message: &[u8], leaf: &[u8], signed: &DigitallySignedStruct) -> Checked {
        let is_reported = self.chain.get().and_then(|chain| chain.first()).is_some_and(|first| first == leaf);
        let has_signed = |leaf| signature::is_valid(&leaf, version, signed.scheme, message, signed.signature());
        let valid = is_reported && Certificate::parse(leaf).is_ok_and(has_signed);
        match self.holds_key.set(valid) {
            Ok(()) if valid => Ok(HandshakeSignatureValid::assertion()),
            _ => Err(CertificateError::BadSignature.into()),
        }
    }
}

impl ServerCertVerifier for Witness {
    fn verify_server_cert(
        &self,
        leaf: &CertificateDer,
        others: &[CertificateDer],
        _name: &ServerName,
        staple: &[u8],
        _now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.chain.get_or_init(|| [leaf].into_iter().chain(others).map(|der| der.to_vec()).collect());
        if !staple.is_empty() {
            self.staple.get_or_init(|| staple.to_vec());
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(&self, message: &[u8], leaf: &CertificateDer, signed: &DigitallySignedStruct) -> Checked {
        self.check(Version::Tls12, message, leaf, signed)
    }

    fn verify_tls13_signature(&self, message: &[u8], leaf: &CertificateDer, signed: &DigitallySignedStruct) -> Checked {
        self.check(Version::Tls13, message, leaf, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        signature::schemes(0).collect()
    }
}

impl ResolvesClientCert for Witness {
    fn resolve(&self, _authorities: &[&[u8]], schemes: &[SignatureScheme]) -> Option<Arc<CertifiedKey>> {
        let credential = self.credential.clone().filter(|own| own.key.choose_scheme(schemes).is_some());
        self.credential_fits.get_or_init(|| credential.is_some());
        credential
    }

    fn has_certs(&self) -> bool {
        self.credential.is_some()
    }
}
