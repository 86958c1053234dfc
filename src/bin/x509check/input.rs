//! Reads the files that the command is given.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use x509check::cert::Crl;
use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::pkcs12::{Archive, Secret};

use crate::output::{Result, shown};
use crate::password::{PasswordSource, Passwords};
use crate::remarks::{Concern, Remarks};
use crate::saved::{self, Contents, Form};

/// Over fifty times the system's CA bundle.
pub const MAX_FILE_BYTES: usize = 16 << 20;

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn label(path: &Path) -> String {
    if is_standard_input(path) { "standard input".to_owned() } else { shown(path) }
}

/// The path as a word of a shell command.
fn quoted(path: &Path) -> String {
    let (text, is_plain) = (shown(path), |c: char| c.is_alphanumeric() || "/._-+,@=".contains(c));
    match path.to_str() {
        _ if is_standard_input(path) || path.starts_with("/dev") => "FILE".to_owned(),
        _ if text.starts_with('-') => quoted(&Path::new(".").join(path)),
        _ if text.chars().all(is_plain) => text,
        Some(exact) if exact == text => format!("'{}'", text.replace('\'', "'\\''")),
        _ => "FILE".to_owned(),
    }
}

/// Reads a file of at most `limit` bytes, and hands it to `parse`.
pub fn read<T>(path: &Path, limit: usize, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    parse(&secret(path, limit)?).map_err(|cause| format!("{}: {cause}", label(path)))
}

/// Any file may hold a key.
pub fn secret(path: &Path, limit: usize) -> Result<Secret> {
    bytes(path, limit).map_err(|cause| format!("{}: {cause}", label(path)))
}

fn bytes(path: &Path, limit: usize) -> Result<Secret> {
    static INPUT_TAKEN: AtomicBool = AtomicBool::new(false);
    let has_port = |text: &str| text.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    let is_address = path.to_str().is_some_and(|text| text.contains("://") || has_port(text));
    let source: Box<dyn Read> = match is_standard_input(path) {
        true if INPUT_TAKEN.swap(true, Ordering::Relaxed) => return Err("it can stand for one file only".into()),
        true => Box::new(io::stdin()),
        false if is_address && !path.exists() => return Err("no such file; to check a server, use connect".into()),
        false => Box::new(File::open(path).map_err(|error| error.to_string())?),
    };
    let mut bytes = Secret::default();
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > limit { Err(format!("this is over the size limit of {} MiB", limit >> 20)) } else { Ok(bytes) }
}

/// What a file is for, which decides the forms that other programs take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Many take one DER object, or PKCS#12.
    Single,
    Authorities,
}

/// Opens files, and keeps what there is to say about them.
pub struct Files {
    pub passwords: Passwords,
    pub remarks: Remarks,
}

impl Files {
    pub fn new(source: &PasswordSource) -> Result<Self> {
        Ok(Self { passwords: Passwords::new(source)?, remarks: Remarks::default() })
    }

    /// `bytes` were read from `path`.
    pub fn open(&mut self, path: &Path, bytes: &[u8], role: Role) -> Result<Contents> {
        let label = label(path);
        let about = |cause| format!("{label}: {cause}");
        let mut contents = saved::read(bytes).map_err(about)?;
        if let Some(archive) = contents.archive.take() {
            let opened = self.passwords.open(&label, &archive, Archive::open_without_keys).map_err(about)?;
            if opened.uses_rc2 {
                let sentence = format!(
                    "OpenSSL 3 cannot read {label} without its legacy provider, since RC2 encrypts it; repair it with: \
                     openssl pkcs12 -legacy -in {} -out both.pem && openssl pkcs12 -export -in both.pem -out fixed.p12",
                    quoted(path)
                );
                self.remarks.warn(Concern::FileForm, sentence);
            }
            if !archive.has_mac() {
                self.remarks.notes.push(format!("{label} has no MAC, so a change to it would not show"));
            }
            contents.absorb(opened);
        }
        if role == Role::Authorities && saved::has_quoted_block(bytes, &contents) {
            return Err(about(
                "a certificate here has PEM in a field, which could pass for a CA; remove the text dump".into(),
            ));
        }
        self.remark_on_form(path, bytes, &contents, role);
        Ok(contents)
    }

    fn remark_on_form(&mut self, path: &Path, bytes: &[u8], contents: &Contents, role: Role) {
        if saved::has_stray_der(bytes, contents) {
            let advice = "convert that part with `x509check show --pem` before joining the files";
            let sentence = format!(
                "{} has DER among its PEM, which neither OpenSSL nor this command reads; {advice}",
                label(path)
            );
            self.remarks.warn(Concern::FileForm, sentence);
        }
        let Some(obstacle) = saved::obstacle(bytes, contents) else { return };
        let (label, command) = (label(path), format!("x509check show --pem {} >fixed.pem", quoted(path)));
        let but = if contents.holds_key { " (which leaves out the key)" } else { "" };
        match (role, contents.form, contents.certificates.len(), contents.crls.len()) {
            (Role::Single, Form::Pkcs12, ..) | (Role::Single, Form::Der, 0, 1) => {}
            (Role::Single, Form::Der, 1, 0) => {
                self.remarks.notes.push(format!("{label} is DER; for a program that wants PEM: {command}"));
            }
            _ => self.remarks.warn(
                Concern::FileForm,
                format!("OpenSSL cannot load {label} as PEM: {obstacle}; repair it{but} with: {command}"),
            ),
        }
    }

    /// A file with at least one certificate.
    pub fn certificates(&mut self, path: &Path, role: Role) -> Result<Contents> {
        self.certificates_in(path, &secret(path, MAX_FILE_BYTES)?, role)
    }

    pub fn certificates_in(&mut self, path: &Path, bytes: &[u8], role: Role) -> Result<Contents> {
        let contents = self.open(path, bytes, role)?;
        if contents.certificates.is_empty() {
            return Err(format!("{}: {}", label(path), contents.instead_of("a certificate")));
        }
        if !contents.crls.is_empty() {
            let note = format!("{} also holds a CRL, which counts only if given to verify with --crl", label(path));
            self.remarks.notes.push(note);
        }
        Ok(contents)
    }

    pub fn crls(&mut self, path: &Path) -> Result<Vec<Arc<Crl>>> {
        let contents = self.open(path, &secret(path, MAX_CRL_BYTES)?, Role::Single)?;
        if contents.crls.is_empty() {
            return Err(format!("{}: {}", label(path), contents.instead_of("a CRL")));
        }
        Ok(contents.crls)
    }
}
