//! `EVP_CIPHER`, and the `EVP_CIPHER_CTX` that a ticket key callback sets up. Only we encrypt with it.

#![expect(unsafe_code)]

use zeroize::Zeroizing;

use super::lacking::engine::{ENGINE, no_engine};
use crate::ffi::standalone::prelude::*;
use crate::primitives::cipher::{AES_BLOCK_LEN, AES128_KEY_LEN, AES192_KEY_LEN, AES256_KEY_LEN, Direction, aes_cbc};

/// AES-CBC with a key of some length.
pub struct EVP_CIPHER {
    /// In any case. The last is its OID.
    names: [&'static str; 3],
    key_len: usize,
}

static AES_128_CBC: EVP_CIPHER =
    EVP_CIPHER { names: ["AES-128-CBC", "AES128", "2.16.840.1.101.3.4.1.2"], key_len: AES128_KEY_LEN };
static AES_192_CBC: EVP_CIPHER =
    EVP_CIPHER { names: ["AES-192-CBC", "AES192", "2.16.840.1.101.3.4.1.22"], key_len: AES192_KEY_LEN };
static AES_256_CBC: EVP_CIPHER =
    EVP_CIPHER { names: ["AES-256-CBC", "AES256", "2.16.840.1.101.3.4.1.42"], key_len: AES256_KEY_LEN };

#[derive(Default)]
pub struct EVP_CIPHER_CTX {
    cipher: Option<&'static EVP_CIPHER>,
    direction: Direction,
    key: Zeroizing<Vec<u8>>,
    iv: Vec<u8>,
}

/// Each gives `None` unless the context has been set up for it.
#[cfg_attr(not(feature = "tls"), allow(dead_code, reason = "session tickets use these"))]
impl EVP_CIPHER_CTX {
    pub fn iv_len(&self) -> Option<usize> {
        self.cipher.map(|_| AES_BLOCK_LEN)
    }

    pub fn encrypt(&self, message: &[u8]) -> Option<Vec<u8>> {
        self.run(Direction::Encrypt, message)
    }

    pub fn decrypt(&self, message: &[u8]) -> Option<Vec<u8>> {
        self.run(Direction::Decrypt, message)
    }

    fn run(&self, direction: Direction, message: &[u8]) -> Option<Vec<u8>> {
        (self.direction == direction).then(|| aes_cbc(direction, &self.key, &self.iv, message))?
    }
}

/// The cipher, the key and the IV may come in separate calls. A new cipher forgets the other two.
pub unsafe extern "C-unwind" fn EVP_CipherInit_ex(
    context: Option<&mut EVP_CIPHER_CTX>,
    cipher: Option<&'static EVP_CIPHER>,
    engine: Ptr<ENGINE>,
    key: *const c_uchar,
    iv: *const c_uchar,
    encrypts: c_int,
) -> c_int {
    const AS_BEFORE: c_int = -1;
    guard(0, || {
        no_engine(engine)?;
        let context = context.need()?;
        let key_len = cipher.or(context.cipher).ok_or(EVP_R_NO_CIPHER_SET)?.key_len;
        let direction = match encrypts {
            AS_BEFORE => context.direction,
            0 => Direction::Decrypt,
            _ => Direction::Encrypt,
        };
        if cipher.is_some() {
            *context = EVP_CIPHER_CTX { cipher, ..Default::default() };
        }
        context.direction = direction;
        // SAFETY: the caller passes NULL or as many bytes as the cipher takes, for each.
        let (key, iv) = unsafe { (bytes(key, key_len), bytes(iv, AES_BLOCK_LEN)) };
        key.inspect(|key| context.key = key.to_vec().into());
        iv.inspect(|iv| context.iv = iv.to_vec());
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn EVP_EncryptInit_ex(
    context: Option<&mut EVP_CIPHER_CTX>,
    cipher: Option<&'static EVP_CIPHER>,
    engine: Ptr<ENGINE>,
    key: *const c_uchar,
    iv: *const c_uchar,
) -> c_int {
    // SAFETY: the caller's promise is the same.
    unsafe { EVP_CipherInit_ex(context, cipher, engine, key, iv, 1) }
}

pub unsafe extern "C-unwind" fn EVP_DecryptInit_ex(
    context: Option<&mut EVP_CIPHER_CTX>,
    cipher: Option<&'static EVP_CIPHER>,
    engine: Ptr<ENGINE>,
    key: *const c_uchar,
    iv: *const c_uchar,
) -> c_int {
    // SAFETY: the caller's promise is the same.
    unsafe { EVP_CipherInit_ex(context, cipher, engine, key, iv, 0) }
}

pub extern "C-unwind" fn EVP_aes_128_cbc() -> *const EVP_CIPHER {
    &AES_128_CBC
}

pub extern "C-unwind" fn EVP_aes_192_cbc() -> *const EVP_CIPHER {
    &AES_192_CBC
}

pub extern "C-unwind" fn EVP_aes_256_cbc() -> *const EVP_CIPHER {
    &AES_256_CBC
}

pub extern "C-unwind" fn EVP_get_cipherbyname(name: Text) -> *const EVP_CIPHER {
    let Some(name) = name.bytes() else { return null() };
    let is_named = |cipher: &&EVP_CIPHER| cipher.names.iter().any(|own| name.eq_ignore_ascii_case(own.as_bytes()));
    [&AES_128_CBC, &AES_192_CBC, &AES_256_CBC].into_iter().find(is_named).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn EVP_CIPHER_get_iv_length(cipher: Option<&EVP_CIPHER>) -> c_int {
    cipher.map_or(0, |_| AES_BLOCK_LEN as c_int)
}

pub extern "C-unwind" fn EVP_CIPHER_get_key_length(cipher: Option<&EVP_CIPHER>) -> c_int {
    cipher.map_or(0, |cipher| cipher.key_len as c_int)
}
