//! The names that switch options and verification modes on and off.

use Role::{Client, Either, Server};

const NO_EXTENDED_MASTER_SECRET: u64 = 1 << 0;
const LEGACY_SERVER_CONNECT: u64 = 1 << 2;
const ENABLE_KTLS: u64 = 1 << 3;
const ALLOW_CLIENT_RENEGOTIATION: u64 = 1 << 8;
const DISABLE_CA_NAMES: u64 = 1 << 9;
const ALLOW_NO_DHE_KEX: u64 = 1 << 10;
const NO_EMPTY_FRAGMENTS: u64 = 1 << 11;
const NO_TICKET: u64 = 1 << 14;
const NO_RESUMPTION_ON_RENEGOTIATION: u64 = 1 << 16;
const NO_COMPRESSION: u64 = 1 << 17;
const ALLOW_UNSAFE_RENEGOTIATION: u64 = 1 << 18;
const NO_ENCRYPT_THEN_MAC: u64 = 1 << 19;
const MIDDLEBOX_COMPAT: u64 = 1 << 20;
const PRIORITIZE_CHACHA: u64 = 1 << 21;
const SERVER_PREFERENCE: u64 = 1 << 22;
const NO_ANTI_REPLAY: u64 = 1 << 24;
const NO_SSL3: u64 = 1 << 25;
const NO_TLS1: u64 = 1 << 26;
const NO_TLS1_2: u64 = 1 << 27;
const NO_TLS1_1: u64 = 1 << 28;
const NO_TLS1_3: u64 = 1 << 29;
const NO_RENEGOTIATION: u64 = 1 << 30;
const BUG_WORKAROUNDS: u64 = 0x8000_0850;
/// For what is always so, or has no meaning any more.
const NOTHING: u64 = 0;

const VERIFY_PEER: u64 = 1;
const FAIL_WITHOUT_CERTIFICATE: u64 = 2;
const VERIFY_ONCE: u64 = 4;
const POST_HANDSHAKE: u64 = 8;

/// Bits to set and bits to clear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Change {
    pub set: u64,
    pub clear: u64,
}

impl Change {
    /// These options, less those that ask for a feature that we lack.
    pub(super) fn without_lacking(self) -> Self {
        let lacking =
            NO_EXTENDED_MASTER_SECRET | ALLOW_CLIENT_RENEGOTIATION | ALLOW_NO_DHE_KEX | ALLOW_UNSAFE_RENEGOTIATION;
        Self { set: self.set & !lacking, clear: self.clear & !NO_COMPRESSION }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Either,
    Client,
    Server,
}

/// A name, who may use it, and what switching it on does.
pub(super) type Switch = (&'static str, Role, Change);

const fn sets(name: &'static str, role: Role, bits: u64) -> Switch {
    (name, role, Change { set: bits, clear: 0 })
}

const fn clears(name: &'static str, role: Role, bits: u64) -> Switch {
    (name, role, Change { set: 0, clear: bits })
}

pub(super) const PROTOCOLS: &[Switch] = &[
    clears("ALL", Either, NO_SSL3 | NO_TLS1 | NO_TLS1_1 | NO_TLS1_2 | NO_TLS1_3),
    clears("SSLv2", Either, NOTHING),
    clears("SSLv3", Either, NO_SSL3),
    clears("TLSv1", Either, NO_TLS1),
    clears("TLSv1.1", Either, NO_TLS1_1),
    clears("TLSv1.2", Either, NO_TLS1_2),
    clears("TLSv1.3", Either, NO_TLS1_3),
    // OpenSSL gives DTLS the bits of TLS.
    clears("DTLSv1", Either, NO_TLS1),
    clears("DTLSv1.2", Either, NO_TLS1_2),
];

pub(super) const OPTIONS: &[Switch] = &[
    sets("AllowNoDHEKEX", Either, ALLOW_NO_DHE_KEX),
    clears("AntiReplay", Either, NO_ANTI_REPLAY),
    sets("Bugs", Either, BUG_WORKAROUNDS),
    clears("CANames", Either, DISABLE_CA_NAMES),
    sets("ClientRenegotiation", Either, ALLOW_CLIENT_RENEGOTIATION),
    clears("Compression", Either, NO_COMPRESSION),
    sets("DHSingle", Server, NOTHING),
    sets("ECDHSingle", Server, NOTHING),
    clears("EmptyFragments", Either, NO_EMPTY_FRAGMENTS),
    clears("EncryptThenMac", Either, NO_ENCRYPT_THEN_MAC),
    clears("ExtendedMasterSecret", Either, NO_EXTENDED_MASTER_SECRET),
    sets("KTLS", Either, ENABLE_KTLS),
    sets("MiddleboxCompat", Either, MIDDLEBOX_COMPAT),
    sets("NoRenegotiation", Either, NO_RENEGOTIATION),
    sets("NoResumptionOnRenegotiation", Server, NO_RESUMPTION_ON_RENEGOTIATION),
    sets("PrioritizeChaCha", Either, PRIORITIZE_CHACHA),
    sets("ServerPreference", Server, SERVER_PREFERENCE),
    clears("SessionTicket", Either, NO_TICKET),
    sets("UnsafeLegacyRenegotiation", Either, ALLOW_UNSAFE_RENEGOTIATION),
    sets("UnsafeLegacyServerConnect", Either, LEGACY_SERVER_CONNECT),
];

pub(super) const VERIFY_MODES: &[Switch] = &[
    sets("Peer", Client, VERIFY_PEER),
    sets("Request", Server, VERIFY_PEER),
    sets("Require", Server, VERIFY_PEER | FAIL_WITHOUT_CERTIFICATE),
    sets("Once", Server, VERIFY_PEER | VERIFY_ONCE),
    sets("RequestPostHandshake", Server, VERIFY_PEER | POST_HANDSHAKE),
    sets("RequirePostHandshake", Server, VERIFY_PEER | POST_HANDSHAKE | FAIL_WITHOUT_CERTIFICATE),
];

/// The commands of a command line that take no value.
pub(super) const FLAGS: &[Switch] = &[
    sets("allow_no_dhe_kex", Either, ALLOW_NO_DHE_KEX),
    clears("anti_replay", Server, NO_ANTI_REPLAY),
    sets("bugs", Either, BUG_WORKAROUNDS),
    sets("client_renegotiation", Server, ALLOW_CLIENT_RENEGOTIATION),
    clears("comp", Either, NO_COMPRESSION),
    sets("ecdh_single", Server, NOTHING),
    sets("legacy_renegotiation", Either, ALLOW_UNSAFE_RENEGOTIATION),
    sets("legacy_server_connect", Client, LEGACY_SERVER_CONNECT),
    sets("no_anti_replay", Server, NO_ANTI_REPLAY),
    sets("no_comp", Either, NO_COMPRESSION),
    sets("no_etm", Either, NO_ENCRYPT_THEN_MAC),
    clears("no_legacy_server_connect", Client, LEGACY_SERVER_CONNECT),
    clears("no_middlebox", Either, MIDDLEBOX_COMPAT),
    sets("no_renegotiation", Either, NO_RENEGOTIATION),
    sets("no_resumption_on_reneg", Server, NO_RESUMPTION_ON_RENEGOTIATION),
    sets("no_ssl3", Either, NO_SSL3),
    sets("no_ticket", Either, NO_TICKET),
    sets("no_tls1", Either, NO_TLS1),
    sets("no_tls1_1", Either, NO_TLS1_1),
    sets("no_tls1_2", Either, NO_TLS1_2),
    sets("no_tls1_3", Either, NO_TLS1_3),
    sets("prioritize_chacha", Server, PRIORITIZE_CHACHA),
    sets("serverpref", Server, SERVER_PREFERENCE),
];

/// What a list such as `ALL, -TLSv1.2` comes to, later names winning, and whether all its names are known.
/// As in OpenSSL, those before an unknown one count.
pub(super) fn parse_list(list: &[u8], known: &[Switch], may_use: impl Fn(Role) -> bool) -> (Change, bool) {
    let mut total = Change::default();
    for item in list.split(|byte| *byte == b',').map(<[u8]>::trim_ascii) {
        let name = item.strip_prefix(b"+").or(item.strip_prefix(b"-")).unwrap_or(item);
        let found = known.iter().find(|(known, role, _)| may_use(*role) && known.as_bytes().eq_ignore_ascii_case(name));
        let Some((_, _, on)) = found else { return (total, false) };
        let (set, clear) = if item.starts_with(b"-") { (on.clear, on.set) } else { (on.set, on.clear) };
        total = Change { set: total.set & !clear | set, clear: total.clear & !set | clear };
    }
    (total, true)
}
