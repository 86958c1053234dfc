//! A server as it is typed: `HOST[:PORT]`, or a URL.

use std::fmt;
use std::net::Ipv6Addr;

use clap::ValueEnum;
use x509check::cert::text::printable_prefix;
use x509check::identity::peer::{Peer, PeerKind};

use super::starttls::Protocol;

const HTTPS_PORT: u16 = 443;
const SHOWN_BYTES: usize = 256;

/// Schemes that start with TLS, and their ports.
const SCHEMES: [(&str, u16); 13] = [
    ("https", HTTPS_PORT),
    ("wss", HTTPS_PORT),
    ("tls", HTTPS_PORT),
    ("ssl", HTTPS_PORT),
    ("tcp", HTTPS_PORT),
    ("smtps", 465),
    ("imaps", 993),
    ("pop3s", 995),
    ("ftps", 990),
    ("ldaps", 636),
    ("rediss", 6379),
    ("amqps", 5671),
    ("mqtts", 8883),
];

#[derive(Debug, PartialEq, Eq)]
pub struct Target {
    /// As the resolver takes it: in ASCII, and without brackets.
    pub host: String,
    pub port: u16,
    pub starttls: Option<Protocol>,
}

impl Target {
    /// The error is safe to print, and leaves out a URL's password.
    pub fn parse(text: &str, starttls: Option<Protocol>) -> Result<Self, String> {
        let (scheme, rest) = text.trim().split_once("://").unwrap_or(("", text.trim()));
        let (implied, default_port) = read_scheme(&scheme.to_ascii_lowercase())?;
        let starttls = starttls.or(implied);
        let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
        // What looks like a host or a port may be the start of a password with a slash in it.
        let may_be_secret = path.contains('@');
        let invalid = |part: &str, what: &str| match may_be_secret {
            true => format!("the URL has no valid {what}; leave out the user and the password"),
            false => format!("\"{}\" is not a valid {what}", printable_prefix(part.as_bytes(), SHOWN_BYTES)),
        };
        let server = authority.rsplit_once('@').map_or(authority, |(_, server)| server);
        let is_bare_address = server.split('%').next().is_some_and(|address| address.parse::<Ipv6Addr>().is_ok());
        let (host, port) = match server.rsplit_once(':').filter(|_| !is_bare_address && !server.ends_with(']')) {
            Some((host, port)) => {
                (host, port.parse().ok().filter(|port| *port != 0).ok_or_else(|| invalid(port, "port"))?)
            }
            None => (server, default_port.or(starttls.map(Protocol::port)).unwrap_or(HTTPS_PORT)),
        };
        let address = host.strip_prefix('[').and_then(|inner| inner.strip_suffix(']')).unwrap_or(host);
        let host = match Peer::parse(PeerKind::Host, host.as_bytes()) {
            // A final dot keeps the resolver from trying its search domains.
            Ok(Peer::Dns(name)) => name + if host.ends_with('.') { "." } else { "" },
            Ok(_) if address.bytes().all(|byte| byte.is_ascii_graphic() && !b"[]".contains(&byte)) => {
                address.to_owned()
            }
            _ => return Err(invalid(host, "host name or IP address")),
        };
        Ok(Self { host, port, starttls })
    }
}

fn read_scheme(scheme: &str) -> Result<(Option<Protocol>, Option<u16>), String> {
    let scheme = scheme.strip_prefix("jdbc:").unwrap_or(scheme);
    let direct = SCHEMES.iter().find(|(name, _)| *name == scheme);
    match (direct, Protocol::from_str(scheme, false)) {
        _ if scheme.is_empty() => Ok((None, None)),
        (Some((_, port)), _) => Ok((None, Some(*port))),
        (_, Ok(protocol)) => Ok((Some(protocol), Some(protocol.port()))),
        _ if matches!(scheme, "http" | "ws" | "redis" | "amqp" | "mqtt") => {
            Err(format!("{scheme}:// does not use TLS; write {scheme}s:// or HOST:PORT"))
        }
        _ => Err(format!(
            "{}:// is not a known scheme; write HOST:PORT",
            printable_prefix(scheme.as_bytes(), SHOWN_BYTES)
        )),
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { host, port, .. } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

#[cfg(test)]
mod tests {
    use super::{Protocol::*, Target};

    #[test]
    fn reads_hosts_ports_and_urls() {
        let cases = [
            ("example.com", None, "example.com:443", None),
            (" Example.COM.:8443\n", None, "example.com.:8443", None),
            ("bücher.example/path", None, "xn--bcher-kva.example:443", None),
            ("::1", None, "[::1]:443", None),
            ("[::1]", Some(Imap), "[::1]:143", Some(Imap)),
            ("[fe80::1%eth0]:1", None, "[fe80::1%eth0]:1", None),
            ("HTTPS://user:a@b@example.com/@me?c#d", None, "example.com:443", None),
            ("ldaps://192.0.2.1", None, "192.0.2.1:636", None),
            ("postgresql://user:secret@db/name?sslmode=require", None, "db:5432", Some(Postgres)),
            ("jdbc:mysql://db:1/name", None, "db:1", Some(Mysql)),
        ];
        for (text, flag, address, starttls) in cases {
            let target = Target::parse(text, flag).unwrap();
            assert_eq!((&*target.to_string(), target.starttls), (address, starttls), "{text}");
        }
        for text in ["", "a:0", "a:65536", "a:", "[::1", "::1%[", "http://a", "x://a", "a b", "https://user:secret/x@a"]
        {
            assert!(!Target::parse(text, None).unwrap_err().contains("secret"), "{text}");
        }
    }
}
