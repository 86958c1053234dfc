//! `SSL_CIPHER`.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::ffi::standalone::crypto::digest::{EVP_MD, EVP_sha256, EVP_sha384};
use crate::ffi::standalone::crypto::memory::copy_for_caller;
use crate::tls::suite::{Cipher, Exchange, Suite, Version};

/// The least room that `SSL_CIPHER_description` accepts.
const DESCRIPTION_BYTES: usize = 128;

pub fn stack(suites: impl Iterator<Item = &'static Suite>) -> Stack<SSL_CIPHER> {
    Stack::new(suites.map(lend))
}

/// The suites that we know among `ids`, and the signals.
pub fn sort_out(ids: impl Iterator<Item = u16>) -> (Stack<SSL_CIPHER>, Stack<SSL_CIPHER>) {
    let (signals, suites): (Vec<_>, Vec<_>) = ids.filter_map(Suite::find).partition(|suite| suite.is_signal());
    (stack(suites.into_iter()), stack(signals.into_iter()))
}

fn text(cipher: Option<&SSL_CIPHER>, pick: impl FnOnce(&Suite) -> &'static CStr) -> *const c_char {
    cipher.map_or(c"(NONE)", pick).as_ptr()
}

fn version_name(suite: &Suite) -> &'static CStr {
    match suite.version() {
        _ if suite.is_signal() => c"unknown",
        Version::Tls12 => c"TLSv1.2",
        Version::Tls13 => c"TLSv1.3",
    }
}

/// The name and the NID of the key exchange, the authentication and the cipher.
fn parts(suite: &Suite) -> [(&'static str, c_int); 3] {
    const UNKNOWN: (&str, c_int) = ("unknown", 0);
    let [exchange, authentication] = match suite.exchange {
        Exchange::Any => [("any", NID_kx_any), ("any", NID_auth_any)],
        Exchange::EcdheEcdsa => [("ECDH", NID_kx_ecdhe), ("ECDSA", NID_auth_ecdsa)],
        Exchange::EcdheRsa => [("ECDH", NID_kx_ecdhe), ("RSA", NID_auth_rsa)],
        Exchange::DheRsa => [("DH", NID_kx_dhe), ("RSA", NID_auth_rsa)],
        Exchange::Signal => [UNKNOWN; 2],
    };
    let cipher = match suite.cipher {
        Cipher::Aes128Gcm => ("AESGCM(128)", NID_aes_128_gcm),
        Cipher::Aes256Gcm => ("AESGCM(256)", NID_aes_256_gcm),
        Cipher::ChaCha20Poly1305 => ("CHACHA20/POLY1305(256)", NID_chacha20_poly1305),
        Cipher::None => UNKNOWN,
    };
    [exchange, authentication, cipher]
}

pub extern "C-unwind" fn SSL_get_current_cipher(ssl: Option<&SSL>) -> *const SSL_CIPHER {
    status(ssl, |status| status.agreed.suite.map_or(null_mut(), lend))
}

pub extern "C-unwind" fn SSL_get_pending_cipher(ssl: Option<&SSL>) -> *const SSL_CIPHER {
    SSL_get_current_cipher(ssl)
}

pub unsafe extern "C-unwind" fn SSL_CIPHER_find(_ssl: Ptr<SSL>, id: *const c_uchar) -> *const SSL_CIPHER {
    // SAFETY: the caller passes two bytes.
    let id = unsafe { id.cast::<[u8; 2]>().as_ref() };
    id.and_then(|id| Suite::find(u16::from_be_bytes(*id))).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn SSL_CIPHER_get_name(cipher: Option<&SSL_CIPHER>) -> *const c_char {
    text(cipher, |suite| suite.name)
}

pub extern "C-unwind" fn SSL_CIPHER_standard_name(cipher: Option<&SSL_CIPHER>) -> *const c_char {
    text(cipher, |suite| suite.standard_name)
}

pub extern "C-unwind" fn OPENSSL_cipher_name(standard_name: Text) -> *const c_char {
    SSL_CIPHER_get_name(Suite::all().find(|suite| Some(suite.standard_name) == standard_name.get()))
}

pub extern "C-unwind" fn SSL_CIPHER_get_version(cipher: Option<&SSL_CIPHER>) -> *const c_char {
    text(cipher, version_name)
}

pub extern "C-unwind" fn SSL_CIPHER_get_bits(cipher: Option<&SSL_CIPHER>, mut algorithm_bits: Out<c_int>) -> c_int {
    cipher.map(|suite| suite.bits() as c_int).inspect(|bits| algorithm_bits.set(*bits)).unwrap_or(0)
}

pub extern "C-unwind" fn SSL_CIPHER_get_id(cipher: Option<&SSL_CIPHER>) -> u32 {
    cipher.map_or(0, |suite| 0x0300_0000 | u32::from(suite.id))
}

pub extern "C-unwind" fn SSL_CIPHER_get_protocol_id(cipher: Option<&SSL_CIPHER>) -> u16 {
    cipher.map_or(0, |suite| suite.id)
}

pub extern "C-unwind" fn SSL_CIPHER_get_kx_nid(cipher: Option<&SSL_CIPHER>) -> c_int {
    cipher.map_or(0, |suite| parts(suite)[0].1)
}

pub extern "C-unwind" fn SSL_CIPHER_get_auth_nid(cipher: Option<&SSL_CIPHER>) -> c_int {
    cipher.map_or(0, |suite| parts(suite)[1].1)
}

pub extern "C-unwind" fn SSL_CIPHER_get_cipher_nid(cipher: Option<&SSL_CIPHER>) -> c_int {
    cipher.map_or(0, |suite| parts(suite)[2].1)
}

/// Always `NID_undef`: an AEAD suite has no MAC of its own.
pub extern "C-unwind" fn SSL_CIPHER_get_digest_nid(_cipher: Option<&SSL_CIPHER>) -> c_int {
    0
}

pub extern "C-unwind" fn SSL_CIPHER_is_aead(cipher: Option<&SSL_CIPHER>) -> c_int {
    cipher.is_some_and(|suite| !suite.is_signal()).into()
}

pub extern "C-unwind" fn SSL_CIPHER_get_handshake_digest(cipher: Option<&SSL_CIPHER>) -> *const EVP_MD {
    match cipher.map(|suite| suite.cipher) {
        None | Some(Cipher::None) => null(),
        Some(Cipher::Aes256Gcm) => EVP_sha384(),
        Some(Cipher::Aes128Gcm | Cipher::ChaCha20Poly1305) => EVP_sha256(),
    }
}

pub unsafe extern "C-unwind" fn SSL_CIPHER_description(
    cipher: Option<&SSL_CIPHER>,
    out: *mut c_char,
    size: c_int,
) -> *mut c_char {
    guard(null_mut(), || {
        let suite = cipher.need()?;
        let [name, version] = [suite.name, version_name(suite)].map(CStr::to_string_lossy);
        let [exchange, authentication, cipher] = parts(suite).map(|part| part.0);
        let mac = if suite.is_signal() { "unknown" } else { "AEAD" };
        let line = format!("{name:30} {version:7} Kx={exchange:8} Au={authentication:5} Enc={cipher:22} Mac={mac}\n");
        if out.is_null() {
            return Ok(copy_for_caller(line.as_bytes()));
        }
        // SAFETY: the caller passes a buffer of that size.
        let room = unsafe { buffer(out, size) }.filter(|room| room.len() >= DESCRIPTION_BYTES);
        Ok(room.map(|room| copy_text(line.as_bytes(), room)).map_or(null_mut(), |_| out))
    })
}
