//! Certificate revocation lists (RFC 5280, 5), with a hash index over their entries.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;

use super::algorithm::AlgorithmId;
use super::attachment::Attachment;
use super::der::{self, Integer, Reader, Result, Span};
use super::distribution::CrlScope;
use super::extension::Extensions;
use super::general_name::GeneralNames;
use super::key_id::AuthorityKeyId;
use super::name::{CanonicalName, Name};
use super::oid;
use super::signed::{self, Envelope, Signed};
use super::time::Time;

/// Room for about seven million entries.
pub const MAX_CRL_BYTES: usize = 256 << 20;

/// The CRLReason with which a delta CRL lifts a hold.
pub const REMOVE_FROM_CRL: i64 = 8;

/// One revoked certificate.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub serial: Integer<'a>,
    pub date: Time<'a>,
    pub extensions: Extensions<'a>,
}

impl<'a> Entry<'a> {
    fn read(list: &mut Reader<'a>) -> Result<Self> {
        der::read_all(list.value(der::SEQUENCE)?, |fields| {
            let (serial, date) = (fields.integer()?, Time::read(fields)?);
            let extensions = if fields.is_empty() { Extensions::default() } else { Extensions::read(fields)? };
            Ok(Self { serial, date, extensions })
        })
    }

    pub fn reason(&self) -> Result<Option<i64>> {
        let read = |value: &mut Reader| Ok(Integer::new(value.value(der::ENUMERATED)?)?.to_i64().unwrap_or(-1));
        self.extensions.decode(oid::CRL_REASON, read)
    }
}

/// The CRL extensions that verification acts on (RFC 5280, 5.2 and 5.3).
#[derive(Debug, Default)]
pub struct CrlProfile {
    /// An extension here is malformed or repeated.
    pub invalid: bool,
    pub unhandled_critical: bool,
    pub scope: CrlScope,
    pub authority_key_id: Option<AuthorityKeyId>,
    pub number: Option<Vec<u8>>,
    /// Present exactly in a delta CRL.
    pub base_number: Option<Vec<u8>>,
    pub has_freshest_crl: bool,
}

#[derive(Debug, Default)]
struct Fields {
    version: i64,
    algorithm: Span,
    issuer: Span,
    canonical_issuer: CanonicalName,
    this_update: (u8, Span),
    next_update: Option<(u8, Span)>,
    entries: Span,
    extensions: Span,
    profile: CrlProfile,
    index: Index,
}

/// Entries by serial number. An entry is named by its offset in the entry list.
#[derive(Debug, Default)]
struct Index {
    hasher: RandomState,
    /// The first entry with each serial number.
    first: HashTable<u32>,
    /// Later entries with the same number, as (first, later), sorted.
    repeats: Vec<(u32, u32)>,
    /// In an indirect CRL, the entries that start a run for other issuers (5.3.3).
    issuer_changes: Vec<(u32, Vec<CanonicalName>)>,
}

#[derive(Debug)]
pub struct Crl {
    bytes: Box<[u8]>,
    envelope: Envelope,
    fields: Fields,
    /// The key that the signature last verified under; hashing a long CRL again would be a scan.
    verified_key: Mutex<Vec<u8>>,
    pub attachment: Attachment,
}

impl Crl {
    /// Parses the CRL at the start of `input`, and tells how many bytes it took.
    pub fn parse_prefix(input: &[u8]) -> Result<(Self, usize)> {
        let signed::Opened { bytes, envelope, fields, consumed } = signed::open(input, MAX_CRL_BYTES, read_fields)?;
        Ok((
            Self { bytes, envelope, fields, verified_key: Mutex::default(), attachment: Attachment::default() },
            consumed,
        ))
    }

    pub fn der(&self) -> &[u8] {
        self.envelope.whole.of(&self.bytes)
    }

    pub fn signed(&self) -> Option<Signed<'_>> {
        self.envelope.signed(&self.bytes)
    }

    /// The signed copy of the signature algorithm.
    pub fn inner_algorithm(&self) -> Option<AlgorithmId<'_>> {
        AlgorithmId::read(&mut Reader::new(self.fields.algorithm.of(&self.bytes))).ok()
    }

    /// Runs `verify` unless it has already succeeded for the key encoded as `key`.
    pub fn verify_once(&self, key: &[u8], verify: impl FnOnce() -> bool) -> bool {
        let remembered = || self.verified_key.lock().unwrap_or_else(PoisonError::into_inner);
        if !key.is_empty() && *remembered() == key {
            return true;
        }
        let verified = verify();
        if verified {
            *remembered() = key.to_vec();
        }
        verified
    }

    pub fn version(&self) -> i64 {
        self.fields.version
    }

    pub fn issuer(&self) -> Name<'_> {
        Name::checked(self.fields.issuer.of(&self.bytes))
    }

    pub fn canonical_issuer(&self) -> &CanonicalName {
        &self.fields.canonical_issuer
    }

    pub fn this_update(&self) -> Time<'_> {
        Time { tag: self.fields.this_update.0, text: self.fields.this_update.1.of(&self.bytes) }
    }

    pub fn next_update(&self) -> Option<Time<'_>> {
        self.fields.next_update.map(|(tag, span)| Time { tag, text: span.of(&self.bytes) })
    }

    pub fn extensions(&self) -> Extensions<'_> {
        Extensions::checked(self.fields.extensions.of(&self.bytes))
    }

    pub fn profile(&self) -> &CrlProfile {
        &self.fields.profile
    }

    /// Whether both have the same issuer, key and scope, so that one can follow the other.
    pub fn is_of_series(&self, other: &Self) -> bool {
        let is_same = |oid| {
            let [ours, theirs] = [self, other].map(|crl| crl.extensions().unique(oid).map(|it| it.map(|it| it.value)));
            ours.is_ok() && ours == theirs
        };
        self.canonical_issuer() == other.canonical_issuer()
            && is_same(oid::AUTHORITY_KEY_ID)
            && is_same(oid::ISSUING_DISTRIBUTION_POINT)
    }

    /// The entries, in the order of the list.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        Reader::new(self.fields.entries.of(&self.bytes)).checked_items(Entry::read)
    }

    /// The entry for the certificate with this issuer and serial number. Of several, one that revokes.
    pub fn find(&self, issuer: &CanonicalName, serial: Integer) -> Option<Entry<'_>> {
        let (index, entries) = (&self.fields.index, self.fields.entries.of(&self.bytes));
        let first = *index.first.find(index.hasher.hash_one(serial.0), |at| serial_at(entries, *at) == serial.0)?;
        let repeats = &index.repeats[index.repeats.partition_point(|repeat| repeat.0 < first)..];
        let later = repeats.iter().take_while(|repeat| repeat.0 == first).map(|repeat| repeat.1);
        let places = std::iter::once(first).chain(later).filter(|at| {
            match index.issuer_changes[..index.issuer_changes.partition_point(|change| change.0 <= *at)].last() {
                Some((_, issuers)) => issuers.contains(issuer),
                None => issuer == self.canonical_issuer(),
            }
        });
        let found = places.filter_map(|at| Entry::read(&mut Reader::new(&entries[at as usize..])).ok());
        found.min_by_key(|entry| entry.reason() == Ok(Some(REMOVE_FROM_CRL)))
    }
}

fn serial_at(entries: &[u8], at: u32) -> &[u8] {
    let fields = Reader::new(&entries[at as usize..]).sequence();
    fields.and_then(|mut fields| fields.value(der::INTEGER)).unwrap_or_default()
}

/// RFC 5280, 5.1: TBSCertList.
fn read_fields(whole: &[u8], mut tbs: Reader) -> Result<Fields> {
    let span = |part: &[u8]| Span::locate(whole, part);
    let version = tbs.optional_integer(der::INTEGER)?.map_or(0, |number| number.to_i64().unwrap_or(-1));
    let algorithm = span(tbs.rest());
    AlgorithmId::read(&mut tbs)?;
    let issuer = Name::read(&mut tbs)?;
    let this_update = Time::read(&mut tbs)?;
    let has_next = matches!(tbs.peek(), Some(der::UTC_TIME | der::GENERALIZED_TIME));
    let next_update = has_next.then(|| Time::read(&mut tbs)).transpose()?;
    let entries = tbs.optional_list(der::SEQUENCE)?.unwrap_or_default().rest();
    let extensions = tbs.explicit(0, Extensions::read)?.unwrap_or_default();
    tbs.finish()?;

    let canonical_issuer = issuer.canonical();
    let mut profile = CrlProfile::default();
    profile.invalid = read_profile(&mut profile, extensions, &canonical_issuer).is_err();
    let index = index_entries(entries, &mut profile)?;
    Ok(Fields {
        version,
        algorithm,
        issuer: span(issuer.der()),
        canonical_issuer,
        this_update: (this_update.tag, span(this_update.text)),
        next_update: next_update.map(|time| (time.tag, span(time.text))),
        entries: span(entries),
        extensions: span(extensions.contents()),
        profile,
        index,
    })
}

fn read_profile(profile: &mut CrlProfile, extensions: Extensions, issuer: &CanonicalName) -> Result<()> {
    for extension in extensions.iter() {
        let handled = [oid::ISSUING_DISTRIBUTION_POINT, oid::AUTHORITY_KEY_ID, oid::DELTA_CRL_INDICATOR];
        profile.unhandled_critical |= extension.critical && !handled.contains(&extension.oid);
        profile.has_freshest_crl |= extension.oid == oid::FRESHEST_CRL;
    }
    let number = |value: &mut Reader| Ok(value.integer()?.0.to_vec());
    let scope = extensions.decode(oid::ISSUING_DISTRIBUTION_POINT, |value| CrlScope::read(value, issuer))?;
    profile.scope = scope.unwrap_or_default();
    profile.authority_key_id = extensions.decode(oid::AUTHORITY_KEY_ID, AuthorityKeyId::read)?;
    profile.number = extensions.decode(oid::CRL_NUMBER, number)?;
    profile.base_number = extensions.decode(oid::DELTA_CRL_INDICATOR, number)?;
    der::ensure(profile.base_number.is_none() || profile.number.is_some())
}

fn index_entries(entries: &[u8], profile: &mut CrlProfile) -> Result<Index> {
    let mut list = Reader::new(entries);
    let count = list.checked_items(Entry::read).count();
    let mut index = Index { first: HashTable::with_capacity(count), ..Index::default() };
    while !list.is_empty() {
        let at = (entries.len() - list.rest().len()) as u32;
        let entry = Entry::read(&mut list)?;
        let hash = |serial: &[u8]| index.hasher.hash_one(serial);
        let same_serial = |other: &u32| serial_at(entries, *other) == entry.serial.0;
        let slot = index.first.entry(hash(entry.serial.0), same_serial, |other| hash(serial_at(entries, *other)));
        let first = *slot.or_insert(at).get();
        if first != at {
            index.repeats.push((first, at));
        }
        if entry.extensions.is_empty() {
            continue;
        }
        profile.invalid |= entry.reason().is_err();
        profile.unhandled_critical |= entry.extensions.iter().any(|e| e.critical && e.oid != oid::CERTIFICATE_ISSUER);
        let issuers = entry.extensions.unique(oid::CERTIFICATE_ISSUER);
        match issuers.and_then(|found| found.map(|e| GeneralNames::from_extension(e.value)).transpose()) {
            Ok(Some(names)) => {
                let issuers: Vec<_> = names.directory_names().collect();
                if index.issuer_changes.last().is_none_or(|last| last.1 != issuers) {
                    index.issuer_changes.push((at, issuers));
                }
            }
            Ok(None) => {}
            Err(_) => profile.invalid = true,
        }
    }
    index.repeats.sort_unstable();
    Ok(index)
}
