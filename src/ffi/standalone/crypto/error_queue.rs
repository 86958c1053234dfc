//! Reading the error queue, and raising an error from the application.

use crate::errors::code;
use crate::errors::queue::{self, Entry, Origin, Queue};
use crate::ffi::standalone::prelude::*;

pub const ERR_TXT_MALLOCED: c_int = 1;
pub const ERR_TXT_STRING: c_int = 2;

type Pick = fn(&mut Queue) -> Option<&mut Entry>;

fn code_of(pick: Pick) -> c_ulong {
    queue::with(|queue| pick(queue).map_or(0, |entry| entry.code))
}

/// Where the caller wants the parts of an entry.
struct Places<'a> {
    file: Out<'a, *const c_char>,
    line: Out<'a, c_int>,
    function: Out<'a, *const c_char>,
    data: Out<'a, *const c_char>,
    flags: Out<'a, c_int>,
}

impl Places<'_> {
    fn none() -> Self {
        Self { file: Out::NONE, line: Out::NONE, function: Out::NONE, data: Out::NONE, flags: Out::NONE }
    }

    /// A part that the entry lacks is an empty string.
    fn fill(mut self, pick: Pick) -> c_ulong {
        queue::with(|queue| {
            let Some(entry) = pick(queue) else { return 0 };
            let origin = entry.origin.as_deref();
            self.file.set(origin.map_or(c"", |origin| &origin.file).as_ptr());
            self.line.set(origin.map_or(0, |origin| origin.line));
            self.function.set(origin.map_or(c"", |origin| &origin.function).as_ptr());
            self.data.set(entry.detail.as_deref().unwrap_or_default().as_ptr());
            self.flags.set(if entry.detail.is_some() { ERR_TXT_STRING | ERR_TXT_MALLOCED } else { 0 });
            entry.code
        })
    }
}

pub extern "C-unwind" fn ERR_get_error() -> c_ulong {
    code_of(Queue::take)
}

pub extern "C-unwind" fn ERR_get_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, function, data, flags }.fill(Queue::take)
}

pub extern "C-unwind" fn ERR_get_error_line(file: Out<*const c_char>, line: Out<c_int>) -> c_ulong {
    Places { file, line, ..Places::none() }.fill(Queue::take)
}

pub extern "C-unwind" fn ERR_get_error_line_data(
    file: Out<*const c_char>,
    line: Out<c_int>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, data, flags, ..Places::none() }.fill(Queue::take)
}

pub extern "C-unwind" fn ERR_peek_error() -> c_ulong {
    code_of(Queue::first)
}

pub extern "C-unwind" fn ERR_peek_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, function, data, flags }.fill(Queue::first)
}

pub extern "C-unwind" fn ERR_peek_error_line(file: Out<*const c_char>, line: Out<c_int>) -> c_ulong {
    Places { file, line, ..Places::none() }.fill(Queue::first)
}

pub extern "C-unwind" fn ERR_peek_error_line_data(
    file: Out<*const c_char>,
    line: Out<c_int>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, data, flags, ..Places::none() }.fill(Queue::first)
}

pub extern "C-unwind" fn ERR_peek_error_data(data: Out<*const c_char>, flags: Out<c_int>) -> c_ulong {
    Places { data, flags, ..Places::none() }.fill(Queue::first)
}

pub extern "C-unwind" fn ERR_peek_last_error() -> c_ulong {
    code_of(Queue::last)
}

pub extern "C-unwind" fn ERR_peek_last_error_all(
    file: Out<*const c_char>,
    line: Out<c_int>,
    function: Out<*const c_char>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, function, data, flags }.fill(Queue::last)
}

pub extern "C-unwind" fn ERR_peek_last_error_line(file: Out<*const c_char>, line: Out<c_int>) -> c_ulong {
    Places { file, line, ..Places::none() }.fill(Queue::last)
}

pub extern "C-unwind" fn ERR_peek_last_error_line_data(
    file: Out<*const c_char>,
    line: Out<c_int>,
    data: Out<*const c_char>,
    flags: Out<c_int>,
) -> c_ulong {
    Places { file, line, data, flags, ..Places::none() }.fill(Queue::last)
}

pub extern "C-unwind" fn ERR_peek_last_error_data(data: Out<*const c_char>, flags: Out<c_int>) -> c_ulong {
    Places { data, flags, ..Places::none() }.fill(Queue::last)
}

pub extern "C-unwind" fn ERR_clear_error() {
    queue::with(Queue::clear);
}

pub extern "C-unwind" fn ERR_set_mark() -> c_int {
    queue::with(Queue::set_mark).into()
}

pub extern "C-unwind" fn ERR_pop_to_mark() -> c_int {
    queue::with(Queue::pop_to_mark).into()
}

pub extern "C-unwind" fn ERR_clear_last_mark() -> c_int {
    queue::with(Queue::clear_last_mark).into()
}

/// Queues a blank entry, for `ERR_set_debug` and `ERR_set_error` to fill.
pub extern "C-unwind" fn ERR_new() {
    queue::with(|queue| queue.push(Entry::default()));
}

fn change_last(change: impl FnOnce(&mut Entry)) {
    queue::with(|queue| queue.last().map(change));
}

pub extern "C-unwind" fn ERR_set_debug(file: Text, line: c_int, function: Text) {
    let [file, function] = [file, function].map(|text| text.get().unwrap_or_default().to_owned());
    change_last(|entry| entry.origin = Some(Origin { file, line, function }.into()));
}

/// `ERR_set_error`, once its text has been formatted.
pub(super) extern "C-unwind" fn set_error(library: c_int, reason: c_int, detail: Text) {
    change_last(|entry| (entry.code, entry.detail) = (code::pack(library, reason), detail.get().map(CStr::to_owned)));
}

/// One argument of `ERR_add_error_data`.
pub(super) extern "C-unwind" fn add_detail(text: Text) {
    // The text may be the entry's own, which is about to be replaced.
    let text = text.bytes().unwrap_or(b"<NULL>").to_vec();
    change_last(|entry| entry.add_detail(&text));
}
