//! The rows of `certificates.c` that rustls-webpki can do, timed in the same way.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, ServerName, TrustAnchor, UnixTime};
use webpki::{ALL_VERIFICATION_ALGS, EndEntityCert, KeyUsage, anchor_from_trusted_cert};

struct Site {
    host: String,
    time: UnixTime,
    leaf: CertificateDer<'static>,
    untrusted: Vec<CertificateDer<'static>>,
    anchors: Vec<TrustAnchor<'static>>,
}

fn read_pem(path: &str) -> Vec<CertificateDer<'static>> {
    CertificateDer::pem_file_iter(path).expect("a PEM file").map(|der| der.expect("a certificate")).collect()
}

fn read_site(line: &str) -> Option<Site> {
    let [_, "accept", leaf, untrusted, trusted, _, time, _, host, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
    else {
        return None;
    };
    Some(Site {
        host: host.strip_prefix("host=")?.to_owned(),
        time: UnixTime::since_unix_epoch(Duration::from_secs(time.strip_prefix("time=")?.parse().ok()?)),
        leaf: read_pem(leaf).pop()?,
        untrusted: read_pem(untrusted),
        anchors: vec![anchor_from_trusted_cert(&read_pem(trusted).pop()?).ok()?.to_owned()],
    })
}

fn measure<T>(row: &str, items: &[T], operation: impl Fn(&T)) {
    let time = |passes: u32| {
        let start = Instant::now();
        (0..passes).for_each(|_| items.iter().map(black_box).for_each(&operation));
        start.elapsed()
    };
    let passes = (0..).map(|power| 1 << power).find(|passes| time(*passes) >= Duration::from_millis(1)).unwrap_or(1);
    let (start, mut best) = (Instant::now(), time(passes));
    while start.elapsed() < Duration::from_millis(200) {
        best = best.min(time(passes));
    }
    println!("{row}\t{:.1}", best.as_secs_f64() * 1e9 / f64::from(passes) / items.len() as f64);
}

fn covers(leaf: &EndEntityCert, host: &str) -> bool {
    leaf.verify_is_valid_for_subject_name(&ServerName::try_from(host).expect("a host name")).is_ok()
}

fn parse(site: &Site) -> EndEntityCert<'_> {
    EndEntityCert::try_from(&site.leaf).expect("a leaf")
}

fn verify(site: &Site) {
    let leaf = parse(site);
    let usage = KeyUsage::server_auth();
    let path =
        leaf.verify_for_usage(ALL_VERIFICATION_ALGS, &site.anchors, &site.untrusted, site.time, usage, None, None);
    assert!(path.is_ok() && covers(&leaf, &site.host));
}

fn main() {
    let bundle = std::env::args().nth(1).expect("the CA bundle's path");
    let sites: Vec<_> =
        std::fs::read_to_string("cases.tsv").expect("cases.tsv").lines().filter_map(read_site).collect();
    let leaves: Vec<_> = sites.iter().map(|site| (parse(site), &site.host)).collect();
    measure("X509_check_host, hit", &leaves, |(leaf, host)| assert!(covers(leaf, host)));
    measure("X509_check_host, miss", &leaves, |(leaf, _)| assert!(!covers(leaf, "www.not-in-the-cert.com")));
    measure("parse, check and free", &sites, |site| assert!(covers(&parse(site), &site.host)));
    measure("verify, new store", &sites, verify);
    measure("verify, kept store", &sites, verify);
    measure("load the CA bundle", &[bundle], |path| {
        let roots = read_pem(path);
        black_box(
            roots.iter().filter_map(|root| Some(anchor_from_trusted_cert(root).ok()?.to_owned())).collect::<Vec<_>>(),
        );
    });
}
