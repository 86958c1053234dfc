//! The settings that a context hands down to its connections.

use bitflags::bitflags;

use super::cipher_string::CipherList;
use super::dh;
use super::suite::{Suite, TLS13, Version};

bitflags! {
    /// The `SSL_OP_*` bits that change something here. The others are kept, and ask for what is so anyway.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Options: u64 {
        const LEGACY_SERVER_CONNECT = 1 << 2;
        const IGNORE_UNEXPECTED_EOF = 1 << 7;
        const NO_TICKET = 1 << 14;
        const NO_COMPRESSION = 1 << 17;
        const ENABLE_MIDDLEBOX_COMPAT = 1 << 20;
        const PRIORITIZE_CHACHA = 1 << 21;
        const CIPHER_SERVER_PREFERENCE = 1 << 22;
        const NO_TLS12 = 1 << 27;
        const NO_TLS13 = 1 << 29;
    }

    /// OpenSSL's `SSL_VERIFY_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VerifyMode: i32 {
        const PEER = 1;
        const FAIL_IF_NO_PEER_CERT = 2;
    }
}

/// An elliptic-curve or hybrid group for key exchange, with its number in TLS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    P256 = 23,
    P384 = 24,
    X25519 = 29,
    X25519MlKem768 = 0x11ec,
}

impl Group {
    pub fn from_name(name: &[u8]) -> Option<Self> {
        Some(match &name.to_ascii_lowercase()[..] {
            b"p-256" | b"prime256v1" | b"secp256r1" => Self::P256,
            b"p-384" | b"secp384r1" => Self::P384,
            b"x25519" => Self::X25519,
            b"x25519mlkem768" => Self::X25519MlKem768,
            _ => return None,
        })
    }

    fn security_bits(self) -> usize {
        if matches!(self, Self::P256 | Self::X25519) { 128 } else { 192 }
    }
}

#[derive(Clone, Debug)]
pub struct Config {
    /// 0 for no bound, as is `max_version`.
    pub min_version: u16,
    pub max_version: u16,
    pub options: Options,
    pub verify_mode: VerifyMode,
    pub security_level: i32,
    pub tls12: CipherList,
    pub tls13: Vec<&'static Suite>,
    pub groups: Vec<Group>,
    /// Sessions are resumed only under the context that they were made under.
    pub session_context: Vec<u8>,

    /// A client's SNI name.
    pub server_name: Option<Vec<u8>>,
    /// A client's ALPN offer.
    pub protocols: Vec<Vec<u8>>,
    /// A client is retrying with a lower version, and must not accept a server that has a higher one.
    pub is_fallback: bool,

    /// The encoded names that a server lists when it asks for a certificate.
    pub authorities: Vec<Vec<u8>>,
    /// How many tickets a TLS 1.3 server sends.
    pub tickets: usize,
    /// A server picks a group to match its key. This goes before `dh_group`, and that before `dh_on_request`.
    pub dh_auto: bool,
    pub dh_group: Option<dh::Parameters>,
    pub dh_on_request: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            min_version: 0,
            max_version: 0,
            options: Options::NO_COMPRESSION | Options::ENABLE_MIDDLEBOX_COMPAT,
            verify_mode: VerifyMode::empty(),
            // The default of Debian's OpenSSL 3.0, and of every OpenSSL from 3.2.
            security_level: 2,
            tls12: CipherList::default(),
            tls13: TLS13.iter().collect(),
            groups: vec![Group::X25519, Group::P256, Group::P384],
            session_context: Vec::new(),
            server_name: None,
            protocols: Vec::new(),
            is_fallback: false,
            authorities: Vec::new(),
            tickets: 2,
            dh_auto: false,
            dh_group: None,
            dh_on_request: false,
        }
    }
}

impl Config {
    /// The least strength that the security level allows.
    pub fn security_bits(&self) -> usize {
        [0, 80, 112, 128, 192, 256][self.security_level.clamp(0, 5) as usize]
    }

    pub fn allows(&self, version: Version) -> bool {
        let switch = if version == Version::Tls12 { Options::NO_TLS12 } else { Options::NO_TLS13 };
        let highest = if self.max_version == 0 { u16::MAX } else { self.max_version };
        !self.options.contains(switch) && (self.min_version..=highest).contains(&(version as u16))
    }

    /// Every configured suite, best first.
    pub fn suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.tls13.iter().chain(&self.tls12.suites).copied()
    }

    /// The suites that the versions and the security level leave.
    pub fn usable_suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.suites().filter(|suite| self.allows(suite.version()) && suite.bits() >= self.security_bits())
    }

    /// The suites in a ClientHello.
    pub fn offered_suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.usable_suites().filter(|suite| !suite.is_dhe() || self.tls12.asks_for_dhe)
    }

    pub(super) fn usable_groups(&self) -> impl Iterator<Item = Group> {
        self.groups.iter().copied().filter(|group| group.security_bits() >= self.security_bits())
    }
}
