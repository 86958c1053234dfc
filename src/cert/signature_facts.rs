//! The hash and the kind of key behind a signature algorithm. Channel binding (RFC 5929, 4.1) needs the hash.

use super::algorithm::{AlgorithmId, Hash, SignatureAlgorithm};
use super::oid;

crate::oids! {
    MD2 = "1.2.840.113549.2.2";
    MD4 = "1.2.840.113549.2.4";
    MD5 = "1.2.840.113549.2.5";
    RIPEMD160 = "1.3.36.3.2.1";
}

/// The cost of a collision in MD5, as OpenSSL rates it.
const MD5_SECURITY_BITS: usize = 39;

#[derive(Clone, Copy, Debug)]
pub struct SignatureFacts<'a> {
    /// `None` if the algorithm takes the message itself.
    pub hash: Option<&'static [u8]>,
    pub key: &'a [u8],
    pub security_bits: usize,
    /// TLS has a signature scheme for it.
    pub suits_tls: bool,
}

impl<'a> SignatureFacts<'a> {
    /// What the OID says by itself, and the parameters of PSS if they are usable.
    pub fn of(id: AlgorithmId<'a>) -> Option<Self> {
        use SignatureAlgorithm as Algorithm;
        let algorithm = Algorithm::identify(id)?;
        let is_sha2_for_tls = |hash| matches!(hash, Hash::Sha256 | Hash::Sha384 | Hash::Sha512);
        let plain = Self { hash: None, key: id.oid, security_bits: algorithm.security_bits(), suits_tls: true };
        let hashed = |hash: Hash, key| Self {
            hash: Some(hash.oid()),
            key,
            suits_tls: hash == Hash::Sha1 || is_sha2_for_tls(hash),
            ..plain
        };
        Some(match algorithm {
            Algorithm::RsaPkcs1(hash) => hashed(hash, oid::RSA),
            Algorithm::Ecdsa(hash) => hashed(hash, oid::EC_PUBLIC_KEY),
            Algorithm::Dsa(hash) => hashed(hash, oid::DSA),
            Algorithm::RsaPss(Some(pss)) => Self {
                suits_tls: is_sha2_for_tls(pss.hash)
                    && pss.mask_hash == pss.hash
                    && pss.salt_len == pss.hash.output_len(),
                ..hashed(pss.hash, oid::RSA_PSS)
            },
            Algorithm::RsaPss(None) => Self { suits_tls: false, ..plain },
            Algorithm::RsaBrokenHash => {
                let (hash, security_bits) = match id.oid {
                    oid::RSA_MD2 => (MD2, 0),
                    oid::RSA_MD4 => (MD4, 0),
                    oid::RSA_RIPEMD160 => (RIPEMD160, 0),
                    oid::RSA_MD5 | oid::RSA_MD5_OIW => (MD5, MD5_SECURITY_BITS),
                    _ => return None,
                };
                Self { hash: Some(hash), key: oid::RSA, security_bits, suits_tls: false }
            }
            Algorithm::Ed25519 | Algorithm::Ed448 | Algorithm::MlDsa(_) => plain,
        })
    }
}
