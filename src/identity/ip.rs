//! IP addresses as text, in OpenSSL's grammar.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// How the four numbers of an IPv4 address may be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    /// As `sscanf("%d")` reads them, with signs, spaces and leading zeros: OpenSSL before 3.4.1.
    Loose,
    /// Plain decimal.
    Strict,
}

pub fn parse(text: &[u8], grammar: Grammar) -> Option<IpAddr> {
    if text.contains(&b':') { parse_v6(text, grammar).map(IpAddr::V6) } else { parse_v4(text, grammar).map(IpAddr::V4) }
}

/// The address in network byte order, as a certificate holds it.
pub fn octets(address: IpAddr) -> Vec<u8> {
    match address {
        IpAddr::V4(address) => address.octets().into(),
        IpAddr::V6(address) => address.octets().into(),
    }
}

pub fn from_octets(octets: &[u8]) -> Option<IpAddr> {
    <[u8; 4]>::try_from(octets).map(IpAddr::from).or(<[u8; 16]>::try_from(octets).map(IpAddr::from)).ok()
}

/// Whether a resolver could take this host name for an address, as it takes `0x7f.1`.
pub fn looks_like_address(name: &[u8]) -> bool {
    let name = name.strip_suffix(b".").unwrap_or(name);
    let ends_in_number = match name.rsplit(|byte| *byte == b'.').next().unwrap_or(name) {
        [] => false,
        [b'0', b'x' | b'X', digits @ ..] => digits.iter().all(u8::is_ascii_hexdigit),
        digits => digits.iter().all(u8::is_ascii_digit),
    };
    ends_in_number || name.contains(&b':') || parse_v4(name, Grammar::Loose).is_some()
}

fn is_space(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn parse_v4(mut text: &[u8], grammar: Grammar) -> Option<Ipv4Addr> {
    if grammar == Grammar::Strict {
        return str::from_utf8(text).ok()?.parse().ok();
    }
    let mut octets = [0; 4];
    for (position, octet) in octets.iter_mut().enumerate() {
        if position > 0 {
            text = text.strip_prefix(b".")?;
        }
        *octet = u8::try_from(scan_int(&mut text)?).ok()?;
    }
    text.first().is_none_or(is_space).then_some(octets.into())
}

/// Reads a number as glibc's `%d` does: clamped to 64 bits, then cut to 32.
fn scan_int(text: &mut &[u8]) -> Option<i32> {
    let rest = &text[text.iter().take_while(|byte| is_space(byte)).count()..];
    let (sign, rest) = match rest {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    *text = rest;
    let value = digits
        .iter()
        .fold(0i64, |value, digit| value.saturating_mul(10).saturating_add(sign * i64::from(digit - b'0')));
    (!digits.is_empty()).then_some(value as i32)
}

fn parse_v6(text: &[u8], grammar: Grammar) -> Option<Ipv6Addr> {
    let mut octets = [0; 16];
    let (mut filled, mut gap, mut empty_groups) = (0, None, 0);
    let mut groups = text.split(|byte| *byte == b':').peekable();
    while let Some(group) = groups.next() {
        (filled < 16).then_some(())?;
        if group.is_empty() {
            (*gap.get_or_insert(filled) == filled).then_some(())?;
            empty_groups += 1;
        } else if group.len() > 4 {
            groups.peek().is_none().then_some(())?;
            octets.get_mut(filled..filled + 4)?.copy_from_slice(&parse_v4(group, grammar)?.octets());
            filled += 4;
        } else {
            let value =
                group.iter().try_fold(0, |value, digit| Some(value << 4 | char::from(*digit).to_digit(16)? as u16))?;
            octets[filled..filled + 2].copy_from_slice(&value.to_be_bytes());
            filled += 2;
        }
    }
    let Some(gap) = gap else { return (filled == 16).then_some(octets.into()) };
    // `::` leaves one empty group in the middle, two at either end, and three on its own.
    let at_an_end = gap == 0 || gap == filled;
    let well_formed = match empty_groups {
        1 => !at_an_end,
        2 => at_an_end,
        3 => filled == 0,
        _ => false,
    };
    octets[gap..].rotate_right(16 - filled);
    (well_formed && filled < 16).then_some(octets.into())
}
