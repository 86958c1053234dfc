//! The file in which older programs keep random bytes from one run to the next.

use std::env::var_os;
use std::ffi::OsString;
use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::Path;

const SIZE: usize = 1024;
/// How much is read from a device, which has no end.
const DEVICE_BYTES: u64 = 256;
const OWNER_ONLY: u32 = 0o600;

pub fn default_path() -> Option<OsString> {
    let setting = |name| var_os(name).filter(|value| !value.is_empty());
    setting("RANDFILE").or_else(|| setting("HOME").map(|home| Path::new(&home).join(".rnd").into()))
}

/// Reads up to `limit` bytes, or the whole file, and tells how many there were.
pub fn read(path: &Path, limit: Option<u64>) -> io::Result<u64> {
    let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
    let whole = if file.metadata()?.is_file() { u64::MAX } else { DEVICE_BYTES };
    io::copy(&mut file.take(limit.unwrap_or(whole)), &mut io::sink())
}

/// Replaces a regular file by fresh bytes that only its owner can read, and tells how many.
pub fn write(path: &Path) -> io::Result<usize> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::from_raw_os_error(libc::EINVAL));
    }
    let mut seed = [0; SIZE];
    aws_lc_rs::rand::fill(&mut seed).map_err(io::Error::other)?;
    let mut file = OpenOptions::new().write(true).create(true).truncate(true).mode(OWNER_ONLY).open(path)?;
    file.set_permissions(Permissions::from_mode(OWNER_ONLY))?;
    file.write_all(&seed).map(|()| SIZE)
}
