//! The plain dialogues that lead up to a TLS handshake.
//!
//! Nothing is read ahead, so whatever follows the go-ahead reaches TLS and fails there.

use std::io::{self, ErrorKind, Read, Write};

use x509check::cert::der::{self, Header, Reader};
use x509check::cert::text::printable_prefix;

use crate::output::Result;

/// For all that the server says before TLS.
const MAX_DIALOGUE_BYTES: usize = 64 << 10;
const SHOWN_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Protocol {
    Smtp,
    Imap,
    Pop3,
    Ftp,
    Ldap,
    #[value(alias = "postgresql")]
    Postgres,
    #[value(alias = "mariadb")]
    Mysql,
}

impl Protocol {
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    pub fn port(self) -> u16 {
        self.facts().1
    }

    fn facts(self) -> (&'static str, u16) {
        match self {
            Self::Smtp => ("smtp", 25),
            Self::Imap => ("imap", 143),
            Self::Pop3 => ("pop3", 110),
            Self::Ftp => ("ftp", 21),
            Self::Ldap => ("ldap", 389),
            Self::Postgres => ("postgres", 5432),
            Self::Mysql => ("mysql", 3306),
        }
    }
}

/// Returns once the server has agreed to start TLS.
pub fn negotiate(protocol: Protocol, stream: &mut (impl Read + Write)) -> Result<()> {
    let mut dialogue = Dialogue { stream, heard: 0 };
    match protocol {
        Protocol::Smtp => dialogue.smtp(),
        Protocol::Imap => dialogue.imap(),
        Protocol::Pop3 => dialogue.pop3(),
        Protocol::Ftp => dialogue.ftp(),
        Protocol::Ldap => dialogue.ldap(),
        Protocol::Postgres => dialogue.postgres(),
        Protocol::Mysql => dialogue.mysql(),
    }
}

const UNEXPECTED_GREETING: &str = "the server's greeting is not the one expected";
const REFUSED: &str = "the server refuses to start TLS";

fn quoting(complaint: &str, said: &[u8]) -> String {
    format!("{complaint}: \"{}\"", printable_prefix(said.trim_ascii(), SHOWN_BYTES))
}

fn expect(line: &[u8], start: &str, complaint: &str) -> Result<()> {
    let fits = line.get(..start.len()).is_some_and(|found| found.eq_ignore_ascii_case(start.as_bytes()));
    if fits { Ok(()) } else { Err(quoting(complaint, line)) }
}

struct Dialogue<'a, S> {
    stream: &'a mut S,
    heard: usize,
}

impl<S: Read + Write> Dialogue<'_, S> {
    fn broken(&self, error: io::Error) -> String {
        let doubt = if self.heard == 0 { "; it may expect TLS from the start, or another protocol" } else { "" };
        match error.kind() {
            ErrorKind::TimedOut => format!("timed out waiting for the server{doubt}"),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => format!("the server closed the connection{doubt}"),
            _ => error.to_string(),
        }
    }

    fn say(&mut self, bytes: &[u8]) -> Result<()> {
        self.stream.write_all(bytes).map_err(|error| self.broken(error))
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        if count > MAX_DIALOGUE_BYTES - self.heard {
            return Err(format!("the server's answer is over the limit of {} KiB", MAX_DIALOGUE_BYTES >> 10));
        }
        let mut bytes = vec![0; count];
        self.stream.read_exact(&mut bytes).map_err(|error| self.broken(error))?;
        self.heard += count;
        Ok(bytes)
    }

    fn line(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        while !line.ends_with(b"\n") {
            line.extend(self.take(1)?);
        }
        Ok(line)
    }

    /// The last line of a reply that starts with a number (RFC 959, 4.2).
    fn numbered_reply(&mut self) -> Result<Vec<u8>> {
        let first = self.line()?;
        let Some((code, [b'-', ..])) = first.split_first_chunk::<3>() else { return Ok(first) };
        loop {
            let line = self.line()?;
            if matches!(line.strip_prefix(code), Some([b' ' | b'\r' | b'\n', ..])) {
                return Ok(line);
            }
        }
    }

    /// RFC 3207.
    fn smtp(&mut self) -> Result<()> {
        expect(&self.numbered_reply()?, "220", UNEXPECTED_GREETING)?;
        // A literal passes where a server wants a full name, and tells nothing of this machine.
        self.say(b"EHLO [127.0.0.1]\r\n")?;
        expect(&self.numbered_reply()?, "250", "the server refuses EHLO")?;
        self.say(b"STARTTLS\r\n")?;
        expect(&self.numbered_reply()?, "220", REFUSED)
    }

    /// RFC 4217.
    fn ftp(&mut self) -> Result<()> {
        let mut greeting = self.numbered_reply()?;
        while greeting.starts_with(b"120") {
            greeting = self.numbered_reply()?;
        }
        expect(&greeting, "220", UNEXPECTED_GREETING)?;
        self.say(b"AUTH TLS\r\n")?;
        expect(&self.numbered_reply()?, "234", REFUSED)
    }

    /// RFC 9051, 6.2.1.
    fn imap(&mut self) -> Result<()> {
        expect(&self.line()?, "* OK", UNEXPECTED_GREETING)?;
        self.say(b"a STARTTLS\r\n")?;
        loop {
            let line = self.line()?;
            if !line.starts_with(b"* ") || line.starts_with(b"* BYE") {
                return expect(&line, "a OK", REFUSED);
            }
        }
    }

    /// RFC 2595, 4.
    fn pop3(&mut self) -> Result<()> {
        expect(&self.line()?, "+OK", UNEXPECTED_GREETING)?;
        self.say(b"STLS\r\n")?;
        expect(&self.line()?, "+OK", REFUSED)
    }

    /// RFC 4511, 4.14.
    fn ldap(&mut self) -> Result<()> {
        const MESSAGE_ID: &[u8] = &[der::INTEGER, 1, 1];
        const EXTENDED_REQUEST: u8 = 0x77;
        const EXTENDED_RESPONSE: u8 = 0x78;
        const SUCCESS: &[u8] = &[0];
        const NOT_LDAP: &str = "the server's answer is not LDAP";
        let request = der::encode(EXTENDED_REQUEST, &[&der::encode(der::implicit(0), &[b"1.3.6.1.4.1.1466.20037"])]);
        self.say(&der::encode(der::SEQUENCE, &[MESSAGE_ID, &request]))?;
        let mut header = self.take(2)?;
        let message = loop {
            match Header::read(&header) {
                Ok(Header { tag: der::SEQUENCE, length: Some(length), .. }) => break self.take(length)?,
                Err(der::Error::Truncated) if header[0] == der::SEQUENCE => header.extend(self.take(1)?),
                _ => return Err(quoting(NOT_LDAP, &header)),
            }
        };
        let read = || {
            let mut fields = Reader::new(&message);
            let (id, mut result) = (fields.value(der::INTEGER)?, Reader::new(fields.value(EXTENDED_RESPONSE)?));
            let (code, _matched_name) = (result.value(der::ENUMERATED)?, result.value(der::OCTET_STRING)?);
            der::Result::Ok((id, code, result.value(der::OCTET_STRING)?))
        };
        match read() {
            Ok(([1], SUCCESS, _)) => Ok(()),
            Ok((_, [code], text)) => Err(quoting(&format!("{REFUSED}, with result {code}"), text)),
            _ => Err(quoting(NOT_LDAP, &message)),
        }
    }

    fn postgres(&mut self) -> Result<()> {
        const SSL_REQUEST: [u32; 2] = [8, 80_877_103];
        self.say(SSL_REQUEST.map(u32::to_be_bytes).as_flattened())?;
        match &self.take(1)?[..] {
            b"S" => Ok(()),
            b"N" => Err(format!("{REFUSED}; its ssl setting is off")),
            b"E" => Err("the server answers with an error, which its log may explain".to_owned()),
            other => Err(quoting("the server's answer is not PostgreSQL's", other)),
        }
    }

    fn mysql(&mut self) -> Result<()> {
        const HANDSHAKE_V10: u8 = 10;
        const ERROR: u8 = 0xff;
        const LONG_PASSWORD: u16 = 0x1;
        const PROTOCOL_41: u16 = 0x200;
        const SSL: u16 = 0x800;
        const SECURE_CONNECTION: u16 = 0x8000;
        /// After the server's version: a terminator, the connection's id, a challenge and a filler.
        const BEFORE_CAPABILITIES: usize = 1 + 4 + 8 + 1;
        const REQUEST_BYTES: u8 = 32;
        const MAX_PACKET_BYTES: u32 = 1 << 24;
        const UTF8: u8 = 33;
        // Three bytes of length, and a sequence number.
        let packet = match self.take(4)?[..] {
            [low, high, 0, 0] => self.take(u16::from_le_bytes([low, high]).into())?,
            ref other => return Err(quoting(UNEXPECTED_GREETING, other)),
        };
        let capabilities = match &packet[..] {
            [HANDSHAKE_V10, rest @ ..] => {
                let end = rest.iter().position(|byte| *byte == 0);
                end.and_then(|end| rest.get(end + BEFORE_CAPABILITIES..)?.first_chunk())
            }
            [ERROR, _, _, text @ ..] => return Err(quoting("the server refuses the connection", text)),
            _ => None,
        };
        if u16::from_le_bytes(*capabilities.ok_or_else(|| quoting(UNEXPECTED_GREETING, &packet))?) & SSL == 0 {
            return Err("the server does not offer TLS".to_owned());
        }
        let wanted = u32::from(LONG_PASSWORD | PROTOCOL_41 | SSL | SECURE_CONNECTION);
        let mut request = [wanted.to_le_bytes(), MAX_PACKET_BYTES.to_le_bytes()].concat();
        request.push(UTF8);
        request.resize(REQUEST_BYTES.into(), 0);
        self.say(&[&[REQUEST_BYTES, 0, 0, 1], &request[..]].concat())
    }
}
