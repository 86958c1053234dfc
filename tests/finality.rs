//! What no other path, unknown algorithm or unset flag gets a chain past.

mod support;

use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use support::draft::*;
use support::*;
use x509check::cert::der::{self, encode};
use x509check::cert::{Certificate, Crl, oid, pem};
use x509check::verify::store::Format;
use x509check::verify::{Status, VerifyError as Error, VerifyFlags as Flags};

type Row = (&'static str, fn(&mut Plan), Option<Error>);

const COMPROMISED: u8 = 1;
const SUPERSEDED: u8 = 4;
const HOLD: u8 = 6;
const RELEASE: u8 = 8;
/// After [`PAST`], and still past.
const LATER: &[u8] = b"\x17\x0d260101000000Z";

fn check(rows: &[Row]) {
    for (what, change, expected) in rows {
        let (outcome, error) = Plan::with(change).verify();
        assert_eq!((error, outcome.status == Status::Accepted), (*expected, expected.is_none()), "{what}");
    }
}

/// Another certificate for the CA's name and key, with the serial number 3, that excludes the leaf's name.
fn barred(plan: &mut Plan, issuer: &str) -> Draft {
    plan.leaf.add(alt_names([dns("a.test")]));
    Draft::new("ca", issuer, 3, &[CA, &constraints(1, [dns("a.test")])].concat())
}

fn policy() -> Vec<u8> {
    extension(oid::CERTIFICATE_POLICIES, &sequence(&[&algorithm_id(&[0x2a, 3])]))
}

/// The store's copy of the CA leads to no anchor, and has requireExplicitPolicy.
fn demand_policy(plan: &mut Plan, leaf_extensions: &[u8]) {
    let demand = critical(oid::POLICY_CONSTRAINTS, b"\x30\x03\x80\x01\x00");
    plan.stored = vec![Draft::new("ca", "lost", 3, &[CA, &policy(), &demand].concat())];
    plan.leaf.add(leaf_extensions.to_vec());
    plan.flag(Flags::POLICY_CHECK).params.policies = Some(vec![oid::ANY_POLICY.to_vec()]);
}

#[test]
#[rustfmt::skip]
fn the_stores_word_on_a_ca_stands() {
    check(&[
        ("a constrained anchor", |p| p.stored = vec![barred(p, "ca")], Some(Error::EXCLUDED_VIOLATION)),
        ("beside a free copy", |p| p.stored = vec![barred(p, "root"), p.ca.clone()], Some(Error::EXCLUDED_VIOLATION)),
        ("even with no anchor", |p| p.stored = vec![barred(p, "lost")], Some(Error::UNABLE_TO_GET_ISSUER_CERT)),
        ("or for a policy", |p| demand_policy(p, &[]), Some(Error::UNABLE_TO_GET_ISSUER_CERT)),
        ("unless the leaf has it", |p| demand_policy(p, &policy()), None),
        ("a copy with a bad key is no reason to ask the peer", |p| {
            let on_p256 = sequence(&[&encode(der::OID, &[oid::EC_PUBLIC_KEY]), &encode(der::OID, &[oid::P256])]);
            p.leaf.signed_with(oid::ECDSA_SHA256);
            p.stored = vec![Draft { key: key_info(&on_p256, &[4; 65]), ..p.ca.clone() }];
        }, Some(Error::CERT_SIGNATURE_FAILURE)),
        ("unless it has expired", |p| p.stored = vec![Draft { end: PAST, ..barred(p, "ca") }], None),
        ("or did not sign", |p| p.stored = vec![Draft { key: key_of("other"), ..barred(p, "root") }], None),
        ("a free copy with no anchor", |p| p.stored = vec![Draft::new("ca", "lost", 3, CA)], None),
        ("the peer's copy is no word", |p| { p.sent.push(p.ca.clone()); p.ca = barred(p, "root") }, None),
    ]);
}

/// The peer sends its CA's revoked certificate, and then another.
fn revoke_first_copy(plan: &mut Plan, reason: u8) {
    plan.sent.push(Draft::new("ca", "root", 3, CA));
    plan.crl();
    plan.flag(Flags::CRL_CHECK_ALL).crls.push(CrlDraft::new("root", &[(2, reason)]));
}

/// The CA has two certificates. The CRL that names the first lists the leaf; the other CRL does not.
fn list_under_first_copy(plan: &mut Plan, reason: u8, starts: [&'static [u8]; 2]) {
    plan.ca.add(key_id(1));
    plan.sent.push(Draft::new("ca", "root", 3, &[CA, &key_id(2)].concat()));
    *plan.crl() = CrlDraft { start: starts[0], extensions: authority_key_id(1), ..CrlDraft::new("ca", &[(7, reason)]) };
    *plan.crl() = CrlDraft { start: starts[1], extensions: authority_key_id(2), ..CrlDraft::new("ca", &[]) };
}

#[test]
#[rustfmt::skip]
fn revocation_is_final() {
    check(&[
        ("a superseded copy", |p| revoke_first_copy(p, SUPERSEDED), None),
        ("a compromised key", |p| revoke_first_copy(p, COMPROMISED), Some(Error::CERT_REVOKED)),
        ("the store's copy", |p| { revoke_first_copy(p, SUPERSEDED); p.stored.push(p.ca.clone()) }, Some(Error::CERT_REVOKED)),
        ("an older CRL", |p| list_under_first_copy(p, SUPERSEDED, [PAST, START]), Some(Error::CERT_REVOKED)),
        ("an older CRL, from the CA's older key", |p| {
            list_under_first_copy(p, SUPERSEDED, [PAST, START]);
            (p.ca.key, p.crls[0].signer) = (key_of("new"), "new".into());
        }, Some(Error::CERT_REVOKED)),
        ("a hold", |p| list_under_first_copy(p, HOLD, [PAST, START]), Some(Error::CERT_REVOKED)),
        ("a hold that the peer's own key would end", |p| {
            list_under_first_copy(p, HOLD, [PAST, START]);
            p.sent.push(Draft { key: key_of("peer"), ..Draft::new("ca", "nobody", 9, &key_id(9)) });
            *p.crl() = CrlDraft { start: LATER, signer: "peer".into(), extensions: authority_key_id(9), ..CrlDraft::new("ca", &[]) };
        }, Some(Error::CERT_REVOKED)),
        ("a hold that has ended", |p| list_under_first_copy(p, HOLD, [START, PAST]), None),
    ]);
}

/// The root's CRL speaks for the leaf. The other path ends at another root, and has a clean CRL of the CA.
#[test]
fn an_indirect_crl_revokes_where_its_signer_is_not_on_the_path() {
    let directory_name = |owner| encode(der::constructed(4), &[&name(owner)]);
    for (number, is_valid) in [(7, false), (8, true)] {
        let mut scene = Plan::with(|plan| {
            let point = sequence(&[&encode(der::constructed(2), &[&directory_name("root")])]);
            plan.leaf.add(extension(oid::CRL_DISTRIBUTION_POINTS, &sequence(&[&point])));
            plan.ca.add(key_id(1));
            plan.sent.push(Draft::new("ca", "other", 3, &[CA, &key_id(2)].concat()));
            plan.stored.push(Draft::new("other", "other", 4, CA));
            plan.flag(Flags::EXTENDED_CRL_SUPPORT).crl().extensions = authority_key_id(2);
        });
        let issuer = critical(oid::CERTIFICATE_ISSUER, &sequence(&[&directory_name("ca")]));
        let entry = sequence(&[&serial(number), START, &sequence(&[&issuer])]);
        let indirect = critical(oid::ISSUING_DISTRIBUTION_POINT, b"\x30\x03\x84\x01\xff");
        scene.crls.push(Crl::parse_prefix(&crl_with("root", &entry, END, &indirect)).unwrap().0.into());
        assert_eq!(scene.verify().0.status == Status::Accepted, is_valid);
    }
}

#[test]
fn the_stores_delta_counts_beside_a_given_base() {
    for (number, expected) in [(7, Some(Error::CERT_REVOKED)), (8, None)] {
        let mut scene = Plan::with(|plan| _ = add_delta(plan, 2, &[(number, COMPROMISED)]));
        scene.store.add_crl(scene.crls.pop().unwrap());
        assert_eq!(scene.verify().1, expected);
    }
}

fn add_delta<'p>(plan: &'p mut Plan, number: u8, entries: &[(u32, u8)]) -> &'p mut CrlDraft {
    if plan.crls.is_empty() {
        plan.crl().extensions = extension(oid::CRL_NUMBER, b"\x02\x01\x01");
    }
    let extensions =
        [extension(oid::CRL_NUMBER, &[der::INTEGER, 1, number]), critical(oid::DELTA_CRL_INDICATOR, b"\x02\x01\x01")];
    let delta = plan.crl();
    (delta.start, delta.entries, delta.extensions) = (PAST, entries.to_vec(), extensions.concat());
    delta
}

#[test]
#[rustfmt::skip]
fn a_current_delta_revokes_without_the_flag() {
    check(&[
        ("it lists the leaf", |p| _ = add_delta(p, 2, &[(7, COMPROMISED)]), Some(Error::CERT_REVOKED)),
        ("nobody announced it", |p| _ = add_delta(p.flag(Flags::USE_DELTAS), 2, &[(7, HOLD)]), Some(Error::CERT_REVOKED)),
        ("it lists another", |p| _ = add_delta(p, 2, &[(8, COMPROMISED)]), None),
        ("it is not yet valid", |p| add_delta(p, 2, &[(7, COMPROMISED)]).start = FUTURE, None),
        ("it is forged", |p| add_delta(p, 2, &[]).signer = "other".into(), Some(Error::CRL_SIGNATURE_FAILURE)),
        ("a later one ends its hold", |p| { add_delta(p, 2, &[(7, HOLD)]); add_delta(p, 3, &[(7, RELEASE)]); }, None),
        ("an earlier one does not", |p| { add_delta(p, 2, &[(7, HOLD)]); add_delta(p, 3, &[]).start = START }, Some(Error::CERT_REVOKED)),
        ("nor one of the same number", |p| { add_delta(p, 2, &[]); add_delta(p, 2, &[(7, HOLD)]); }, Some(Error::CERT_REVOKED)),
        ("a stale one, with the flag", |p| {
            add_delta(p.flag(Flags::USE_DELTAS), 2, &[(7, COMPROMISED)]).end = LATER;
            add_delta(p, 3, &[]).start = LATER;
        }, Some(Error::CERT_REVOKED)),
        ("it names another certificate of the CA", |p| {
            p.ca.add(key_id(1));
            add_delta(p, 2, &[(7, COMPROMISED)]).extensions.extend(authority_key_id(2));
        }, Some(Error::CERT_REVOKED)),
        ("it lifts no hold of the base", |p| { add_delta(p, 2, &[(7, RELEASE)]); p.crls[0].entries.push((7, HOLD)) }, Some(Error::CERT_REVOKED)),
    ]);
}

#[test]
fn a_compromised_key_is_known_however_it_is_written() {
    let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_ASN1_SIGNING).unwrap();
    let whole = pair.public_key().as_ref();
    let compressed = [&[2 | (whole[64] & 1)], &whole[1..33]].concat();
    let on_p256 = sequence(&[&encode(der::OID, &[oid::EC_PUBLIC_KEY]), &encode(der::OID, &[oid::P256])]);
    let signed_by_pair = |der: &[u8]| {
        let message = der::Reader::new(der).sequence().unwrap().element().unwrap().raw;
        let algorithm = algorithm_id(oid::ECDSA_SHA256);
        let at = memchr::memmem::find(message, &algorithm_id(oid::ED25519)).unwrap();
        let start = der::Header::read(message).unwrap().size;
        let message = sequence(&[&message[start..at], &algorithm, &message[at + algorithm_id(oid::ED25519).len()..]]);
        let signature = pair.sign(&SystemRandom::new(), &message).unwrap();
        sequence(&[&message, &algorithm, &encode(der::BIT_STRING, &[&[0], signature.as_ref()])])
    };
    for (reason, expected) in [(SUPERSEDED, None), (COMPROMISED, Some(Error::CERT_REVOKED))] {
        let mut scene = Plan::with(|plan| {
            revoke_first_copy(plan, reason);
            (plan.ca.key, plan.sent[0].key) = (key_info(&on_p256, whole), key_info(&on_p256, &compressed));
        });
        scene.leaf = Certificate::parse(&signed_by_pair(scene.leaf.der())).unwrap().into();
        scene.crls[0] = Crl::parse_prefix(&signed_by_pair(scene.crls[0].der())).unwrap().0.into();
        assert_eq!(scene.verify().1, expected);
    }
}

#[test]
fn a_stale_copy_does_not_hide_the_word_of_a_directory() {
    let folder = std::env::temp_dir().join(format!("x509check-finality-{}", std::process::id()));
    std::fs::create_dir(&folder).unwrap();
    let rejected = encode(der::constructed(0), &[&encode(der::OID, &[oid::ANY_EXTENDED_KEY_USAGE])]);
    let rejected_in_ber = [b"\x30\x80", &rejected[..], b"\0\0"].concat();
    for (is_barred, settings, is_valid) in
        [(false, vec![], true), (true, vec![], false), (false, rejected_in_ber, false)]
    {
        let scene = Plan::with(|plan| {
            plan.stored.push(Draft { end: PAST, ..Draft::new("ca", "root", 4, CA) });
            let copy = if is_barred { barred(plan, "root") } else { plan.ca.clone() }.build();
            let text = pem::encode(pem::TRUSTED_CERTIFICATE, &[copy.der(), &settings].concat());
            std::fs::write(folder.join(format!("{:08x}.0", copy.canonical_subject().directory_hash())), text).unwrap();
        });
        scene.store.add_directory(folder.clone(), Format::Pem);
        assert_eq!(scene.verify().0.status == Status::Accepted, is_valid, "{is_barred} {settings:?}");
    }
    std::fs::remove_dir_all(folder).unwrap();
}

/// A root that is trusted by its settings, and whose own signature has an algorithm that nobody knows.
fn odd_root(plan: &mut Plan) -> &mut Plan {
    plan.root.signed_with(&[0x2a, 3, 4]);
    plan.root_settings = sequence(&[&algorithm_id(oid::ANY_EXTENDED_KEY_USAGE)]);
    plan
}

fn utf8_mailbox(text: &str) -> Vec<u8> {
    let value = encode(der::constructed(0), &[&encode(der::UTF8_STRING, &[text.as_bytes()])]);
    encode(der::constructed(0), &[&encode(der::OID, &[oid::SMTP_UTF8_MAILBOX]), &value])
}

#[test]
#[rustfmt::skip]
fn what_we_do_not_know_skips_no_check() {
    check(&[
        ("a current root", |p| _ = odd_root(p), None),
        ("an expired root", |p| odd_root(p).root.end = PAST, Some(Error::CERT_HAS_EXPIRED)),
        ("its own signature", |p| _ = odd_root(p).flag(Flags::CHECK_SS_SIGNATURE), Some(Error::CERT_SIGNATURE_FAILURE)),
        ("a constraint in a form of its own", |p| {
            p.ca.add(constraints(1, [utf8_mailbox("a.test")]));
            p.leaf.add(alt_names([utf8_mailbox("é@a.test")]))
        }, Some(Error::UNSUPPORTED_CONSTRAINT_TYPE)),
    ]);
}

/// The search checks signatures before the leaf's key, and the store remembers those.
#[test]
fn an_unusable_leaf_key_is_never_accepted() {
    let on_p256 = sequence(&[&encode(der::OID, &[oid::EC_PUBLIC_KEY]), &encode(der::OID, &[oid::P256])]);
    for key in [key_info(&on_p256, &[4; 65]), key_info(&algorithm_id(oid::DSA), b"\x02\x01\x05")] {
        let scene = Plan::with(|plan| {
            plan.leaf.key = key;
            plan.stored.push(Draft::new("ca", "lost", 3, CA));
        });
        assert!((0..2).all(|_| scene.verify().0.status != Status::Accepted));
    }
}

/// OpenSSL sees no key in these certificates, and so stops before it would look for the root.
#[test]
fn a_point_off_its_curve_brings_no_root_into_memory() {
    let folder = std::env::temp_dir().join(format!("x509check-off-curve-{}", std::process::id()));
    std::fs::create_dir(&folder).unwrap();
    let on_p256 = sequence(&[&encode(der::OID, &[oid::EC_PUBLIC_KEY]), &encode(der::OID, &[oid::P256])]);
    for (is_leaf, expected) in [(true, Error::EE_KEY_TOO_SMALL), (false, Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY)] {
        let scene = Plan::with(|plan| {
            (plan.trusts_root, plan.params.auth_level) = (false, 1);
            plan.leaf.signed_with(if is_leaf { oid::ED25519 } else { oid::ECDSA_SHA256 });
            (if is_leaf { &mut plan.leaf } else { &mut plan.ca }).key = key_info(&on_p256, &[4; 65]);
            let root = plan.root.build();
            let file = folder.join(format!("{:08x}.0", root.canonical_subject().directory_hash()));
            std::fs::write(file, pem::encode(pem::CERTIFICATE, root.der())).unwrap();
        });
        scene.store.add_directory(folder.clone(), Format::Pem);
        assert_eq!((scene.verify().1, scene.store.all_certificates().len()), (Some(expected), 0));
    }
    std::fs::remove_dir_all(folder).unwrap();
}
