//! `SSL_CONF_CTX`: settings given as text, applied through the public functions.

#![expect(unsafe_code)]

mod target;

use self::target::{Live, Target, call};
use super::authorities::{SSL_CTX_set_client_CA_list, SSL_load_client_CA_file, SSL_set_client_CA_list};
use super::cipher_list::*;
use super::credential_files::*;
use super::credentials::*;
use super::options::*;
use super::prelude::*;
use super::tickets::{SSL_CTX_set_num_tickets, SSL_set_num_tickets};
use crate::conf::{Action, Flags, Interpreter, Refusal, ValueType};
use crate::ffi::standalone::x509::name::X509_NAME;

pub const SSL_CONF_TYPE_UNKNOWN: c_int = 0;
pub const SSL_CONF_TYPE_STRING: c_int = 1;
pub const SSL_CONF_TYPE_FILE: c_int = 2;
pub const SSL_CONF_TYPE_DIR: c_int = 3;
pub const SSL_CONF_TYPE_NONE: c_int = 4;
pub const SSL_CONF_TYPE_STORE: c_int = 5;

// What `SSL_CONF_cmd` returns.
const VALUE_USED: c_int = 2;
const VALUE_UNUSED: c_int = 1;
const UNKNOWN_COMMAND: c_int = -2;
const VALUE_MISSING: c_int = -3;

#[derive(Default)]
pub struct SSL_CONF_CTX {
    interpreter: Interpreter,
    target: Target,
    /// Certificates that have no key yet, each with its file, where `SSL_CONF_CTX_finish` may look for one.
    keyless: Vec<(*mut X509, CString)>,
    /// The names that `SSL_CONF_CTX_finish` sets.
    #[allow(clippy::vec_box, reason = "they become the items of a stack")]
    authorities: Vec<Box<X509_NAME>>,
}

impl SSL_CONF_CTX {
    fn aim(&mut self, target: Option<Target>) {
        (self.target, self.keyless) = (target.unwrap_or_default(), Vec::new());
    }

    fn apply(&mut self, action: Action, value: Text) -> Result<bool, Fault> {
        let Some(live) = self.target.live() else { return Ok(true) };
        // SAFETY: each command given to these takes a C string, or no pointer.
        let (list, bound) = unsafe {
            (
                |command| live.control(command, 0, value.raw()),
                |command, to: u16| live.control(command, to.into(), null::<()>()),
            )
        };
        Ok(match action {
            Action::Nothing => true,
            Action::Options(change) => {
                call!(live, SSL_CTX_clear_options | SSL_clear_options, change.clear);
                call!(live, SSL_CTX_set_options | SSL_set_options, change.set);
                true
            }
            Action::VerifyMode(change) => {
                live.change_verify_mode(change);
                true
            }
            Action::MinVersion(version) => bound(SSL_CTRL_SET_MIN_PROTO_VERSION, version),
            Action::MaxVersion(version) => bound(SSL_CTRL_SET_MAX_PROTO_VERSION, version),
            Action::Tickets(count) => call!(live, SSL_CTX_set_num_tickets | SSL_set_num_tickets, count) > 0,
            Action::Signatures => list(SSL_CTRL_SET_SIGALGS_LIST),
            Action::ClientSignatures => list(SSL_CTRL_SET_CLIENT_SIGALGS_LIST),
            Action::Groups => list(SSL_CTRL_SET_GROUPS_LIST),
            Action::Ciphers => call!(live, SSL_CTX_set_cipher_list | SSL_set_cipher_list, value) > 0,
            Action::Suites => call!(live, SSL_CTX_set_ciphersuites | SSL_set_ciphersuites, value) > 0,
            Action::Certificate | Action::PrivateKey => {
                let is_loaded = match action {
                    Action::PrivateKey => live.use_key(value),
                    _ => call!(live, SSL_CTX_use_certificate_chain_file | SSL_use_certificate_chain_file, value) > 0,
                };
                if is_loaded {
                    let certificate = call!(&live, SSL_CTX_get0_certificate | SSL_get_certificate);
                    self.keyless.retain(|(other, _)| *other != certificate);
                    if call!(&live, SSL_CTX_get0_privatekey | SSL_get_privatekey).is_null() {
                        self.keyless.push((certificate, value.need()?.to_owned()));
                    }
                }
                is_loaded
            }
            Action::DhGroup => live.use_dh_group(value)?,
            Action::Trust(store, source) => live.trust(store, source, value)?,
            Action::RequestedAuthorities => {
                let names = SSL_load_client_CA_file(value);
                // SAFETY: the stack and its names are ours, and each is in a `Box`.
                (!names.is_null())
                    .then(|| unsafe {
                        self.authorities.extend(Box::from_raw(names).iter().map(|name| Box::from_raw(name.raw())))
                    })
                    .is_some()
            }
        })
    }

    /// Queues `fault` if the flags ask for that.
    fn refuse(&self, result: c_int, fault: Fault) -> Result<c_int, Fault> {
        self.interpreter.flags.contains(Flags::SHOW_ERRORS).then(|| fault.raise());
        Ok(result)
    }
}

pub extern "C-unwind" fn SSL_CONF_CTX_new() -> *mut SSL_CONF_CTX {
    boxed(SSL_CONF_CTX::default())
}

pub extern "C-unwind" fn SSL_CONF_CTX_free(conf: Option<Box<SSL_CONF_CTX>>) {
    drop(conf);
}

fn change_flags(conf: Option<&mut SSL_CONF_CTX>, flags: c_uint, is_set: bool) -> c_uint {
    let Some(conf) = conf else { return 0 };
    conf.interpreter.flags.set(Flags::from_bits_retain(flags), is_set);
    conf.interpreter.flags.bits()
}

pub extern "C-unwind" fn SSL_CONF_CTX_set_flags(conf: Option<&mut SSL_CONF_CTX>, flags: c_uint) -> c_uint {
    change_flags(conf, flags, true)
}

pub extern "C-unwind" fn SSL_CONF_CTX_clear_flags(conf: Option<&mut SSL_CONF_CTX>, flags: c_uint) -> c_uint {
    change_flags(conf, flags, false)
}

pub extern "C-unwind" fn SSL_CONF_CTX_set1_prefix(conf: Option<&mut SSL_CONF_CTX>, prefix: Text) -> c_int {
    conf.map(|conf| conf.interpreter.prefix = prefix.bytes().map(<[u8]>::to_vec)).is_some().into()
}

pub extern "C-unwind" fn SSL_CONF_CTX_set_ssl_ctx(conf: Option<&mut SSL_CONF_CTX>, context: Ptr<SSL_CTX>) {
    if let Some(conf) = conf {
        conf.aim(context.arc().as_ref().map(Arc::downgrade).map(Target::Context));
    }
}

pub extern "C-unwind" fn SSL_CONF_CTX_set_ssl(conf: Option<&mut SSL_CONF_CTX>, ssl: Ptr<SSL>) {
    if let Some(conf) = conf {
        conf.aim(ssl.arc().as_ref().map(Arc::downgrade).map(Target::Connection));
    }
}

/// A command or an option for a feature that we lack fails, and queues its reason whatever the flags say.
pub extern "C-unwind" fn SSL_CONF_cmd(conf: Option<&mut SSL_CONF_CTX>, name: Text, value: Text) -> c_int {
    guard(0, || {
        let (conf, name) = (conf.need()?, name.get().ok_or(SSL_R_INVALID_NULL_CMD_NAME)?);
        let shown = format!("cmd={}", name.to_string_lossy());
        let Some(command) = conf.interpreter.find(name.to_bytes()) else {
            return conf.refuse(UNKNOWN_COMMAND, SSL_R_UNKNOWN_CMD_NAME.with(shown));
        };
        let (text, success) = match value.get() {
            _ if command.takes == ValueType::Nothing => (c"", VALUE_UNUSED),
            Some(text) => (text, VALUE_USED),
            None => return conf.refuse(VALUE_MISSING, SSL_R_BAD_VALUE.with(shown)),
        };
        let shown = format!("{shown}, value={}", text.to_string_lossy());
        let (action, refusal) = conf.interpreter.interpret(command, text.to_bytes());
        match (conf.apply(action, value)?, refusal) {
            (true, None) => Ok(success),
            (_, Some(Refusal::Lacking)) => Err(unsupported(shown)),
            _ => conf.refuse(0, SSL_R_BAD_VALUE.with(shown)),
        }
    })
}

pub extern "C-unwind" fn SSL_CONF_cmd_value_type(conf: Ptr<SSL_CONF_CTX>, name: Text) -> c_int {
    match conf.get().zip(name.bytes()).and_then(|(conf, name)| conf.interpreter.find(name)).map(|command| command.takes)
    {
        None => SSL_CONF_TYPE_UNKNOWN,
        Some(ValueType::Text) => SSL_CONF_TYPE_STRING,
        Some(ValueType::File) => SSL_CONF_TYPE_FILE,
        Some(ValueType::Directory) => SSL_CONF_TYPE_DIR,
        Some(ValueType::Nothing) => SSL_CONF_TYPE_NONE,
        Some(ValueType::Store) => SSL_CONF_TYPE_STORE,
    }
}

pub extern "C-unwind" fn SSL_CONF_CTX_finish(conf: Option<&mut SSL_CONF_CTX>) -> c_int {
    guard(0, || {
        let conf = conf.need()?;
        let Some(live) = conf.target.live() else { return Ok(1) };
        let needs_keys = conf.interpreter.flags.contains(Flags::REQUIRE_PRIVATE);
        // SAFETY: a `Text` is a pointer to a C string.
        let text = |path: &CString| unsafe { std::mem::transmute::<*const c_char, Text>(path.as_ptr()) };
        if needs_keys && !conf.keyless.iter().all(|(_, path)| live.use_key(text(path))) {
            return Ok(0);
        }
        if !conf.authorities.is_empty() {
            let names = Box::new(Stack::new(conf.authorities.drain(..).map(Box::into_raw)));
            call!(live, SSL_CTX_set_client_CA_list | SSL_set_client_CA_list, Some(names));
        }
        Ok(1)
    })
}
