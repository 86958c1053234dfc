//! The folder of `X509CHECK_CRLS`, read in the middle of a C call.

use std::sync::Arc;

use super::settings;
use crate::cert::Certificate;
use crate::ffi::pointer::{keeping_errno, uncancelled};
use crate::identity::log::Mode;
use crate::preload::crl_folder;
use crate::verify::store::Revocation;

/// See [`crl_folder::revoked`].
pub fn revoked(mode: Mode, path: &[Arc<Certificate>], time: Option<i64>, silent: bool) -> Option<Revocation> {
    settings().crls.as_ref()?;
    keeping_errno(|| uncancelled(|| crl_folder::revoked(settings(), mode, path, time, silent)))
}

/// See [`crl_folder::edition`].
pub fn edition(mode: Mode) -> Option<Vec<u8>> {
    settings().crls.as_ref()?;
    keeping_errno(|| uncancelled(|| crl_folder::edition(settings(), mode)))
}
