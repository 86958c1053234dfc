//! The key and the signature of a certificate, and checking one signature with one key.

use super::algorithm::X509_ALGOR;
use super::certificate::{X509, lent};
use super::constants::{X509_SIG_INFO_TLS, X509_SIG_INFO_VALID};
use super::crl::X509_CRL;
use super::key::{EVP_PKEY, EVP_PKEY_eq};
use super::key_info::{X509_PUBKEY, X509_PUBKEY_get, X509_PUBKEY_get0};
use super::reasons::*;
use crate::cert::Signed;
use crate::cert::algorithm::{AlgorithmId, SignatureAlgorithm};
use crate::cert::signature_facts::SignatureFacts;
use crate::ffi::standalone::crypto::object::{NID_undef, nid_of};
use crate::ffi::standalone::crypto::string::{ASN1_BIT_STRING, ASN1_STRING};
use crate::ffi::standalone::prelude::*;
use crate::verify::signature;

fn key_info(certificate: Option<&X509>) -> Option<&X509_PUBKEY> {
    let certificate = certificate?;
    lent(certificate).key.get_or_init(|| X509_PUBKEY::new(certificate.key_der())).as_ref()
}

/// The signed copy of the algorithm, the outer one, and the signature.
fn parts(certificate: Option<&X509>) -> Option<&(X509_ALGOR, X509_ALGOR, ASN1_STRING)> {
    let certificate = certificate?;
    let make = || {
        let (inner, signed) = (certificate.inner_algorithm()?, certificate.signed()?);
        Some((X509_ALGOR::new(inner), X509_ALGOR::new(signed.algorithm), ASN1_STRING::from_bits(signed.signature)))
    };
    lent(certificate).signature.get_or_init(make).as_ref()
}

pub extern "C-unwind" fn X509_get_X509_PUBKEY(certificate: Option<&X509>) -> *mut X509_PUBKEY {
    key_info(certificate).map_or(null_mut(), lend)
}

pub extern "C-unwind" fn X509_get0_pubkey(certificate: Option<&X509>) -> *mut EVP_PKEY {
    certificate.map_or(null_mut(), |_| X509_PUBKEY_get0(key_info(certificate)))
}

pub extern "C-unwind" fn X509_get_pubkey(certificate: Ptr<X509>) -> *mut EVP_PKEY {
    certificate.get().map_or(null_mut(), |_| X509_PUBKEY_get(key_info(certificate.get())))
}

pub extern "C-unwind" fn X509_get0_pubkey_bitstr(certificate: Option<&X509>) -> *mut ASN1_BIT_STRING {
    key_info(certificate).map_or(null_mut(), |info| lend(&info.bits))
}

pub extern "C-unwind" fn X509_get0_tbs_sigalg(certificate: Option<&X509>) -> *const X509_ALGOR {
    parts(certificate).map_or(null(), |parts| &parts.0)
}

pub extern "C-unwind" fn X509_get0_signature(
    mut signature: Out<*const ASN1_BIT_STRING>,
    mut algorithm: Out<*const X509_ALGOR>,
    certificate: Option<&X509>,
) {
    algorithm.set(parts(certificate).map_or(null(), |parts| &parts.1));
    signature.set(parts(certificate).map_or(null(), |parts| &parts.2));
}

pub extern "C-unwind" fn X509_get_signature_info(
    certificate: Ptr<X509>,
    mut hash: Out<c_int>,
    mut key: Out<c_int>,
    mut security_bits: Out<c_int>,
    mut flags: Out<u32>,
) -> c_int {
    let signed = certificate.get().and_then(X509::signed);
    let is_usable =
        |signed: &Signed| SignatureAlgorithm::identify(signed.algorithm) != Some(SignatureAlgorithm::RsaPss(None));
    let facts = signed.filter(is_usable).and_then(|signed| SignatureFacts::of(signed.algorithm));
    hash.set(facts.and_then(|facts| facts.hash).map_or(NID_undef, nid_of));
    key.set(facts.map_or(NID_undef, |facts| nid_of(facts.key)));
    security_bits.set(facts.map_or(-1, |facts| facts.security_bits as c_int));
    flags
        .set(facts.map_or(0, |facts| X509_SIG_INFO_VALID | if facts.suits_tls { X509_SIG_INFO_TLS } else { 0 }) as u32);
    facts.is_some().into()
}

/// 1 for a good signature, and -1 for the wrong kind of key. An algorithm that we lack gives 0, like a
/// bad signature, since many callers test only for that.
fn check(signed: Option<Signed>, inner: Option<AlgorithmId>, key: Ptr<EVP_PKEY>) -> c_int {
    guard(-1, || {
        let (signed, key) = (signed.need()?, key.need()?.facts().ok_or(ASN1_R_WRONG_PUBLIC_KEY_TYPE)?.key);
        let fault = match SignatureAlgorithm::identify(signed.algorithm) {
            _ if inner != Some(signed.algorithm) => return Ok(0),
            Some(algorithm) if !key.suits(algorithm) => return Err(ASN1_R_WRONG_PUBLIC_KEY_TYPE.into()),
            None => ASN1_R_UNKNOWN_SIGNATURE_ALGORITHM.into(),
            _ if signature::verify(signed, key) => return Ok(1),
            _ if signature::lacks(signed.algorithm, key) => ERR_R_UNSUPPORTED.with("this signature algorithm and key"),
            _ => ERR_R_EVP_LIB.with("the signature does not verify"),
        };
        fault.raise();
        Ok(0)
    })
}

pub extern "C-unwind" fn X509_verify(certificate: Ptr<X509>, key: Ptr<EVP_PKEY>) -> c_int {
    check(certificate.get().and_then(X509::signed), certificate.get().and_then(X509::inner_algorithm), key)
}

pub extern "C-unwind" fn X509_CRL_verify(crl: Ptr<X509_CRL>, key: Ptr<EVP_PKEY>) -> c_int {
    check(crl.get().and_then(X509_CRL::signed), crl.get().and_then(X509_CRL::inner_algorithm), key)
}

pub extern "C-unwind" fn X509_check_private_key(certificate: Option<&X509>, key: Option<&EVP_PKEY>) -> c_int {
    guard(0, || match EVP_PKEY_eq(Some(&EVP_PKEY::from_key_info(certificate.need()?.key_der())?), Some(key.need()?)) {
        1 => Ok(1),
        0 => Err(X509_R_KEY_VALUES_MISMATCH.into()),
        _ => Err(X509_R_KEY_TYPE_MISMATCH.into()),
    })
}
