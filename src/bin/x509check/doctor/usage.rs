//! Which TLS library one object of a process calls, and whether those calls come to us.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::finding::{Finding, Sign, short_name};
use super::language::bound_language;
use super::process::{Object, Process};
use super::stacks::{self, Embedded, TLS_ENTRIES, VERIFY};
use crate::library::Library;

/// Each of an object's imports that OpenSSL, or our library in its place, provides.
fn openssl_imports<'a>(object: &'a Object, process: &'a Process) -> impl Iterator<Item = (&'a str, &'a Object)> {
    let imports = object.elf.imports.iter();
    let bound = imports.filter_map(|(name, versions)| Some((&name[..], process.provider(name, versions.first()?)?)));
    bound.filter(|(_, provider)| provider.is_openssl() || provider.is_ours())
}

/// The same names, and those whose versions give them away where OpenSSL itself is not installed.
pub fn openssl_functions<'a>(object: &'a Object, process: &'a Process) -> BTreeSet<&'a str> {
    let by_version =
        object.elf.imports.iter().filter(|(_, all)| all.iter().any(|version| version.starts_with("OPENSSL_")));
    by_version.map(|(name, _)| &name[..]).chain(openssl_imports(object, process).map(|(name, _)| name)).collect()
}

/// Whether the library takes the certificate checks of this libssl or libcrypto, and knows its rules.
fn is_supported(openssl: &Object, process: &Process, library: &Library) -> bool {
    // A libssl that imports no verifier has its own inside.
    let crypto = match openssl.elf.imports.get(VERIFY).and_then(|versions| versions.first()) {
        Some(version) => process.provider(VERIFY, version),
        None => Some(openssl).filter(|_| !openssl.elf.defines(TLS_ENTRIES[0])),
    };
    let Some(Object { elf, .. }) = crypto.filter(|crypto| crypto.is_openssl() || crypto.is_ours()) else {
        return false;
    };
    let soname = elf.soname.as_deref().unwrap_or_default().as_bytes();
    // With no symbol versions, the soname tells the release; forks lack the version functions.
    let is_known_release = elf.defines("OPENSSL_version_major") && (soname.ends_with(b".3") || soname.ends_with(b".4"));
    let mut versions = elf.exports.get(VERIFY).into_iter().flatten();
    versions.any(|version| library.intercepts(VERIFY, version) && (is_known_release || !version.is_empty()))
}

pub fn openssl_use(object: &Object, process: &Process, library: &Library) -> Vec<Finding> {
    let is_check = |name: &str| TLS_ENTRIES.contains(&name) || stacks::judges_certificate(name);
    let mut calls: Vec<_> = openssl_imports(object, process).filter(|(name, _)| is_check(name)).collect();
    calls.sort_by_key(|(name, _)| *name);
    let Some((_, first)) = calls.first() else { return Vec::new() };
    let finding = |sign, predicate: &str| Finding::on(object, sign, predicate);
    let mut hosts = calls.iter().map(|(_, provider)| provider).filter(|provider| !provider.is_ours());
    let speaks_tls = TLS_ENTRIES.iter().any(|name| object.elf.uses(name));
    let verifies = object.elf.uses(VERIFY) || object.elf.uses("X509_STORE_CTX_verify");

    let mut findings = Vec::new();
    if let Some(host) = hosts.find(|host| !is_supported(host, process, library)) {
        let predicate = format!("uses {}, which is not a shared OpenSSL 3 or 4", short_name(&host.path));
        return vec![finding(Sign::UnsupportedOpenSsl, &predicate)];
    } else if first.is_ours() {
        findings.push(finding(Sign::Standalone, "is linked with libx509check, so the settings apply with no preload"));
    } else {
        let names: Vec<_> = calls.iter().map(|(name, _)| *name).collect();
        let predicate = format!("checks certificates through {} ({})", short_name(&first.path), names.join(", "));
        findings.push(finding(Sign::Hooked, &predicate));
    }
    if object.elf.uses("SSL_CTX_set_cert_verify_callback") && !verifies {
        findings.push(finding(
            Sign::OwnVerifier,
            "can replace OpenSSL's verifier with its own, which a preload does not reach",
        ));
    }
    let is_name_check = |name: &String| stacks::checks_name(name) || name == "x509check_match";
    let remedy = "so a policy reaches its servers' names only with --require-name=known or --harden";
    if let Some(language) = bound_language(object) {
        let predicate = format!("offers OpenSSL to {language}, whose code usually compares names itself, {remedy}");
        findings.push(finding(Sign::Binding, &predicate));
    } else if speaks_tls && !object.elf.imports.keys().any(is_name_check) {
        findings.push(finding(Sign::NoNameCheck, &format!("gives OpenSSL no name to check, {remedy}")));
    }
    findings
}

pub fn other_uses(object: &Object) -> Vec<Finding> {
    let mut findings = Vec::new();
    if object.elf.defines(VERIFY) || object.embedded.contains(&Embedded::OpenSsl) {
        let predicate = "has its own copy of OpenSSL or of a fork, which a preload does not reach";
        findings.push(Finding::on(object, Sign::BundledOpenSsl, predicate));
    }
    let embedded =
        object.embedded.iter().filter_map(|stack| if let Embedded::Other(name) = stack { Some(*name) } else { None });
    for name in stacks::others(&object.elf).into_iter().chain(embedded) {
        findings.push(Finding::on(object, Sign::OtherTls, &format!("uses {name}, which a preload does not reach")));
    }
    findings
}

/// What one file takes from OpenSSL, and which of that our library lacks.
pub struct Imports {
    pub path: PathBuf,
    pub total: usize,
    pub missing: Vec<String>,
}

impl Imports {
    /// `None` if it takes nothing.
    pub fn of(object: &Object, process: &Process, library: &Library) -> Option<Self> {
        let mut names = openssl_functions(object, process);
        names.retain(|name| object.elf.imports[*name].iter().any(|version| version != library.version()));
        let missing = names.iter().filter(|name| !library.provides(name)).map(ToString::to_string).collect();
        (!names.is_empty()).then(|| Self { path: object.path.clone(), total: names.len(), missing })
    }
}
