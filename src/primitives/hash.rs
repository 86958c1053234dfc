//! Hash functions, and HMAC over them.

use std::ffi::CStr;
use std::num::NonZeroU32;

use aws_lc_rs::pbkdf2;
use hmac::digest::common::BlockSizeUser;
use hmac::digest::typenum::Unsigned;
use hmac::digest::{Digest, FixedOutput, Update};
use hmac::{KeyInit, SimpleHmac};

use super::is_spelt;
use crate::cert::oid;

crate::oids! {
    MD5_OID = "1.2.840.113549.2.5";
    SHA512_224_OID = "2.16.840.1.101.3.4.2.5";
    SHA512_256_OID = "2.16.840.1.101.3.4.2.6";
}

trait State: Send + Sync {
    fn absorb(&mut self, data: &[u8]);
    fn output(&self) -> Vec<u8>;
    fn copy(&self) -> Box<dyn State>;
}

impl<T: Update + FixedOutput + Clone + Send + Sync + 'static> State for T {
    fn absorb(&mut self, data: &[u8]) {
        self.update(data);
    }

    fn output(&self) -> Vec<u8> {
        self.clone().finalize_fixed().to_vec()
    }

    fn copy(&self) -> Box<dyn State> {
        Box::new(self.clone())
    }
}

/// A hash or an HMAC that has taken some of its input.
pub struct Running(Box<dyn State>);

impl Running {
    pub fn update(&mut self, data: &[u8]) {
        self.0.absorb(data);
    }

    /// The result for the input so far.
    pub fn output(&self) -> Vec<u8> {
        self.0.output()
    }

    /// The result, with `data` as the last of the input.
    pub fn finish(mut self, data: &[u8]) -> Vec<u8> {
        self.update(data);
        self.output()
    }
}

impl Clone for Running {
    fn clone(&self) -> Self {
        Self(self.0.copy())
    }
}

pub struct Algorithm {
    pub name: &'static CStr,
    /// Its other names, in any case.
    aliases: &'static [&'static str],
    pub oid: &'static [u8],
    pub output_len: usize,
    pub block_len: usize,
    start: fn() -> Running,
    start_hmac: fn(&[u8]) -> Running,
}

impl Algorithm {
    const fn of<D>(name: &'static CStr, oid: &'static [u8], aliases: &'static [&'static str]) -> Self
    where
        D: Digest + State + BlockSizeUser + Clone + 'static,
    {
        Self {
            name,
            aliases,
            oid,
            output_len: D::OutputSize::USIZE,
            block_len: D::BlockSize::USIZE,
            start: || Running(Box::new(D::new())),
            start_hmac: |key| Running(Box::new(SimpleHmac::<D>::new_from_slice(key).expect("HMAC takes any key"))),
        }
    }

    /// By any of its names, or by the digits of its OID.
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        ALL.into_iter().find(|algorithm| {
            let aliases = algorithm.aliases.iter().map(|alias| alias.as_bytes());
            aliases.chain([algorithm.name.to_bytes()]).any(|known| known.eq_ignore_ascii_case(name))
                || is_spelt(algorithm.oid, name)
        })
    }

    pub fn start(&self) -> Running {
        (self.start)()
    }

    pub fn start_hmac(&self, key: &[u8]) -> Running {
        (self.start_hmac)(key)
    }

    pub fn digest(&self, data: &[u8]) -> Vec<u8> {
        self.start().finish(data)
    }

    /// PBKDF2 (RFC 8018, 5.2). False unless this is SHA-1, SHA-256, SHA-384 or SHA-512.
    pub fn derive_key(&self, password: &[u8], salt: &[u8], rounds: NonZeroU32, key: &mut [u8]) -> bool {
        let algorithm = match self.oid {
            oid::SHA1 => pbkdf2::PBKDF2_HMAC_SHA1,
            oid::SHA256 => pbkdf2::PBKDF2_HMAC_SHA256,
            oid::SHA384 => pbkdf2::PBKDF2_HMAC_SHA384,
            oid::SHA512 => pbkdf2::PBKDF2_HMAC_SHA512,
            _ => return false,
        };
        pbkdf2::derive(algorithm, rounds, salt, password, key);
        true
    }
}

// The aliases with "RSA" name signatures. OpenSSL takes them for their hashes, and channel binding relies on that.
pub static MD5: Algorithm =
    Algorithm::of::<md5::Md5>(c"MD5", MD5_OID, &["SSL3-MD5", "RSA-MD5", "md5WithRSAEncryption"]);
pub static SHA1: Algorithm = Algorithm::of::<sha1::Sha1>(
    c"SHA1",
    oid::SHA1,
    &["SHA-1", "SSL3-SHA1", "RSA-SHA1", "RSA-SHA1-2", "sha1WithRSAEncryption"],
);
pub static SHA224: Algorithm = Algorithm::of::<sha2::Sha224>(
    c"SHA224",
    oid::SHA224,
    &["SHA-224", "SHA2-224", "RSA-SHA224", "sha224WithRSAEncryption"],
);
pub static SHA256: Algorithm = Algorithm::of::<sha2::Sha256>(
    c"SHA256",
    oid::SHA256,
    &["SHA-256", "SHA2-256", "RSA-SHA256", "sha256WithRSAEncryption"],
);
pub static SHA384: Algorithm = Algorithm::of::<sha2::Sha384>(
    c"SHA384",
    oid::SHA384,
    &["SHA-384", "SHA2-384", "RSA-SHA384", "sha384WithRSAEncryption"],
);
pub static SHA512: Algorithm = Algorithm::of::<sha2::Sha512>(
    c"SHA512",
    oid::SHA512,
    &["SHA-512", "SHA2-512", "RSA-SHA512", "sha512WithRSAEncryption"],
);
pub static SHA512_224: Algorithm = Algorithm::of::<sha2::Sha512_224>(
    c"SHA512-224",
    SHA512_224_OID,
    &["SHA-512/224", "SHA2-512/224", "RSA-SHA512/224", "sha512-224WithRSAEncryption"],
);
pub static SHA512_256: Algorithm = Algorithm::of::<sha2::Sha512_256>(
    c"SHA512-256",
    SHA512_256_OID,
    &["SHA-512/256", "SHA2-512/256", "RSA-SHA512/256", "sha512-256WithRSAEncryption"],
);
pub static SHA3_224: Algorithm = Algorithm::of::<sha3::Sha3_224>(
    c"SHA3-224",
    oid::SHA3_224,
    &["RSA-SHA3-224", "id-rsassa-pkcs1-v1_5-with-sha3-224"],
);
pub static SHA3_256: Algorithm = Algorithm::of::<sha3::Sha3_256>(
    c"SHA3-256",
    oid::SHA3_256,
    &["RSA-SHA3-256", "id-rsassa-pkcs1-v1_5-with-sha3-256"],
);
pub static SHA3_384: Algorithm = Algorithm::of::<sha3::Sha3_384>(
    c"SHA3-384",
    oid::SHA3_384,
    &["RSA-SHA3-384", "id-rsassa-pkcs1-v1_5-with-sha3-384"],
);
pub static SHA3_512: Algorithm = Algorithm::of::<sha3::Sha3_512>(
    c"SHA3-512",
    oid::SHA3_512,
    &["RSA-SHA3-512", "id-rsassa-pkcs1-v1_5-with-sha3-512"],
);

static ALL: [&Algorithm; 12] = [
    &MD5,
    &SHA1,
    &SHA224,
    &SHA256,
    &SHA384,
    &SHA512,
    &SHA512_224,
    &SHA512_256,
    &SHA3_224,
    &SHA3_256,
    &SHA3_384,
    &SHA3_512,
];

/// Whether two secrets are equal, in a time that depends only on their lengths.
pub fn same_secret(left: &[u8], right: &[u8]) -> bool {
    aws_lc_rs::constant_time::verify_slices_are_equal(left, right).is_ok()
}
