//! Random bytes, from AWS-LC's generator. That seeds itself from the kernel, also after a fork.

use super::prelude::*;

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
