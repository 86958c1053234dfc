//! Our suites and groups as rustls's.

use std::sync::{Arc, LazyLock};

use aws_lc_rs::aead;
use rustls::crypto::aws_lc_rs::{cipher_suite::*, default_provider};
use rustls::crypto::{CipherSuiteCommon, CryptoProvider, KeyExchangeAlgorithm, SupportedKxGroup};
use rustls::{SupportedCipherSuite, SupportedProtocolVersion, Tls12CipherSuite, Tls13CipherSuite};

use super::hooks::ciphers::Hooked;
use super::suite::{Cipher, Exchange, Suite, Version};

/// rustls's suite with the same cipher and signatures. For DHE that is the ECDHE one. Beside it is its cipher.
fn model(suite: &Suite) -> Option<(SupportedCipherSuite, &'static aead::Algorithm)> {
    let [aes128, aes256, chacha] = match suite.exchange {
        Exchange::Any => [TLS13_AES_128_GCM_SHA256, TLS13_AES_256_GCM_SHA384, TLS13_CHACHA20_POLY1305_SHA256],
        Exchange::EcdheEcdsa => [
            TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256,
            TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
            TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256,
        ],
        Exchange::EcdheRsa | Exchange::DheRsa => [
            TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
            TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
            TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256,
        ],
        Exchange::Signal => return None,
    };
    match suite.cipher {
        Cipher::Aes128Gcm => Some((aes128, &aead::AES_128_GCM)),
        Cipher::Aes256Gcm => Some((aes256, &aead::AES_256_GCM)),
        Cipher::ChaCha20Poly1305 => Some((chacha, &aead::CHACHA20_POLY1305)),
        Cipher::None => None,
    }
}

fn hooked(suite: &Suite) -> Option<SupportedCipherSuite> {
    fn forever<T>(value: T) -> &'static T {
        Box::leak(Box::new(value))
    }
    let common = |model: &CipherSuiteCommon| CipherSuiteCommon { suite: suite.id.into(), ..*model };
    let (model, cipher) = model(suite)?;
    Some(match model {
        SupportedCipherSuite::Tls13(model) => SupportedCipherSuite::Tls13(forever(Tls13CipherSuite {
            common: common(&model.common),
            aead_alg: forever(Hooked(model.aead_alg, cipher)),
            quic: None,
            ..*model
        })),
        SupportedCipherSuite::Tls12(model) => SupportedCipherSuite::Tls12(forever(Tls12CipherSuite {
            // TLS 1.2 cannot change its keys, so rustls would close after 2^24 records, however short. OpenSSL goes on.
            common: CipherSuiteCommon { confidentiality_limit: u64::MAX, ..common(&model.common) },
            aead_alg: forever(Hooked(model.aead_alg, cipher)),
            kx: if suite.is_dhe() { KeyExchangeAlgorithm::DHE } else { model.kx },
            ..*model
        })),
    })
}

static EVERYTHING: LazyLock<CryptoProvider> =
    LazyLock::new(|| CryptoProvider { cipher_suites: Suite::all().filter_map(hooked).collect(), ..default_provider() });

pub fn suite(suite: &Suite) -> Option<SupportedCipherSuite> {
    EVERYTHING.cipher_suites.iter().copied().find(|found| u16::from(found.suite()) == suite.id)
}

pub fn version(version: Version) -> &'static SupportedProtocolVersion {
    match version {
        Version::Tls12 => &rustls::version::TLS12,
        Version::Tls13 => &rustls::version::TLS13,
    }
}

pub fn with(suites: &[&Suite], kx_groups: Vec<&'static dyn SupportedKxGroup>) -> Arc<CryptoProvider> {
    let cipher_suites = suites.iter().copied().filter_map(suite).collect();
    Arc::new(CryptoProvider { cipher_suites, kx_groups, ..*EVERYTHING })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_keys_that_can_be_changed_wear_out() {
        for ours in Suite::all().filter(|ours| matches!(ours.cipher, Cipher::Aes128Gcm | Cipher::Aes256Gcm)) {
            match suite(ours).unwrap() {
                SupportedCipherSuite::Tls12(found) => assert_eq!(found.common.confidentiality_limit, u64::MAX),
                SupportedCipherSuite::Tls13(found) => assert!(found.common.confidentiality_limit <= 1 << 24),
            }
        }
    }
}
