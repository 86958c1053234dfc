//! The certificates and keys that a context or a connection presents.

use super::held::Slot;
use super::key::EVP_PKEY;
use super::prelude::*;
use crate::cert::algorithm::SignatureAlgorithm;
use crate::ffi::standalone::fault::Reason;
use crate::ffi::standalone::x509::typed_key::RSA;
use crate::tls::config::Modes;
use crate::tls::credential::{Chain, Credential};
use crate::tls::key::KeyKind;
use crate::verify::store::best_issuer;
use crate::verify::{Store, TrustSource};

/// The most issuers that are taken from the store for a certificate without a chain.
const MAX_AUTO_CHAIN: usize = 10;

/// Holds one of our own certificates to the security level.
fn check_strength(settings: &Settings, certificate: &X509, weak_key: Reason) -> Result<(), Fault> {
    let least = settings.config.security_bits();
    let algorithm = certificate.signed().and_then(|signed| SignatureAlgorithm::identify(signed.algorithm));
    let is_self_issued = certificate.canonical_subject() == certificate.canonical_issuer();
    if certificate.public_key().map_or(0, |key| key.security_bits()) < least {
        Err(weak_key.into())
    } else if !is_self_issued && algorithm.map_or(0, SignatureAlgorithm::security_bits) < least {
        Err(SSL_R_CA_MD_TOO_WEAK.into())
    } else {
        Ok(())
    }
}

pub fn check_issuers(settings: &Settings, issuers: &[Arc<X509>]) -> Result<(), Fault> {
    issuers.iter().try_for_each(|issuer| check_strength(settings, issuer, SSL_R_CA_KEY_TOO_SMALL))
}

/// Sets the current certificate's chain. `None` leaves it without one.
pub fn use_issuers(settings: &mut Settings, issuers: Option<Chain>) -> Result<(), Fault> {
    check_issuers(settings, issuers.as_deref().unwrap_or_default())?;
    settings.credentials.slot().issuers.0 = issuers.map(OwnedStack::new);
    Ok(())
}

pub fn add_issuer(settings: &mut Settings, issuer: Arc<X509>) -> Result<(), Fault> {
    check_strength(settings, &issuer, SSL_R_CA_KEY_TOO_SMALL)?;
    settings.credentials.slot().issuers.push(issuer);
    Ok(())
}

/// As in OpenSSL, a key that does not fit the new certificate is dropped.
pub fn use_certificate(settings: &mut Settings, certificate: Arc<X509>, issuers: Option<Chain>) -> Result<(), Fault> {
    check_strength(settings, &certificate, SSL_R_EE_KEY_TOO_SMALL)?;
    check_issuers(settings, issuers.as_deref().unwrap_or_default())?;
    let kind = certificate.public_key().and_then(KeyKind::of).ok_or(SSL_R_UNKNOWN_CERTIFICATE_TYPE)?;
    let slot = settings.credentials.select(kind);
    slot.key.take_if(|key| key.check_against(&certificate).is_err());
    slot.certificate = Some(certificate);
    if let Some(issuers) = issuers {
        slot.issuers.0 = (!issuers.is_empty()).then(|| OwnedStack::new(issuers));
    }
    Ok(())
}

pub fn use_key(settings: &mut Settings, key: Arc<EVP_PKEY>) -> Result<(), Fault> {
    let kind = key.private().ok_or(SSL_R_UNKNOWN_CERTIFICATE_TYPE)?.kind();
    let slot = &mut settings.credentials.slots[kind as usize];
    slot.certificate.iter().try_for_each(|certificate| key.check_against(certificate))?;
    slot.key = Some(key);
    settings.credentials.select(kind);
    Ok(())
}

/// Makes the first slot from `start` on that has a key and a `wanted` certificate the current one.
fn select(settings: &mut Settings, start: usize, wanted: impl Fn(&X509) -> bool) -> bool {
    let own = &mut settings.credentials;
    let fits = |slot: &Slot| slot.key.is_some() && slot.certificate.as_deref().is_some_and(&wanted);
    let found = own.slots.iter().enumerate().skip(start).find(|(_, slot)| fits(slot));
    found.map(|(index, _)| own.current = index).is_some()
}

pub fn select_certificate(settings: &mut Settings, certificate: Option<&X509>) -> bool {
    select(settings, 0, |own| certificate.is_some_and(|certificate| own.der() == certificate.der()))
}

pub fn step_certificate(settings: &mut Settings, step: c_long) -> bool {
    match step {
        SSL_CERT_SET_FIRST => select(settings, 0, |_| true),
        SSL_CERT_SET_NEXT => select(settings, settings.credentials.current + 1, |_| true),
        _ => false,
    }
}

fn extend_from_store(chain: &mut Chain, store: &Store) {
    while let Some(last) = chain.last().filter(|_| chain.len() <= MAX_AUTO_CHAIN) {
        let candidates = store.certificates(last.canonical_issuer());
        match best_issuer(last, candidates.iter(), Some(crate::cert::time::now())) {
            Some(issuer) if !chain.contains(issuer) => chain.push(issuer.clone()),
            _ => break,
        }
    }
}

/// Each certificate that has its key, with its own chain, or the context's, or what the store can supply.
pub fn complete(ssl: &SSL) -> Vec<Credential> {
    let (own, is_bare) =
        get(Some(ssl), |settings| (settings.credentials.clone(), settings.io.modes.contains(Modes::NO_AUTO_CHAIN)));
    let context = ssl.context();
    let credential = |(index, slot): (usize, Slot)| {
        let (mut chain, key) = (vec![slot.certificate?], slot.key?.private()?.clone());
        let issuers = slot.issuers.chain().or_else(|| context.resources().extra_chain.chain());
        let is_automatic = issuers.is_none() && !is_bare;
        chain.extend(issuers.into_iter().flatten());
        // The security level may have risen since these were loaded.
        let is_strong =
            |certificate: &Arc<X509>| check_strength(&ssl.settings(), certificate, SSL_R_CA_KEY_TOO_SMALL).is_ok();
        chain.iter().all(is_strong).then_some(())?;
        if is_automatic {
            let store = ssl.settings().chain_store.clone();
            let store = store.or_else(|| context.resources().store.clone());
            store.inspect(|store| extend_from_store(&mut chain, &store.store));
        }
        Some(Credential { chain, key, is_current: index == own.current })
    };
    own.slots.into_iter().enumerate().filter_map(credential).collect()
}

fn check_key(owner: Option<&impl Owner>) -> c_int {
    guard(0, || {
        let slot = owner.need()?.settings().credentials.slot().clone();
        let certificate = slot.certificate.ok_or(SSL_R_NO_CERTIFICATE_ASSIGNED)?;
        slot.key.ok_or(SSL_R_NO_PRIVATE_KEY_ASSIGNED)?.check_against(&certificate).map(|()| 1)
    })
}

pub extern "C-unwind" fn SSL_CTX_use_certificate(context: Ptr<SSL_CTX>, certificate: Ptr<X509>) -> c_int {
    try_set(context, |settings| use_certificate(settings, certificate.arc().need()?, None))
}

pub extern "C-unwind" fn SSL_use_certificate(ssl: Ptr<SSL>, certificate: Ptr<X509>) -> c_int {
    try_set(ssl, |settings| use_certificate(settings, certificate.arc().need()?, None))
}

pub extern "C-unwind" fn SSL_CTX_use_PrivateKey(context: Ptr<SSL_CTX>, key: Ptr<EVP_PKEY>) -> c_int {
    try_set(context, |settings| use_key(settings, key.arc().need()?))
}

pub extern "C-unwind" fn SSL_use_PrivateKey(ssl: Ptr<SSL>, key: Ptr<EVP_PKEY>) -> c_int {
    try_set(ssl, |settings| use_key(settings, key.arc().need()?))
}

pub extern "C-unwind" fn SSL_CTX_use_RSAPrivateKey(context: Ptr<SSL_CTX>, key: Ptr<RSA>) -> c_int {
    SSL_CTX_use_PrivateKey(context, key)
}

pub extern "C-unwind" fn SSL_use_RSAPrivateKey(ssl: Ptr<SSL>, key: Ptr<RSA>) -> c_int {
    SSL_use_PrivateKey(ssl, key)
}

pub extern "C-unwind" fn SSL_CTX_check_private_key(context: Option<&SSL_CTX>) -> c_int {
    check_key(context)
}

pub extern "C-unwind" fn SSL_check_private_key(ssl: Option<&SSL>) -> c_int {
    check_key(ssl)
}

pub extern "C-unwind" fn SSL_CTX_get0_certificate(context: Option<&SSL_CTX>) -> *mut X509 {
    get(context, |settings| lend_arc(settings.credentials.slot().certificate.as_ref()))
}

pub extern "C-unwind" fn SSL_get_certificate(ssl: Option<&SSL>) -> *mut X509 {
    get(ssl, |settings| lend_arc(settings.credentials.slot().certificate.as_ref()))
}

pub extern "C-unwind" fn SSL_CTX_get0_privatekey(context: Option<&SSL_CTX>) -> *mut EVP_PKEY {
    get(context, |settings| lend_arc(settings.credentials.slot().key.as_ref()))
}

pub extern "C-unwind" fn SSL_get_privatekey(ssl: Option<&SSL>) -> *mut EVP_PKEY {
    get(ssl, |settings| lend_arc(settings.credentials.slot().key.as_ref()))
}

pub extern "C-unwind" fn SSL_certs_clear(ssl: Ptr<SSL>) {
    // The certificates' callbacks run after the lock is released.
    drop(get(ssl.get(), |settings| std::mem::take(&mut settings.credentials)));
}
