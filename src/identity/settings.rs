//! The operator's `X509CHECK_*` settings, and decisions made under them.

mod decide;
mod file;
mod report;
mod sources;

use std::ffi::{CStr, CString};
use std::net::IpAddr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::peer::{Peer, PeerKind};
use super::{Mismatch, Policy};
use crate::cert::text::printable_prefix;
pub use sources::{DEFAULT_FILE, Program, Sources};

pub const POLICY: &CStr = c"X509CHECK_POLICY";
pub const REQUIRE_NAME: &CStr = c"X509CHECK_REQUIRE_NAME";
pub const VERIFIER: &CStr = c"X509CHECK_VERIFIER";
pub const CRLS: &CStr = c"X509CHECK_CRLS";
pub const AUDIT: &CStr = c"X509CHECK_AUDIT";
pub const LOG: &CStr = c"X509CHECK_LOG";
pub const EXPLAIN: &CStr = c"X509CHECK_EXPLAIN";
pub const DEFER_CAS: &CStr = c"X509CHECK_DEFER_CAS";
/// Names the settings file, so it cannot stand in one.
pub const CONFIG: &CStr = c"X509CHECK_CONFIG";
/// Everything that [`Settings::set`] knows.
pub const NAMES: [&CStr; 8] = [POLICY, REQUIRE_NAME, VERIFIER, CRLS, AUDIT, LOG, EXPLAIN, DEFER_CAS];

/// Enough of a bad value to recognise it by.
const SHOWN_VALUE_BYTES: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LogTarget {
    Stderr,
    File(CString),
}

/// Writes one line in one piece. A failure changes no verdict.
pub type LogWriter = fn(&LogTarget, &[u8]);

/// Who judges a chain in hosted mode.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verifier {
    #[default]
    Host,
    /// The host's verdict stands, and a disagreement with ours is logged.
    Both,
    Rust,
}

impl Verifier {
    pub const ALL: [Self; 3] = [Self::Host, Self::Both, Self::Rust];

    pub fn name(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Both => "both",
            Self::Rust => "rust",
        }
    }
}

/// The default is no hardening and no log.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub policy: Policy,
    /// `X509CHECK_REQUIRE_NAME` is `1` or `known`.
    pub require_name: bool,
    /// It is `known`: a client that sends no server name is left to its own check.
    pub only_known_names: bool,
    pub verifier: Verifier,
    /// A folder whose CRLs apply to every chain. It is absolute, but may not exist.
    pub crls: Option<PathBuf>,
    pub audit: bool,
    pub log: Option<LogTarget>,
    pub explain: bool,
    /// The host loads each CA bundle whole.
    pub eager_cas: bool,
    /// Says which settings cannot be read. While there is one, every check refuses.
    pub fault: Option<String>,
    pub program: Vec<u8>,
    pub writer: Option<LogWriter>,
}

/// What a TLS client knows about its server when the application set no name.
#[derive(Clone, Debug, Default)]
pub struct ClientHints {
    pub server_name: Option<Vec<u8>>,
    pub peer_address: Option<IpAddr>,
}

impl ClientHints {
    /// The peer that `X509CHECK_REQUIRE_NAME` checks the certificate against.
    pub fn peer(&self) -> Result<Peer, Mismatch> {
        match (&self.server_name, self.peer_address) {
            (Some(name), _) => Peer::parse(PeerKind::Host, name),
            (None, Some(address)) => Ok(Peer::from_address(address.to_canonical())),
            (None, None) => Err(Mismatch::NameRequired),
        }
    }
}

impl Settings {
    /// Reads the variables through `variable`, and of the settings file what holds for every program.
    pub fn read(variable: impl Fn(&CStr) -> Option<CString>) -> Self {
        Sources::capture(variable).settings(&Program::default())
    }

    /// Applies one of [`NAMES`]. An empty value is the default, and a relative path starts in `folder`.
    fn set(&mut self, name: &CStr, value: &[u8], folder: &Path) -> Result<(), String> {
        let choose = |choices: &[&str]| {
            let chosen = choices.iter().position(|choice| value.is_empty() || choice.as_bytes() == value);
            chosen.ok_or_else(|| {
                let (name, value) = (name.to_string_lossy(), printable_prefix(value, SHOWN_VALUE_BYTES));
                format!("{name}={value} is not one of {}", choices.join(", "))
            })
        };
        let is_on = || choose(&["0", "1"]).map(|choice| choice == 1);
        let path = || (!value.is_empty()).then(|| folder.join(std::ffi::OsStr::from_bytes(value)));
        match name {
            _ if name == POLICY => self.policy = Policy::ALL[choose(&Policy::ALL.map(Policy::name))?],
            _ if name == VERIFIER => self.verifier = Verifier::ALL[choose(&Verifier::ALL.map(Verifier::name))?],
            _ if name == REQUIRE_NAME => {
                self.require_name = choose(&["0", "1", "known"])? != 0;
                self.only_known_names = value == b"known";
            }
            _ if name == AUDIT => self.audit = is_on()?,
            _ if name == EXPLAIN => self.explain = is_on()?,
            _ if name == DEFER_CAS => self.eager_cas = !is_on()? && !value.is_empty(),
            _ if name == CRLS => self.crls = path(),
            _ if name == LOG && value == b"stderr" => self.log = Some(LogTarget::Stderr),
            _ if name == LOG => {
                let path = path().map(|path| CString::new(path.as_os_str().as_bytes())).transpose();
                self.log = path.map_err(|_| "the log's path has a NUL byte")?.map(LogTarget::File);
            }
            _ => return Err(format!("{} is not a setting", name.to_string_lossy())),
        }
        Ok(())
    }

    /// Whether a decision on a name is just [`check`](super::check).
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.policy == Policy::Compat && self.log.is_none() && self.fault.is_none()
    }

    /// The same decisions, with nothing logged or printed.
    pub fn quiet(&self) -> Self {
        Self { writer: None, explain: false, ..self.clone() }
    }

    pub fn defers_cas(&self) -> bool {
        !self.eager_cas
    }

    /// Whether a client with no server name is checked against its peer's address.
    pub fn needs_peer_address(&self) -> bool {
        self.require_name && !self.only_known_names
    }
}
