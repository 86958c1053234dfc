//! The settings for decisions that are logged elsewhere, or not at all.

use std::sync::OnceLock;

use crate::ffi::environment;
use crate::identity::settings::Settings;

pub fn settings() -> &'static Settings {
    static UNLOGGED: OnceLock<Settings> = OnceLock::new();
    UNLOGGED.get_or_init(|| environment::settings().quiet())
}
