//! The `X509CHECK_*` settings that the command inherits.

use std::env;
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use x509check::identity::settings::Settings;

use crate::Result;
use crate::arguments::PolicyChoice;

/// The settings as the library reads them, under the chosen policy if that is stricter.
pub fn settings(choice: &PolicyChoice) -> Result<Settings> {
    let settings =
        Settings::read(|name| CString::new(env::var_os(OsStr::from_bytes(name.to_bytes()))?.into_vec()).ok());
    match settings.fault {
        Some(fault) => Err(fault),
        None => Ok(Settings { policy: settings.policy.max(choice.policy), ..settings }),
    }
}
