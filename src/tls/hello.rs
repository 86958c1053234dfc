//! What we need from the two hello messages (RFC 8446, 4.1). rustls reads them again, in full.

use super::suite::Version;
use super::vector::{array, number, numbers, only_vector, tagged, vector, vectors};

/// The types of extensions.
pub mod extension {
    pub const SERVER_NAME: u16 = 0;
    pub const STATUS_REQUEST: u16 = 5;
    pub const SUPPORTED_GROUPS: u16 = 10;
    pub const SIGNATURE_ALGORITHMS: u16 = 13;
    pub const ALPN: u16 = 16;
    pub const EXTENDED_MASTER_SECRET: u16 = 23;
    pub const SESSION_TICKET: u16 = 35;
    pub const PRE_SHARED_KEY: u16 = 41;
    pub const EARLY_DATA: u16 = 42;
    pub const SUPPORTED_VERSIONS: u16 = 43;
    pub const PSK_MODES: u16 = 45;
    pub const CERTIFICATE_AUTHORITIES: u16 = 47;
    pub const KEY_SHARE: u16 = 51;
    pub const RENEGOTIATION_INFO: u16 = 0xff01;
}

/// The type of the message, and the only types of name and of status.
const CLIENT_HELLO: u8 = 1;
const HOST_NAME: u8 = 0;
pub(super) const OCSP: u8 = 1;

pub const MAX_SESSION_ID_BYTES: usize = 32;

pub type Random = [u8; 32];

/// A ClientHello, borrowed from its message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClientHello<'a> {
    pub legacy_version: u16,
    pub random: &'a [u8],
    pub session_id: &'a [u8],
    pub encoded_suites: &'a [u8],
    pub compression_methods: &'a [u8],
    /// In the client's order.
    pub extensions: Vec<(u16, &'a [u8])>,

    versions: Option<Vec<u16>>,
    pub suites: Vec<u16>,
    pub server_name: Option<&'a [u8]>,
    pub wants_staple: bool,
    pub groups: Vec<u16>,
    /// The groups for which the client has sent a key.
    pub key_shares: Vec<u16>,
    pub signature_schemes: Vec<u16>,
    /// ALPN's list, with the length before each name.
    pub protocols: Option<&'a [u8]>,
    /// The first ticket of TLS 1.3; empty if there is none.
    pub psk_identity: &'a [u8],
}

/// The names in an ALPN list; `None` if one is empty or cut short.
pub fn protocol_names(list: &[u8]) -> Option<Vec<&[u8]>> {
    vectors(list, 1).filter(|names| names.iter().all(|name| !name.is_empty()))
}

/// The end of a hello, where TLS 1.2 may leave out an empty list.
fn extensions(rest: &[u8]) -> Option<Vec<(u16, &[u8])>> {
    tagged(if rest.is_empty() { rest } else { only_vector(rest, 2)? })
}

pub(super) fn find_extension<'a>(extensions: &[(u16, &'a [u8])], kind: u16) -> Option<&'a [u8]> {
    extensions.iter().find(|found| found.0 == kind).map(|found| found.1)
}

/// A ServerHello or a HelloRetryRequest.
pub struct ServerHello<'a> {
    pub version: u16,
    pub random: Random,
    pub session_id: &'a [u8],
    pub suite: u16,
    pub has_extended_master_secret: bool,
    pub renegotiation_info: Option<&'a [u8]>,
    pub key_share: Option<&'a [u8]>,
}

impl<'a> ServerHello<'a> {
    /// Reads the message's body. `None` if it is malformed.
    pub fn parse(mut body: &'a [u8]) -> Option<Self> {
        let (version, random) = (number(&mut body)?, array(&mut body)?);
        let (session_id, suite) = (vector(&mut body, 1)?, number(&mut body)?);
        let _compression = body.split_off(..1)?;
        let extensions = extensions(body)?;
        let find = |kind| find_extension(&extensions, kind);
        let is_tls13 = find(extension::SUPPORTED_VERSIONS) == Some(&(Version::Tls13 as u16).to_be_bytes());
        Some(Self {
            version: if is_tls13 { Version::Tls13 as u16 } else { version },
            random,
            session_id,
            suite,
            has_extended_master_secret: find(extension::EXTENDED_MASTER_SECRET).is_some(),
            renegotiation_info: find(extension::RENEGOTIATION_INFO),
            key_share: find(extension::KEY_SHARE),
        })
    }

    /// The server would have spoken TLS 1.3 (RFC 8446, 4.1.3).
    pub fn marks_downgrade(&self) -> bool {
        self.random.ends_with(b"DOWNGRD\x01")
    }
}

/// Whether a `renegotiation_info` says that there was no earlier handshake (RFC 5746, 3.4 and 3.6).
pub fn is_first_handshake(renegotiation_info: &[u8]) -> bool {
    only_vector(renegotiation_info, 1).is_some_and(<[u8]>::is_empty)
}

impl<'a> ClientHello<'a> {
    /// Reads a whole handshake message, with its type and length. `None` if it is malformed.
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        let mut body = only_vector(message.strip_prefix(&[CLIENT_HELLO])?, 3)?;
        let mut hello = Self { legacy_version: number(&mut body)?, ..Self::default() };
        hello.random = body.split_off(..size_of::<Random>())?;
        hello.session_id = vector(&mut body, 1).filter(|id| id.len() <= MAX_SESSION_ID_BYTES)?;
        hello.encoded_suites = vector(&mut body, 2)?;
        hello.suites = numbers(hello.encoded_suites)?;
        hello.compression_methods = vector(&mut body, 1)?;

        let extensions = extensions(body)?;
        extensions.iter().try_for_each(|(kind, data)| hello.read_extension(*kind, data))?;
        let mut kinds: Vec<_> = extensions.iter().map(|found| found.0).collect();
        kinds.sort_unstable();
        kinds.is_sorted_by(|left, right| left < right).then_some(Self { extensions, ..hello })
    }

    fn read_extension(&mut self, kind: u16, mut data: &'a [u8]) -> Option<()> {
        match kind {
            extension::SERVER_NAME => {
                let name = only_vector(only_vector(data, 2)?.strip_prefix(&[HOST_NAME])?, 2)?;
                self.server_name = Some(((1..=255).contains(&name.len()) && !name.contains(&0)).then_some(name)?);
            }
            extension::STATUS_REQUEST => self.wants_staple = *data.first()? == OCSP,
            extension::SUPPORTED_GROUPS => self.groups = numbers(only_vector(data, 2)?)?,
            extension::SIGNATURE_ALGORITHMS => self.signature_schemes = numbers(only_vector(data, 2)?)?,
            extension::ALPN => {
                let list = only_vector(data, 2)?;
                self.protocols = Some((!protocol_names(list)?.is_empty()).then_some(list)?);
            }
            extension::PRE_SHARED_KEY => self.psk_identity = vector(&mut vector(&mut data, 2)?, 2)?,
            extension::SUPPORTED_VERSIONS => self.versions = Some(numbers(only_vector(data, 1)?)?),
            extension::KEY_SHARE => {
                self.key_shares = tagged(only_vector(data, 2)?)?.iter().map(|share| share.0).collect()
            }
            _ => {}
        }
        Some(())
    }

    pub fn extension(&self, kind: u16) -> Option<&'a [u8]> {
        find_extension(&self.extensions, kind)
    }

    pub fn offers(&self, version: Version) -> bool {
        match &self.versions {
            Some(versions) => versions.contains(&(version as u16)),
            None => version == Version::Tls12 && self.legacy_version >= version as u16,
        }
    }
}
