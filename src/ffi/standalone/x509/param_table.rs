//! Named parameter sets: OpenSSL's presets, and those that the application adds.

use std::sync::{LazyLock, Mutex};

use super::param::X509_VERIFY_PARAM;
use crate::ffi::standalone::prelude::*;
use crate::verify::Params;

static PRESETS: LazyLock<[X509_VERIFY_PARAM; 5]> =
    LazyLock::new(|| Params::presets().map(|(name, params)| X509_VERIFY_PARAM::new(params, Some(name))));

#[allow(clippy::vec_box, reason = "C holds pointers to them")]
static ADDED: Mutex<Vec<Box<X509_VERIFY_PARAM>>> = Mutex::new(Vec::new());
/// Lets every verification find `default` without the lock, in the usual case.
static EVER_ADDED: std::sync::Once = std::sync::Once::new();

fn name_of(param: &X509_VERIFY_PARAM) -> Option<CString> {
    param.read(|fields| fields.name.clone())
}

fn with_named<T>(name: &CStr, action: impl FnOnce(&X509_VERIFY_PARAM) -> T) -> Option<T> {
    let added = lock(&ADDED);
    let mut all = added.iter().map(Box::as_ref).chain(PRESETS.iter());
    all.find(|param| param.read(|fields| fields.name.as_deref() == Some(name))).map(action)
}

/// The parameters with this name. An added set hides a preset.
pub fn named(name: &CStr) -> Option<Params> {
    if EVER_ADDED.is_completed() {
        return with_named(name, X509_VERIFY_PARAM::params);
    }
    Params::presets().into_iter().find(|preset| preset.0 == name).map(|preset| preset.1)
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_lookup(name: Text) -> *const X509_VERIFY_PARAM {
    name.get().and_then(|name| with_named(name, lend)).unwrap_or_default()
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_add0_table(param: Option<Box<X509_VERIFY_PARAM>>) -> c_int {
    guard(0, || {
        let param = param.need()?;
        EVER_ADDED.call_once(|| ());
        let mut added = lock(&ADDED);
        added.retain(|other| name_of(other) != name_of(&param));
        added.push(param);
        Ok(1)
    })
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get_count() -> c_int {
    (PRESETS.len() + lock(&ADDED).len()) as c_int
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_get0(index: c_int) -> *const X509_VERIFY_PARAM {
    let added = lock(&ADDED);
    let mut all = PRESETS.iter().chain(added.iter().map(Box::as_ref));
    usize::try_from(index).ok().and_then(|index| all.nth(index)).map_or(null(), std::ptr::from_ref)
}

pub extern "C-unwind" fn X509_VERIFY_PARAM_table_cleanup() {
    *lock(&ADDED) = Vec::new();
}
