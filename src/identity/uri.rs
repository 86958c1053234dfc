//! One presented URI against one reference URI.

use super::Mismatch;

/// The scheme and host are compared without case, and all else exactly.
///
/// RFC 9525 would let the path differ, but in a SPIFFE ID the path is the identity.
pub fn compare(presented: &[u8], reference: &[u8]) -> Result<(), Mismatch> {
    let same = presented.eq_ignore_ascii_case(reference) && exact_parts(presented) == exact_parts(reference);
    if same && !presented.is_empty() { Ok(()) } else { Err(Mismatch::Different) }
}

/// The user information, and everything after the authority.
fn exact_parts(uri: &[u8]) -> (&[u8], &[u8]) {
    let after_scheme = memchr::memchr(b':', uri).map_or(uri, |colon| &uri[colon + 1..]);
    let Some(rest) = after_scheme.strip_prefix(b"//") else { return (&[], after_scheme) };
    let (authority, path) = rest.split_at(memchr::memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len()));
    (&authority[..memchr::memrchr(b'@', authority).unwrap_or(0)], path)
}
