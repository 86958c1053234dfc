//! Password-based encryption: PBES2 (RFC 8018, 6.2) and PKCS#12's own schemes (RFC 7292, appendix C).

use cbc::cipher::{BlockCipherDecrypt, KeyInit};
use pkcs12::kdf::Pkcs12KeyType;

use super::error::{Error, Result};
use super::password::{Password, Pbkdf2, Secret, Stretch, parameters};
use crate::cert::algorithm::AlgorithmId;
use crate::cert::der::{self, Reader};
use crate::cert::{ber, oid};
use crate::primitives::cipher::{CbcError, decrypt_cbc};

crate::oids! {
    PBES2 = "1.2.840.113549.1.5.13";
    SHA1_DES_3_KEYS = "1.2.840.113549.1.12.1.3";
    SHA1_DES_2_KEYS = "1.2.840.113549.1.12.1.4";
    SHA1_RC2_128 = "1.2.840.113549.1.12.1.5";
    SHA1_RC2_40 = "1.2.840.113549.1.12.1.6";
    DES_EDE3_CBC = "1.2.840.113549.3.7";
    AES_128_CBC = "2.16.840.1.101.3.4.1.2";
    AES_192_CBC = "2.16.840.1.101.3.4.1.22";
    AES_256_CBC = "2.16.840.1.101.3.4.1.42";
}

/// The block size of DES and RC2.
const LEGACY_IV_BYTES: usize = 8;

type Decrypt = fn(key: &[u8], iv: &[u8], ciphertext: &[u8]) -> Result<Secret>;

/// The plaintext, which is one SEQUENCE.
pub(super) fn decrypt(scheme: AlgorithmId, ciphertext: &[u8], password: &Password) -> Result<Secret> {
    let plaintext = if scheme.oid == PBES2 {
        decrypt_pbes2(parameters(scheme)?, ciphertext, password)
    } else {
        decrypt_legacy(scheme, ciphertext, password)
    }?;
    // A wrong password gives valid padding once in 256 tries.
    let is_whole = plaintext.first() == Some(&der::SEQUENCE) && ber::element_size(&plaintext) == Ok(plaintext.len());
    if is_whole { Ok(plaintext) } else { Err(Error::Undecryptable) }
}

fn decrypt_pbes2(mut fields: Reader, ciphertext: &[u8], password: &Password) -> Result<Secret> {
    let derivation = Pbkdf2::read(&mut fields)?;
    let cipher = der::read_all(fields.rest(), AlgorithmId::read)?;
    let (decrypt, key_bytes): (Decrypt, usize) = match cipher.oid {
        AES_128_CBC => (cbc::<aes::Aes128>, 16),
        AES_192_CBC => (cbc::<aes::Aes192>, 24),
        AES_256_CBC => (cbc::<aes::Aes256>, 32),
        DES_EDE3_CBC => (cbc::<des::TdesEde3>, 24),
        other => return Err(Error::Unsupported(other.to_vec())),
    };
    der::ensure(derivation.key_length.is_none_or(|length| length == key_bytes as i64))?;
    let iv = cipher.parameters.filter(|iv| iv.tag == der::OCTET_STRING).ok_or(der::Error::MissingField)?;
    decrypt(&password.derive_pbkdf2(&derivation, key_bytes)?, iv.value, ciphertext)
}

fn decrypt_legacy(scheme: AlgorithmId, ciphertext: &[u8], password: &Password) -> Result<Secret> {
    let (decrypt, key_bytes): (Decrypt, usize) = match scheme.oid {
        SHA1_DES_3_KEYS => (cbc::<des::TdesEde3>, 24),
        SHA1_DES_2_KEYS => (cbc::<des::TdesEde2>, 16),
        SHA1_RC2_128 => (cbc::<rc2::Rc2>, 16),
        SHA1_RC2_40 => (cbc::<rc2::Rc2>, 5),
        other => return Err(Error::Unsupported(other.to_vec())),
    };
    let stretch = der::read_all(parameters(scheme)?.rest(), |fields| {
        Ok(Stretch { salt: fields.value(der::OCTET_STRING)?, iterations: fields.integer()? })
    })?;
    let key = password.derive(oid::SHA1, stretch, Pkcs12KeyType::EncryptionKey, key_bytes)?;
    decrypt(&key, &password.derive(oid::SHA1, stretch, Pkcs12KeyType::Iv, LEGACY_IV_BYTES)?, ciphertext)
}

fn cbc<C: BlockCipherDecrypt + KeyInit>(key: &[u8], iv: &[u8], ciphertext: &[u8]) -> Result<Secret> {
    decrypt_cbc::<C>(key, iv, ciphertext).map_err(|error| match error {
        CbcError::Length => der::Error::InvalidValue.into(),
        CbcError::Padding => Error::Undecryptable,
    })
}
