//! OpenSSL's cipher-string language (`openssl-ciphers(1)`), over the suites that we have.

use std::cmp::Reverse;

use super::config::Config;
use super::suite::{Cipher, Exchange, Suite, TLS12, TLS13};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The string is well formed, and leaves no suite.
    NoMatch,
    /// The same, though it may leave OpenSSL some.
    OnlyLacking,
    InvalidCommand,
    /// The Suite B modes also restrict certificates, which we cannot promise.
    SuiteB,
}

/// The TLS 1.2 suites that a string chose, best first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CipherList {
    pub suites: Vec<&'static Suite>,
    /// The string singled out DHE, so a client offers it. It gets no offer by way of `ALL` or
    /// `HIGH`, because a server that then chose a group of its own would fail the handshake.
    pub asks_for_dhe: bool,
    /// From `@SECLEVEL=`.
    pub security_level: Option<u8>,
}

impl Default for CipherList {
    fn default() -> Self {
        Self { suites: TLS12.iter().collect(), asks_for_dhe: false, security_level: None }
    }
}

/// A word that we do not know names suites that we lack, and so covers nothing.
fn covers(word: &[u8], suite: &Suite) -> bool {
    match word {
        b"ALL" | b"HIGH" | b"TLSv1.2" => true,
        b"kECDHE" | b"kEECDH" | b"ECDHE" | b"EECDH" | b"ECDH" => !suite.is_dhe(),
        b"kDHE" | b"kEDH" | b"DHE" | b"EDH" | b"DH" => suite.is_dhe(),
        b"aECDSA" | b"ECDSA" => suite.exchange == Exchange::EcdheEcdsa,
        b"aRSA" => suite.exchange != Exchange::EcdheEcdsa,
        b"AES" | b"AESGCM" | b"FIPS" => suite.cipher != Cipher::ChaCha20Poly1305,
        b"AES128" => suite.cipher == Cipher::Aes128Gcm,
        b"AES256" => suite.cipher == Cipher::Aes256Gcm,
        b"CHACHA20" => suite.cipher == Cipher::ChaCha20Poly1305,
        name => name == suite.name.to_bytes(),
    }
}

/// Whether OpenSSL may have suites for a word: each of its aliases and TLS 1.2 names has one of these in it.
fn is_openssls(word: &[u8]) -> bool {
    const PARTS: &str = "AES ALL ARIA CAMELLIA CBC CHACHA20 COMPLEMENTOF DES DH DSA DSS FIPS GOST HIGH IDEA LOW MD5 \
                         MEDIUM NULL PSK RC2 RC4 RSA SEED SHA SRP SSLv3 TLSv1";
    !word.starts_with(b"TLS_") && PARTS.split(' ').any(|part| memchr::memmem::find(word, part.as_bytes()).is_some())
}

/// Splits off a word, or several that `+` joins.
fn take_term<'a>(text: &mut &'a [u8]) -> Result<Vec<&'a [u8]>, Error> {
    let mut words = Vec::new();
    loop {
        let length = text.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-.=_".contains(byte)).count();
        words.push(text.split_off(..length).filter(|word| !word.is_empty()).ok_or(Error::InvalidCommand)?);
        match text.strip_prefix(b"+") {
            Some(rest) => *text = rest,
            None => return Ok(words),
        }
    }
}

fn security_level(word: &[u8]) -> Option<u8> {
    let [digit @ b'0'..=b'5'] = word.strip_prefix(b"SECLEVEL=")? else { return None };
    Some(digit - b'0')
}

/// Reads the argument of `SSL_CTX_set_cipher_list`.
pub fn parse_cipher_list(text: &[u8]) -> Result<CipherList, Error> {
    if text.starts_with(b"SUITEB") {
        return Err(Error::SuiteB);
    }
    let mut list = CipherList::default();
    // The suites that are neither chosen nor banned, in the order in which a term would add them.
    let mut spare = Vec::new();
    let mut names_some = text.starts_with(b"DEFAULT");
    let mut text = text.strip_prefix(b"DEFAULT").unwrap_or_else(|| {
        spare = std::mem::take(&mut list.suites);
        text
    });
    while let Some((&first, rest)) = text.split_first() {
        if b":;, !-+@".contains(&first) {
            text = rest;
        }
        if b":;, ".contains(&first) {
            continue;
        }
        let words = take_term(&mut text)?;
        let take = |from: &mut Vec<&'static Suite>| -> Vec<_> {
            from.extract_if(.., |suite| words.iter().all(|word| covers(word, suite))).collect()
        };
        match (first, &words[..]) {
            (b'@', [b"STRENGTH"]) => list.suites.sort_by_key(|suite| Reverse(suite.bits())),
            (b'@', [word]) => list.security_level = Some(security_level(word).ok_or(Error::InvalidCommand)?),
            (b'@', _) => return Err(Error::InvalidCommand),
            (b'!', _) => drop((take(&mut list.suites), take(&mut spare))),
            (b'-', _) => drop(spare.splice(..0, take(&mut list.suites))),
            (b'+', _) => {
                let moved = take(&mut list.suites);
                list.suites.extend(moved);
            }
            _ => {
                let named = take(&mut TLS12.iter().collect());
                list.asks_for_dhe |= !named.is_empty() && named.iter().all(|suite| suite.is_dhe());
                list.suites.extend(take(&mut spare));
                names_some |= words.iter().any(|word| is_openssls(word));
            }
        }
    }
    list.asks_for_dhe |= list.suites.iter().all(|suite| suite.is_dhe());
    match list.suites[..] {
        [] if names_some => Err(Error::OnlyLacking),
        [] => Err(Error::NoMatch),
        _ => Ok(list),
    }
}

/// Reads the argument of `SSL_CTX_set_ciphersuites`. An empty one switches TLS 1.3 off.
pub fn parse_ciphersuites(text: &[u8]) -> Result<Vec<&'static Suite>, Error> {
    let mut suites = Vec::new();
    for name in text.split(|byte| *byte == b':') {
        let found = TLS13.iter().find(|suite| suite.name.to_bytes() == name.trim_ascii());
        suites.extend(found.filter(|suite| !suites.contains(suite)));
    }
    let has = |part: &[u8]| memchr::memmem::find(text, part).is_some();
    match suites[..] {
        [] if has(b"TLS_AES_128_CCM_") || has(b"_WITH_") => Err(Error::OnlyLacking),
        [] if !text.is_empty() => Err(Error::NoMatch),
        _ => Ok(suites),
    }
}

impl Config {
    /// A string that OpenSSL may take is in force although it fails here, since a program may go on.
    pub fn set_cipher_list(&mut self, text: &[u8]) -> Result<(), Error> {
        self.tls12 = parse_cipher_list(text).inspect_err(|error| {
            let commands = text.split(|byte| *byte == b'@').skip(1);
            let level = commands.filter_map(|mut rest| security_level(take_term(&mut rest).ok()?.first()?)).max();
            self.security_level = level.map_or(self.security_level, |level| self.security_level.max(level.into()));
            match error {
                Error::OnlyLacking => self.tls12.suites.clear(),
                Error::SuiteB => self.unmet = Some("Suite B"),
                Error::NoMatch | Error::InvalidCommand => {}
            }
        })?;
        self.security_level = self.tls12.security_level.map_or(self.security_level, i32::from);
        Ok(())
    }

    /// A list of suites that only OpenSSL has fails, and leaves none. One of unknown names changes nothing.
    pub fn set_ciphersuites(&mut self, text: &[u8]) -> Result<(), Error> {
        self.tls13 = parse_ciphersuites(text).inspect_err(|error| {
            if *error == Error::OnlyLacking {
                self.tls13.clear();
            }
        })?;
        Ok(())
    }
}
