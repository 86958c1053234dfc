//! The two ways in which PEM files protect a key with a password.

use cbc::cipher::{BlockCipherDecrypt, KeyInit};
use md5::{Digest, Md5};
use pkcs5::EncryptionScheme;
use pkcs5::pbes2::Kdf;
use zeroize::Zeroizing;

use super::key::KeyError;
use crate::cert::der::{self, Reader};
use crate::cert::pem::Block;
use crate::primitives::cipher::{CbcError, decrypt_cbc};

type Secret = Zeroizing<Vec<u8>>;

/// OpenSSL's limit on the memory that a key file may ask of scrypt.
const MAX_SCRYPT_BYTES: u128 = 32 << 20;

/// PKCS #8's EncryptedPrivateKeyInfo, under PBES2 (RFC 8018).
pub fn open_pkcs8(encoding: &[u8], password: &[u8]) -> Result<Secret, KeyError> {
    let read = || {
        der::read_all(Reader::new(encoding).value(der::SEQUENCE)?, |fields| {
            Ok((fields.tagged(der::SEQUENCE)?.raw, fields.value(der::OCTET_STRING)?))
        })
    };
    let (algorithm, ciphertext) = read().map_err(|_| KeyError::Unusable)?;
    let scheme = EncryptionScheme::try_from(algorithm).map_err(|_| KeyError::UnsupportedEncryption)?;
    if let Some(Kdf::Scrypt(cost)) = scheme.pbes2().map(|parameters| &parameters.kdf) {
        let blocks = u128::from(cost.cost_parameter) + u128::from(cost.parallelization);
        if 128 * u128::from(cost.block_size) * blocks > MAX_SCRYPT_BYTES {
            return Err(KeyError::UnsupportedEncryption);
        }
    }
    scheme.decrypt(password, ciphertext).map(Zeroizing::new).map_err(|error| match error {
        pkcs5::Error::DecryptFailed => KeyError::WrongPassword,
        _ => KeyError::UnsupportedEncryption,
    })
}

/// A block with a `DEK-Info` header (RFC 1423).
pub fn open_traditional(block: &Block, password: &[u8]) -> Result<Secret, KeyError> {
    let header = || {
        let line = str::from_utf8(&block.headers).ok()?.lines().find_map(|line| line.strip_prefix("DEK-Info:"))?;
        let (cipher, digits) = line.trim().split_once(',')?;
        let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
        Some((cipher, digits.as_bytes().chunks(2).map(byte).collect::<Option<Vec<_>>>()?))
    };
    let (cipher, iv) = header().ok_or(KeyError::Unusable)?;
    match &*cipher.to_ascii_uppercase() {
        "AES-128-CBC" => open_cbc::<aes::Aes128>(&block.data, password, &iv),
        "AES-192-CBC" => open_cbc::<aes::Aes192>(&block.data, password, &iv),
        "AES-256-CBC" => open_cbc::<aes::Aes256>(&block.data, password, &iv),
        "DES-EDE3-CBC" => open_cbc::<des::TdesEde3>(&block.data, password, &iv),
        _ => Err(KeyError::UnsupportedEncryption),
    }
}

/// The key is as `EVP_BytesToKey(3)` describes, with one round of MD5 and the start of the IV as salt.
fn open_cbc<C: BlockCipherDecrypt + KeyInit>(data: &[u8], password: &[u8], iv: &[u8]) -> Result<Secret, KeyError> {
    let salt = iv.get(..8).ok_or(KeyError::Unusable)?;
    let mut key = Secret::new(Vec::with_capacity(32));
    while key.len() < C::key_size() {
        let hash =
            Md5::new().chain_update(&key[key.len().saturating_sub(16)..]).chain_update(password).chain_update(salt);
        key.extend(hash.finalize());
    }
    decrypt_cbc::<C>(&key[..C::key_size()], iv, data).map_err(|error| match error {
        CbcError::Length => KeyError::Unusable,
        CbcError::Padding => KeyError::WrongPassword,
    })
}
