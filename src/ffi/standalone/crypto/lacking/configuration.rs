//! `openssl.cnf`, providers, FIPS mode and allocators of the application's own.

use crate::ffi::standalone::crypto::init::{OPENSSL_INIT_SETTINGS, OSSL_LIB_CTX};
use crate::ffi::standalone::crypto::parameter::OSSL_PARAM;
use crate::ffi::standalone::prelude::*;

pub struct OSSL_PROVIDER(());

/// What is built in, which programs load by name to be sure of it.
static DEFAULT_PROVIDER: OSSL_PROVIDER = OSSL_PROVIDER(());

fn refuse<T>(failure: T, feature: &str) -> T {
    guard(failure, || Err(ERR_R_UNSUPPORTED.with(format_args!("libx509check has no {feature}"))))
}

/// Asking for the default file is harmless. A file that is named may hold restrictions, so that fails.
fn only_default_file(path: Text) -> c_int {
    if path.get().is_none() { 1 } else { refuse(0, "configuration files") }
}

pub extern "C-unwind" fn OPENSSL_INIT_new() -> *mut OPENSSL_INIT_SETTINGS {
    boxed(OPENSSL_INIT_SETTINGS::default())
}

pub extern "C-unwind" fn OPENSSL_INIT_free(settings: Option<Box<OPENSSL_INIT_SETTINGS>>) {
    drop(settings);
}

/// The name picks a section of the default file.
pub extern "C-unwind" fn OPENSSL_INIT_set_config_appname(settings: Ptr<OPENSSL_INIT_SETTINGS>, _name: Text) -> c_int {
    settings.get().is_some().into()
}

pub extern "C-unwind" fn OPENSSL_INIT_set_config_filename(_settings: Ptr<OPENSSL_INIT_SETTINGS>, path: Text) -> c_int {
    only_default_file(path)
}

pub extern "C-unwind" fn OPENSSL_config(_name: Text) {}

pub extern "C-unwind" fn OPENSSL_load_builtin_modules() {}

pub extern "C-unwind" fn CONF_modules_load_file(path: Text, _name: Text, _flags: c_ulong) -> c_int {
    only_default_file(path)
}

pub extern "C-unwind" fn CONF_modules_unload(_all: c_int) {}

pub extern "C-unwind" fn OSSL_PROVIDER_available(_library: Ptr<OSSL_LIB_CTX>, name: Text) -> c_int {
    (name.get() == Some(c"default")).into()
}

pub extern "C-unwind" fn OSSL_PROVIDER_load(library: Ptr<OSSL_LIB_CTX>, name: Text) -> *mut OSSL_PROVIDER {
    if OSSL_PROVIDER_available(library, name) == 1 { lend(&DEFAULT_PROVIDER) } else { refuse(null_mut(), "providers") }
}

pub extern "C-unwind" fn OSSL_PROVIDER_unload(provider: Ptr<OSSL_PROVIDER>) -> c_int {
    provider.get().is_some().into()
}

pub extern "C-unwind" fn OSSL_PROVIDER_get_params(_provider: Option<&OSSL_PROVIDER>, _list: *mut OSSL_PARAM) -> c_int {
    refuse(0, "providers")
}

pub extern "C-unwind" fn EVP_default_properties_is_fips_enabled(_library: Ptr<OSSL_LIB_CTX>) -> c_int {
    0
}

pub extern "C-unwind" fn EVP_default_properties_enable_fips(_library: Ptr<OSSL_LIB_CTX>, is_wanted: c_int) -> c_int {
    if is_wanted == 0 { 1 } else { refuse(0, "FIPS mode") }
}

/// It says no and queues nothing, as OpenSSL does once it has allocated. Programs call it at start-up, and go on.
pub extern "C-unwind" fn CRYPTO_set_mem_functions(
    _allocate: Option<unsafe extern "C-unwind" fn(size_t, *const c_char, c_int) -> *mut c_void>,
    _resize: Option<unsafe extern "C-unwind" fn(*mut c_void, size_t, *const c_char, c_int) -> *mut c_void>,
    _free: Option<unsafe extern "C-unwind" fn(*mut c_void, *const c_char, c_int)>,
) -> c_int {
    0
}
