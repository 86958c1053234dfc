//! A chain with its key, as one end presents it.

use std::sync::Arc;

use rustls::sign::{CertifiedKey, Signer, SigningKey};
use rustls::{SignatureAlgorithm, SignatureScheme};

use super::key::PrivateKey;
use super::scheme::Scheme;
use crate::cert::Certificate;

/// A chain as it is sent, leaf first.
pub type Chain = Vec<Arc<Certificate>>;

#[derive(Clone, Debug)]
pub struct Credential {
    pub chain: Chain,
    pub key: PrivateKey,
    /// It was the last to be set, which makes it the only one that a TLS 1.2 client may use.
    pub is_current: bool,
}

/// A key that signs with the scheme that we chose. rustls would pick its own favourite.
#[derive(Debug)]
struct BoundKey(Arc<dyn SigningKey>, SignatureScheme);

impl SigningKey for BoundKey {
    fn choose_scheme(&self, offered: &[SignatureScheme]) -> Option<Box<dyn Signer>> {
        self.0.choose_scheme(&[self.1]).filter(|_| offered.contains(&self.1))
    }

    fn algorithm(&self) -> SignatureAlgorithm {
        self.0.algorithm()
    }
}

impl Credential {
    pub(super) fn can_sign(&self, scheme: &Scheme) -> bool {
        self.key.signer().choose_scheme(&[scheme.code]).is_some()
    }

    pub(super) fn security_bits(&self) -> usize {
        self.chain.first().and_then(|leaf| leaf.public_key()).map_or(0, |key| key.security_bits())
    }

    pub(super) fn certified(&self, scheme: &Scheme, staple: Option<Vec<u8>>) -> CertifiedKey {
        let cert = self.chain.iter().map(|certificate| certificate.der().to_vec().into()).collect();
        CertifiedKey { cert, key: Arc::new(BoundKey(self.key.signer(), scheme.code)), ocsp: staple }
    }
}
