//! An `EVP_PKEY` that holds a private key.

#![expect(unsafe_code)]

pub mod formats;
pub mod pkcs12;

use zeroize::{Zeroize, Zeroizing};

use super::reasons::*;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{PasswordCallback, deliver, read_pem, with_stream};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
pub use crate::ffi::standalone::x509::key::EVP_PKEY;
use crate::ffi::standalone::x509::reasons::{X509_R_KEY_TYPE_MISMATCH, X509_R_KEY_VALUES_MISMATCH};
use crate::tls::key::{KeyError, KeyKind, PrivateKey};

/// The size of the buffer that OpenSSL gives a password callback.
const PASSWORD_BYTES: usize = 1024;

impl EVP_PKEY {
    pub fn private(&self) -> Option<&PrivateKey> {
        if let Self::Private(key) = self { Some(key) } else { None }
    }

    pub fn check_against(&self, certificate: &X509) -> Result<(), Fault> {
        let kind = certificate.public_key().and_then(KeyKind::of);
        let key = self.private().filter(|key| Some(key.kind()) == kind).ok_or(X509_R_KEY_TYPE_MISMATCH)?;
        if key.belongs_to(certificate) { Ok(()) } else { Err(X509_R_KEY_VALUES_MISMATCH.into()) }
    }
}

impl From<KeyError> for Fault {
    fn from(error: KeyError) -> Self {
        match error {
            KeyError::Unusable => EVP_R_UNSUPPORTED_PRIVATE_KEY_ALGORITHM
                .with("not a well-formed RSA (2048 to 8192 bits), P-256, P-384, P-521 or Ed25519 key"),
            KeyError::NoPassword => PEM_R_BAD_PASSWORD_READ.into(),
            KeyError::WrongPassword => PEM_R_BAD_DECRYPT.into(),
            KeyError::UnsupportedEncryption => PEM_R_UNSUPPORTED_ENCRYPTION.into(),
        }
    }
}

/// A callback and its argument, as the application gave them.
#[derive(Clone, Copy, Default)]
pub struct Password {
    pub callback: PasswordCallback,
    pub argument: *mut c_void,
}

impl Password {
    /// With no callback, the argument is the password. The terminal is never asked.
    fn ask(self) -> Option<Vec<u8>> {
        // SAFETY: without a callback, the application passes NULL or a C string.
        let Some(callback) = self.callback else { return unsafe { counted_text(self.argument, 0) }.map(Vec::from) };
        let mut password = Zeroizing::new([0u8; PASSWORD_BYTES]);
        // SAFETY: the application set this callback and its argument.
        let length = unsafe { callback(password.as_mut_ptr().cast(), PASSWORD_BYTES as c_int, 0, self.argument) };
        password.get(..usize::try_from(length).ok()?).map(Vec::from)
    }
}

pub fn read_private_key(bio: &BIO, password: Password) -> Result<EVP_PKEY, Fault> {
    let mut block = read_pem(bio, "ANY PRIVATE KEY", PrivateKey::is_in)?;
    let key = PrivateKey::from_pem(&block, || password.ask());
    block.data.zeroize();
    Ok(EVP_PKEY::Private(key?))
}

pub unsafe extern "C-unwind" fn PEM_read_bio_PrivateKey(
    bio: Ptr<BIO>,
    reuse: Option<&mut *mut EVP_PKEY>,
    callback: PasswordCallback,
    argument: *mut c_void,
) -> *mut EVP_PKEY {
    guard(null_mut(), || {
        let key = read_private_key(bio.need()?, Password { callback, argument })?;
        // SAFETY: the caller passes NULL or a key of its own to replace.
        Ok(unsafe { deliver(key, reuse) })
    })
}

pub unsafe extern "C-unwind" fn PEM_read_PrivateKey(
    file: *mut FILE,
    reuse: Option<&mut *mut EVP_PKEY>,
    callback: PasswordCallback,
    argument: *mut c_void,
) -> *mut EVP_PKEY {
    // SAFETY: the caller passes an open stream, and the rest as for the BIO form.
    unsafe { with_stream(file, |bio| PEM_read_bio_PrivateKey(bio, reuse, callback, argument)) }
}
