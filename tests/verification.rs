//! Hostile and awkward hierarchies: the budgets, and refusals that go beyond OpenSSL's.

mod support;

use std::sync::Arc;

use support::*;
use x509check::cert::der::{self, encode};
use x509check::cert::{Certificate, Crl, MAX_CERTIFICATE_BYTES, oid, pem};
use x509check::identity::Policy;
use x509check::verify::budget::Limit;
use x509check::verify::store::{Bundle, Format, SystemPaths};
use x509check::verify::{Status, VerifyError, VerifyFlags};

fn crl(der: &[u8]) -> Arc<Crl> {
    Crl::parse_prefix(der).unwrap().0.into()
}

#[test]
fn a_mesh_without_an_anchor_ends_at_a_budget() {
    let (outcome, error) = Scene::mesh(11, None).verify();
    assert_eq!((outcome.status, outcome.limit), (Status::Refused, Some(Limit::Candidates)));
    assert!(matches!(error, Some(VerifyError::CERT_CHAIN_TOO_LONG | VerifyError::UNABLE_TO_GET_ISSUER_CERT_LOCALLY)));
}

#[test]
fn a_mesh_whose_every_path_fails_ends_at_a_budget() {
    let (outcome, _) = Scene::mesh(7, Some(&constraints(1, [dns("a.test")]))).verify();
    assert_eq!((outcome.status, outcome.limit), (Status::Refused, Some(Limit::Paths)));
}

#[test]
fn a_mesh_does_not_hide_a_short_valid_path() {
    let (outcome, error) = Scene::mesh(11, Some(&[])).verify();
    assert_eq!((outcome.status, error, outcome.chain.certificates.len()), (Status::Accepted, None, 4));
}

#[test]
fn many_names_against_many_constraints_end_at_a_budget() {
    assert_eq!(Scene::constrained(300, 2).verify().0.status, Status::Accepted);
    for (count, depth) in [(3000, 1), (1000, 3)] {
        let (outcome, _) = Scene::constrained(count, depth).verify();
        assert_ne!(outcome.status, Status::Accepted);
        assert_eq!(outcome.limit, Some(Limit::Comparisons));
    }
}

#[test]
fn policy_mappings_do_not_multiply() {
    let mut scene = Scene::mapped_policies(20, 30);
    assert_eq!(scene.verify().0.status, Status::Accepted);
    scene.params.policies = Some(vec![vec![0x2a, 99]]);
    assert_eq!(scene.verify().1, Some(VerifyError::NO_EXPLICIT_POLICY));
}

#[test]
fn a_long_crl_finds_exactly_its_entries() {
    let list = crl(&crl_der("root", (0..100_000).map(|number| number * 2), &[]));
    for number in [0, 1, 7, 99_998, 199_998, 199_999, 200_000] {
        let entry = list.find(list.canonical_issuer(), der::Integer(&serial(number)[2..]));
        assert_eq!(entry.is_some(), number % 2 == 0 && number < 200_000, "{number}");
    }
}

#[test]
fn a_crl_that_verified_under_one_key_is_checked_again_under_another() {
    let list = crl(&crl_der("root", [], &[]));
    assert!(list.verify_once(b"one key", || true) && list.verify_once(b"one key", || false));
    assert!(!list.verify_once(b"another", || false));
}

#[test]
fn a_remembered_signature_does_not_vouch_for_another_key() {
    let mut scene = Scene::new(leaf("ca", &[]), vec![ca("ca", "root", &[])]);
    assert_eq!(scene.verify().1, None);
    // A CA of the same name, with the root's key in place of its own.
    let mut impostor = ca("ca", "root", &[]).der().to_vec();
    let (own, other) = (scene.untrusted[0].key_der().to_vec(), ca("root", "root", &[]).key_der().to_vec());
    let at = impostor.windows(own.len()).position(|window| window == own).unwrap();
    impostor[at..at + own.len()].copy_from_slice(&other);
    scene.store.add_certificate(Certificate::parse(&impostor).unwrap().into());
    scene.untrusted.clear();
    scene.params.add_flags(VerifyFlags::PARTIAL_CHAIN);
    assert_eq!(scene.verify().1, Some(VerifyError::CERT_SIGNATURE_FAILURE));
}

#[test]
fn a_delta_or_malformed_crl_never_stands_for_a_whole_one() {
    let number = extension(oid::CRL_NUMBER, b"\x02\x01\x02");
    let cases = [
        (number.clone(), None),
        ([number, extension(oid::DELTA_CRL_INDICATOR, b"\x02\x01\x01")].concat(), Some(VerifyError::UNABLE_TO_GET_CRL)),
        (extension(oid::ISSUING_DISTRIBUTION_POINT, b"\x05\x00"), Some(VerifyError::INVALID_EXTENSION)),
    ];
    for (extensions, expected) in cases {
        let mut scene = Scene::new(leaf("root", &[]), Vec::new());
        scene.params.add_flags(VerifyFlags::CRL_CHECK);
        scene.crls.push(crl(&crl_der("root", [], &extensions)));
        assert_eq!(scene.verify().1, expected);
    }
}

#[test]
fn only_the_newest_current_delta_lifts_a_hold() {
    const HOLD: u8 = 6;
    const RELEASE: u8 = 8;
    let list = |number: u8, reason: u8, end: &[u8]| {
        let marker = if number == 1 {
            extension(oid::FRESHEST_CRL, b"\x30\x00")
        } else {
            extension(oid::DELTA_CRL_INDICATOR, b"\x02\x01\x01")
        };
        let entry =
            sequence(&[&serial(7), START, &sequence(&[&extension(oid::CRL_REASON, &[der::ENUMERATED, 1, reason])])]);
        crl(&crl_with("root", &entry, end, &[marker, extension(oid::CRL_NUMBER, &[der::INTEGER, 1, number])].concat()))
    };
    let cases = [
        (vec![list(2, RELEASE, END)], None),
        (vec![list(2, RELEASE, START)], Some(VerifyError::CERT_REVOKED)),
        (vec![list(2, RELEASE, END), list(3, HOLD, END)], Some(VerifyError::CERT_REVOKED)),
    ];
    for (deltas, expected) in cases {
        let mut scene = Scene::new(leaf("root", &[]), Vec::new());
        scene.params.add_flags(VerifyFlags::CRL_CHECK | VerifyFlags::USE_DELTAS);
        scene.crls = [vec![list(1, HOLD, END)], deltas].concat();
        assert_eq!(scene.verify().1, expected);
    }
}

#[test]
fn a_name_with_two_readings_cannot_slip_past_a_constraint() {
    let uri = |text: &str| encode(der::implicit(6), &[text.as_bytes()]);
    let mailbox = encode(der::UTF8_STRING, &["用户@xn--bcher-kva.example".as_bytes()]);
    let mailbox = encode(
        der::constructed(0),
        &[&encode(der::OID, &[oid::SMTP_UTF8_MAILBOX]), &encode(der::constructed(0), &[&mailbox])],
    );
    let address = |bytes: &[u8]| encode(der::implicit(7), &[bytes]);
    let cases = [
        (0, uri("good.test"), uri("https://good.test:8443/"), None),
        (
            1,
            encode(der::implicit(1), &[b"xn--bcher-kva.example"]),
            encode(der::implicit(1), &["a@bücher.example".as_bytes()]),
            Some(VerifyError::UNSUPPORTED_NAME_SYNTAX),
        ),
        (0, uri("good.test"), uri("https://good.test:x@evil.test/"), Some(VerifyError::PERMITTED_VIOLATION)),
        (1, uri("evil.test"), uri("https://evil.test/a:b"), Some(VerifyError::EXCLUDED_VIOLATION)),
        (1, encode(der::implicit(1), &[b"xn--bcher-kva.example"]), mailbox, Some(VerifyError::EXCLUDED_VIOLATION)),
        (
            0,
            address(&[10, 0, 0, 1, 255, 0, 0, 255]),
            address(&[10, 0, 0, 1]),
            Some(VerifyError::UNSUPPORTED_CONSTRAINT_SYNTAX),
        ),
    ];
    for (list, base, name, expected) in cases {
        let scene = Scene::new(leaf("ca", &alt_names([name])), vec![ca("ca", "root", &constraints(list, [base]))]);
        assert_eq!(scene.verify().1, expected);
    }
}

#[test]
fn address_resources_are_refused_because_they_are_not_validated() {
    let scene = Scene::new(leaf("root", &extension(oid::IP_ADDRESS_BLOCKS, b"\x30\x00")), Vec::new());
    assert_eq!(scene.verify().1, Some(VerifyError::UNSUPPORTED_EXTENSION_FEATURE));
}

#[test]
fn the_size_limit_is_exact_and_holds_for_pem() {
    let with_padding = |padding| certificate_der("leaf", "root", 1, &extension(&[0x2a, 3], &vec![0; padding]));
    let room = MAX_CERTIFICATE_BYTES - (with_padding(1 << 20).len() - (1 << 20));
    assert!(Certificate::parse(&with_padding(room)).is_ok());
    assert_eq!(Certificate::parse(&with_padding(room + 1)[..8]).unwrap_err(), der::Error::TooLarge);
    let text = pem::encode(pem::CERTIFICATE, &with_padding(2 * room));
    assert_eq!(pem::read_block(&mut text.as_bytes()).unwrap_err(), pem::Error::TooLarge);
}

#[test]
fn every_root_of_the_system_is_an_anchor_under_webpki() {
    let paths = ["/etc/ssl/certs/ca-certificates.crt", SystemPaths::find().file.to_str().unwrap()];
    let roots = paths.iter().find_map(|path| Bundle::open(path.as_ref(), Format::Pem).ok()).unwrap().certificates;
    assert!(roots.len() > 50);
    for root in roots {
        let mut scene = Scene::new(root.clone(), Vec::new());
        scene.store.add_certificate(root.clone());
        scene.params.set_time(root.not_before().seconds().unwrap());
        scene.settings.policy = Policy::WebPki;
        let (outcome, error) = scene.verify();
        assert_eq!((error, outcome.broken_rule), (None, None), "{}", root.subject().display());
    }
}
