//! Random bytes, from AWS-LC's generator. That seeds itself from the kernel, also after a fork.

#![expect(unsafe_code)]

use super::prelude::*;
use crate::primitives::seed_file;

pub unsafe extern "C-unwind" fn RAND_bytes(out: *mut c_uchar, size: c_int) -> c_int {
    guard(0, || {
        // SAFETY: the caller passes a buffer of that size.
        let out = unsafe { buffer(out, size) }.or((size == 0).then_some(&mut []));
        Ok(aws_lc_rs::rand::fill(out.ok_or(ERR_R_PASSED_INVALID_ARGUMENT)?)
            .map(|()| 1)
            .map_err(|_| ERR_R_INTERNAL_ERROR)?)
    })
}

/// Whether the generator works.
pub extern "C-unwind" fn RAND_status() -> c_int {
    aws_lc_rs::rand::fill(&mut [0]).is_ok().into()
}

/// Makes the generator seed itself now, if it has not yet.
pub extern "C-unwind" fn RAND_poll() -> c_int {
    RAND_status()
}

pub unsafe extern "C-unwind" fn RAND_priv_bytes(out: *mut c_uchar, size: c_int) -> c_int {
    // SAFETY: the caller's promise is the same.
    unsafe { RAND_bytes(out, size) }
}

/// The generator takes no seed from outside, so the bytes are not used.
pub extern "C-unwind" fn RAND_add(_data: *const c_void, _size: c_int, _entropy: f64) {}

/// As for `RAND_add`, the bytes are not used.
pub extern "C-unwind" fn RAND_seed(_data: *const c_void, _size: c_int) {}

/// It tells how many bytes the file gave, but as for `RAND_add` they are not used.
pub extern "C-unwind" fn RAND_load_file(path: Text, limit: c_long) -> c_int {
    guard(-1, || {
        let path = path.path().need()?;
        let read = uncancelled(|| seed_file::read(path, u64::try_from(limit).ok()));
        Ok(read.map_err(|error| Fault::system(&error, path.display()))?.try_into().unwrap_or(c_int::MAX))
    })
}

pub extern "C-unwind" fn RAND_write_file(path: Text) -> c_int {
    guard(-1, || {
        let path = path.path().need()?;
        Ok(uncancelled(|| seed_file::write(path)).map_err(|error| Fault::system(&error, path.display()))? as c_int)
    })
}

/// `$RANDFILE`, or `$HOME/.rnd`. NULL if that does not fit, or the program is privileged.
pub unsafe extern "C-unwind" fn RAND_file_name(out: *mut c_char, size: size_t) -> *const c_char {
    // SAFETY: the caller passes a buffer of that size, and the other call is always safe.
    let (room, is_privileged) = unsafe { (buffer(out, size), libc::getauxval(libc::AT_SECURE) != 0) };
    match room.zip(seed_file::default_path().filter(|_| !is_privileged)) {
        Some((room, path)) if path.len() < room.len() => {
            copy_text(path.as_encoded_bytes(), room);
            out
        }
        _ => null(),
    }
}
