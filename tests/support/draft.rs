//! Certificates and CRLs in which any field can be set.

use super::*;

pub const CA: &[u8] = b"\x30\x0f\x06\x03\x55\x1d\x13\x01\x01\xff\x04\x05\x30\x03\x01\x01\xff";
pub const PAST: &[u8] = b"\x17\x0d250101000000Z";
pub const FUTURE: &[u8] = b"\x17\x0d400101000000Z";

pub fn critical(oid: &[u8], value: &[u8]) -> Vec<u8> {
    sequence(&[&encode(der::OID, &[oid]), b"\x01\x01\xff", &encode(der::OCTET_STRING, &[value])])
}

/// The first byte of the named bits.
pub fn key_usage(bits: u8) -> Vec<u8> {
    extension(oid::KEY_USAGE, &[der::BIT_STRING, 2, 0, bits])
}

pub fn extended_usage(usage: &[u8]) -> Vec<u8> {
    extension(oid::EXTENDED_KEY_USAGE, &sequence(&[&encode(der::OID, &[usage])]))
}

pub fn uri(text: &str) -> Vec<u8> {
    encode(der::implicit(6), &[text.as_bytes()])
}

/// A distribution point, or an issuing one, with one address.
pub fn point(url: &str) -> Vec<u8> {
    sequence(&[&encode(der::constructed(0), &[&encode(der::constructed(0), &[&uri(url)])])])
}

pub fn key_id(id: u8) -> Vec<u8> {
    extension(oid::SUBJECT_KEY_ID, &[der::OCTET_STRING, 1, id])
}

pub fn authority_key_id(id: u8) -> Vec<u8> {
    extension(oid::AUTHORITY_KEY_ID, &sequence(&[&[der::implicit(0), 1, id]]))
}

pub fn algorithm_id(oid: &[u8]) -> Vec<u8> {
    sequence(&[&encode(der::OID, &[oid])])
}

pub fn key_info(algorithm: &[u8], key: &[u8]) -> Vec<u8> {
    sequence(&[algorithm, &encode(der::BIT_STRING, &[&[0], key])])
}

/// The Ed25519 key that belongs to this name.
pub fn key_of(owner: &str) -> Vec<u8> {
    key_info(&algorithm(), key(owner).public_key().as_ref())
}

#[derive(Clone)]
pub struct Draft {
    pub version: u8,
    pub serial: u32,
    pub subject: Vec<u8>,
    pub issuer: Vec<u8>,
    pub start: &'static [u8],
    pub end: &'static [u8],
    pub key: Vec<u8>,
    /// Whose Ed25519 key signs, whatever the algorithms say.
    pub signer: String,
    pub algorithms: [Vec<u8>; 2],
    pub extensions: Vec<u8>,
}

impl Draft {
    pub fn new(subject: &str, issuer: &str, serial: u32, extensions: &[u8]) -> Self {
        Self {
            version: 2,
            serial,
            subject: name(subject),
            issuer: name(issuer),
            start: START,
            end: END,
            key: key_of(subject),
            signer: issuer.to_owned(),
            algorithms: [algorithm(), algorithm()],
            extensions: extensions.to_vec(),
        }
    }

    pub fn add(&mut self, extension: Vec<u8>) {
        self.extensions.extend(extension);
    }

    pub fn signed_with(&mut self, oid: &[u8]) {
        self.algorithms = [algorithm_id(oid), algorithm_id(oid)];
    }

    pub fn build(&self) -> Arc<Certificate> {
        let message = sequence(&[
            &encode(der::constructed(0), &[&[der::INTEGER, 1, self.version]]),
            &serial(self.serial),
            &self.algorithms[0],
            &self.issuer,
            &sequence(&[self.start, self.end]),
            &self.subject,
            &self.key,
            &encode(der::constructed(3), &[&sequence(&[&self.extensions])]),
        ]);
        let signature = encode(der::BIT_STRING, &[&[0], key(&self.signer).sign(&message).as_ref()]);
        Certificate::parse(&sequence(&[&message, &self.algorithms[1], &signature])).unwrap().into()
    }
}

#[derive(Clone)]
pub struct CrlDraft {
    pub issuer: String,
    pub signer: String,
    pub start: &'static [u8],
    pub end: &'static [u8],
    /// Serial numbers, each with its reason.
    pub entries: Vec<(u32, u8)>,
    pub extensions: Vec<u8>,
}

impl CrlDraft {
    pub fn new(issuer: &str, entries: &[(u32, u8)]) -> Self {
        let (issuer, signer) = (issuer.to_owned(), issuer.to_owned());
        Self { issuer, signer, start: START, end: END, entries: entries.to_vec(), extensions: Vec::new() }
    }

    pub fn build(&self) -> Arc<Crl> {
        let entries = list_of(self.entries.iter().map(|(number, reason)| {
            let reason = extension(oid::CRL_REASON, &[der::ENUMERATED, 1, *reason]);
            sequence(&[&serial(*number), START, &sequence(&[&reason])])
        }));
        let extensions = encode(der::constructed(0), &[&sequence(&[&self.extensions])]);
        let fields: [&[u8]; 7] = [
            b"\x02\x01\x01",
            &algorithm(),
            &name(&self.issuer),
            self.start,
            self.end,
            &sequence(&[&entries]),
            &extensions,
        ];
        Crl::parse_prefix(&sign(&self.signer, &fields)).unwrap().0.into()
    }
}

/// A leaf (serial number 7), its CA (2) from the peer and the root (1) in the store, before they are signed.
pub struct Plan {
    pub leaf: Draft,
    pub ca: Draft,
    pub root: Draft,
    /// The root's trust settings, in DER.
    pub root_settings: Vec<u8>,
    pub sends_ca: bool,
    pub trusts_root: bool,
    pub sent: Vec<Draft>,
    pub stored: Vec<Draft>,
    pub crls: Vec<CrlDraft>,
    pub params: Params,
    pub settings: Settings,
}

impl Plan {
    /// The scene of a valid chain after `change`.
    pub fn with(change: impl FnOnce(&mut Self)) -> Scene {
        let mut plan = Self {
            leaf: Draft::new("leaf", "ca", 7, &[]),
            ca: Draft::new("ca", "root", 2, CA),
            root: Draft::new("root", "root", 1, CA),
            root_settings: Vec::new(),
            sends_ca: true,
            trusts_root: true,
            sent: Vec::new(),
            stored: Vec::new(),
            crls: Vec::new(),
            params: Params::standard(),
            settings: Settings::default(),
        };
        plan.params.set_time(NOW);
        change(&mut plan);
        let store = Store::default();
        plan.stored.iter().for_each(|draft| store.add_certificate(draft.build()));
        if plan.trusts_root {
            let root = [plan.root.build().der(), &plan.root_settings].concat();
            store.add_certificate(Certificate::parse_with_trust(&root).unwrap().0.into());
        }
        let untrusted = plan.sends_ca.then_some(&plan.ca).into_iter().chain(&plan.sent).map(Draft::build).collect();
        let crls = plan.crls.iter().map(CrlDraft::build).collect();
        Scene { leaf: plan.leaf.build(), untrusted, crls, store, params: plan.params, settings: plan.settings }
    }

    pub fn flag(&mut self, flags: VerifyFlags) -> &mut Self {
        self.params.add_flags(flags);
        self
    }

    /// Adds an empty CRL of the leaf's CA, and asks for it to be checked.
    pub fn crl(&mut self) -> &mut CrlDraft {
        self.flag(VerifyFlags::CRL_CHECK).crls.push(CrlDraft::new("ca", &[]));
        self.crls.last_mut().unwrap()
    }
}
