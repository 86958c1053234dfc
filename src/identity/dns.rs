//! One presented DNS name against one reference name (RFC 9525, 6.3, with OpenSSL's additions).

use std::num::NonZero;

use wide::u8x16;

use super::{CheckFlags, Mismatch, Policy, Rules, ip};

/// A reference name, prepared for comparison with many presented names.
#[derive(Clone, Copy)]
pub struct DnsReference<'a> {
    name: &'a [u8],
    rules: Rules,
}

impl<'a> DnsReference<'a> {
    #[inline]
    pub fn new(name: &'a [u8], rules: Rules) -> Self {
        Self { name, rules }
    }

    /// `.example.com` asks for any name under that domain.
    #[inline]
    fn is_domain(&self) -> bool {
        matches!(self.name, [b'.', _, ..])
    }

    /// The name from its first dot on, if every name that can match has as many labels as the reference.
    #[inline(always)]
    pub fn fixed_parent(&self) -> Option<&'a [u8]> {
        (!self.is_domain() && !self.rules.has(CheckFlags::MULTI_LABEL_WILDCARDS))
            .then(|| &self.name[first_dot(self.name)..])
    }

    /// A quick test that passes every name that matches, given its [`Self::fixed_parent`].
    ///
    /// Such a name ends in the parent, and the byte before that is the reference's or a star. Its first label either
    /// is as long as the reference's, or starts or ends with a star. `*.` before the whole reference passes too.
    #[inline(always)]
    pub fn sieve(&self, parent: &[u8]) -> impl Fn(&[u8]) -> bool + Copy + use<> {
        let (length, from_end) = (self.name.len(), parent.len() + 1);
        let seam = move |name: &[u8]| {
            let bytes = name.get(name.len().wrapping_sub(from_end)..)?.first_chunk()?;
            Some(u32::from_le_bytes(*bytes) | 0x2020_2020)
        };
        let (literal, starred) = (seam(self.name), seam(self.name).map(|seam| seam & !0xff | u32::from(b'*')));
        move |presented| {
            let Some((literal, starred)) = literal.zip(starred) else { return true };
            seam(presented).is_some_and(|seam| {
                seam == starred
                    || (seam == literal
                        && (presented.len() == length || (presented.len() <= length + 2 && presented[0] == b'*')))
            })
        }
    }

    /// Whether `presented` covers the reference.
    #[inline(always)]
    pub fn compare(&self, presented: &[u8]) -> Result<(), Mismatch> {
        // Most checks end here.
        if !self.rules.is_strict() && !presented.is_empty() && equal_ignoring_case(presented, self.name) {
            return Ok(());
        }
        Self::compare_fully(self.name, self.rules, presented)
    }

    /// It takes the fields, so that the caller can keep them in registers.
    #[inline(never)]
    fn compare_fully(name: &[u8], rules: Rules, presented: &[u8]) -> Result<(), Mismatch> {
        let reference = DnsReference { name, rules };
        if presented.is_empty() {
            return Err(Mismatch::Different);
        }
        if reference.is_domain() {
            reference.compare_subdomain(presented)?;
        } else if !equal_ignoring_case(presented, name) {
            reference.compare_wildcard(presented)?;
        }
        if rules.is_strict() && ip::looks_like_address(name) {
            return Err(Mismatch::PolicyIpLiteral);
        }
        Ok(())
    }

    fn compare_subdomain(&self, presented: &[u8]) -> Result<(), Mismatch> {
        let prefix = strip_suffix(presented, self.name).ok_or(Mismatch::Different)?;
        if prefix.contains(&0) {
            Err(Mismatch::EmbeddedNul)
        } else if self.rules.has(CheckFlags::SINGLE_LABEL_SUBDOMAINS) && prefix.contains(&b'.') {
            Err(Mismatch::SubdomainTooDeep)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn compare_wildcard(&self, pattern: &[u8]) -> Result<(), Mismatch> {
        let star = if pattern[0] == b'*' { 0 } else { memchr::memchr(b'*', pattern).ok_or(Mismatch::Different)? };
        let (before, after) = (&pattern[..star], &pattern[star + 1..]);
        let whole_label = before.is_empty() && after.first().is_none_or(|byte| *byte == b'.');
        let Some(covered) = strip_suffix(self.name, after).and_then(|rest| strip_prefix(rest, before)) else {
            let is_parent = whole_label && after.get(1..).is_some_and(|parent| equal_ignoring_case(parent, self.name));
            return Err(if is_parent { Mismatch::WildcardNeedsLabel } else { Mismatch::Different });
        };
        check_pattern(before, after)?;
        let spans_labels = self.check_covered(covered, whole_label)?;
        if self.rules.has(CheckFlags::NO_WILDCARDS)
            || (!whole_label && self.rules.has(CheckFlags::NO_PARTIAL_WILDCARDS))
        {
            return Err(Mismatch::WildcardsDisabled);
        }
        match self.rules.policy {
            Policy::Compat => Ok(()),
            _ if !whole_label => Err(Mismatch::PolicyPartialWildcard),
            _ if spans_labels => Err(Mismatch::PolicyMultiLabelWildcard),
            Policy::WebPki if is_public_suffix(&after[1..]) => Err(Mismatch::PolicyPublicSuffix),
            _ => Ok(()),
        }
    }

    /// Checks the part of the reference that the star stands for, and tells if it has dots.
    #[inline]
    fn check_covered(&self, covered: &[u8], whole_label: bool) -> Result<bool, Mismatch> {
        let found = classes(covered);
        let spans_labels = found & DOT != 0;
        if whole_label && covered.is_empty() {
            Err(Mismatch::WildcardNeedsLabel)
        } else if spans_labels && !(whole_label && self.rules.has(CheckFlags::MULTI_LABEL_WILDCARDS)) {
            Err(Mismatch::WildcardSpansLabels)
        } else if !whole_label && is_a_label(self.name) {
            Err(Mismatch::WildcardInALabel)
        } else if found & OTHER != 0 {
            Err(Mismatch::WildcardCharacter)
        } else {
            Ok(spans_labels)
        }
    }
}

/// Checks a wildcard name, given the parts before and after its first star.
#[inline]
fn check_pattern(before: &[u8], after: &[u8]) -> Result<(), Mismatch> {
    let (label_rest, parent) = after.split_at(first_dot(after));
    let star_placed_well = match (before, label_rest) {
        ([], []) => true,
        ([], text @ [.., last]) => classes(text) & OTHER == 0 && *last != b'-',
        (text @ [first, ..], []) => {
            classes(text) & (OTHER | DOT) == 0 && *first != b'-' && !text.ends_with(b"-") && !is_a_label(text)
        }
        _ => false,
    };
    // Every dot needs a letter or digit on both sides, and the name must end in one.
    let (mut previous, mut faults, mut dots) = (ALPHANUMERIC, 0, 0);
    for byte in parent {
        let class = CLASSES[usize::from(*byte)];
        let pair = previous | class;
        faults |= class & OTHER | u8::from(pair == DOT || pair == DOT | HYPHEN);
        dots += usize::from(class == DOT);
        previous = class;
    }
    if !star_placed_well || faults != 0 || previous != ALPHANUMERIC {
        Err(Mismatch::WildcardMalformed)
    } else if dots < 2 {
        Err(Mismatch::WildcardTooShort)
    } else {
        Ok(())
    }
}

const ALPHANUMERIC: u8 = 1;
const HYPHEN: u8 = 2;
const DOT: u8 = 4;
const OTHER: u8 = 8;

static CLASSES: [u8; 256] = {
    let mut table = [OTHER; 256];
    let mut byte = 0u8;
    while byte < 0x80 {
        table[byte as usize] = match byte {
            b'-' => HYPHEN,
            b'.' => DOT,
            _ if byte.is_ascii_alphanumeric() => ALPHANUMERIC,
            _ => OTHER,
        };
        byte += 1;
    }
    table
};

/// The classes of all bytes of `text`, joined.
#[inline]
fn classes(text: &[u8]) -> u8 {
    text.iter().fold(0, |found, byte| found | CLASSES[usize::from(*byte)])
}

#[inline(always)]
fn first_dot(name: &[u8]) -> usize {
    position(b'.', name).unwrap_or(name.len())
}

/// Where `byte` first stands, eight bytes at a time. A name is too short to pay for a call of `memchr`.
#[inline(always)]
pub fn position(byte: u8, name: &[u8]) -> Option<usize> {
    let Some(last_word) = name.len().checked_sub(size_of::<u64>()) else {
        return name.iter().position(|found| *found == byte);
    };
    let from = |start: usize| {
        let word = u64::from_le_bytes(*name.get(start..)?.first_chunk()?);
        let lanes = u8x16::from_array(u128::from(word).to_le_bytes()).simd_eq(u8x16::splat(byte));
        NonZero::new(lanes.to_bitmask() as u8).map(|lanes| start + lanes.trailing_zeros() as usize)
    };
    let mut start = 0;
    while start < last_word {
        if let Some(at) = from(start) {
            return Some(at);
        }
        start += size_of::<u64>();
    }
    from(last_word)
}

fn is_a_label(name: &[u8]) -> bool {
    strip_prefix(name, b"xn--").is_some()
}

fn is_public_suffix(domain: &[u8]) -> bool {
    let domain = domain.to_ascii_lowercase();
    psl::suffix(&domain).is_some_and(|suffix| suffix.as_bytes().len() == domain.len())
}

/// Whether `name` is a host name in the preferred syntax of RFC 1123, 2.1.
pub fn is_host_name(name: &[u8]) -> bool {
    let is_label = |label: &[u8]| {
        (1..64).contains(&label.len())
            && classes(label) & OTHER == 0
            && !label.starts_with(b"-")
            && !label.ends_with(b"-")
    };
    name.len() <= 253 && name.split(|byte| *byte == b'.').all(is_label)
}

/// ASCII case-insensitive equality, eight bytes at a time.
#[inline(always)]
pub fn equal_ignoring_case(left: &[u8], right: &[u8]) -> bool {
    if left.len() != right.len() {
        return false;
    }
    let (Some(left_end), Some(right_end)) = (left.last_chunk(), right.last_chunk()) else {
        return equal_bytewise(left, right);
    };
    let equal = |left: &[u8; 8], right: &[u8; 8]| {
        let difference = u64::from_ne_bytes(*left) ^ u64::from_ne_bytes(*right);
        difference == 0 || (difference & !0x2020_2020_2020_2020 == 0 && equal_bytewise(left, right))
    };
    left.as_chunks().0.iter().zip(right.as_chunks().0).all(|(left, right)| equal(left, right))
        && equal(left_end, right_end)
}

#[inline(never)]
fn equal_bytewise(left: &[u8], right: &[u8]) -> bool {
    left.eq_ignore_ascii_case(right)
}

/// What is left of `name` without `suffix`, ignoring case.
#[inline]
pub fn strip_suffix<'a>(name: &'a [u8], suffix: &[u8]) -> Option<&'a [u8]> {
    let (rest, end) = name.split_at(name.len().checked_sub(suffix.len())?);
    equal_ignoring_case(end, suffix).then_some(rest)
}

#[inline]
fn strip_prefix<'a>(name: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (start, rest) = name.split_at_checked(prefix.len())?;
    equal_ignoring_case(start, prefix).then_some(rest)
}
