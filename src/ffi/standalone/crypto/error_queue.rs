//! The per-thread error queue.

use std::cell::RefCell;
use std::collections::VecDeque;

use crate::ffi::standalone::prelude::*;

/// OpenSSL keeps this many errors, and drops the oldest.
const CAPACITY: usize = 15;

pub const ERR_TXT_MALLOCED: c_int = 1;
pub const ERR_TXT_STRING: c_int = 2;

#[derive(Default)]
struct Queue {
    /// Each with the number of marks on it.
    entries: VecDeque<(Fault, u32)>,
    /// Taken entries, whose text the caller may still be reading.
    taken: VecDeque<Fault>,
}

thread_local!(static QUEUE: RefCell<Queue> = RefCell::default());

/// A thread that is exiting has no queue any more, and gives the default.
fn with_queue<T: Default>(action: impl FnOnce(&mut Queue) -> T) -> T {
    QUEUE.try_with(|queue| action(&mut queue.borrow_mut())).unwrap_or_default()
}

pub fn push(fault: Fault) {
    with_queue(|queue| {
        if queue.entries.len() == CAPACITY {
            queue.entries.pop_front();
        }
        queue.entries.push_back((fault, 0));
    });
}

#[derive(Clone, Copy)]
enum Access {
    Take,
    PeekFirst,
    PeekLast,
}

/// An entry's code and detail; a code of 0 if there is none.
fn access(how: Access) -> (c_ulong, *const c_char) {
    with_queue(|queue| {
        let fault = match how {
            Access::PeekFirst => queue.entries.front().map(|entry| &entry.0),
            Access::PeekLast => queue.entries.back().map(|entry| &entry.0),
            Access::Take => queue.entries.pop_front().and_then(|entry| {
                queue.taken.truncate(CAPACITY);
                queue.taken.push_front(entry.0);
                queue.taken.front()
            }),
        };
        fault.map_or((0, null()), |fault| (fault.code, fault.detail.as_deref().map_or(null(), CStr::as_ptr)))
    })
}

pub fn take() -> Option<Fault> {
    with_queue(|queue| queue.entries.pop_front().map(|entry| entry.0))
}

/// Our errors have no source location, which OpenSSL shows as empty strings.
fn describe(
    how: Access,
    mut places: [Out<*const c_char>; 2],
    mut line: Out<c_int>,
    mut data: Out<*const c_char>,
    mut flags: Out<c_int>,
) -> c_ulong {
    let (code, detail) = access(how);
    if code != 0 {
        places.iter_mut().for_each(|place| place.set(c"".as_ptr()));
        line.set(0);
        data.set(if detail.is_null() { c"".as_ptr() } else { detail });
        flags.set(if detail.is_null() { 0 } else { ERR_TXT_STRING | ERR_TXT_MALLOCED });
    }
    code
}

pub extern "C-unwind" fn ERR_get_error() -> c_ulong {
    access(Access::Take).0
}

pub extern "C-unwind" fn ERR_peek_error() -> c_ulong {
    access(Access::PeekFirst).0
}

pub extern "C-unwind" fn ERR_peek_last_error() -> c_ulong {
    access(Access::PeekLast).0
}

pub extern "C-unwind" fn ERR_get_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    describe(Access::Take, [file, function], line, data, flags)
}

pub extern "C-unwind" fn ERR_peek_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    describe(Access::PeekFirst, [file, function], line, data, flags)
}

pub extern "C-unwind" fn ERR_peek_last_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    describe(Access::PeekLast, [file, function], line, data, flags)
}

pub extern "C-unwind" fn ERR_get_error_line_data(
    file: Out<*const c_char>,
    line: Out<c_int>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    describe(Access::Take, [file, Out::NONE], line, data, flags)
}

pub extern "C-unwind" fn ERR_peek_error_data(data: Out<*const c_char>, flags: Out<c_int>) -> c_ulong {
    describe(Access::PeekFirst, [Out::NONE, Out::NONE], Out::NONE, data, flags)
}

pub extern "C-unwind" fn ERR_peek_last_error_data(data: Out<*const c_char>, flags: Out<c_int>) -> c_ulong {
    describe(Access::PeekLast, [Out::NONE, Out::NONE], Out::NONE, data, flags)
}

pub extern "C-unwind" fn ERR_clear_error() {
    with_queue(|queue| queue.entries.clear());
}

pub extern "C-unwind" fn ERR_set_mark() -> c_int {
    with_queue(|queue| queue.entries.back_mut().map(|entry| entry.1 += 1).is_some().into())
}

pub extern "C-unwind" fn ERR_pop_to_mark() -> c_int {
    with_queue(|queue| {
        let keep = queue.entries.iter().rposition(|entry| entry.1 > 0).map_or(0, |marked| marked + 1);
        queue.entries.truncate(keep);
        queue.entries.back_mut().map(|entry| entry.1 -= 1).is_some().into()
    })
}

pub extern "C-unwind" fn ERR_clear_last_mark() -> c_int {
    with_queue(|queue| queue.entries.iter_mut().rfind(|entry| entry.1 > 0).map(|entry| entry.1 -= 1).is_some().into())
}
