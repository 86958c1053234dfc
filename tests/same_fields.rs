//! Wherever `x509-cert` reads a certificate or CRL, our view reads the same fields.

use std::path::Path;
use std::sync::LazyLock;

use der::{Decode, Encode};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use x509_cert::certificate::Rfc5280;
use x509_cert::crl::CertificateList;
use x509check::cert::algorithm::AlgorithmId;
use x509check::cert::der::{Reader, read_all};
use x509check::cert::extension::Extensions;
use x509check::cert::name::Name;
use x509check::cert::time::Time;
use x509check::cert::{Certificate, Crl, Signed, pem};

const SEEDS: [&str; 8] =
    ["rich", "everything", "legacy", "server-rsa", "rsa-pss-leaf", "rich-crl", "fixed-crl", "root-crl"];

static ENCODINGS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("fixtures");
    let read = |name| std::fs::read(folder.join(format!("{name}.pem"))).expect("`make fixtures` has run");
    SEEDS.map(|name| pem::read_block(&mut &read(name)[..]).unwrap().unwrap().data).into()
});

fn same_algorithm(ours: AlgorithmId, theirs: &x509_cert::AlgorithmIdentifier) {
    assert_eq!(ours.oid, theirs.oid.as_bytes());
    assert_eq!(ours.parameters.map(|found| found.value), theirs.parameters.as_ref().map(|found| found.value()));
}

/// `x509-cert` sorts the attributes of an RDN.
fn same_name(ours: Name, theirs: &x509_cert::name::Name) {
    let sorted = |mut attributes: Vec<(Vec<u8>, Vec<u8>)>| (attributes.sort(), attributes).1;
    let ours =
        ours.rdns().map(|rdn| sorted(rdn.attributes().map(|a| (a.oid.to_vec(), a.value.raw.to_vec())).collect()));
    let rdns = theirs.iter_rdn().filter(|rdn| !rdn.is_empty());
    let theirs =
        rdns.map(|rdn| sorted(rdn.iter().map(|a| (a.oid.as_bytes().to_vec(), a.value.to_der().unwrap())).collect()));
    assert_eq!(ours.collect::<Vec<_>>(), theirs.collect::<Vec<_>>());
}

fn same_time(ours: Time, theirs: x509_cert::time::Time) {
    assert_eq!(ours.strict_seconds(), Some(theirs.to_unix_duration().as_secs() as i64));
}

fn same_extensions(ours: Extensions, theirs: Option<&x509_cert::ext::Extensions>) {
    let theirs = theirs.into_iter().flatten().map(|e| (e.extn_id.as_bytes(), e.critical, e.extn_value.as_bytes()));
    assert_eq!(ours.iter().map(|e| (e.oid, e.critical, e.value)).collect::<Vec<_>>(), theirs.collect::<Vec<_>>());
}

fn same_signature(ours: Signed, algorithm: &x509_cert::AlgorithmIdentifier, signature: &der::asn1::BitString) {
    same_algorithm(ours.algorithm, algorithm);
    assert_eq!((ours.signature.unused, ours.signature.bytes), (signature.unused_bits(), signature.raw_bytes()));
}

/// `x509-cert` leaves attribute values and parameters opaque, where OpenSSL and we check their types.
fn has_bad_opaque_value(names: &[&x509_cert::name::Name], algorithms: &[&x509_cert::AlgorithmIdentifier]) -> bool {
    names.iter().any(|name| Name::read(&mut Reader::new(&name.to_der().unwrap())).is_err())
        || algorithms.iter().any(|id| read_all(&id.to_der().unwrap(), AlgorithmId::read).is_err())
}

/// Whether there was anything to compare.
fn compare_certificate(bytes: &[u8]) -> bool {
    let Ok(theirs) = x509_cert::Certificate::from_der(bytes) else { return false };
    let (fields, outer) = (theirs.tbs_certificate(), theirs.signature_algorithm());
    let key = fields.subject_public_key_info();
    if has_bad_opaque_value(&[fields.issuer(), fields.subject()], &[fields.signature(), outer, &key.algorithm]) {
        return false;
    }
    let ours = Certificate::parse(bytes).expect("we read what x509-cert reads");
    assert_eq!(ours.version(), fields.version() as i64);
    assert_eq!(ours.serial().0, fields.serial_number().as_bytes());
    same_algorithm(ours.inner_algorithm().unwrap(), fields.signature());
    same_name(ours.issuer(), fields.issuer());
    same_name(ours.subject(), fields.subject());
    same_time(ours.not_before(), fields.validity().not_before);
    same_time(ours.not_after(), fields.validity().not_after);
    same_algorithm(ours.key_info().unwrap().algorithm, &key.algorithm);
    assert_eq!(ours.key_info().unwrap().key.bytes, key.subject_public_key.raw_bytes());
    same_extensions(ours.extensions(), fields.extensions());
    same_signature(ours.signed().unwrap(), outer, theirs.signature());
    true
}

fn compare_crl(bytes: &[u8]) -> bool {
    let Ok(theirs) = CertificateList::<Rfc5280>::from_der(bytes) else { return false };
    let fields = &theirs.tbs_cert_list;
    if has_bad_opaque_value(&[&fields.issuer], &[&fields.signature, &theirs.signature_algorithm]) {
        return false;
    }
    let (ours, _) = Crl::parse_prefix(bytes).expect("we read what x509-cert reads");
    assert_eq!(ours.version(), fields.version as i64);
    same_algorithm(ours.inner_algorithm().unwrap(), &fields.signature);
    same_name(ours.issuer(), &fields.issuer);
    same_time(ours.this_update(), fields.this_update);
    assert_eq!(ours.next_update().is_some(), fields.next_update.is_some());
    ours.next_update().into_iter().zip(fields.next_update).for_each(|(ours, theirs)| same_time(ours, theirs));
    let entries = fields.revoked_certificates.as_deref().unwrap_or_default();
    assert_eq!(ours.entries().count(), entries.len());
    for (ours, theirs) in ours.entries().zip(entries) {
        assert_eq!(ours.serial.0, theirs.serial_number.as_bytes());
        same_time(ours.date, theirs.revocation_date);
        same_extensions(ours.extensions, theirs.crl_entry_extensions.as_ref());
    }
    same_extensions(ours.extensions(), fields.crl_extensions.as_ref());
    same_signature(ours.signed().unwrap(), &theirs.signature_algorithm, &theirs.signature);
    true
}

#[test]
fn our_view_reads_what_x509_cert_reads() {
    const CASES: u32 = 20_000;
    let config = Config { cases: CASES, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let changes =
        prop::collection::vec((any::<Index>(), prop_oneof![1..=255u8, Just(1), Just(0x20), Just(0x80)]), 0..3);
    let [certificates, crls] = [const { std::cell::Cell::new(0) }; 2];
    let outcome = TestRunner::new(config).run(&(0..SEEDS.len(), changes), |(seed, changes)| {
        let mut bytes = ENCODINGS[seed].clone();
        changes.into_iter().for_each(|(at, flipped)| *at.get_mut(&mut bytes) ^= flipped);
        certificates.update(|count| count + u32::from(compare_certificate(&bytes)));
        crls.update(|count| count + u32::from(compare_crl(&bytes)));
        Ok(())
    });
    outcome.unwrap();
    assert!(certificates.get() > CASES / 4 && crls.get() > CASES / 10, "too few inputs were compared");
}
