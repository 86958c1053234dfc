//! What we need from the two hello messages (RFC 8446, 4.1). rustls reads them again, in full.

use super::suite::Version;

/// A ClientHello, borrowed from its message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClientHello<'a> {
    legacy_version: u16,
    versions: Option<Vec<u16>>,
    pub session_id: &'a [u8],
    pub suites: Vec<u16>,
    pub server_name: Option<&'a [u8]>,
    pub wants_staple: bool,
    pub groups: Vec<u16>,
    /// The groups for which the client has sent a key.
    pub key_shares: Vec<u16>,
    pub signature_schemes: Vec<u16>,
    /// ALPN's list, with the length before each name.
    pub protocols: Option<&'a [u8]>,
    /// The ticket of TLS 1.2; empty if there is none.
    pub ticket: &'a [u8],
    /// The first ticket of TLS 1.3; empty if there is none.
    pub psk_identity: &'a [u8],
}

/// Splits off a vector whose length takes `width` bytes.
fn vector<'a>(input: &mut &'a [u8], width: usize) -> Option<&'a [u8]> {
    let length = input.split_off(..width)?.iter().fold(0, |length, byte| length << 8 | usize::from(*byte));
    input.split_off(..length)
}

/// A vector with nothing after it.
fn only_vector(mut input: &[u8], width: usize) -> Option<&[u8]> {
    vector(&mut input, width).filter(|_| input.is_empty())
}

fn number(input: &mut &[u8]) -> Option<u16> {
    Some(u16::from_be_bytes(input.split_off(..2)?.try_into().ok()?))
}

fn numbers(input: &[u8]) -> Option<Vec<u16>> {
    let (pairs, []) = input.as_chunks() else { return None };
    Some(pairs.iter().copied().map(u16::from_be_bytes).collect())
}

/// The names in an ALPN list; `None` if one is empty or cut short.
pub fn protocol_names(mut list: &[u8]) -> Option<Vec<&[u8]>> {
    let mut names = Vec::new();
    while !list.is_empty() {
        names.push(vector(&mut list, 1).filter(|name| !name.is_empty())?);
    }
    Some(names)
}

/// The suite in the body of a ServerHello.
pub fn chosen_suite(body: &[u8]) -> Option<u16> {
    let mut rest = body.get(34..)?;
    vector(&mut rest, 1)?;
    number(&mut rest)
}

/// What a client needs from a ServerHello.
pub struct ServerHello {
    pub is_tls12: bool,
    /// The server would have spoken TLS 1.3 (RFC 8446, 4.1.3).
    pub marks_downgrade: bool,
    pub has_renegotiation_info: bool,
}

impl ServerHello {
    /// Reads the message's body. `None` if it is malformed, which rustls then reports.
    pub fn parse(mut body: &[u8]) -> Option<Self> {
        let (version, random) = (number(&mut body)?, body.split_off(..32)?);
        let _session_id = vector(&mut body, 1)?;
        let _suite_and_compression = body.split_off(..3)?;
        let mut extensions = if body.is_empty() { body } else { only_vector(body, 2)? };
        let mut hello = Self {
            is_tls12: version == Version::Tls12 as u16,
            marks_downgrade: random.ends_with(b"DOWNGRD\x01"),
            has_renegotiation_info: false,
        };
        while !extensions.is_empty() {
            match (number(&mut extensions)?, vector(&mut extensions, 2)?) {
                (43, [3, 4]) => hello.is_tls12 = false,
                (0xff01, [0]) => hello.has_renegotiation_info = true,
                _ => {}
            }
        }
        Some(hello)
    }
}

impl<'a> ClientHello<'a> {
    /// Reads a whole handshake message, with its type and length. `None` if it is malformed.
    pub fn parse(message: &'a [u8]) -> Option<Self> {
        let mut body = only_vector(message.strip_prefix(&[1])?, 3)?;
        let mut hello = Self { legacy_version: number(&mut body)?, ..Self::default() };
        let _random = body.split_off(..32)?;
        hello.session_id = vector(&mut body, 1).filter(|id| id.len() <= 32)?;
        hello.suites = numbers(vector(&mut body, 2)?)?;
        let _compression = vector(&mut body, 1)?;

        let mut extensions = if body.is_empty() { body } else { only_vector(body, 2)? };
        let mut kinds = Vec::new();
        while !extensions.is_empty() {
            let kind = number(&mut extensions)?;
            hello.read_extension(kind, vector(&mut extensions, 2)?)?;
            kinds.push(kind);
        }
        kinds.sort_unstable();
        kinds.is_sorted_by(|left, right| left < right).then_some(hello)
    }

    fn read_extension(&mut self, kind: u16, mut data: &'a [u8]) -> Option<()> {
        match kind {
            0 => {
                let name = only_vector(only_vector(data, 2)?.strip_prefix(&[0])?, 2)?;
                self.server_name = Some(((1..=255).contains(&name.len()) && !name.contains(&0)).then_some(name)?);
            }
            5 => self.wants_staple = *data.first()? == 1,
            10 => self.groups = numbers(only_vector(data, 2)?)?,
            13 => self.signature_schemes = numbers(only_vector(data, 2)?)?,
            16 => {
                let list = only_vector(data, 2)?;
                self.protocols = Some((!protocol_names(list)?.is_empty()).then_some(list)?);
            }
            35 => self.ticket = data,
            41 => self.psk_identity = vector(&mut vector(&mut data, 2)?, 2)?,
            43 => self.versions = Some(numbers(only_vector(data, 1)?)?),
            51 => {
                let mut shares = only_vector(data, 2)?;
                while !shares.is_empty() {
                    self.key_shares.push(number(&mut shares)?);
                    vector(&mut shares, 2)?;
                }
            }
            _ => {}
        }
        Some(())
    }

    pub fn offers(&self, version: Version) -> bool {
        match &self.versions {
            Some(versions) => versions.contains(&(version as u16)),
            None => version == Version::Tls12 && self.legacy_version >= version as u16,
        }
    }
}
