//! What an explanation says beyond its first sentence, and that all of it is safe to print.

mod support;

use std::fs;

use support::draft::*;
use support::*;
use x509check::cert::{oid, pem};
use x509check::explain::{self, Explanation, Lack, Sources};
use x509check::verify::store::Format;
use x509check::verify::{VerifyError, VerifyFlags};

fn examine(scene: &Scene) -> Explanation {
    explain::examine(scene.request(), &Sources::default())
}

#[test]
fn hostile_text_stays_text_and_stays_short() {
    let hostile = format!("\x1b[2J\r\n\0\u{202e}\u{9b}{}", "é".repeat(5000));
    let explanation = examine(&Plan::with(|plan| {
        (plan.leaf.subject, plan.leaf.issuer, plan.ca.subject) =
            (name(&(hostile.clone() + "0")), name(&hostile), name(&hostile));
        plan.ca.issuer = name(&(hostile.clone() + "2"));
        plan.leaf.end = b"\x17\x0d\x1b[2J\n\0aaaaaaZ";
        plan.leaf.add(alt_names((0..100).map(|_| dns(&hostile))));
        plan.leaf.add(critical(&[&[0x2a], &[1; 5000][..]].concat(), b""));
        plan.leaf.add(extension(oid::CRL_DISTRIBUTION_POINTS, &sequence(&[&point(&hostile)])));
        plan.ca.add(constraints(0, (0..100).map(|_| dns(&(hostile.clone() + "x")))));
        plan.params.identities.set_host(b"\x1b[1m", true);
        plan.crl().issuer = hostile.clone() + "3";
        plan.flag(VerifyFlags::PARTIAL_CHAIN);
    }));
    let errors: Vec<_> = explanation.failures.iter().map(|failure| failure.error.0).collect();
    assert_eq!(errors, [20, 34, 62, 3, 14, 47]);
    for failure in &explanation.failures {
        assert!(
            !(failure.sentence() + &failure.advice + &failure.subject)
                .contains(|c: char| c.is_control() || c == '\u{202e}')
        );
    }
    let text = explanation.text();
    assert!(text.len() < 20_000 && text.lines().all(|line| line.starts_with("x509check: ") || line.starts_with("  ")));
}

/// A turned-down issuer is verified for the text, and its root must not vouch after its file is gone.
#[test]
fn explaining_a_refusal_leaves_nothing_in_the_store() {
    let folder = std::env::temp_dir().join(format!("x509check-explaining-{}", std::process::id()));
    fs::create_dir(&folder).unwrap();
    let scene = Plan::with(|plan| {
        plan.sent.push(std::mem::replace(&mut plan.ca, Draft::new("ca", "lost", 3, CA)));
        plan.trusts_root = false;
        plan.flag(VerifyFlags::NO_ALT_CHAINS);
        let root = plan.root.build();
        let file = folder.join(format!("{:08x}.0", root.canonical_subject().directory_hash()));
        fs::write(file, pem::encode(pem::CERTIFICATE, root.der())).unwrap();
    });
    scene.store.add_directory(folder.clone(), Format::Pem);
    let explanation = explain::of_refusal(scene.request(), &scene.refusals()[0], &Sources::default());
    assert_eq!((explanation.turned_down[0].len(), scene.store.all_certificates().len()), (1, 0));
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn only_plausible_issuers_are_listed_as_turned_down() {
    let explanation = examine(&Plan::with(|plan| {
        plan.sends_ca = false;
        plan.leaf.add(authority_key_id(1));
        plan.sent = vec![
            Draft::new("stranger", "root", 3, CA),
            Draft::new("ca", "root", 4, &[CA, &key_id(2)].concat()),
            Draft::new("renamed", "root", 5, &[CA, &key_id(1)].concat()),
        ];
    }));
    let reasons: Vec<_> =
        explanation.turned_down[0].iter().map(|found| found.failure.as_ref().unwrap().error).collect();
    assert_eq!(reasons, [VerifyError::AKID_SKID_MISMATCH, VerifyError::SUBJECT_ISSUER_MISMATCH]);
    assert_eq!(explanation.failures[0].lack, Some(Lack::Issuer));
}

#[test]
fn a_chain_that_only_backtracking_finds_tells_what_openssl_would_say() {
    assert_eq!(examine(&Plan::with(|_| {})).backtracked, None);
    let explanation = examine(&Plan::with(|plan| {
        plan.sent.push(plan.ca.clone());
        plan.ca.issuer = name("lost");
    }));
    assert_eq!(explanation.failures, []);
    assert_eq!(explanation.backtracked.unwrap().error, VerifyError::UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
}

#[test]
fn a_ca_in_a_folder_that_is_not_hashed_is_named() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("unhashed");
    fs::create_dir_all(&folder).unwrap();
    let root = Draft::new("root", "root", 1, CA).build();
    fs::write(folder.join("corporate.crt"), pem::encode(pem::CERTIFICATE, root.der())).unwrap();
    let scene = Plan::with(|plan| plan.trusts_root = false);
    scene.store.add_directory(folder, Format::Pem);
    let text = examine(&scene).text();
    let hashed = format!("{:08x}.0", root.canonical_subject().directory_hash());
    for fact in ["unhashed/corporate.crt", &hashed, "openssl rehash", "unhashed (folder)"] {
        assert!(text.contains(fact), "{fact} in {text}");
    }
}

#[test]
fn what_is_wrong_with_a_trusted_folder_is_named() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("dead-link");
    let _ = fs::remove_dir_all(&folder);
    let scene = Plan::with(|plan| plan.trusts_root = false);
    scene.store.add_directory(folder.clone(), Format::Pem);
    assert!(examine(&scene).failures[0].detail.contains("dead-link cannot be opened"));
    fs::create_dir(&folder).unwrap();
    let hashed = format!("{:08x}.0", scene.untrusted[0].canonical_issuer().directory_hash());
    std::os::unix::fs::symlink("removed.pem", folder.join(hashed)).unwrap();
    assert!(examine(&scene).failures[0].detail.contains("a link that leads nowhere"));
    fs::write(folder.join("removed.pem"), Draft::new("root", "root", 1, CA).build().der()).unwrap();
    assert!(examine(&scene).failures[0].detail.contains("in DER"));
}

#[test]
fn a_leaf_that_comes_after_its_ca_is_pointed_out() {
    let explanation = examine(&Plan::with(|plan| {
        plan.leaf.add(alt_names([dns("a.test")]));
        std::mem::swap(&mut plan.leaf, &mut plan.ca);
        plan.params.identities.set_host(b"a.test", true);
    }));
    assert!(explanation.failures[0].advice.contains("must come first"));
}

#[test]
fn another_verifiers_error_comes_first_even_if_we_do_not_find_it() {
    let scene = Plan::with(|plan| (plan.leaf.end, plan.root.start) = (PAST, FUTURE));
    let errors = |error| {
        let explanation = explain::of_verdict(scene.request(), error, 0, &Sources::default());
        explanation.failures.iter().map(|failure| failure.error.0).collect::<Vec<_>>()
    };
    assert_eq!(errors(VerifyError::CERT_HAS_EXPIRED), [10, 9]);
    assert_eq!(errors(VerifyError::APPLICATION_VERIFICATION), [50, 9, 10]);
}
