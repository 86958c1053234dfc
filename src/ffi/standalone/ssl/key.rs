//! `EVP_PKEY`: a private key, or a DH group.

use zeroize::{Zeroize, Zeroizing};

use super::prelude::*;
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{PasswordCallback, deliver, read_pem, with_stream};
use crate::tls::dh::Parameters;
use crate::tls::key::{KeyError, KeyKind, PrivateKey};

/// The size of the buffer that OpenSSL gives a password callback.
const PASSWORD_BYTES: usize = 1024;

pub enum EVP_PKEY {
    Private(PrivateKey),
    Dh(Parameters),
}

// SAFETY: C gets keys only through `hand_over` and `lend_arc`.
unsafe impl Counted for EVP_PKEY {}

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

pub unsafe extern "C-unwind" fn d2i_AutoPrivateKey(
    reuse: Option<&mut *mut EVP_PKEY>,
    input: Option<&mut *const c_uchar>,
    length: c_long,
) -> *mut EVP_PKEY {
    guard(null_mut(), || {
        let input = input.need()?;
        // SAFETY: the caller passes input of that length.
        let data = unsafe { bytes(*input, length) }.need()?;
        let (key, consumed) = PrivateKey::parse(data)?;
        *input = data[consumed..].as_ptr();
        // SAFETY: the caller passes NULL or a key of its own to replace.
        Ok(unsafe { deliver(EVP_PKEY::Private(key), reuse) })
    })
}

pub extern "C-unwind" fn EVP_PKEY_up_ref(key: Ptr<EVP_PKEY>) -> c_int {
    key.up_ref()
}

pub extern "C-unwind" fn EVP_PKEY_free(key: Released<EVP_PKEY>) {
    drop(key);
}

pub extern "C-unwind" fn EVP_PKEY_get_id(key: Option<&EVP_PKEY>) -> c_int {
    key.map_or(0, |key| match key.private().map(PrivateKey::kind) {
        Some(KeyKind::Rsa) => EVP_PKEY_RSA,
        Some(KeyKind::Ecdsa) => EVP_PKEY_EC,
        Some(KeyKind::Ed25519) => EVP_PKEY_ED25519,
        None => EVP_PKEY_DH,
    })
}

pub extern "C-unwind" fn EVP_PKEY_get_base_id(key: Option<&EVP_PKEY>) -> c_int {
    EVP_PKEY_get_id(key)
}

pub extern "C-unwind" fn EVP_PKEY_get_bits(key: Option<&EVP_PKEY>) -> c_int {
    match key {
        Some(EVP_PKEY::Private(key)) => key.bits() as c_int,
        Some(EVP_PKEY::Dh(group)) => group.bits() as c_int,
        None => 0,
    }
}

pub extern "C-unwind" fn X509_check_private_key(certificate: Option<&X509>, key: Option<&EVP_PKEY>) -> c_int {
    guard(0, || key.need()?.check_against(certificate.need()?).map(|()| 1))
}
