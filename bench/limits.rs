//! Time and memory for large and hostile input. Each case runs in a process and a folder of its own.

#[path = "../tests/support/mod.rs"]
mod support;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use support::*;
use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::cert::{Certificate, Crl, MAX_CERTIFICATE_BYTES, pem};
use x509check::identity::log::Mode;
use x509check::identity::{Reference, Rules, check};
use x509check::ocsp::http::{Deadline, download};
use x509check::pkcs12::{Archive, MAX_ITERATIONS};
use x509check::preload::{bundle, crl_folder};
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
    let bytes = scene.untrusted.iter().chain([&scene.leaf]).map(|certificate| certificate.der().len()).sum();
    measure(bytes, || match scene.verify() {
        (outcome, _) if outcome.status == Status::Accepted => "valid".to_owned(),
        (outcome, error) => outcome.limit.map_or_else(|| format!("{error:?}"), |limit| limit.to_string()),
    });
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

/// As PEM, under distinct names or all under one.
fn authorities(count: u32, is_one_name: bool) -> String {
    let subject = |number| format!("CA {}", if is_one_name { 0 } else { number });
    let padding = alt_names((0..48).map(|number| dns(&format!("h{number:06}.example"))));
    (0..count).map(|n| pem::encode("CERTIFICATE", &certificate_der(&subject(n), "root", n, &padding))).collect()
}

fn store_of_namesakes() {
    let text = authorities(20_000, true);
    measure(text.len(), || {
        let store = x509check::verify::Store::default();
        store.add_bundle(Bundle::from_pem(text.as_bytes()).expect("certificates"));
        format!("{} loaded", store.all_certificates().len())
    });
}

fn defer_bundle(count: u32) {
    let text = authorities(count, false);
    fs::write("bundle.pem", &text).expect("a file");
    measure(text.len(), || match bundle::Bundle::load(Path::new("bundle.pem"), bundle::MIN_BUNDLE_BYTES) {
        Ok(bundle) => format!("{} deferred", bundle.subjects().count()),
        Err(_) => "left to the host".to_owned(),
    });
}

fn folder_of_crls(is_second: bool) {
    let mut bytes = 0;
    for number in 0..1000 {
        let der = crl_der(&if number == 0 { "root".into() } else { format!("CA {number}") }, 0..1000, &[]);
        fs::write(format!("{number}.crl"), &der).expect("a file");
        bytes += der.len();
    }
    // Files that have only just changed are read again.
    thread::sleep(Duration::from_secs(3));
    let mut scene = Scene::new(leaf("root", &[]), Vec::new());
    scene.settings.crls = env::current_dir().ok();
    let path = scene.verify().0.chain.certificates;
    let judge = || crl_folder::revoked(&scene.settings, Mode::Standalone, &path, None, true).map(|found| found.1);
    if is_second {
        judge();
    }
    measure(bytes, || judge().map_or("valid".into(), |error| error.message().to_string_lossy().into()));
}

/// A loopback server sends `mebibytes`, and tells their length only by closing.
fn fetch(mebibytes: usize) {
    let server = TcpListener::bind("127.0.0.1:0").expect("a port");
    let url = format!("http://{}/", server.local_addr().expect("an address"));
    let piece = vec![b'0'; 1 << 20];
    thread::spawn(move || {
        let mut client = server.accept()?.0;
        BufReader::new(&client).lines().map_while(Result::ok).find(String::is_empty);
        client.write_all(b"HTTP/1.0 200 OK\r\n\r\n")?;
        (0..mebibytes).try_for_each(|_| client.write_all(&piece))
    });
    measure(mebibytes << 20, || {
        let body = download(url.as_bytes(), MAX_CRL_BYTES, Deadline::after(Duration::from_secs(30)), &mut |_, _| {});
        body.map_or_else(|error| error.to_string(), |_| "fetched".to_owned())
    });
}

fn open_pkcs12(certificates: u32, iterations: u32) {
    fs::write("chain.pem", authorities(certificates, false)).expect("a file");
    let export = format!("pkcs12 -export -nokeys -in chain.pem -passout pass:a -iter {iterations}");
    let der = Command::new("openssl").args(export.split(' ')).output().expect("openssl").stdout;
    measure(der.len(), || match Archive::parse_prefix(&der).and_then(|(archive, _)| archive.open(b"a")) {
        Ok(contents) => format!("{} read", contents.certificates.len()),
        Err(error) => error.to_string(),
    });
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
    ("a store of 20,000 CAs with one name", store_of_namesakes),
    ("a bundle of 1,500 CAs, preloaded", || defer_bundle(1500)),
    ("a bundle over the limit", || defer_bundle(15_000)),
    ("a folder of 1,000 CRLs of 1,000 entries", || folder_of_crls(false)),
    ("a second chain under it", || folder_of_crls(true)),
    ("a download of 10 MiB", || fetch(10)),
    ("a download of ten times the limit", || fetch((10 * MAX_CRL_BYTES) >> 20)),
    ("PKCS#12: 30 certificates, 20,480 iterations", || open_pkcs12(30, 20_480)),
    ("PKCS#12: 10,000 certificates", || open_pkcs12(10_000, 2048)),
    ("PKCS#12: over the limit of iterations", || open_pkcs12(1, MAX_ITERATIONS + 1)),
];

fn main() -> std::io::Result<()> {
    if let Some((_, case)) = env::args().nth(1).and_then(|name| CASES.iter().find(|case| case.0 == name)) {
        case();
        return Ok(());
    }
    println!("| Input | Size, MiB | Time, ms | Added memory, MiB | Outcome |\n|---|---|---|---|---|");
    let folder = env::temp_dir().join(format!("x509check-limits-{}", std::process::id()));
    for (name, _) in CASES {
        fs::create_dir(&folder)?;
        let output = Command::new(env::current_exe()?).arg(name).current_dir(&folder).output()?;
        fs::remove_dir_all(&folder)?;
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        print!("| {name} | {}", String::from_utf8_lossy(&output.stdout));
    }
    Ok(())
}
