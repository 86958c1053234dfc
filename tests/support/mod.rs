//! Builds signed certificates and CRLs, and verifies them.

#![allow(dead_code, reason = "each test file uses a part")]

pub mod draft;

use std::sync::Arc;

use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use x509check::cert::algorithm::Hash;
use x509check::cert::der::{self, SEQUENCE, SET, encode};
use x509check::cert::{Certificate, Crl, oid};
use x509check::identity::settings::Settings;
use x509check::verify::{
    Event, Observer, Outcome, Params, Refused, Request, StopAtFirstError, Store, VerifyError, VerifyFlags, verify,
};

pub fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    encode(SEQUENCE, parts)
}

pub fn list_of(items: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    items.into_iter().flatten().collect()
}

pub fn name(common_name: &str) -> Vec<u8> {
    let attribute =
        sequence(&[&encode(der::OID, &[oid::COMMON_NAME]), &encode(der::UTF8_STRING, &[common_name.as_bytes()])]);
    sequence(&[&encode(SET, &[&attribute])])
}

pub fn dns(name: &str) -> Vec<u8> {
    encode(der::implicit(2), &[name.as_bytes()])
}

pub fn extension(oid: &[u8], value: &[u8]) -> Vec<u8> {
    sequence(&[&encode(der::OID, &[oid]), &encode(der::OCTET_STRING, &[value])])
}

pub fn alt_names(names: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    extension(oid::SUBJECT_ALT_NAME, &sequence(&[&list_of(names)]))
}

/// `list` is 0 for permitted subtrees, and 1 for excluded ones.
pub fn constraints(list: u8, bases: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let subtrees = list_of(bases.into_iter().map(|base| sequence(&[&base])));
    extension(oid::NAME_CONSTRAINTS, &sequence(&[&encode(der::constructed(list), &[&subtrees])]))
}

/// Each name has one key.
fn key(owner: &str) -> Ed25519KeyPair {
    Ed25519KeyPair::from_seed_unchecked(Hash::Sha256.digest(owner.as_bytes()).as_ref()).unwrap()
}

fn algorithm() -> Vec<u8> {
    sequence(&[&encode(der::OID, &[oid::ED25519])])
}

fn sign(issuer: &str, fields: &[&[u8]]) -> Vec<u8> {
    let message = sequence(fields);
    sequence(&[&message, &algorithm(), &encode(der::BIT_STRING, &[&[0], key(issuer).sign(&message).as_ref()])])
}

/// In January 2027.
pub const NOW: i64 = 1_800_000_000;
pub const START: &[u8] = b"\x17\x0d200101000000Z";
pub const END: &[u8] = b"\x17\x0d491231000000Z";

/// Serial numbers from 0 to 2^24 - 1, all of one length.
pub fn serial(number: u32) -> Vec<u8> {
    encode(der::INTEGER, &[&(number | 1 << 24).to_be_bytes()])
}

pub fn certificate_der(subject: &str, issuer: &str, number: u32, extensions: &[u8]) -> Vec<u8> {
    let key_info = sequence(&[&algorithm(), &encode(der::BIT_STRING, &[&[0], key(subject).public_key().as_ref()])]);
    let extensions = encode(der::constructed(3), &[&sequence(&[extensions])]);
    let validity = sequence(&[START, END]);
    sign(
        issuer,
        &[
            b"\xa0\x03\x02\x01\x02",
            &serial(number),
            &algorithm(),
            &name(issuer),
            &validity,
            &name(subject),
            &key_info,
            &extensions,
        ],
    )
}

pub fn leaf(issuer: &str, extensions: &[u8]) -> Arc<Certificate> {
    Certificate::parse(&certificate_der("leaf", issuer, 7, extensions)).unwrap().into()
}

pub fn ca(subject: &str, issuer: &str, extensions: &[u8]) -> Arc<Certificate> {
    let extensions = [&extension(oid::BASIC_CONSTRAINTS, b"\x30\x03\x01\x01\xff"), extensions].concat();
    Certificate::parse(&certificate_der(subject, issuer, 0, &extensions)).unwrap().into()
}

pub fn crl_der(issuer: &str, revoked: impl IntoIterator<Item = u32>, extensions: &[u8]) -> Vec<u8> {
    crl_with(issuer, &list_of(revoked.into_iter().map(|number| sequence(&[&serial(number), START]))), END, extensions)
}

pub fn crl_with(issuer: &str, entries: &[u8], end: &[u8], extensions: &[u8]) -> Vec<u8> {
    let entries = sequence(&[entries]);
    let extensions = encode(der::constructed(0), &[&sequence(&[extensions])]);
    sign(issuer, &[b"\x02\x01\x01", &algorithm(), &name(issuer), START, end, &entries, &extensions])
}

/// What a verification is given. The store trusts a CA named "root", and the time is in 2027.
pub struct Scene {
    pub leaf: Arc<Certificate>,
    pub untrusted: Vec<Arc<Certificate>>,
    pub crls: Vec<Arc<Crl>>,
    pub store: Store,
    pub params: Params,
    pub settings: Settings,
}

impl Scene {
    pub fn new(leaf: Arc<Certificate>, untrusted: Vec<Arc<Certificate>>) -> Self {
        let (store, mut params) = (Store::default(), Params::standard());
        store.add_certificate(ca("root", "root", &[]));
        params.set_time(NOW);
        Self { leaf, untrusted, crls: Vec::new(), store, params, settings: Settings::default() }
    }

    pub fn request(&self) -> Request<'_> {
        let Self { leaf, untrusted, crls, store, params, settings } = self;
        Request { leaf, untrusted, crls, trust: store, params, settings, client: None }
    }

    /// Every refusal, as an observer that forgives them all hears of them.
    pub fn refusals(&self) -> Vec<Refused> {
        struct Forgiving(Vec<Refused>);
        impl Observer for Forgiving {
            fn observe(&mut self, event: &Event) -> bool {
                self.0.extend(event.refused());
                !(event.nested && event.refusal.is_some())
            }
        }
        let mut observer = Forgiving(Vec::new());
        verify(self.request(), &mut observer);
        observer.0
    }

    /// The outcome, and the first error.
    pub fn verify(&self) -> (Outcome, Option<VerifyError>) {
        let mut observer = StopAtFirstError::default();
        let outcome = verify(self.request(), &mut observer);
        (outcome, observer.error.map(|(error, _depth)| error))
    }

    /// `size` CAs that have all certified each other. With `exit`, the root has certified the last.
    pub fn mesh(size: usize, exit: Option<&[u8]>) -> Self {
        let pairs = (0..size).flat_map(|subject| {
            (0..size).filter(move |issuer| *issuer != subject).map(move |issuer| (subject, issuer))
        });
        let mut untrusted: Vec<_> =
            pairs.map(|(subject, issuer)| ca(&format!("ca{subject}"), &format!("ca{issuer}"), &[])).collect();
        untrusted.extend(exit.map(|extensions| ca(&format!("ca{}", size - 1), "root", extensions)));
        Self::new(leaf("ca0", &alt_names([dns("a.test")])), untrusted)
    }

    /// A leaf with `count` names, under `depth` CAs that each permit `count` domains. Only the last fits.
    pub fn constrained(count: usize, depth: usize) -> Self {
        let permitted = constraints(0, (0..count).rev().map(|number| dns(&format!("d{number}.test"))));
        let issuer = |level: usize| if level == depth { "root".to_owned() } else { format!("ca{level}") };
        let names = alt_names((0..count).map(|number| dns(&format!("h{number}.d0.test"))));
        Self::new(
            leaf("ca0", &names),
            (0..depth).map(|level| ca(&issuer(level), &issuer(level + 1), &permitted)).collect(),
        )
    }

    /// `depth` CAs that each map `width` policies to all of them. As a tree, that has width^depth nodes.
    pub fn mapped_policies(width: u8, depth: usize) -> Self {
        let ids = || (0..width).map(|number| encode(der::OID, &[&[0x2a, number]]));
        let policies = extension(oid::CERTIFICATE_POLICIES, &sequence(&[&list_of(ids().map(|id| sequence(&[&id])))]));
        let pairs = list_of(ids().flat_map(|from| ids().map(move |to| sequence(&[&from, &to]))));
        let extensions = [policies.clone(), extension(oid::POLICY_MAPPINGS, &sequence(&[&pairs]))].concat();
        let issuer = |level: usize| if level == depth { "root".to_owned() } else { format!("ca{level}") };
        let mut scene = Self::new(
            leaf("ca0", &policies),
            (0..depth).map(|level| ca(&issuer(level), &issuer(level + 1), &extensions)).collect(),
        );
        scene.params.add_flags(VerifyFlags::EXPLICIT_POLICY);
        scene.params.policies = Some(vec![vec![0x2a, 0]]);
        scene
    }
}
