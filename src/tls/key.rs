//! Private keys.

use std::sync::Arc;

use rustls::crypto::aws_lc_rs::sign::any_supported_type;
use rustls::pki_types::PrivateKeyDer;
use rustls::sign::SigningKey;

use super::key_encryption;
use crate::cert::Certificate;
use crate::cert::der::{self, Reader};
use crate::cert::key::{KeyInfo, PublicKey, RsaUse};
use crate::cert::key_facts::KeyFacts;
use crate::cert::pem::Block;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyError {
    /// Malformed, or not RSA of 2048 to 8192 bits, P-256, P-384, P-521 or Ed25519.
    Unusable,
    NoPassword,
    WrongPassword,
    UnsupportedEncryption,
}

/// A server holds one credential of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    Rsa,
    Ecdsa,
    Ed25519,
}

impl KeyKind {
    pub fn of(key: PublicKey) -> Option<Self> {
        match key {
            PublicKey::Rsa { usage: RsaUse::Any, .. } => Some(Self::Rsa),
            PublicKey::Ec { .. } => Some(Self::Ecdsa),
            PublicKey::Ed25519(_) => Some(Self::Ed25519),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct PrivateKey {
    signer: Arc<dyn SigningKey>,
    kind: KeyKind,
    /// The SubjectPublicKeyInfo.
    public: Arc<[u8]>,
    pkcs8: Pkcs8,
}

/// A PrivateKeyInfo, which `Debug` does not show.
#[derive(Clone)]
struct Pkcs8(Arc<zeroize::Zeroizing<Vec<u8>>>);

impl std::fmt::Debug for Pkcs8 {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("..")
    }
}

impl Pkcs8 {
    fn new(key: &PrivateKeyDer, key_info: &[u8]) -> Option<Self> {
        let encoding = if let PrivateKeyDer::Pkcs8(_) = key {
            key.secret_der().to_vec()
        } else {
            let algorithm = Reader::new(key_info).sequence().ok()?.element().ok()?.raw;
            let wrapped = zeroize::Zeroizing::new(der::encode(der::OCTET_STRING, &[key.secret_der()]));
            der::encode(der::SEQUENCE, &[&der::encode(der::INTEGER, &[&[0]]), algorithm, &wrapped])
        };
        Some(Self(Arc::new(encoding.into())))
    }
}

fn decode(key_info: &[u8]) -> Option<PublicKey<'_>> {
    KeyInfo::read(&mut Reader::new(key_info)).ok()?.decode()
}

impl PrivateKey {
    /// Reads the PKCS #8, PKCS #1 or SEC 1 key at the start of `input`, and tells how many bytes it took.
    pub fn parse(input: &[u8]) -> Result<(Self, usize), KeyError> {
        let read = || {
            let encoding = Reader::new(input).tagged(der::SEQUENCE).ok()?.raw;
            let key = PrivateKeyDer::try_from(encoding).ok()?;
            let signer = any_supported_type(&key).ok()?;
            let public: Arc<[u8]> = signer.public_key()?[..].into();
            let pkcs8 = Pkcs8::new(&key, &public)?;
            Some((Self { kind: KeyKind::of(decode(&public)?)?, signer, public, pkcs8 }, encoding.len()))
        };
        read().ok_or(KeyError::Unusable)
    }

    /// The SubjectPublicKeyInfo.
    pub fn public_der(&self) -> &[u8] {
        &self.public
    }

    pub fn pkcs8(&self) -> &[u8] {
        &self.pkcs8.0
    }

    pub fn is_in(block: &Block) -> bool {
        block.label.ends_with("PRIVATE KEY")
    }

    /// `password` is called only for an encrypted key.
    pub fn from_pem(block: &Block, password: impl FnOnce() -> Option<Vec<u8>>) -> Result<Self, KeyError> {
        let password = || password().map(zeroize::Zeroizing::new).ok_or(KeyError::NoPassword);
        let plaintext = match &*block.label {
            "ENCRYPTED PRIVATE KEY" => key_encryption::open_pkcs8(&block.data, &password()?)?,
            _ if !block.headers.is_empty() => key_encryption::open_traditional(block, &password()?)?,
            _ => return Ok(Self::parse(&block.data)?.0),
        };
        // A wrong password gives valid padding once in 256 tries.
        der::read_all(&plaintext, |input| input.tagged(der::SEQUENCE)).map_err(|_| KeyError::WrongPassword)?;
        Ok(Self::parse(&plaintext)?.0)
    }

    pub fn signer(&self) -> Arc<dyn SigningKey> {
        self.signer.clone()
    }

    pub fn kind(&self) -> KeyKind {
        self.kind
    }

    pub fn bits(&self) -> usize {
        match decode(&self.public) {
            Some(PublicKey::Rsa { n, .. }) => n.bit_len(),
            Some(PublicKey::Ec { bits, .. }) => bits,
            _ => 256,
        }
    }

    pub fn belongs_to(&self, certificate: &Certificate) -> bool {
        let keys = KeyFacts::parse(certificate.key_der()).zip(KeyFacts::parse(&self.public));
        keys.is_some_and(|(theirs, ours)| theirs.key == ours.key || theirs.is_same_key(&ours))
    }
}
