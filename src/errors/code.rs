//! An error code: a library and a reason in one number.

use std::ffi::{c_int, c_ulong};

/// Marks a code whose reason is an `errno` value.
pub const SYSTEM_FLAG: c_ulong = 1 << 31;
/// The library of such a code.
pub const SYSTEM_LIBRARY: c_int = 2;

const LIBRARY_SHIFT: u32 = 23;
const LIBRARY_MASK: c_ulong = 0xff;
const REASON_MASK: c_ulong = (1 << LIBRARY_SHIFT) - 1;
/// The high bits of a reason are flags.
const FLAGS_SHIFT: u32 = 18;
/// Marks a reason that means the same in every library.
const COMMON_FLAG: c_int = 2 << FLAGS_SHIFT;

pub fn pack(library: c_int, reason: c_int) -> c_ulong {
    if library == SYSTEM_LIBRARY {
        return SYSTEM_FLAG | (reason as c_ulong & (SYSTEM_FLAG - 1));
    }
    (library as c_ulong & LIBRARY_MASK) << LIBRARY_SHIFT | (reason as c_ulong & REASON_MASK)
}

/// The library and the reason.
pub fn unpack(code: c_ulong) -> (c_int, c_int) {
    if is_system(code) {
        return (SYSTEM_LIBRARY, (code & (SYSTEM_FLAG - 1)) as c_int);
    }
    ((code >> LIBRARY_SHIFT & LIBRARY_MASK) as c_int, (code & REASON_MASK) as c_int)
}

pub fn is_system(code: c_ulong) -> bool {
    code & SYSTEM_FLAG != 0
}

pub fn is_common(reason: c_int) -> bool {
    reason & COMMON_FLAG != 0
}

pub fn without_flags(reason: c_int) -> c_int {
    reason & ((1 << FLAGS_SHIFT) - 1)
}
