//! Why a handshake gave no chain, and what to try instead.

use std::fmt;
use std::io::{self, ErrorKind};

use clap::ValueEnum;
use rustls::{AlertDescription, ContentType, InvalidMessage};
use x509check::cert::text::printable;

use super::starttls::Protocol;
use super::target::Target;

const OFFERED: &str = "this command offers TLS 1.2 and 1.3 with ECDHE, and AES-GCM or ChaCha20";

pub enum Trouble {
    TimedOut,
    Closed,
    Alert(AlertDescription),
    Tls(rustls::Error),
    Io(io::Error),
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::TimedOut => Self::TimedOut,
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => Self::Closed,
            _ => Self::Io(error),
        }
    }
}

impl From<rustls::Error> for Trouble {
    fn from(error: rustls::Error) -> Self {
        match error {
            rustls::Error::AlertReceived(alert) => Self::Alert(alert),
            other => Self::Tls(other),
        }
    }
}

impl Trouble {
    /// Whether the server ended the handshake by choice.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Closed | Self::Alert(_))
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TimedOut => f.write_str("timed out waiting for the server"),
            Self::Closed => f.write_str("the server closed the connection"),
            Self::Alert(alert) => write!(f, "the server sent alert {}, {alert:?}", u8::from(*alert)),
            Self::Tls(rustls::Error::InvalidMessage(
                InvalidMessage::HandshakePayloadTooLarge | InvalidMessage::CertificatePayloadTooLarge,
            )) => f.write_str("the server's chain, or another message, is over the limit of 64 KiB"),
            Self::Tls(error) => f.write_str(&printable(error.to_string().as_bytes())),
            Self::Io(error) => error.fmt(f),
        }
    }
}

/// `opening` is the first that the server sent.
pub fn explain(trouble: &Trouble, opening: &[u8], target: &Target) -> String {
    let is_record = |first: &u8| matches!(ContentType::from(*first), ContentType::Handshake | ContentType::Alert);
    if opening.first().is_some_and(|first| !is_record(first)) {
        return not_tls(opening, target);
    }
    let advice = match trouble {
        Trouble::Closed | Trouble::TimedOut if opening.is_empty() && target.starttls.is_none() => {
            let usual = Protocol::value_variants().iter().find(|protocol| protocol.port() == target.port);
            match usual {
                Some(protocol) => format!("this port usually needs --starttls {}", protocol.name()),
                None => "it may not speak TLS, or need --starttls or another --name".to_owned(),
            }
        }
        Trouble::Alert(AlertDescription::UnrecognisedName) => {
            "it has no certificate for this name; give one that it serves with --name".to_owned()
        }
        Trouble::Alert(AlertDescription::ProtocolVersion) | Trouble::Tls(rustls::Error::PeerIncompatible(_)) => {
            format!("it may speak only TLS 1.1 or older, and {OFFERED}")
        }
        Trouble::Alert(_) => format!("it may need another --name, or share no cipher suite or kind of key: {OFFERED}"),
        _ => return format!("the TLS handshake failed: {trouble}"),
    };
    format!("the TLS handshake failed: {trouble}; {advice}")
}

fn not_tls(opening: &[u8], target: &Target) -> String {
    let guess = match opening {
        [b'H', b'T', b'T', b'P', b'/', ..] | [b'<', ..] => "; that is plain HTTP",
        [b'S', b'S', b'H', b'-', ..] => "; that is SSH",
        _ if target.starttls.is_some() => "",
        [b'2', b'2', b'0', ..] => "; try --starttls smtp or --starttls ftp",
        [b'*', b' ', ..] => "; try --starttls imap",
        [b'+', b'O', b'K', ..] => "; try --starttls pop3",
        [b'0', ..] => "; try --starttls ldap",
        [_, _, 0, 0, b'\n' | 0xff, ..] => "; try --starttls mysql",
        _ => "",
    };
    let line = opening.split(|byte| *byte == b'\r').next().unwrap_or(opening);
    format!("the server does not speak TLS: it sent \"{}\"{guess}", printable(line.trim_ascii_end()))
}
