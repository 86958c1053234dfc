//! Noticing that a file has changed, without reading it.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, UNIX_EPOCH};

/// Two writes this close together may get the same timestamp, since the kernel takes it from its tick.
const FINE_TIMESTAMP_STEP: Duration = Duration::from_millis(20);
/// The same on a file system that keeps only seconds.
const COARSE_TIMESTAMP_STEP: Duration = Duration::from_secs(2);

/// Tells one version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    identity: (u64, u64),
    size: u64,
    changed: Duration,
}

impl Stamp {
    /// `None` while the file is so fresh that a further write could leave its stamp as it is.
    pub fn of(file: &Metadata) -> Option<Self> {
        let changed = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
        let step = if changed.subsec_nanos() == 0 { COARSE_TIMESTAMP_STEP } else { FINE_TIMESTAMP_STEP };
        let stamp = Self { identity: (file.dev(), file.ino()), size: file.size(), changed };
        (UNIX_EPOCH.elapsed().ok()?.abs_diff(changed) > step).then_some(stamp)
    }
}
