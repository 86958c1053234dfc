//! The bundles that one store has loaded and its host has not yet seen.
//!
//! A host asks its lookups only for a subject of which it holds no certificate. So whenever it gets
//! one certificate of a subject, it must get all the deferred ones, and first.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use super::bundle::{Bundle, Unfit};
use super::release::Release;
use crate::cert::name::CanonicalName;

#[derive(Debug)]
enum Arrival {
    Bundle(Arc<Bundle>),
    /// The DER of one that went straight to the host.
    Certificate(Vec<u8>),
}

#[derive(Debug, Default)]
pub struct Deferred {
    arrivals: Vec<Arrival>,
    /// How many of them came before the last lookup, at which the host sorts its objects.
    sorted: usize,
}

impl Deferred {
    pub fn is_empty(&self) -> bool {
        self.arrivals.is_empty()
    }

    /// Takes on `bundle`. Returns the certificates that the host must get now, given the subjects that it `holds`.
    pub fn add_bundle(&mut self, bundle: Arc<Bundle>, holds: Vec<CanonicalName>, release: Release) -> Vec<Vec<u8>> {
        if self.bundles().any(|known| Arc::ptr_eq(known, &bundle)) {
            self.note_repetition(release);
            return Vec::new();
        }
        self.arrivals.push(Arrival::Bundle(bundle.clone()));
        let mut due: BTreeSet<_> = holds.iter().filter(|subject| bundle.count_named(subject) > 0).collect();
        // Such a host takes certificates one by one, and another thread could verify between two namesakes.
        if !release.keeps_objects_in_a_stack() {
            let count = |subject| self.bundles().map(|bundle| bundle.count_named(subject)).sum::<usize>();
            due.extend(bundle.subjects().filter(|subject| count(subject) > 1));
        }
        due.into_iter().flat_map(|subject| self.named(subject)).collect()
    }

    pub fn note_certificate(&mut self, encoded: Vec<u8>, release: Release) {
        if self.arrivals.iter().any(|known| matches!(known, Arrival::Certificate(known) if *known == encoded)) {
            self.note_repetition(release);
        } else {
            self.arrivals.push(Arrival::Certificate(encoded));
        }
    }

    fn note_repetition(&mut self, release: Release) {
        if release.sorts_before_adding() {
            self.note_lookup();
        }
    }

    pub fn note_lookup(&mut self) {
        self.sorted = self.arrivals.len();
    }

    fn bundles(&self) -> impl Iterator<Item = &Arc<Bundle>> {
        self.arrivals.iter().filter_map(|arrival| match arrival {
            Arrival::Bundle(bundle) => Some(bundle),
            Arrival::Certificate(_) => None,
        })
    }

    /// The DER of the certificates with this subject, in the order of loading.
    pub fn named(&self, subject: &CanonicalName) -> Vec<Vec<u8>> {
        self.bundles().flat_map(|bundle| bundle.named(subject)).collect()
    }

    pub fn all(&self) -> Vec<Vec<u8>> {
        self.bundles().flat_map(|bundle| bundle.certificates()).collect()
    }

    /// The certificates that the host must get before it looks for `subject` in these hashed directories.
    /// A file there may bring other subjects along. `None` means all of them.
    pub fn due_before_search(&self, subject: &CanonicalName, directories: &[PathBuf]) -> Option<Vec<Vec<u8>>> {
        let (hash, mut due) = (subject.directory_hash(), Vec::new());
        for directory in directories {
            for number in 0u32.. {
                match Bundle::load(&directory.join(format!("{hash:08x}.{number}")), 0) {
                    Ok(file) => due.extend(file.subjects().flat_map(|subject| self.named(subject))),
                    Err(Unfit::Missing) => break,
                    Err(Unfit::NotPlain) => return None,
                }
            }
        }
        Some(due)
    }

    /// Puts a store's `objects` in the order of their arrival, and tells how many of the first the
    /// host would have sorted by now. `encode` gives a certificate's DER.
    pub fn restore_order<T>(
        &self,
        objects: &mut [T],
        release: Release,
        encode: impl Fn(&T) -> Option<Vec<u8>>,
    ) -> usize {
        let (mut places, mut count, mut sorted) = (HashMap::new(), 0usize, 0);
        for (number, arrival) in self.arrivals.iter().enumerate() {
            let certificates = match arrival {
                Arrival::Bundle(bundle) => bundle.certificates().collect(),
                Arrival::Certificate(encoded) => vec![encoded.clone()],
            };
            for encoded in certificates {
                places.entry(encoded).or_insert(count);
                count += 1;
            }
            if number < self.sorted {
                sorted = count;
            }
        }
        if release.sorts_before_adding() {
            sorted = sorted.max(count.saturating_sub(1));
        }
        // What we did not see arrive is a CRL, or came from a directory during a lookup.
        let key = |object: &T| match encode(object).and_then(|encoded| places.get(&encoded)) {
            Some(place) => (*place, true),
            None => (sorted, false),
        };
        objects.sort_by_cached_key(key);
        objects.partition_point(|object| key(object) < (sorted, true))
    }
}
