//! The flags of `run` that stand for the library's settings.

use std::env;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fs::{self, OpenOptions};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{self, Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use x509check::identity::Policy;
use x509check::identity::settings::{self as names, LogTarget, Program, Settings, Sources, Verifier};

use crate::environment::PolicyChoice;
use crate::output::{Result, about};

const KNOWN: &str = "known";
const ON: &str = "1";
const OFF: &str = "0";
const LOG_MODE: u32 = 0o640;

#[derive(Args)]
pub struct Flags {
    /// Short for --verifier rust --policy rfc9525 --require-name=known
    #[arg(long)]
    pub harden: bool,
    /// Say on standard error why each failed verification failed
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub rules: PolicyChoice,
    /// Check a TLS client that sets no name against its SNI name, or else, unless =known, its peer's address
    #[arg(long, value_name = "WHEN", num_args = 0..=1, require_equals = true, default_missing_value = ON)]
    #[arg(value_parser = [KNOWN, ON])]
    pub require_name: Option<String>,
    /// Who judges the chain: OpenSSL, OpenSSL with disagreements logged, or this library
    #[arg(long, value_parser = verifier_parser())]
    pub verifier: Option<Verifier>,
    /// Refuse what a valid CRL in this folder revokes
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    pub crls: Option<PathBuf>,
    /// Log what only these settings would refuse, and let it through
    #[arg(long)]
    pub audit: bool,
    /// Write one JSON line per decision to this file, or to stderr
    #[arg(long, value_name = "FILE|stderr")]
    pub log: Option<PathBuf>,
    /// Let OpenSSL load each CA bundle whole
    #[arg(long)]
    pub no_defer_cas: bool,
    /// Read this settings file instead of /etc/x509check.conf
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

fn verifier_parser() -> impl TypedValueParser<Value = Verifier> {
    let named = |name: String| Verifier::ALL.into_iter().find(|verifier| verifier.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Verifier::ALL.map(Verifier::name)).map(named)
}

/// The variables to set for the program, over those that it inherits.
#[derive(Default)]
pub struct Variables(Vec<(&'static CStr, OsString)>);

fn os_str(text: &CStr) -> &OsStr {
    OsStr::from_bytes(text.to_bytes())
}

impl Variables {
    /// A flag never loosens the policy or the required name that the program would have had.
    pub fn of(flags: &Flags, program: &Program) -> Result<Self> {
        let mut variables = Self::default();
        // A child that starts elsewhere must find the same files.
        for (name, flag) in [(names::CONFIG, &flags.config), (names::CRLS, &flags.crls), (names::LOG, &flags.log)] {
            let Some(path) = flag.clone().or_else(|| variables.get(name).map(PathBuf::from)) else { continue };
            let is_stderr = name == names::LOG && path.as_os_str() == "stderr";
            variables
                .set(name, if is_stderr { path } else { path::absolute(&path).map_err(|error| about(&path, error))? });
        }
        let inherited = variables.settings(program)?;
        let policy = flags.rules.policy.max(if flags.harden { Policy::Rfc9525 } else { Policy::Compat });
        if policy != Policy::Compat {
            variables.set(names::POLICY, policy.max(inherited.policy).name());
        }
        if let Some(when) = flags.require_name.as_deref().or(flags.harden.then_some(KNOWN)) {
            variables.set(names::REQUIRE_NAME, if inherited.needs_peer_address() { ON } else { when });
        }
        if let Some(verifier) = flags.verifier.or(flags.harden.then_some(Verifier::Rust)) {
            variables.set(names::VERIFIER, verifier.name());
        }
        let switches = [
            (flags.audit, names::AUDIT, ON),
            (flags.explain, names::EXPLAIN, ON),
            (flags.no_defer_cas, names::DEFER_CAS, OFF),
        ];
        for (_, name, value) in switches.into_iter().filter(|(is_given, ..)| *is_given) {
            variables.set(name, value);
        }
        Ok(variables)
    }

    fn set(&mut self, name: &'static CStr, value: impl Into<OsString>) {
        self.0.retain(|(known, _)| *known != name);
        self.0.push((name, value.into()));
    }

    fn get(&self, name: &CStr) -> Option<OsString> {
        let own = self.0.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
        own.or_else(|| env::var_os(os_str(name))).filter(|value| !value.is_empty())
    }

    /// The settings as the library will read them in `program`.
    pub fn settings(&self, program: &Program) -> Result<Settings> {
        let settings = Sources::capture(|name| CString::new(self.get(name)?.into_vec()).ok()).settings(program);
        settings.fault.clone().map_or(Ok(settings), Err)
    }

    /// Gives a copy the settings that its original has from a section, which names a path that the copy lacks.
    pub fn carry_over(&mut self, original: &Settings, copy: &Program) -> Result<()> {
        let without = values(&self.settings(copy)?);
        for (name, value) in values(original).into_iter().filter(|wanted| !without.contains(wanted)) {
            self.set(name, value);
        }
        Ok(())
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&OsStr, &OsStr)> {
        self.0.iter().map(|(name, value)| (os_str(name), value.as_os_str()))
    }
}

/// The settings that matter standalone, as variables.
fn values(settings: &Settings) -> Vec<(&'static CStr, OsString)> {
    let switch = |is_on| OsString::from(if is_on { ON } else { OFF });
    let log = settings.log.as_ref().map(|log| match log {
        LogTarget::Stderr => "stderr".into(),
        LogTarget::File(path) => os_str(path).to_owned(),
    });
    vec![
        (names::POLICY, settings.policy.name().into()),
        (names::REQUIRE_NAME, if settings.only_known_names { KNOWN.into() } else { switch(settings.require_name) }),
        (names::AUDIT, switch(settings.audit)),
        (names::EXPLAIN, switch(settings.explain)),
        (names::CRLS, settings.crls.clone().unwrap_or_default().into()),
        (names::LOG, log.unwrap_or_default()),
    ]
}

/// The library would find these mistakes only at its first check.
pub fn check_paths(settings: &Settings) -> Result<()> {
    if let Some(folder) = &settings.crls {
        fs::read_dir(folder).map_err(|error| about(folder, format!("cannot read the folder of CRLs: {error}")))?;
    }
    let Some(LogTarget::File(path)) = &settings.log else { return Ok(()) };
    let path = Path::new(os_str(path));
    // Opening and closing a pipe would end its reader.
    if !fs::metadata(path).is_ok_and(|file| file.file_type().is_fifo()) {
        let opened =
            OpenOptions::new().append(true).create(true).mode(LOG_MODE).custom_flags(libc::O_NOCTTY).open(path);
        opened.map_err(|error| about(path, format!("cannot write the log: {error}")))?;
    }
    Ok(())
}
