//! One presented mailbox against one reference mailbox (RFC 5280, 7.5).

use super::Mismatch;

/// The domain is compared without case, and the local part exactly.
pub fn compare(presented: &[u8], reference: &[u8]) -> Result<(), Mismatch> {
    if presented.is_empty() || !presented.eq_ignore_ascii_case(reference) {
        return Err(Mismatch::Different);
    }
    // OpenSSL compares all of it exactly when there is no local part.
    let local_len = memchr::memrchr(b'@', reference).filter(|at| *at > 0).unwrap_or(reference.len());
    if presented[..local_len] == reference[..local_len] { Ok(()) } else { Err(Mismatch::LocalPartCase) }
}
