//! Engines. None can be found, so no function here ever gets one.

use crate::ffi::standalone::prelude::*;

pub struct ENGINE(());

/// Fails with the reason that there are no engines.
pub fn refuse<T>(failure: T) -> T {
    guard(failure, || Err(ENGINE_R_NO_SUCH_ENGINE.with("libx509check has no engines")))
}

/// For a function that could be told to use an engine.
pub fn no_engine(engine: Ptr<ENGINE>) -> Result<(), Fault> {
    engine.raw().is_null().then_some(()).ok_or_else(|| ENGINE_R_NO_SUCH_ENGINE.into())
}

pub extern "C-unwind" fn ENGINE_load_builtin_engines() {}

/// All of none are registered.
pub extern "C-unwind" fn ENGINE_register_all_complete() -> c_int {
    1
}

pub extern "C-unwind" fn ENGINE_get_first() -> *mut ENGINE {
    null_mut()
}

pub extern "C-unwind" fn ENGINE_get_next(_engine: Ptr<ENGINE>) -> *mut ENGINE {
    null_mut()
}

pub extern "C-unwind" fn ENGINE_get_id(_engine: Option<&ENGINE>) -> *const c_char {
    null()
}

pub extern "C-unwind" fn ENGINE_get_name(_engine: Option<&ENGINE>) -> *const c_char {
    null()
}

pub extern "C-unwind" fn ENGINE_by_id(_id: Text) -> *mut ENGINE {
    refuse(null_mut())
}

pub extern "C-unwind" fn ENGINE_init(_engine: Ptr<ENGINE>) -> c_int {
    refuse(0)
}

pub extern "C-unwind" fn ENGINE_finish(_engine: Ptr<ENGINE>) -> c_int {
    1
}

pub extern "C-unwind" fn ENGINE_free(_engine: Ptr<ENGINE>) -> c_int {
    1
}

pub extern "C-unwind" fn ENGINE_set_default(_engine: Ptr<ENGINE>, _methods: c_uint) -> c_int {
    refuse(0)
}

pub extern "C-unwind" fn ENGINE_ctrl(
    _engine: Ptr<ENGINE>,
    _command: c_int,
    _number: c_long,
    _pointer: *mut c_void,
    _function: Option<unsafe extern "C-unwind" fn()>,
) -> c_int {
    refuse(0)
}

pub extern "C-unwind" fn ENGINE_ctrl_cmd(
    _engine: Ptr<ENGINE>,
    _command: Text,
    _number: c_long,
    _pointer: *mut c_void,
    _function: Option<unsafe extern "C-unwind" fn()>,
    _is_optional: c_int,
) -> c_int {
    refuse(0)
}

pub extern "C-unwind" fn ENGINE_ctrl_cmd_string(
    _engine: Ptr<ENGINE>,
    _command: Text,
    _argument: Text,
    _is_optional: c_int,
) -> c_int {
    refuse(0)
}
