//! The cipher suites that we have: the AEAD ones with forward secrecy.

use std::ffi::CStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    Tls12 = 0x0303,
    Tls13 = 0x0304,
}

/// How a suite agrees on keys and authenticates the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exchange {
    /// TLS 1.3 settles both apart from the suite.
    Any,
    EcdheEcdsa,
    EcdheRsa,
    DheRsa,
    /// No suite, but a flag that travels in the list of suites.
    Signal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cipher {
    Aes128Gcm,
    Aes256Gcm,
    ChaCha20Poly1305,
    None,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Suite {
    pub id: u16,
    /// OpenSSL's name.
    pub name: &'static CStr,
    /// IANA's name.
    pub standard_name: &'static CStr,
    pub exchange: Exchange,
    pub cipher: Cipher,
}

macro_rules! suites {
    ($($id:literal $exchange:ident $cipher:ident $name:literal $standard_name:literal)*) => {
        [$(Suite {
            id: $id,
            name: $name,
            standard_name: $standard_name,
            exchange: Exchange::$exchange,
            cipher: Cipher::$cipher,
        }),*]
    };
}

/// In OpenSSL's order of preference, as is [`TLS12`].
pub static TLS13: [Suite; 3] = suites! {
    0x1302 Any Aes256Gcm c"TLS_AES_256_GCM_SHA384" c"TLS_AES_256_GCM_SHA384"
    0x1303 Any ChaCha20Poly1305 c"TLS_CHACHA20_POLY1305_SHA256" c"TLS_CHACHA20_POLY1305_SHA256"
    0x1301 Any Aes128Gcm c"TLS_AES_128_GCM_SHA256" c"TLS_AES_128_GCM_SHA256"
};

pub static TLS12: [Suite; 9] = suites! {
    0xc02c EcdheEcdsa Aes256Gcm c"ECDHE-ECDSA-AES256-GCM-SHA384" c"TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384"
    0xc030 EcdheRsa Aes256Gcm c"ECDHE-RSA-AES256-GCM-SHA384" c"TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384"
    0x009f DheRsa Aes256Gcm c"DHE-RSA-AES256-GCM-SHA384" c"TLS_DHE_RSA_WITH_AES_256_GCM_SHA384"
    0xcca9 EcdheEcdsa ChaCha20Poly1305 c"ECDHE-ECDSA-CHACHA20-POLY1305" c"TLS_ECDHE_ECDSA_WITH_CHACHA20_POLY1305_SHA256"
    0xcca8 EcdheRsa ChaCha20Poly1305 c"ECDHE-RSA-CHACHA20-POLY1305" c"TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256"
    0xccaa DheRsa ChaCha20Poly1305 c"DHE-RSA-CHACHA20-POLY1305" c"TLS_DHE_RSA_WITH_CHACHA20_POLY1305_SHA256"
    0xc02b EcdheEcdsa Aes128Gcm c"ECDHE-ECDSA-AES128-GCM-SHA256" c"TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"
    0xc02f EcdheRsa Aes128Gcm c"ECDHE-RSA-AES128-GCM-SHA256" c"TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256"
    0x009e DheRsa Aes128Gcm c"DHE-RSA-AES128-GCM-SHA256" c"TLS_DHE_RSA_WITH_AES_128_GCM_SHA256"
};

/// RFC 7507: the client is retrying with a lower version than it has.
pub const FALLBACK_SIGNAL: u16 = 0x5600;

static SIGNALS: [Suite; 2] = suites! {
    0x00ff Signal None c"TLS_EMPTY_RENEGOTIATION_INFO_SCSV" c"TLS_EMPTY_RENEGOTIATION_INFO_SCSV"
    0x5600 Signal None c"TLS_FALLBACK_SCSV" c"TLS_FALLBACK_SCSV"
};

impl Suite {
    /// Every suite, and then the signals.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        TLS13.iter().chain(&TLS12).chain(&SIGNALS)
    }

    pub fn find(id: u16) -> Option<&'static Self> {
        Self::all().find(|suite| suite.id == id)
    }

    pub fn is_signal(&self) -> bool {
        self.exchange == Exchange::Signal
    }

    pub fn is_dhe(&self) -> bool {
        self.exchange == Exchange::DheRsa
    }

    pub fn version(&self) -> Version {
        if self.exchange == Exchange::Any { Version::Tls13 } else { Version::Tls12 }
    }

    /// The length of the key.
    pub fn bits(&self) -> usize {
        match self.cipher {
            Cipher::Aes128Gcm => 128,
            Cipher::Aes256Gcm | Cipher::ChaCha20Poly1305 => 256,
            Cipher::None => 0,
        }
    }
}
