//! Name constraints (RFC 5280, 4.2.1.10), and the naming rule for proxies (RFC 3820, 3.4).

use std::borrow::Cow;

use ipnet::IpNet;

use super::VerifyError as Error;
use super::budget::Limit;
use super::report::{Checked, Report};
use super::run::Run;
use crate::cert::general_name::GeneralName;
use crate::cert::name::CanonicalName;
use crate::cert::profile::{NameConstraints, Subtree};
use crate::cert::{Certificate, der, oid};
use crate::identity::dns::strip_suffix;
use crate::identity::{CheckFlags, ip};

/// OpenSSL's limit on one certificate's names times one issuer's constraints.
const MAX_PAIRS: usize = 1 << 20;

/// A name or the base of a subtree, decoded once for many comparisons.
enum Term<'a> {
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
    fn new(name: GeneralName<'a>) -> Self {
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
    fn cost(&self) -> usize {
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
    fn within(&self, base: &Self, excluding: bool) -> Option<Result<bool, Error>> {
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
            _ => return None,
        })
    }
}

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let path = &report.chain.certificates;
    for (depth, certificate) in path.iter().enumerate().rev() {
        if depth > 0 && certificate.profile().self_issued {
            continue;
        }
        if certificate.profile().proxy.is_some() {
            report.fail_if(!is_proxy_name(certificate), depth, Error::PROXY_SUBJECT_NAME_VIOLATION)?;
        }
        let mut names = None;
        for constraints in
            path[depth + 1..].iter().rev().filter_map(|issuer| issuer.profile().name_constraints.as_ref())
        {
            let names = names.get_or_insert_with(|| names_of(certificate, depth == 0, run.params.host_flags));
            match apply(run, certificate, names, constraints) {
                Ok(result) => report.require(depth, result)?,
                // The observer hears of it, as from OpenSSL, but cannot override it.
                Err(limit) => return report.fail(depth, Error::UNSPECIFIED).and(Err(limit.into())),
            }
        }
    }
    Ok(())
}

/// A proxy is named as its issuer, with one common name added.
fn is_proxy_name(certificate: &Certificate) -> bool {
    let rdns: Vec<_> = certificate.subject().rdns().collect();
    let [parent @ .., last] = &rdns[..] else { return false };
    last.attributes().map(|attribute| attribute.oid).eq([oid::COMMON_NAME])
        && !parent.is_empty()
        && CanonicalName::from_rdns(parent.iter().copied(), 0) == *certificate.canonical_issuer()
}

/// Every name that constraints apply to, in the order in which OpenSSL tries them.
fn names_of(certificate: &Certificate, is_leaf: bool, host_flags: u32) -> Vec<Term<'_>> {
    let subject = certificate.subject();
    let mut names = Vec::new();
    if !certificate.canonical_subject().is_empty() {
        names.push(Term::Directory(certificate.canonical_subject().clone()));
    }
    names.extend(subject.find(oid::EMAIL_ADDRESS).map(|attribute| match attribute.value.tag {
        der::IA5_STRING => Term::Mail(attribute.value.value),
        _ => Term::Malformed,
    }));
    names.extend(certificate.profile().alt_names.iter().flat_map(|names| names.iter()).map(Term::new));

    let flags = CheckFlags::from_bits_retain(host_flags);
    let has_dns_name = names.iter().any(|name| matches!(name, Term::Dns(_)));
    let subject_counts = flags.contains(CheckFlags::ALWAYS_CHECK_SUBJECT) || !has_dns_name;
    if is_leaf && subject_counts && !flags.contains(CheckFlags::NEVER_CHECK_SUBJECT) {
        names.extend(subject.find(oid::COMMON_NAME).filter_map(|attribute| match attribute.utf8() {
            Some(text) => common_name_term(&text),
            None => Some(Term::Malformed),
        }));
    }
    names
}

/// OpenSSL constrains a common name only if it looks like a host name of several labels.
fn common_name_term(text: &[u8]) -> Option<Term<'static>> {
    let text = &text[..text.iter().rposition(|byte| *byte != 0)? + 1];
    if text.contains(&0) {
        return Some(Term::Malformed);
    }
    let is_label = |label: &[u8]| {
        let edges_are_fine = !matches!(label, [] | [b'-', ..] | [.., b'-']);
        edges_are_fine && label.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
    };
    (text.contains(&b'.') && text.split(|byte| *byte == b'.').all(is_label)).then(|| Term::Dns(text.to_vec().into()))
}

fn apply(
    run: &Run,
    certificate: &Certificate,
    names: &[Term],
    constraints: &NameConstraints,
) -> Result<Result<(), Error>, Limit> {
    fn bases(subtrees: &Option<Vec<Subtree>>) -> Vec<(Term<'_>, bool)> {
        subtrees.iter().flatten().filter_map(|subtree| Some((Term::new(subtree.base()?), subtree.bounded))).collect()
    }
    let (permitted, excluded) = (bases(&constraints.permitted), bases(&constraints.excluded));
    let base_count = permitted.len() + excluded.len();
    let alt_name_count = certificate.profile().alt_names.as_ref().map_or(0, |names| names.iter().count());
    if (certificate.subject().attributes().count() + alt_name_count).saturating_mul(base_count) > MAX_PAIRS {
        run.budget.spend(Limit::Comparisons, usize::MAX)?;
    }
    let base_cost: usize = permitted.iter().chain(&excluded).map(|(base, _)| base.cost()).sum();
    let cost = names.iter().map(|name| name.cost().saturating_mul(base_count).max(base_cost) + 1);
    run.budget.spend(Limit::Comparisons, cost.fold(base_cost, usize::saturating_add))?;
    Ok(names.iter().try_for_each(|name| check_name(name, &permitted, &excluded)))
}

fn check_name(name: &Term, permitted: &[(Term, bool)], excluded: &[(Term, bool)]) -> Result<(), Error> {
    if matches!(name, Term::Malformed) {
        return Err(Error::UNSUPPORTED_NAME_SYNTAX);
    }
    let mut allowed = None;
    for (base, bounded) in permitted {
        let Some(within) = name.within(base, false) else { continue };
        if *bounded {
            return Err(Error::SUBTREE_MINMAX);
        }
        allowed = Some(allowed == Some(true) || within?);
    }
    if allowed == Some(false) {
        return Err(Error::PERMITTED_VIOLATION);
    }
    excluded.iter().try_for_each(|(base, bounded)| match name.within(base, true) {
        None => Ok(()),
        Some(_) if *bounded => Err(Error::SUBTREE_MINMAX),
        Some(within) => {
            if within? {
                Err(Error::EXCLUDED_VIOLATION)
            } else {
                Ok(())
            }
        }
    })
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
