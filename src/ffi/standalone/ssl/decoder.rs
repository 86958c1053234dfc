//! `OSSL_DECODER_CTX`, for DH groups and for private keys without a password.

#![expect(unsafe_code)]

use zeroize::Zeroizing;

use super::constants::*;
use super::dh::is_group;
use crate::cert::{MAX_CERTIFICATE_BYTES, der, pem};
use crate::ffi::standalone::crypto::bio::BIO;
use crate::ffi::standalone::crypto::codec::{read_element, read_pem, with_stream};
use crate::ffi::standalone::crypto::init::OSSL_LIB_CTX;
use crate::ffi::standalone::fault::Reason;
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::constants::{EVP_PKEY_DH, EVP_PKEY_EC, EVP_PKEY_RSA};
use crate::ffi::standalone::x509::key::{EVP_PKEY, EVP_PKEY_get_id};
use crate::tls::dh::Parameters;
use crate::tls::key::PrivateKey;

pub struct OSSL_DECODER_CTX {
    /// The caller's place for the result.
    result: *mut *mut EVP_PKEY,
    /// These two are in capitals, and `None` for "any".
    format: Option<Vec<u8>>,
    key_type: Option<Vec<u8>>,
    selection: c_int,
}

fn nothing_found() -> Fault {
    Reason { library: ERR_LIB_OSSL_DECODER, ..ERR_R_UNSUPPORTED }
        .with("no DH group or plain private key of the kind asked for")
}

impl OSSL_DECODER_CTX {
    fn takes(&self, format: &str) -> bool {
        self.format.as_ref().is_none_or(|wanted| wanted == format.as_bytes())
    }

    /// Puts the object in `encoding` in the caller's place, if it is of the kind asked for.
    fn accept(&self, encoding: &[u8], is_group: Option<bool>) -> Result<usize, Fault> {
        let wants_key = self.selection & OSSL_KEYMGMT_SELECT_KEYPAIR != 0;
        let private = || PrivateKey::parse(encoding).ok().map(|(key, length)| (EVP_PKEY::Private(key), length));
        let group = || Parameters::parse(encoding).ok().map(|(group, length)| (EVP_PKEY::from(group), length));
        let key = match is_group {
            Some(true) if !wants_key => group(),
            None if !wants_key && self.key_type.is_some() => private().or_else(group),
            Some(true) => None,
            _ => private(),
        };
        let (key, length) = key.ok_or_else(nothing_found)?;
        let names: &[&str] = match EVP_PKEY_get_id(Some(&key)) {
            EVP_PKEY_DH => &["DH", "DHX"],
            _ if self.selection != 0 && !wants_key => return Err(nothing_found()),
            EVP_PKEY_RSA => &["RSA"],
            EVP_PKEY_EC => &["EC"],
            _ => &["ED25519"],
        };
        if self.key_type.as_ref().is_some_and(|wanted| names.iter().all(|name| name.as_bytes() != wanted)) {
            return Err(nothing_found());
        }
        // SAFETY: the caller keeps the place that it gave for as long as it decodes.
        *unsafe { self.result.as_mut() }.need()? = hand_over(key);
        Ok(length)
    }

    fn accept_block(&self, block: pem::Block) -> Result<usize, Fault> {
        let kind = Some(is_group(&block));
        block.plain_data()?;
        self.accept(&Zeroizing::new(block.data), kind)
    }

    /// Decodes from memory, and leaves in `input` what follows the object.
    fn decode(&self, input: &mut &[u8]) -> Result<(), Fault> {
        if self.takes("DER") && input.first() == Some(&der::SEQUENCE) {
            *input = &input[self.accept(input, None)?..];
            return Ok(());
        }
        while let Some(block) = pem::read_block(input)?.filter(|_| self.takes("PEM")) {
            if is_wanted(&block) {
                return self.accept_block(block).map(drop);
            }
        }
        Err(nothing_found())
    }
}

fn is_wanted(block: &pem::Block) -> bool {
    is_group(block) || PrivateKey::is_in(block)
}

/// The structure is recognised from the input, so its name is not needed.
pub unsafe extern "C-unwind" fn OSSL_DECODER_CTX_new_for_pkey(
    result: *mut *mut EVP_PKEY,
    format: Text,
    _structure: Text,
    key_type: Text,
    selection: c_int,
    _library: Ptr<OSSL_LIB_CTX>,
    _properties: Text,
) -> *mut OSSL_DECODER_CTX {
    let [format, key_type] = [format, key_type].map(|text| text.bytes().map(<[u8]>::to_ascii_uppercase));
    boxed(OSSL_DECODER_CTX { result, format, key_type, selection })
}

pub extern "C-unwind" fn OSSL_DECODER_CTX_free(decoder: Option<Box<OSSL_DECODER_CTX>>) {
    drop(decoder);
}

/// With no format given, it reads the BIO to its end.
pub extern "C-unwind" fn OSSL_DECODER_from_bio(decoder: Ptr<OSSL_DECODER_CTX>, bio: Ptr<BIO>) -> c_int {
    guard(0, || {
        let (decoder, bio) = (decoder.need()?, bio.need()?);
        match decoder.format.as_deref() {
            Some(b"PEM") => drop(decoder.accept_block(read_pem(bio, "a key or DH PARAMETERS", is_wanted)?)?),
            Some(_) => decoder.decode(&mut &Zeroizing::new(read_element(bio, MAX_CERTIFICATE_BYTES)?)[..])?,
            None => {
                let (mut input, mut piece) = (Zeroizing::new(Vec::new()), Zeroizing::new([0; 4096]));
                while let (Ok(count @ 1..), ..MAX_CERTIFICATE_BYTES) = (bio.read(&mut *piece), input.len()) {
                    input.extend(&piece[..count]);
                }
                decoder.decode(&mut &input[..])?;
            }
        }
        Ok(1)
    })
}

pub unsafe extern "C-unwind" fn OSSL_DECODER_from_fp(decoder: Ptr<OSSL_DECODER_CTX>, file: *mut FILE) -> c_int {
    // SAFETY: the caller passes an open stream.
    unsafe { with_stream(file, |bio| OSSL_DECODER_from_bio(decoder, bio)) }
}

pub unsafe extern "C-unwind" fn OSSL_DECODER_from_data(
    decoder: Ptr<OSSL_DECODER_CTX>,
    input: Option<&mut *const c_uchar>,
    length: Option<&mut size_t>,
) -> c_int {
    guard(0, || {
        let (input, length) = (input.need()?, length.need()?);
        // SAFETY: the caller passes input of that length.
        let mut rest = unsafe { bytes(*input, *length) }.need()?;
        decoder.need()?.decode(&mut rest)?;
        (*input, *length) = (rest.as_ptr(), rest.len());
        Ok(1)
    })
}
