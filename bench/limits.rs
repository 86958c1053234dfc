//! Time and memory for large and hostile input. Each case runs in a process of its own.

#[path = "../tests/support/mod.rs"]
mod support;

use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use support::*;
use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::cert::{Certificate, Crl, MAX_CERTIFICATE_BYTES, pem};
use x509check::identity::{Reference, Rules, check};
use x509check::verify::store::Bundle;
use x509check::verify::{Status, VerifyFlags};

fn resident_mib(field: &str) -> f64 {
    let status = fs::read_to_string("/proc/self/status").expect("procfs");
    let kib = status.lines().find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    kib.expect("a size") / 1024.0
}

/// Prints what `work` costs, beyond its input of `bytes` that is already in memory.
fn measure(bytes: usize, work: impl FnOnce() -> String) {
    fs::write("/proc/self/clear_refs", "5").expect("a reset of the peak");
    let (before, start) = (resident_mib("VmRSS:"), Instant::now());
    let outcome = work();
    let (time, added) = (start.elapsed().as_secs_f64() * 1e3, resident_mib("VmHWM:") - before);
    println!("{:.2} | {time:.2} | {added:.1} | {outcome} |", bytes as f64 / f64::from(1 << 20));
}

fn names(count: usize) {
    let der =
        certificate_der("leaf", "root", 1, &alt_names((0..count).map(|number| dns(&format!("h{number:06}.example")))));
    measure(der.len(), || match Certificate::parse(&der) {
        Ok(leaf) => {
            check(&leaf, Reference::Dns(b"miss.example"), Rules::default()).map_or("no match", |_| "match").to_owned()
        }
        Err(error) => error.to_string(),
    });
}

fn verification(scene: Scene) {
    measure(
        scene.untrusted.iter().chain([&scene.leaf]).map(|certificate| certificate.der().len()).sum(),
        || match scene.verify() {
            (outcome, _) if outcome.status == Status::Accepted => "valid".to_owned(),
            (outcome, error) => outcome.limit.map_or_else(|| format!("{error:?}"), |limit| limit.to_string()),
        },
    );
}

fn long_names() {
    let name = |number: usize| format!("{}{number}", "x".repeat(100_000));
    let issuers = (0..16).map(|number| ca(&name(number % 4), &name(number / 4), &[]));
    verification(Scene::new(
        leaf(&name(0), &[]),
        issuers.chain((0..16).map(|number| ca(&name(number / 2), &name(number % 8), &[]))).collect(),
    ));
}

fn load_crl(entries: u32) {
    let der = crl_der("root", 0..entries, &[]);
    let text = pem::encode(pem::CRL, &der);
    measure(der.len(), || {
        Bundle::from_pem(text.as_bytes()).map_or_else(|error| error.to_string(), |_| "loaded".to_owned())
    });
}

fn look_up_in_crl() {
    let mut scene = Scene::new(leaf("root", &[]), Vec::new());
    scene.params.add_flags(VerifyFlags::CRL_CHECK);
    scene.crls.push(Crl::parse_prefix(&crl_der("root", 8..1_000_008, &[])).expect("a CRL").0.into());
    scene.verify();
    verification(scene);
}

const CASES: &[(&str, fn())] = &[
    ("1,630 names, ten times the most in the web suite", || names(1630)),
    ("a certificate at the size limit", || names(MAX_CERTIFICATE_BYTES / 17 - 20)),
    ("a certificate over it", || names(MAX_CERTIFICATE_BYTES / 16)),
    ("a chain of 30", || verification(Scene::constrained(1, 28))),
    ("a chain of 102", || verification(Scene::constrained(1, 100))),
    ("a mesh of 110 cross-certificates, no anchor", || verification(Scene::mesh(11, None))),
    ("the same, every path failing", || verification(Scene::mesh(11, Some(&constraints(1, [dns("a.test")]))))),
    ("a mesh of 100 CAs, 9,900 certificates", || verification(Scene::mesh(100, None))),
    ("a mesh of 32 CAs with names of 100 KB", long_names),
    ("1,000 names, 1,000 constraints", || verification(Scene::constrained(1000, 1))),
    ("the same under 50 CAs", || verification(Scene::constrained(1000, 50))),
    ("5,000 names, 5,000 constraints", || verification(Scene::constrained(5000, 1))),
    ("100 policies, each mapped to all, by 50 CAs", || verification(Scene::mapped_policies(100, 50))),
    ("a PEM CRL of 100,000 entries", || load_crl(100_000)),
    ("a PEM CRL of 1,000,000 entries", || load_crl(1_000_000)),
    ("a second verification against it", look_up_in_crl),
    ("a PEM CRL at the size limit", || load_crl(MAX_CRL_BYTES as u32 / 23 - 20)),
];

fn main() -> std::io::Result<()> {
    if let Some((_, case)) = env::args().nth(1).and_then(|name| CASES.iter().find(|case| case.0 == name)) {
        case();
        return Ok(());
    }
    println!("| Input | Size, MiB | Time, ms | Added memory, MiB | Outcome |\n|---|---|---|---|---|");
    for (name, _) in CASES {
        let output = Command::new(env::current_exe()?).arg(name).output()?;
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        print!("| {name} | {}", String::from_utf8_lossy(&output.stdout));
    }
    Ok(())
}
