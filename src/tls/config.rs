//! The settings that a context hands down to its connections.

use bitflags::bitflags;

use super::cipher_string::CipherList;
use super::dh;
use super::group::Group;
use super::record::MAX_PLAINTEXT_BYTES;
use super::scheme::{self, Scheme};
use super::suite::{Suite, TLS13, Version};

/// For how many seconds OpenSSL keeps a session.
pub const DEFAULT_TIMEOUT: i64 = 7200;

bitflags! {
    /// OpenSSL's `SSL_OP_*`. The bits without a name here ask for what is so anyway.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Options: u64 {
        const NO_EXTENDED_MASTER_SECRET = 1;
        const CLEANSE_PLAINTEXT = 1 << 1;
        const LEGACY_SERVER_CONNECT = 1 << 2;
        const ENABLE_KTLS = 1 << 3;
        const IGNORE_UNEXPECTED_EOF = 1 << 7;
        const ALLOW_CLIENT_RENEGOTIATION = 1 << 8;
        const DISABLE_CA_NAMES = 1 << 9;
        const ALLOW_NO_DHE_KEX = 1 << 10;
        const COOKIE_EXCHANGE = 1 << 13;
        const NO_TICKET = 1 << 14;
        const CISCO_ANYCONNECT = 1 << 15;
        const NO_COMPRESSION = 1 << 17;
        const ALLOW_UNSAFE_LEGACY_RENEGOTIATION = 1 << 18;
        const ENABLE_MIDDLEBOX_COMPAT = 1 << 20;
        const PRIORITIZE_CHACHA = 1 << 21;
        const CIPHER_SERVER_PREFERENCE = 1 << 22;
        const NO_TLS12 = 1 << 27;
        const NO_TLS13 = 1 << 29;
    }

    /// The `SSL_MODE_*` bits that we have.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Modes: i64 {
        const PARTIAL_WRITE = 1;
        const MOVING_WRITE_BUFFER = 2;
        const AUTO_RETRY = 4;
        const NO_AUTO_CHAIN = 8;
        const RELEASE_BUFFERS = 0x10;
        /// A client is retrying with a lower version, and must not accept a server that has a higher one.
        const FALLBACK = 0x80;
    }

    /// OpenSSL's `SSL_VERIFY_*`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct VerifyMode: i32 {
        const PEER = 1;
        const FAIL_IF_NO_PEER_CERT = 2;
    }
}

impl Options {
    /// These ask for what we cannot do, so they are never shown as set.
    pub const LACKING: Self = Self::NO_EXTENDED_MASTER_SECRET
        .union(Self::ENABLE_KTLS)
        .union(Self::ALLOW_CLIENT_RENEGOTIATION)
        .union(Self::ALLOW_NO_DHE_KEX)
        .union(Self::COOKIE_EXCHANGE)
        .union(Self::CISCO_ANYCONNECT);
}

/// The settings that each read and write looks at.
#[derive(Clone, Copy, Debug)]
pub struct IoSettings {
    pub modes: Modes,
    pub reads_ahead: bool,
    pub shuts_down_quietly: bool,
    /// The most data in one record.
    pub max_fragment: usize,
    /// A copy of [`Config::options`].
    pub options: Options,
    /// The application wants to see every message.
    pub traces: bool,
}

impl Default for IoSettings {
    fn default() -> Self {
        Self {
            modes: Modes::AUTO_RETRY,
            reads_ahead: false,
            shuts_down_quietly: false,
            max_fragment: MAX_PLAINTEXT_BYTES,
            options: Options::empty(),
            traces: false,
        }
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
    /// `None` for all that we have.
    pub schemes: Option<Vec<&'static Scheme>>,
    /// Goes before `schemes` for a client's signature.
    pub client_schemes: Option<Vec<&'static Scheme>>,
    /// The longest Certificate message that a peer may send.
    pub max_chain_bytes: usize,
    pub logs_keys: bool,
    /// In seconds.
    pub session_timeout: i64,
    /// Sessions are resumed only under the context that they were made under.
    pub session_context: Vec<u8>,
    /// A check that was asked for and that we lack. Every handshake fails, in case the refusal went unheeded.
    pub unmet: Option<&'static str>,

    /// A client expects a pre-shared key, which we lack, to prove who the server is.
    pub relies_on_psk: bool,
    /// A client's SNI name.
    pub server_name: Option<Vec<u8>>,
    /// A client's ALPN offer.
    pub protocols: Vec<Vec<u8>>,

    /// A server has a cache for its sessions.
    pub caches_sessions: bool,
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
            groups: Group::ALL.into(),
            schemes: None,
            client_schemes: None,
            max_chain_bytes: 100 << 10,
            logs_keys: false,
            session_timeout: DEFAULT_TIMEOUT,
            session_context: Vec::new(),
            unmet: None,
            relies_on_psk: false,
            server_name: None,
            protocols: Vec::new(),
            caches_sessions: false,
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

    pub(super) fn has_tickets(&self) -> bool {
        !self.options.contains(Options::NO_TICKET)
    }

    /// Every configured suite, best first.
    pub fn suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.tls13.iter().chain(&self.tls12.suites).copied()
    }

    /// The suites that the security level leaves.
    pub(super) fn strong_suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.suites().filter(|suite| suite.bits() >= self.security_bits())
    }

    /// The suites that the versions and the security level leave.
    pub fn usable_suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.strong_suites().filter(|suite| self.allows(suite.version()))
    }

    /// The suites in a ClientHello.
    pub fn offered_suites(&self) -> impl Iterator<Item = &'static Suite> {
        self.usable_suites().filter(|suite| !suite.is_dhe() || self.tls12.asks_for_dhe)
    }

    /// The schemes with which a server, or a client, may sign.
    pub(super) fn schemes_of(&self, is_server: bool) -> Vec<&'static Scheme> {
        let listed = self.client_schemes.as_ref().filter(|_| !is_server).or(self.schemes.as_ref());
        let mut schemes = listed.cloned().unwrap_or_else(|| scheme::ALL.iter().collect());
        schemes.retain(|scheme| scheme.security_bits() >= self.security_bits());
        schemes
    }

    pub(super) fn usable_groups(&self) -> impl Iterator<Item = Group> {
        self.groups.iter().copied().filter(|group| group.security_bits() >= self.security_bits())
    }
}
