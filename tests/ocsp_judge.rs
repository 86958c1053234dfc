//! `ocsp::judge`, on the responses of `openssl ocsp` and on some that it cannot make.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair};
use x509check::cert::algorithm::Hash;
use x509check::cert::der::{self, SEQUENCE, constructed, encode};
use x509check::cert::time::{Date, SECONDS_PER_DAY as DAY, now};
use x509check::cert::{Certificate, Crl, oid, pem};
use x509check::ocsp::{CertId, Error, Good, MAX_MESSAGE_BYTES, Question, Request, judge};
use x509check::verify::store::{Bundle, Format};
use x509check::verify::{Store, VerifyError};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("fixtures/ocsp").join(name)
}

fn file(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).expect("`make fixtures` has run")
}

fn certificate(name: &str) -> Arc<Certificate> {
    Bundle::open(&path(&format!("{name}.pem")), Format::Pem).expect("`make fixtures` has run").certificates.remove(0)
}

struct Asker {
    leaf: Arc<Certificate>,
    issuer: Arc<Certificate>,
    trust: Store,
}

impl Asker {
    fn new(leaf: &str, anchor: &str) -> Self {
        let trust = Store::default();
        trust.add_certificate(certificate(anchor));
        Self { leaf: certificate(leaf), issuer: certificate("intermediate"), trust }
    }

    fn question(&self) -> Question<'_> {
        let Self { leaf, issuer, trust } = self;
        Question {
            certificate: leaf,
            issuer,
            untrusted: &[],
            trust,
            crls: &[],
            partial_chain: false,
            time: now(),
            nonce: None,
        }
    }
}

fn refusal(response: &str, question: Question) -> Option<Error> {
    judge(&file(&format!("{response}.der")), &question).err()
}

#[test]
fn each_response_gets_its_verdict() {
    use Error::*;
    let revoked = |reason| Some(Revoked { time: Some(1_704_164_645), reason });
    let cases = [
        ("good", "good", None),
        ("good", "nonce", None),
        ("good", "sha256", None),
        ("good", "several", None),
        ("good", "no-certs", None),
        ("good", "key-id", None),
        ("good", "by-delegate", None),
        ("good", "by-rsa-delegate", None),
        ("revoked", "revoked", revoked(Some(1))),
        ("revoked", "several", revoked(Some(1))),
        ("no-reason", "no-reason", revoked(None)),
        ("unknown", "unknown", Some(UnknownCertificate)),
        ("revoked", "good", Some(OtherCertificate)),
        ("good", "same-serial", Some(OtherCertificate)),
        ("good", "try-later", Some(Unsuccessful(3))),
        ("good", "stale", Some(Expired)),
        ("good", "early", Some(NotYetValid)),
        ("good", "bad-signature", Some(BadSignature)),
        ("good", "by-impostor", Some(BadSignature)),
        ("good", "absent-delegate", Some(SignerNotFound)),
        ("good", "by-stranger", Some(UntrustedSigner(VerifyError::DEPTH_ZERO_SELF_SIGNED_CERT))),
        ("good", "by-expired-delegate", Some(UntrustedSigner(VerifyError::CERT_HAS_EXPIRED))),
        ("good", "by-impostor-delegate", Some(UntrustedSigner(VerifyError::UNABLE_TO_GET_ISSUER_CERT_LOCALLY))),
        ("good", "by-no-usage", Some(MissingSigningUsage)),
        ("good", "by-any-usage", Some(MissingSigningUsage)),
        ("good", "by-root", Some(UnauthorizedSigner)),
        ("good", "by-root-delegate", Some(UnauthorizedSigner)),
        ("good", "two-issuers", Some(UnauthorizedSigner)),
    ];
    for (leaf, response, expected) in cases {
        assert_eq!(refusal(response, Asker::new(leaf, "root").question()), expected, "{response} for {leaf}");
    }
}

#[test]
fn trust_decides_who_may_sign() {
    assert_eq!(refusal("by-stranger", Asker::new("good", "stranger").question()), Some(Error::UnauthorizedSigner));
    assert_eq!(refusal("by-stranger", Asker::new("good", "stranger-for-ocsp").question()), None);
    let asker = Asker::new("good", "intermediate");
    assert!(matches!(refusal("by-delegate", asker.question()), Some(Error::UntrustedSigner(_))));
    assert_eq!(refusal("by-delegate", Question { partial_chain: true, ..asker.question() }), None);
}

#[test]
fn the_issuer_must_have_signed_the_certificate() {
    let asker = Asker::new("good", "root");
    for (issuer, response) in [("root", "same-serial"), ("impostor", "by-impostor")] {
        let issuer = &certificate(issuer);
        assert_eq!(refusal(response, Question { issuer, ..asker.question() }), Some(Error::WrongIssuer));
    }
}

#[test]
fn a_nonce_that_was_sent_must_come_back() {
    let (asker, request) = (Asker::new("good", "root"), file("nonce.req"));
    let nonce = Some(&request[request.len() - 16..]);
    assert_eq!(Request::new(CertId::new(Hash::Sha1, &asker.leaf, &asker.issuer).unwrap(), nonce).to_der(), request);
    let question = Question { nonce, ..asker.question() };
    assert_eq!(refusal("nonce", question), None);
    assert_eq!(refusal("other-nonce", question), Some(Error::WrongNonce));
    assert_eq!(refusal("good", question), Some(Error::MissingNonce));
}

#[test]
fn no_changed_bit_of_a_revocation_makes_it_good() {
    let (asker, response) = (Asker::new("revoked", "root"), file("revoked.der"));
    for bit in 0..response.len() * 8 {
        let mut changed = response.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        assert!(judge(&changed, &asker.question()).is_err(), "bit {bit}");
    }
}

#[test]
fn extra_bytes_and_oversized_messages_are_refused() {
    let asker = Asker::new("good", "root");
    let error = |response: &[u8]| judge(response, &asker.question()).err();
    assert_eq!(error(&[file("good.der"), vec![0]].concat()), Some(der::Error::TrailingData.into()));
    assert_eq!(error(&encode(SEQUENCE, &[&vec![0; MAX_MESSAGE_BYTES]])[..8]), Some(der::Error::TooLarge.into()));
}

const GOOD: &[u8] = &[0x80, 0];

fn moment(seconds: i64) -> Vec<u8> {
    encode(der::GENERALIZED_TIME, &[Date::from_seconds(seconds).to_string().replace(['-', ':', 'T'], "").as_bytes()])
}

fn dotted(digits: &str) -> Vec<u8> {
    encode(der::OID, &[&oid::from_digits(digits).unwrap()])
}

fn extensions(critical: bool) -> Vec<u8> {
    let extension = encode(SEQUENCE, &[&dotted("1.2.3"), &[der::BOOLEAN, 1, 0xff * u8::from(critical), 4, 0]]);
    encode(constructed(1), &[&encode(SEQUENCE, &[&extension])])
}

fn algorithm() -> Vec<u8> {
    encode(SEQUENCE, &[&encode(der::OID, &[oid::ECDSA_SHA256])])
}

fn signed_by(signer: &str, data: &[u8]) -> Vec<u8> {
    let key = pem::read_block(&mut &file(&format!("{signer}.key"))[..]).unwrap().unwrap();
    let key = EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_ASN1_SIGNING, key.plain_data().unwrap()).unwrap();
    let signature = key.sign(&aws_lc_rs::rand::SystemRandom::new(), data).unwrap();
    encode(SEQUENCE, &[data, &algorithm(), &encode(der::BIT_STRING, &[&[0], signature.as_ref()])])
}

/// Of the two delegates, only the one with an RSA key lacks id-pkix-ocsp-nocheck.
#[test]
fn a_revoked_delegate_has_no_authority() {
    let revoked = Some(Error::UntrustedSigner(VerifyError::CERT_REVOKED));
    let cases = [
        ("by-rsa-delegate", "rsa-delegate", "intermediate", revoked),
        ("by-rsa-delegate", "rsa-delegate", "impostor", None),
        ("by-rsa-delegate", "delegate", "intermediate", None),
        ("by-delegate", "delegate", "intermediate", None),
    ];
    for (response, listed, signer, expected) in cases {
        let (asker, start) = (Asker::new("good", "root"), moment(now() - DAY));
        let entry = encode(SEQUENCE, &[&encode(der::INTEGER, &[certificate(listed).serial().0]), &start]);
        let data =
            encode(SEQUENCE, &[&algorithm(), asker.issuer.subject().der(), &start, &encode(SEQUENCE, &[&entry])]);
        let crls = &[Arc::new(Crl::parse_prefix(&signed_by(signer, &data)).unwrap().0)];
        assert_eq!(refusal(response, Question { crls, ..asker.question() }), expected, "{listed}, given");
        asker.trust.add_crl(crls[0].clone());
        assert_eq!(refusal(response, asker.question()), expected, "{listed}, in the store");
    }
}

/// Signs responses as the intermediate, and judges them at one fixed time.
struct Forge {
    asker: Asker,
    time: i64,
}

impl Forge {
    fn new() -> Self {
        Self { asker: Asker::new("good", "root"), time: now() }
    }

    fn entry(&self, hash: Hash, status: &[u8], start: i64, end: Option<i64>, extensions: &[u8]) -> Vec<u8> {
        let id = CertId::new(hash, &self.asker.leaf, &self.asker.issuer).unwrap();
        let end = end.map(|end| encode(constructed(0), &[&moment(self.time + end)])).unwrap_or_default();
        encode(SEQUENCE, &[id.der(), status, &moment(self.time + start), &end, extensions])
    }

    fn judge(&self, version: &[u8], entries: &[&[u8]], extensions: &[u8]) -> Result<Good, Error> {
        let responder = encode(constructed(1), &[self.asker.issuer.subject().der()]);
        let data = encode(SEQUENCE, &[version, &responder, &moment(self.time), &encode(SEQUENCE, entries), extensions]);
        let basic = signed_by("intermediate", &data);
        let body = encode(SEQUENCE, &[&dotted("1.3.6.1.5.5.7.48.1.1"), &encode(der::OCTET_STRING, &[&basic])]);
        let response = encode(SEQUENCE, &[&[der::ENUMERATED, 1, 0], &encode(constructed(0), &[&body])]);
        judge(&response, &Question { time: self.time, ..self.asker.question() })
    }
}

#[test]
fn the_period_has_five_minutes_of_leeway_and_an_open_one_lasts_a_day() {
    let forge = Forge::new();
    let cases = [
        (300, Some(DAY), None),
        (301, Some(DAY), Some(Error::NotYetValid)),
        (-9 * DAY, Some(-299), None),
        (-9 * DAY, Some(-300), Some(Error::Expired)),
        (1 - DAY, None, None),
        (-DAY, None, Some(Error::TooOld)),
        (10, Some(9), Some(Error::EndsBeforeItStarts)),
    ];
    for (start, end, expected) in cases {
        let verdict = forge.judge(&[], &[&forge.entry(Hash::Sha1, GOOD, start, end, &[])], &[]);
        let period = verdict.map(|good| (good.this_update - forge.time, good.next_update.map(|end| end - forge.time)));
        assert_eq!(period, expected.map_or(Ok((start, end)), Err));
    }
}

#[test]
fn a_good_entry_does_not_hide_a_bad_one() {
    let forge = Forge::new();
    let entry = |hash, status: &[u8]| forge.entry(hash, status, 0, Some(DAY), &[]);
    let (good, unknown) = (entry(Hash::Sha1, GOOD), entry(Hash::Sha1, &[0x82, 0]));
    let revoked = entry(Hash::Sha384, &encode(constructed(1), &[&moment(0)]));
    let error = |entries: &[&[u8]]| forge.judge(&[], entries, &[]).err();
    assert_eq!(error(&[&good, &good]), None);
    assert_eq!(error(&[&good, &unknown]), Some(Error::UnknownCertificate));
    assert_eq!(error(&[&good, &unknown, &revoked]), Some(Error::Revoked { time: Some(0), reason: None }));
    assert_eq!(error(&[]), Some(Error::NoEntries));
}

#[test]
fn what_we_do_not_understand_is_refused_if_it_matters() {
    let forge = Forge::new();
    let entry = |extensions: &[u8]| forge.entry(Hash::Sha1, GOOD, 0, Some(DAY), extensions);
    let (critical, harmless) = (extensions(true), extensions(false));
    assert_eq!(forge.judge(&[], &[&entry(&harmless)], &harmless).err(), None);
    assert_eq!(forge.judge(&[], &[&entry(&critical)], &[]).err(), Some(Error::UnhandledCriticalExtension));
    assert_eq!(forge.judge(&[], &[&entry(&[])], &critical).err(), Some(Error::UnhandledCriticalExtension));
    assert_eq!(forge.judge(&[0xa0, 3, 2, 1, 1], &[&entry(&[])], &[]).err(), Some(Error::UnknownVersion));

    let mut other_hash = entry(&[]);
    let at = memchr::memmem::find(&other_hash, oid::SHA1).unwrap();
    other_hash[at] += 1;
    assert_eq!(forge.judge(&[], &[&other_hash], &[]).err(), Some(Error::UnknownHash));
}
