//! Whether one name lies within one subtree, for each form of name.

use std::borrow::Cow;

use ipnet::IpNet;

use super::VerifyError as Error;
use crate::cert::general_name::GeneralName;
use crate::cert::name::CanonicalName;
use crate::cert::oid;
use crate::identity::dns::strip_suffix;
use crate::identity::ip;

/// A name or the base of a subtree, decoded once for many comparisons.
pub(super) enum Term<'a> {
    Dns(Cow<'a, [u8]>),
    Mail(&'a [u8]),
    Utf8Mail(Option<&'a [u8]>),
    Uri(&'a [u8]),
    Ip(&'a [u8]),
    Directory(CanonicalName),
    /// A form that we cannot compare: its tag number, and the type of an otherName.
    Opaque(u8, &'a [u8]),
    /// A subject attribute that should be a name, but is malformed.
    Malformed,
}

impl<'a> Term<'a> {
    pub fn new(name: GeneralName<'a>) -> Self {
        match name {
            GeneralName::Dns(name) => Self::Dns(name.into()),
            GeneralName::Mail(mailbox) => Self::Mail(mailbox),
            GeneralName::Uri(uri) => Self::Uri(uri),
            GeneralName::Ip(address) => Self::Ip(address),
            GeneralName::Directory(name) => Self::Directory(name.canonical()),
            GeneralName::Other { kind: oid::SMTP_UTF8_MAILBOX, .. } => Self::Utf8Mail(name.utf8_mailbox()),
            GeneralName::Other { kind, .. } => Self::Opaque(0, kind),
            GeneralName::X400(_) => Self::Opaque(3, &[]),
            GeneralName::EdiParty { .. } => Self::Opaque(5, &[]),
            GeneralName::RegisteredId(_) => Self::Opaque(8, &[]),
        }
    }

    /// What one comparison with this term costs: long names count as several.
    pub fn cost(&self) -> usize {
        match self {
            Self::Dns(bytes) => 1 + bytes.len() / 128,
            Self::Mail(bytes) | Self::Uri(bytes) | Self::Opaque(_, bytes) => 1 + bytes.len() / 128,
            // Each comparison decodes Punycode.
            Self::Utf8Mail(bytes) => 64 + bytes.map_or(0, <[u8]>::len) / 128,
            Self::Directory(name) => 1 + name.as_bytes().len() / 128,
            Self::Ip(_) | Self::Malformed => 1,
        }
    }

    /// Whether this name lies within `base`; `None` if the two are of different forms.
    ///
    /// Where a name has two readings, the one that leads to a refusal counts.
    pub fn within(&self, base: &Self, excluding: bool) -> Option<Result<bool, Error>> {
        Some(match (self, base) {
            (Self::Dns(name), Self::Dns(base)) => Ok(dns_within(name, base)),
            (Self::Mail(mailbox), Self::Mail(_)) if excluding && !mailbox.is_ascii() => {
                Err(Error::UNSUPPORTED_NAME_SYNTAX)
            }
            (Self::Mail(mailbox), Self::Mail(base)) => mail_within(mailbox, base),
            (Self::Utf8Mail(mailbox), Self::Mail(base)) => utf8_mail_within(*mailbox, base, excluding),
            (Self::Uri(uri), Self::Uri(base)) => uri_within(uri, base, excluding),
            (Self::Ip(address), Self::Ip(base)) => ip_within(address, base),
            (Self::Directory(name), Self::Directory(base)) => Ok(name.is_within(base)),
            (Self::Opaque(tag, kind), Self::Opaque(base_tag, base_kind)) if (tag, kind) == (base_tag, base_kind) => {
                Err(Error::UNSUPPORTED_CONSTRAINT_TYPE)
            }
            // RFC 9598, 6 wants such a constraint written as an rfc822Name.
            (Self::Utf8Mail(_), Self::Utf8Mail(_)) => Err(Error::UNSUPPORTED_CONSTRAINT_TYPE),
            _ => return None,
        })
    }
}

fn dns_within(name: &[u8], base: &[u8]) -> bool {
    let on_boundary = |prefix: &[u8]| prefix.is_empty() || prefix.ends_with(b".") || base.starts_with(b".");
    base.is_empty() || strip_suffix(name, base).is_some_and(on_boundary)
}

/// A base with a leading dot covers the hosts below it; any other covers one host.
fn host_within(host: &[u8], base: &[u8]) -> bool {
    strip_suffix(host, base).is_some_and(|prefix| prefix.is_empty() != base.starts_with(b"."))
}

fn split_mailbox(mailbox: &[u8]) -> Option<(&[u8], &[u8])> {
    memchr::memrchr(b'@', mailbox).map(|at| (&mailbox[..at], &mailbox[at + 1..]))
}

fn mail_within(mailbox: &[u8], base: &[u8]) -> Result<bool, Error> {
    let (local, host) = split_mailbox(mailbox).ok_or(Error::UNSUPPORTED_NAME_SYNTAX)?;
    match split_mailbox(base) {
        None if base.starts_with(b".") => Ok(strip_suffix(host, base).is_some()),
        None => Ok(host.eq_ignore_ascii_case(base)),
        Some((base_local, _)) if base_local.len() == local.len() && (base_local.contains(&0) || local.contains(&0)) => {
            Err(Error::UNSUPPORTED_NAME_SYNTAX)
        }
        Some((base_local, base_host)) => {
            Ok((base_local.is_empty() || base_local == local) && host.eq_ignore_ascii_case(base_host))
        }
    }
}

/// OpenSSL compares the domain as U-labels (RFC 8398); RFC 9598 writes it as A-labels.
fn utf8_mail_within(mailbox: Option<&[u8]>, base: &[u8], excluding: bool) -> Result<bool, Error> {
    let (_, host) = mailbox.and_then(split_mailbox).ok_or(Error::UNSUPPORTED_NAME_SYNTAX)?;
    let base = str::from_utf8(base).ok().filter(|base| base.len() <= 255 && !base.contains('\0'));
    let base = base.ok_or(Error::UNSUPPORTED_NAME_SYNTAX)?;
    let decode =
        |label: &str| label.strip_prefix("xn--").map_or(Some(label.to_owned()), idna::punycode::decode_to_string);
    let unicode = base.split('.').map(decode).collect::<Option<Vec<_>>>().ok_or(Error::UNSPECIFIED)?.join(".");
    let as_unicode = host_within(host, unicode.as_bytes());
    // OpenSSL never finds such a mailbox below a base with a leading dot.
    Ok(if excluding { as_unicode || host_within(host, base.as_bytes()) } else { as_unicode && !base.starts_with('.') })
}

/// OpenSSL ends the host at the first colon, even one in the path or the user information.
fn uri_within(uri: &[u8], base: &[u8], excluding: bool) -> Result<bool, Error> {
    fn until<'a>(text: &'a [u8], ends: &[u8]) -> &'a [u8] {
        &text[..text.iter().position(|byte| ends.contains(byte)).unwrap_or(text.len())]
    }
    let rest = uri[until(uri, b":").len()..].strip_prefix(b"://").ok_or(Error::UNSUPPORTED_NAME_SYNTAX)?;
    let openssl_host = until(rest, if rest.contains(&b':') { b":" } else { b"/" });
    if openssl_host.is_empty() {
        return Err(Error::UNSUPPORTED_NAME_SYNTAX);
    }
    let authority = until(rest, b"/?#");
    let true_host = until(split_mailbox(authority).map_or(authority, |(_, host)| host), b":");
    let (by_openssl, by_rfc) = (host_within(openssl_host, base), host_within(true_host, base));
    Ok(if excluding { by_openssl || by_rfc } else { by_openssl && by_rfc })
}

fn ip_within(address: &[u8], base: &[u8]) -> Result<bool, Error> {
    let (network, mask) = base.split_at(base.len() / 2);
    let [Some(address), Some(network), Some(mask)] = [address, network, mask].map(ip::from_octets) else {
        return Err(Error::UNSUPPORTED_NAME_SYNTAX);
    };
    Ok(IpNet::with_netmask(network, mask).map_err(|_| Error::UNSUPPORTED_CONSTRAINT_SYNTAX)?.contains(&address))
}
