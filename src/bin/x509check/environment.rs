//! The `X509CHECK_*` settings that the command inherits.

use std::env;
use std::ffi::{CString, OsStr};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use x509check::identity::Policy;
use x509check::identity::settings::Settings;

use crate::output::Result;

#[derive(Args)]
pub struct PolicyChoice {
    /// The rules to apply; X509CHECK_POLICY wins if it is stricter
    #[arg(long, default_value = "compat", value_parser = policy_parser())]
    pub policy: Policy,
}

fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(Policy::ALL.map(Policy::name)).try_map(|name| name.parse::<Policy>())
}

/// The settings as the library reads them, under the chosen policy if that is stricter.
pub fn settings(choice: &PolicyChoice) -> Result<Settings> {
    let settings =
        Settings::read(|name| CString::new(env::var_os(OsStr::from_bytes(name.to_bytes()))?.into_vec()).ok());
    match settings.fault {
        Some(fault) => Err(fault),
        None => Ok(Settings { policy: settings.policy.max(choice.policy), ..settings }),
    }
}
