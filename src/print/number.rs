//! Numbers, bytes and OIDs as text.

use std::borrow::Cow;

use crypto_bigint::BoxedUint;

use crate::cert::magnitude::Number;
use crate::cert::oid;

/// Writing decimal digits takes quadratic time, and a serial number has at most 20 bytes.
const MAX_DECIMAL_BYTES: usize = 4096;
/// From this size on, a number in an extension is shown in hexadecimal.
const HEX_FROM_BITS: usize = 128;
const WRAPPED_BYTES_PER_LINE: usize = 35;
const KEY_BYTES_PER_LINE: usize = 15;

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

pub fn hex_with_colons(bytes: &[u8]) -> String {
    bytes.chunks(1).map(hex).collect::<Vec<_>>().join(":")
}

/// Long input goes on after a backslash and a newline.
pub fn wrapped_hex(bytes: &[u8]) -> String {
    bytes.chunks(WRAPPED_BYTES_PER_LINE).map(hex).collect::<Vec<_>>().join("\\\n")
}

/// Lines of lower-case bytes with colons between them.
pub fn hex_lines(bytes: &[u8], per_line: usize, indent: usize) -> String {
    let line = |bytes| " ".repeat(indent) + &hex_with_colons(bytes).to_lowercase();
    bytes.chunks(per_line).map(line).collect::<Vec<_>>().join(":\n") + "\n"
}

pub fn sign(number: &Number) -> &'static str {
    if number.negative { "-" } else { "" }
}

/// Whole bytes, or a single 0.
pub fn signed_hex(number: &Number) -> String {
    if number.bits() == 0 { "0".to_owned() } else { format!("{}{}", sign(number), hex(number.magnitude())) }
}

/// Without a leading zero.
pub fn short_hex(number: &Number) -> String {
    let digits = hex(number.digits());
    format!("{}{}", sign(number), digits.strip_prefix('0').unwrap_or(&digits))
}

/// `None` if it is too long.
pub fn decimal(number: &Number) -> Option<String> {
    let digits = || BoxedUint::from_be_slice_vartime(number.digits()).to_string_radix_vartime(10);
    (number.digits().len() <= MAX_DECIMAL_BYTES).then(|| format!("{}{}", sign(number), digits()))
}

pub fn decimal_or_hex(number: &Number) -> String {
    let small = (number.bits() < HEX_FROM_BITS).then(|| decimal(number)).flatten();
    small.unwrap_or_else(|| format!("{}0x{}", sign(number), hex(number.magnitude())))
}

/// As `-300 (-0x12c)`.
pub fn in_both_bases(number: &Number) -> String {
    let digits = short_hex(number).to_lowercase();
    format!("{} ({}0x{})", decimal_or_hex(number), sign(number), digits.trim_start_matches('-'))
}

/// A label, and under it some bytes of a key.
pub fn labelled_bytes(label: &str, bytes: &[u8], indent: usize) -> String {
    format!("{:indent$}{label}\n{}", "", hex_lines(bytes, KEY_BYTES_PER_LINE, indent + 4))
}

/// A label and an unsigned number: beside it if it fits in a word, and else under it.
pub fn labelled_number(label: &str, digits: &[u8], indent: usize) -> String {
    let number = Number::new(false, digits);
    match number.magnitude().len() {
        0 => format!("{:indent$}{label} 0\n", ""),
        1..=8 => format!("{:indent$}{label} {}\n", "", in_both_bases(&number)),
        _ => labelled_bytes(label, &number.twos_complement(), indent),
    }
}

/// The long name of an OID, or else its digits; `None` if an arc is too large.
pub fn try_object(oid: &[u8]) -> Option<Cow<'static, str>> {
    let known = oid::known(oid).filter(|_| !oid.is_empty());
    known.map(|known| known.long_name.to_string_lossy()).or_else(|| oid::to_digits(oid).map(Cow::Owned))
}

pub fn object(oid: &[u8]) -> Cow<'static, str> {
    try_object(oid).unwrap_or("<INVALID>".into())
}
