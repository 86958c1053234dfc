//! The prompts with which an engine asks for a PIN.
//!
//! Programs build a `UI_METHOD` before they know of any engine, so that works. Nothing ever calls
//! its functions, and so there is never a `UI`.

use crate::ffi::standalone::prelude::*;

pub struct UI(());
pub struct UI_STRING(());

#[derive(Default)]
pub struct UI_METHOD {
    opener: Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int>,
    closer: Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int>,
    reader: Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int>,
    writer: Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int>,
}

/// A method with no functions.
pub extern "C-unwind" fn UI_OpenSSL() -> *mut UI_METHOD {
    static EMPTY: UI_METHOD = UI_METHOD { opener: None, closer: None, reader: None, writer: None };
    lend(&EMPTY)
}

pub extern "C-unwind" fn UI_create_method(_name: Text) -> *mut UI_METHOD {
    boxed(UI_METHOD::default())
}

pub extern "C-unwind" fn UI_destroy_method(method: Option<Box<UI_METHOD>>) {
    drop(method);
}

pub extern "C-unwind" fn UI_method_get_opener(
    method: Option<&UI_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int> {
    method?.opener
}

pub extern "C-unwind" fn UI_method_set_opener(
    method: Option<&mut UI_METHOD>,
    opener: Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int>,
) -> c_int {
    method.map(|method| method.opener = opener).map_or(-1, |()| 0)
}

pub extern "C-unwind" fn UI_method_get_closer(
    method: Option<&UI_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int> {
    method?.closer
}

pub extern "C-unwind" fn UI_method_set_closer(
    method: Option<&mut UI_METHOD>,
    closer: Option<unsafe extern "C-unwind" fn(*mut UI) -> c_int>,
) -> c_int {
    method.map(|method| method.closer = closer).map_or(-1, |()| 0)
}

pub extern "C-unwind" fn UI_method_get_reader(
    method: Option<&UI_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int> {
    method?.reader
}

pub extern "C-unwind" fn UI_method_set_reader(
    method: Option<&mut UI_METHOD>,
    reader: Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int>,
) -> c_int {
    method.map(|method| method.reader = reader).map_or(-1, |()| 0)
}

pub extern "C-unwind" fn UI_method_get_writer(
    method: Option<&UI_METHOD>,
) -> Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int> {
    method?.writer
}

pub extern "C-unwind" fn UI_method_set_writer(
    method: Option<&mut UI_METHOD>,
    writer: Option<unsafe extern "C-unwind" fn(*mut UI, *mut UI_STRING) -> c_int>,
) -> c_int {
    method.map(|method| method.writer = writer).map_or(-1, |()| 0)
}

pub extern "C-unwind" fn UI_get0_user_data(_prompt: Ptr<UI>) -> *mut c_void {
    null_mut()
}

pub extern "C-unwind" fn UI_get_input_flags(_string: Ptr<UI_STRING>) -> c_int {
    0
}

/// C's `enum UI_string_types`, whose 0 is no string.
pub extern "C-unwind" fn UI_get_string_type(_string: Ptr<UI_STRING>) -> c_uint {
    0
}

pub extern "C-unwind" fn UI_set_result(_prompt: Ptr<UI>, _string: Ptr<UI_STRING>, _result: Text) -> c_int {
    guard(-1, || Err(ERR_R_UNSUPPORTED.with("libx509check has no prompts")))
}
