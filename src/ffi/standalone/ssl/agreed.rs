//! What the two ends have agreed on: the version, the group, the signatures, and values for channel binding.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::cert::algorithm::Hash;
use crate::tls::connection::status::Agreed;
use crate::tls::group::Group;
use crate::tls::scheme::{Family, Scheme};
use crate::tls::suite::Version;

/// The groups that OpenSSL has a NID for and that clients list: the number in TLS, the NID and the name.
const GROUPS: [(u16, c_int, &CStr); 10] = [
    (Group::P256 as u16, NID_X9_62_prime256v1, c"secp256r1"),
    (Group::P384 as u16, NID_secp384r1, c"secp384r1"),
    (Group::P521 as u16, NID_secp521r1, c"secp521r1"),
    (Group::X25519 as u16, NID_X25519, c"x25519"),
    (30, NID_X448, c"x448"),
    (256, NID_ffdhe2048, c"ffdhe2048"),
    (257, NID_ffdhe3072, c"ffdhe3072"),
    (258, NID_ffdhe4096, c"ffdhe4096"),
    (259, NID_ffdhe6144, c"ffdhe6144"),
    (260, NID_ffdhe8192, c"ffdhe8192"),
];

/// As in OpenSSL, a group without a NID is its number and a flag.
pub fn group_nid(number: u16) -> c_int {
    GROUPS.iter().find(|row| row.0 == number).map_or(TLSEXT_nid_unknown | c_int::from(number), |row| row.1)
}

pub fn group_of_nid(nid: c_int) -> Option<Group> {
    Group::ALL.into_iter().find(|group| group_nid(*group as u16) == nid)
}

pub fn hash_nid(scheme: &Scheme) -> c_int {
    match scheme.hash {
        Some(Hash::Sha256) => SHA256_NID,
        Some(Hash::Sha384) => SHA384_NID,
        Some(Hash::Sha512) => SHA512_NID,
        _ => 0,
    }
}

pub fn key_nid(scheme: &Scheme) -> c_int {
    match scheme.family {
        Family::Ecdsa => EC_NID,
        Family::Ed25519 => ED25519_NID,
        Family::RsaPss => RSA_PSS_NID,
        Family::RsaPkcs1 => RSA_NID,
    }
}

const SHA256_NID: c_int = 672;
const SHA384_NID: c_int = 673;
const SHA512_NID: c_int = 674;
const RSA_NID: c_int = 6;
const EC_NID: c_int = 408;
const RSA_PSS_NID: c_int = 912;
const ED25519_NID: c_int = 1087;

pub extern "C-unwind" fn SSL_group_to_name(_ssl: Ptr<SSL>, nid: c_int) -> *const c_char {
    let named = GROUPS.iter().find(|row| row.1 == nid || TLSEXT_nid_unknown | c_int::from(row.0) == nid);
    let hybrid = (group_of_nid(nid) == Some(Group::X25519MlKem768)).then_some(c"X25519MLKEM768");
    named.map(|row| row.2).or(hybrid).map_or(null(), CStr::as_ptr)
}

/// The highest version of the method until one is agreed.
pub extern "C-unwind" fn SSL_version(ssl: Option<&SSL>) -> c_int {
    let fixed = ssl.map(|ssl| ssl.first_context.method.version).filter(|version| *version != 0);
    status(ssl, |status| {
        status.agreed.version.map_or(fixed.unwrap_or(Version::Tls13 as u16), |found| found as u16).into()
    })
}

pub extern "C-unwind" fn SSL_get_version(ssl: Option<&SSL>) -> *const c_char {
    match SSL_version(ssl) {
        TLS1_VERSION => c"TLSv1",
        TLS1_1_VERSION => c"TLSv1.1",
        TLS1_2_VERSION => c"TLSv1.2",
        TLS1_3_VERSION => c"TLSv1.3",
        _ => c"unknown",
    }
    .as_ptr()
}

pub extern "C-unwind" fn SSL_get_signature_type_nid(ssl: Option<&SSL>, mut nid: Out<c_int>) -> c_int {
    status(ssl, |status| status.agreed.own_scheme).inspect(|scheme| nid.set(key_nid(scheme))).is_some().into()
}

pub extern "C-unwind" fn SSL_get_peer_signature_type_nid(ssl: Option<&SSL>, mut nid: Out<c_int>) -> c_int {
    status(ssl, |status| status.agreed.peer_scheme).inspect(|scheme| nid.set(key_nid(scheme))).is_some().into()
}

/// Copies as much as fits, and gives the whole length.
///
/// # Safety
/// `out` is NULL or has room for `size` bytes.
unsafe fn copy_out(ssl: Option<&SSL>, out: *mut c_void, size: size_t, pick: fn(&Agreed) -> &[u8]) -> size_t {
    status(ssl, |status| {
        let value = pick(&status.agreed);
        // SAFETY: the caller's promise.
        if let Some(room) = unsafe { buffer(out, size.min(value.len())) } {
            room.copy_from_slice(&value[..room.len()]);
        }
        value.len()
    })
}

pub unsafe extern "C-unwind" fn SSL_get_finished(ssl: Option<&SSL>, out: *mut c_void, size: size_t) -> size_t {
    // SAFETY: the caller passes a buffer of that size.
    unsafe { copy_out(ssl, out, size, |agreed| &agreed.own_finished) }
}

pub unsafe extern "C-unwind" fn SSL_get_peer_finished(ssl: Option<&SSL>, out: *mut c_void, size: size_t) -> size_t {
    // SAFETY: the caller passes a buffer of that size.
    unsafe { copy_out(ssl, out, size, |agreed| &agreed.peer_finished) }
}

/// The random values give the length that was copied, or for a size of 0 the whole.
fn copied(length: size_t, size: size_t) -> size_t {
    if size == 0 { length } else { length.min(size) }
}

pub unsafe extern "C-unwind" fn SSL_get_client_random(ssl: Option<&SSL>, out: *mut c_uchar, size: size_t) -> size_t {
    // SAFETY: the caller passes a buffer of that size.
    copied(unsafe { copy_out(ssl, out.cast(), size, |agreed| &agreed.client_random) }, size)
}

pub unsafe extern "C-unwind" fn SSL_get_server_random(ssl: Option<&SSL>, out: *mut c_uchar, size: size_t) -> size_t {
    // SAFETY: the caller passes a buffer of that size.
    copied(unsafe { copy_out(ssl, out.cast(), size, |agreed| &agreed.server_random) }, size)
}

/// It gives 0 until the handshake is complete.
#[allow(clippy::too_many_arguments, reason = "OpenSSL's prototype")]
pub unsafe extern "C-unwind" fn SSL_export_keying_material(
    ssl: Ptr<SSL>,
    out: *mut c_uchar,
    size: size_t,
    label: *const c_char,
    label_length: size_t,
    context: *const c_uchar,
    context_length: size_t,
    has_context: c_int,
) -> c_int {
    /// With one of these, TLS 1.2 would give out the connection's own keys (RFC 5705, 6).
    const RESERVED: [&[u8]; 5] =
        [b"client finished", b"server finished", b"master secret", b"extended master secret", b"key expansion"];
    guard(0, || {
        // SAFETY: the caller passes three buffers of those sizes.
        let (out, label, context) =
            unsafe { (buffer(out, size), bytes(label, label_length), bytes(context, context_length)) };
        let (ssl, label) = (ssl.need()?, label.or((label_length == 0).then_some(&[])).need()?);
        let context =
            (has_context != 0).then(|| context.or((context_length == 0).then_some(&[])).need()).transpose()?;
        let is_tls12 = SSL_version(Some(ssl)) == TLS1_2_VERSION;
        let is_too_long =
            if is_tls12 { context.unwrap_or_default().len() > u16::MAX.into() } else { label.len() > MAX_LABEL_BYTES };
        if is_too_long || (is_tls12 && RESERVED.iter().any(|reserved| label.starts_with(reserved))) {
            return Err(SSL_R_TLS_ILLEGAL_EXPORTER_LABEL.into());
        }
        Ok(ssl.connection.export(out.need()?, label, context).into())
    })
}

/// With its prefix, a label of TLS 1.3 has 255 bytes at most.
const MAX_LABEL_BYTES: usize = 249;
