//! Every error that the verifier can give comes with its facts.

mod support;

use std::collections::BTreeSet;

use support::draft::*;
use support::*;
use x509check::cert::der::{self, constructed, encode, implicit};
use x509check::cert::oid;
use x509check::explain::{self, Failure, Sources};
use x509check::identity::{MailForm, Policy};
use x509check::verify::params::Terminated;
use x509check::verify::purpose::Purpose;
use x509check::verify::{VerifyError as Error, VerifyFlags as Flags};

/// An error, what brings it about, and the facts that its sentence must hold.
type Row = (Error, fn(&mut Plan), &'static [&'static str]);

const UNKNOWN: &[u8] = &[0x2a, 3, 4];

fn proxy(limit: u8) -> Vec<u8> {
    critical(oid::PROXY_CERT_INFO, &sequence(&[&[der::INTEGER, 1, limit], &algorithm_id(UNKNOWN)]))
}

fn make_proxy(plan: &mut Plan) {
    plan.flag(Flags::ALLOW_PROXY_CERTS).leaf.add(proxy(0));
}

fn path_len(ca: bool, limit: u8) -> Vec<u8> {
    critical(oid::BASIC_CONSTRAINTS, &sequence(&[if ca { b"\x01\x01\xff" } else { b"" }, &[der::INTEGER, 1, limit]]))
}

fn policy(arc: u8) -> Vec<u8> {
    extension(oid::CERTIFICATE_POLICIES, &sequence(&[&algorithm_id(&[0x2a, arc])]))
}

fn strict(plan: &mut Plan) -> &mut Plan {
    plan.flag(Flags::X509_STRICT)
}

fn constrain(plan: &mut Plan, list: u8, base: Vec<u8>, name: Vec<u8>) {
    plan.ca.add(constraints(list, [base]));
    plan.leaf.add(alt_names([dns("www.example.com"), name]));
}

fn small_rsa_key() -> Vec<u8> {
    let modulus = encode(der::INTEGER, &[&[0], &[0xff; 128]]);
    key_info(&algorithm_id(oid::RSA), &sequence(&[&modulus, b"\x02\x03\x01\x00\x01"]))
}

fn explicit_curve_key() -> Vec<u8> {
    key_info(&sequence(&[&encode(der::OID, &[oid::EC_PUBLIC_KEY]), &sequence(&[])]), &[4; 65])
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    (Error::UNSPECIFIED, |p| p.leaf.key = key_info(&algorithm_id(UNKNOWN), &[1]), &["its key, 1.2.3.4"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT, |p| { p.trusts_root = false; p.stored.push(p.ca.clone()) }, &["no root", "CN=root"]),
    (Error::UNABLE_TO_GET_CRL, |p| { p.crl().issuer = "other".into(); p.leaf.add(extension(oid::CRL_DISTRIBUTION_POINTS, &sequence(&[&point("http://c.test/1")]))) },
        &["no CRL of CN=ca", "CN=other", "http://c.test/1"]),
    (Error::UNABLE_TO_GET_CRL, |p| { p.ca.add(key_id(0xaa)); p.crl().extensions = authority_key_id(0xbb) }, &["identifier bb", "has aa"]),
    (Error::UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY, |p| { p.ca.key = key_info(&algorithm_id(oid::DSA), b"\x02\x01\x05"); p.leaf.signed_with(oid::DSA_SHA256) },
        &["DSA, with no parameters"]),
    (Error::CERT_SIGNATURE_FAILURE, |p| p.leaf.signer = "other".into(), &["not made by the key of CN=ca"]),
    (Error::CERT_SIGNATURE_FAILURE, |p| { p.ca.key = small_rsa_key(); p.leaf.signed_with(oid::RSA_MD5) }, &["MD5", "cannot check"]),
    (Error::CRL_SIGNATURE_FAILURE, |p| p.crl().signer = "other".into(), &["CRL of CN=ca", "another key"]),
    (Error::CERT_NOT_YET_VALID, |p| p.leaf.start = FUTURE, &["2040-01-01", "days after"]),
    (Error::CERT_HAS_EXPIRED, |p| p.ca.end = PAST, &["2025-01-01", "744 days before"]),
    (Error::CRL_NOT_YET_VALID, |p| p.crl().start = FUTURE, &["CN=ca", "2040-01-01"]),
    (Error::CRL_HAS_EXPIRED, |p| p.crl().end = PAST, &["CN=ca", "2025-01-01"]),
    (Error::ERROR_IN_CERT_NOT_BEFORE_FIELD, |p| p.leaf.start = b"\x17\x0b2001010000Z", &["\"2001010000Z\""]),
    (Error::ERROR_IN_CERT_NOT_AFTER_FIELD, |p| p.leaf.end = b"\x17\x0b4901010000Z", &["\"4901010000Z\""]),
    (Error::ERROR_IN_CRL_LAST_UPDATE_FIELD, |p| p.crl().start = b"\x17\x0b2001010000Z", &["thisUpdate", "\"2001010000Z\""]),
    (Error::ERROR_IN_CRL_NEXT_UPDATE_FIELD, |p| p.crl().end = b"\x17\x0b4901010000Z", &["nextUpdate", "\"4901010000Z\""]),
    (Error::DEPTH_ZERO_SELF_SIGNED_CERT, |p| p.leaf = Draft::new("leaf", "leaf", 7, &[]), &["signed itself"]),
    (Error::DEPTH_ZERO_SELF_SIGNED_CERT, |p| p.leaf = Draft { subject: name("root"), ..Draft::new("leaf", "root", 7, &[]) }, &["same subject as the CA"]),
    (Error::SELF_SIGNED_CERT_IN_CHAIN, |p| { p.trusts_root = false; p.sent.push(p.root.clone()) }, &["not among the trusted"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY, |p| {
        let access = sequence(&[b"\x06\x08\x2b\x06\x01\x05\x05\x07\x30\x02", &uri("http://ca.test/ca.cer")]);
        p.sends_ca = false;
        p.leaf.add(extension(oid::AUTHORITY_INFO_ACCESS, &sequence(&[&access])))
    }, &["CN=ca", "http://ca.test/ca.cer"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY, |p| { p.ca.add(key_id(0xaa)); p.leaf.add(authority_key_id(0xbb)) }, &["is aa", "wanted is bb"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY, |p| p.root.add(CA.to_vec()), &["2.5.29.19", "repeated"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY, |p| p.leaf.add(extension(oid::SUBJECT_ALT_NAME, b"x")), &["2.5.29.17", "malformed"]),
    (Error::UNABLE_TO_GET_ISSUER_CERT_LOCALLY, |p| p.leaf.signed_with(UNKNOWN), &["1.2.3.4", "lacks"]),
    (Error::UNABLE_TO_VERIFY_LEAF_SIGNATURE, |p| p.sends_ca = false, &["CN=ca"]),
    (Error::CERT_CHAIN_TOO_LONG, |p| p.params.depth = 0, &["2 certificates", "depth of 0"]),
    (Error::CERT_REVOKED, |p| p.crl().entries.push((7, 1)), &["01000007", "2020-01-01", "keyCompromise"]),
    (Error::PATH_LENGTH_EXCEEDED, |p| p.root.extensions = path_len(true, 0), &["allows 0", "has 1"]),
    (Error::INVALID_PURPOSE, |p| { p.params.purpose = Some(Purpose::SslClient); p.ca.add(extended_usage(oid::SERVER_AUTH)) }, &["is serverAuth", "needs clientAuth"]),
    (Error::INVALID_PURPOSE, |p| { p.params.purpose = Some(Purpose::SslServer); p.leaf.add(key_usage(0x04)) }, &["is keyCertSign", "digitalSignature"]),
    (Error::CERT_REJECTED, |p| {
        p.params.trust = Purpose::SslServer.trust();
        p.root_settings = sequence(&[&algorithm_id(oid::EMAIL_PROTECTION)])
    }, &["only for emailProtection", "serverAuth"]),
    (Error::CERT_REJECTED, |p| p.settings.policy = Policy::WebPki, &["webpki_key", "ED25519"]),
    (Error::KEYUSAGE_NO_CERTSIGN, |p| p.ca.add(key_usage(0x02)), &["is cRLSign", "needs keyCertSign"]),
    (Error::UNHANDLED_CRITICAL_EXTENSION, |p| p.ca.add(critical(UNKNOWN, b"")), &["1.2.3.4"]),
    (Error::KEYUSAGE_NO_CRL_SIGN, |p| { p.crl(); p.ca.add(key_usage(0x04)) }, &["is keyCertSign", "cRLSign"]),
    (Error::UNHANDLED_CRITICAL_CRL_EXTENSION, |p| p.crl().extensions = critical(UNKNOWN, b""), &["1.2.3.4"]),
    (Error::INVALID_NON_CA, make_proxy, &["signed a proxy"]),
    (Error::PROXY_PATH_LENGTH_EXCEEDED, |p| { make_proxy(p); p.ca.extensions = proxy(0) }, &["allows 0", "has 1"]),
    (Error::KEYUSAGE_NO_DIGITAL_SIGNATURE, |p| { make_proxy(p); p.ca.extensions = key_usage(0x20) }, &["is keyEncipherment", "needs digitalSignature"]),
    (Error::PROXY_CERTIFICATES_NOT_ALLOWED, |p| p.leaf.add(proxy(0)), &["proxyCertInfo", "X509_V_FLAG_ALLOW_PROXY_CERTS"]),
    (Error::INVALID_EXTENSION, |p| p.crl().extensions = extension(oid::CRL_NUMBER, b"x"), &["2.5.29.20", "malformed"]),
    (Error::INVALID_POLICY_EXTENSION, |p| p.flag(Flags::POLICY_CHECK).leaf.add([policy(1), policy(2)].concat()), &["2.5.29.32", "repeated"]),
    (Error::NO_EXPLICIT_POLICY, |p| { p.flag(Flags::EXPLICIT_POLICY).ca.add(policy(1)); p.leaf.add(policy(2)) }, &["the program requires", "CN=leaf", "1.2.2"]),
    (Error::DIFFERENT_CRL_SCOPE, |p| {
        p.crl().extensions = critical(oid::ISSUING_DISTRIBUTION_POINT, &point("http://c.test/2"));
        p.leaf.add(extension(oid::CRL_DISTRIBUTION_POINTS, &sequence(&[&point("http://c.test/1")])))
    }, &["URI:http://c.test/2", "URI:http://c.test/1"]),
    (Error::UNSUPPORTED_EXTENSION_FEATURE, |p| p.leaf.add(extension(oid::IP_ADDRESS_BLOCKS, b"\x30\x00")), &["RFC 3779"]),
    (Error::PERMITTED_VIOLATION, |p| constrain(p, 0, dns(".example.com"), dns("example.com")), &["DNS:example.com", "DNS:.example.com", "CN=ca", "leading dot"]),
    (Error::EXCLUDED_VIOLATION, |p| constrain(p, 1, vec![implicit(7), 8, 10, 0, 0, 0, 255, 0, 0, 0], vec![implicit(7), 4, 10, 1, 2, 3]), &["IP:10.1.2.3", "IP:10.0.0.0/8", "CN=ca"]),
    (Error::SUBTREE_MINMAX, |p| constrain(p, 0, [dns("a.test"), vec![implicit(1), 1, 1]].concat(), dns("b.test")), &["DNS:a.test", "CN=ca"]),
    (Error::APPLICATION_VERIFICATION, |p| p.settings.fault = Some("X509CHECK_POLICY=x".into()), &["X509CHECK_POLICY=x"]),
    (Error::UNSUPPORTED_CONSTRAINT_TYPE, |p| constrain(p, 0, encode(implicit(8), &[UNKNOWN]), vec![implicit(8), 1, 0x2a]), &["RID:1.2 ", "RID:1.2.3.4"]),
    (Error::UNSUPPORTED_CONSTRAINT_SYNTAX, |p| constrain(p, 0, vec![implicit(7), 8, 10, 0, 0, 0, 255, 0, 0, 255], vec![implicit(7), 4, 10, 0, 0, 0]), &["255.0.0.255"]),
    (Error::UNSUPPORTED_NAME_SYNTAX, |p| constrain(p, 0, uri("a.test"), uri("urn:x")), &["URI:urn:x", "URI:a.test"]),
    (Error::CRL_PATH_VALIDATION_ERROR, |p| {
        *p.crl() = CrlDraft { signer: "signer".into(), extensions: authority_key_id(0xbb), ..CrlDraft::new("ca", &[]) };
        p.flag(Flags::EXTENDED_CRL_SUPPORT).ca.add(key_id(0xaa));
        p.sent.push(Draft { subject: name("ca"), end: PAST, ..Draft::new("signer", "root", 3, &key_id(0xbb)) })
    }, &["signer of its own", "certificate has expired"]),
    (Error::SUITE_B_LOS_NOT_ALLOWED, |p| _ = p.flag(Flags::SUITEB_128_LOS), &["does not check Suite B"]),
    (Error::HOSTNAME_MISMATCH, |p| { p.params.identities.set_host(b"b.test", true); p.leaf.add(alt_names([dns("a.test")])) }, &["b.test", "DNS:a.test"]),
    (Error::HOSTNAME_MISMATCH, |p| _ = p.params.identities.set_host(b"a\0b", true), &["call to set"]),
    (Error::EMAIL_MISMATCH, |p| p.params.identities.mailboxes.push((MailForm::Any, Terminated::new(b"a@b.test"))), &["a@b.test", "CN:leaf"]),
    (Error::IP_ADDRESS_MISMATCH, |p| p.params.identities.addresses.push(vec![192, 0, 2, 1]), &["192.0.2.1", "CN:leaf"]),
    (Error::EE_KEY_TOO_SMALL, |p| { p.params.auth_level = 2; p.leaf.key = small_rsa_key() }, &["1024 bits", "level 2", "2048"]),
    (Error::CA_KEY_TOO_SMALL, |p| p.params.auth_level = 4, &["ED25519", "level 4", "192 bits"]),
    (Error::CA_MD_TOO_WEAK, |p| { p.params.auth_level = 2; p.ca.key = small_rsa_key(); p.leaf.signed_with(oid::RSA_SHA1) }, &["SHA1", "level 2"]),
    (Error::PROXY_SUBJECT_NAME_VIOLATION, make_proxy, &["CN=ca", "one common name"]),
    (Error::SIGNATURE_ALGORITHM_INCONSISTENCY, |p| strict(p).leaf.algorithms[1] = algorithm_id(UNKNOWN), &["ED25519", "1.2.3.4"]),
    (Error::INVALID_CA, |p| p.ca.extensions = extension(oid::BASIC_CONSTRAINTS, b"\x30\x00"), &["CN=leaf", "CA:FALSE"]),
    (Error::PATHLEN_INVALID_FOR_NON_CA, |p| strict(p).leaf.add(path_len(false, 0)), &["without CA:TRUE", "X509_STRICT"]),
    (Error::PATHLEN_WITHOUT_KU_KEY_CERT_SIGN, |p| strict(p).ca.extensions = path_len(true, 0), &["keyCertSign", "X509_STRICT"]),
    (Error::KU_KEY_CERT_SIGN_INVALID_FOR_NON_CA, |p| strict(p).leaf.add(key_usage(0x04)), &["no CA", "X509_STRICT"]),
    (Error::ISSUER_NAME_EMPTY, |p| (strict(p).leaf.issuer, p.ca.subject) = (sequence(&[]), sequence(&[])), &["no issuer", "X509_STRICT"]),
    (Error::SUBJECT_NAME_EMPTY, |p| strict(p).leaf.subject = sequence(&[]), &["alternative names", "X509_STRICT"]),
    (Error::MISSING_AUTHORITY_KEY_IDENTIFIER, |p| _ = strict(p), &["authorityKeyIdentifier", "X509_STRICT"]),
    (Error::MISSING_SUBJECT_KEY_IDENTIFIER, |p| _ = strict(p), &["subjectKeyIdentifier", "X509_STRICT"]),
    (Error::EMPTY_SUBJECT_ALT_NAME, |p| strict(p).leaf.add(alt_names([])), &["lists no name", "X509_STRICT"]),
    (Error::EMPTY_SUBJECT_SAN_NOT_CRITICAL, |p| { strict(p).leaf.subject = sequence(&[]); p.leaf.add(alt_names([dns("a.test")])) }, &["not marked critical", "X509_STRICT"]),
    (Error::CA_BCONS_NOT_CRITICAL, |p| strict(p).root.extensions = extension(oid::BASIC_CONSTRAINTS, b"\x30\x03\x01\x01\xff"), &["not marked critical", "X509_STRICT"]),
    (Error::CA_CERT_MISSING_KEY_USAGE, |p| _ = strict(p), &["keyUsage", "X509_STRICT"]),
    (Error::EXTENSIONS_REQUIRE_VERSION_3, |p| strict(p).ca.version = 0, &["version", "X509_STRICT"]),
    (Error::EC_KEY_EXPLICIT_PARAMS, |p| p.leaf.key = explicit_curve_key(), &["curve's name"]),
    (Error::AKID_SKID_MISMATCH, |p| {
        p.settings.policy = Policy::WebPki;
        p.leaf.add(extension(oid::AUTHORITY_KEY_ID, &sequence(&[&encode(constructed(1), &[&dns("a.test")])])))
    }, &["webpki_key_id"]),
];

/// Each refusal in words, also where a list of failures would not say the same thing twice.
fn every_failure(scene: &Scene) -> Vec<Failure> {
    let word = |refused| explain::of_refusal(scene.request(), refused, &Sources::default()).failures;
    scene.refusals().iter().flat_map(word).collect()
}

#[test]
fn each_error_has_facts_and_advice() {
    let mut wrong = Vec::new();
    for (error, change, facts) in ROWS {
        let failures = every_failure(&Plan::with(change));
        let found = failures.iter().find(|failure| failure.error == *error);
        let is_telling = |failure: &Failure| {
            let message = error.message().to_string_lossy();
            facts.iter().all(|fact| failure.detail.contains(fact))
                && facts.iter().any(|fact| !message.contains(fact))
                && !failure.subject.is_empty()
                && !failure.advice.is_empty()
        };
        found.inspect(|failure| println!("{} [{}] -> {}", failure.sentence(), failure.subject, failure.advice));
        if !found.is_some_and(is_telling) {
            wrong.push(format!("{error:?} wants {facts:?}, and has {failures:#?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// A check can report only a `Refusal`, so the errors that we can give are those which these files name.
#[test]
fn each_error_that_a_refusal_can_have_is_in_the_table() {
    let issuer = include_str!("../src/verify/issuer.rs");
    let sources = [
        include_str!("../src/verify/refusal.rs"),
        include_str!("../src/verify/webpki.rs"),
        include_str!("../src/verify/name_constraints.rs"),
        include_str!("../src/verify/name_terms.rs"),
        include_str!("../src/verify/crl_choice.rs"),
        &issuer[issuer.find("pub fn may_sign").unwrap()..],
    ];
    let words: BTreeSet<_> =
        sources.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let given: Vec<_> = Error::all().into_iter().filter(|(name, _)| words.contains(name)).collect();
    let missing: Vec<_> = given.iter().filter(|(_, error)| !ROWS.iter().any(|row| row.0 == *error)).collect();
    assert!(given.len() > 60 && missing.is_empty(), "{} errors, without a row: {missing:?}", given.len());
}
