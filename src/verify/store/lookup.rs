//! What a store answers for a name, and what it takes from its directories to do so.

use std::path::PathBuf;
use std::sync::Arc;

use super::directory::{CrlSeries, Directory};
use super::{Bundle, Contents, CrlDoubts, Hidden, Origin, SeriesKey, SignatureMemory, Store, TrustSource, is_among};
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};

impl Store {
    /// Gives `visit` each directory and its key for `name`, in order, until it says that it is done.
    fn search(&self, name: &CanonicalName, mut visit: impl FnMut(&Directory, SeriesKey) -> bool) {
        let directories = self.contents.read(|contents| contents.directories.clone());
        if directories.is_empty() {
            return;
        }
        let hash = name.directory_hash();
        self.reading(|| _ = directories.iter().enumerate().any(|(at, directory)| visit(directory, (at, hash))));
    }

    fn reading(&self, mut read: impl FnMut()) {
        match self.io_wrapper {
            Some(wrapper) => wrapper(&mut read),
            None => read(),
        }
    }

    /// What the first fallback with any files for `name` holds. If one is damaged, the rest may lack a revocation
    /// or a distrust, so they vouch for nothing.
    fn fall_back(&self, name: &CanonicalName) -> Bundle {
        for (at, fallback) in self.contents.read(|contents| contents.fallbacks.clone()).iter().enumerate() {
            let (hash, mut found) = (name.directory_hash(), Default::default());
            self.reading(|| found = fallback.read(hash));
            let (bundle, damaged) = found;
            let hide = |(certificate, file): (&Arc<Certificate>, &PathBuf)| Hidden {
                subject: name.clone(),
                certificate: Some(certificate.clone()),
                damaged_file: file.clone(),
            };
            let named = bundle.certificates.iter().filter(|certificate| certificate.canonical_subject() == name);
            self.note_hidden((usize::MAX - at, hash), named.zip(damaged.iter().cycle()).map(hide).collect());
            if damaged.is_none() && !bundle.is_empty() {
                return bundle;
            }
        }
        Bundle::default()
    }

    fn load_fallback(&self, name: &CanonicalName) {
        let bundle = self.fall_back(name);
        if !bundle.is_empty() {
            self.add_bundle(bundle);
        }
    }

    /// The same, in a store of its own.
    fn peek_fallback(&self, name: &CanonicalName) -> Contents {
        let mut scratch = Contents::default();
        _ = scratch.add_bundle(self.fall_back(name));
        scratch
    }

    /// What is hidden stays known until these files are read again, since it can only refuse.
    fn note_hidden(&self, key: SeriesKey, hidden: Vec<Hidden>) {
        if !hidden.is_empty() {
            self.contents.edit(|contents| _ = contents.hidden.insert(key, hidden));
        } else if self.contents.read(|contents| contents.hidden.contains_key(&key)) {
            self.contents.edit(|contents| _ = contents.hidden.remove(&key));
        }
    }

    fn read_certificates(&self, directory: &Directory, key: SeriesKey, subject: &CanonicalName) -> Bundle {
        let (bundle, hidden) = directory.certificates(subject, key.1);
        self.note_hidden(key, hidden);
        bundle
    }

    /// A copy, so that no lock is held while files are read.
    fn series(&self, key: SeriesKey) -> CrlSeries {
        self.contents.read(|contents| contents.series.get(&key).cloned().unwrap_or_default())
    }

    /// Of two threads that read the same files, the later one's series stands. Both add their CRLs.
    fn keep(&self, key: SeriesKey, mut series: CrlSeries, added: Vec<Arc<Crl>>) {
        if std::mem::take(&mut series.has_changed) || !added.is_empty() {
            self.contents.edit(|contents| {
                added.into_iter().for_each(|crl| contents.add_crl(crl));
                contents.series.insert(key, series);
            });
        }
    }

    fn crls_in_memory(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.contents.read(|contents| contents.crls.get(issuer).cloned().unwrap_or_default())
    }
}

impl TrustSource for Store {
    /// The directories are searched only for a subject that is not in memory, up to the first that has it.
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let in_memory = || self.contents.read(|contents| contents.certificates.get(subject).cloned());
        let mut found = in_memory();
        if found.is_none() {
            self.search(subject, |directory, key| {
                let bundle = self.read_certificates(directory, key, subject);
                if !bundle.is_empty() {
                    self.add_bundle(bundle);
                }
                found = in_memory();
                found.is_some()
            });
        }
        if found.is_none() {
            self.load_fallback(subject);
            found = in_memory();
        }
        found.unwrap_or_default()
    }

    /// The directories are searched every time, but only until the issuer has a CRL, from whatever source.
    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        self.search(issuer, |directory, key @ (_, hash)| {
            let mut series = self.series(key);
            let added = series.advance(directory, hash);
            self.keep(key, series, added);
            self.contents.read(|contents| contents.crls.contains_key(issuer))
        });
        if !self.contents.read(|contents| contents.crls.contains_key(issuer)) {
            self.load_fallback(issuer);
        }
        self.crls_in_memory(issuer)
    }

    fn peek_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let mut found = self.contents.read(|contents| contents.certificates.get(subject).cloned().unwrap_or_default());
        if found.is_empty() {
            self.search(subject, |directory, key| {
                let (mut scratch, bundle) = (Contents::default(), self.read_certificates(directory, key, subject));
                bundle.certificates.into_iter().for_each(|read| _ = scratch.add_certificate(read));
                found = scratch.certificates.remove(subject).unwrap_or_default();
                !found.is_empty()
            });
        }
        if found.is_empty() {
            self.peek_fallback(subject).certificates.remove(subject).unwrap_or_default()
        } else {
            found
        }
    }

    fn shadowed_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let (seen, mut found) = (self.peek_certificates(subject), Vec::new());
        if !seen.is_empty() {
            self.search(subject, |directory, (_, hash)| {
                let (bundle, hidden) = directory.certificates(subject, hash);
                let read = bundle.certificates.into_iter().chain(hidden.into_iter().filter_map(|it| it.certificate));
                found.extend(read.filter(|read| read.canonical_subject() == subject && !seen.contains(read)));
                false
            });
        }
        found
    }

    fn hidden_certificates(&self) -> Vec<Hidden> {
        self.contents.read(|contents| contents.hidden.values().flatten().cloned().collect())
    }

    fn peek_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        let mut found = self.crls_in_memory(issuer);
        self.search(issuer, |directory, key @ (_, hash)| {
            let mut series = self.series(key);
            for crl in series.look_ahead(directory, hash).0 {
                if crl.canonical_issuer() == issuer && !is_among(&crl, &found) {
                    found.push(crl);
                }
            }
            self.keep(key, series, Vec::new());
            !found.is_empty()
        });
        if found.is_empty() { self.peek_fallback(issuer).crls.remove(issuer).unwrap_or_default() } else { found }
    }

    fn crl_doubts(&self, issuer: &CanonicalName) -> CrlDoubts {
        let mut doubts = CrlDoubts::default();
        self.search(issuer, |directory, key @ (_, hash)| {
            let (mut series, seen) = (self.series(key), self.crls_in_memory(issuer));
            series.survey(directory, hash);
            let is_unseen = |crl: &&Arc<Crl>| crl.canonical_issuer() == issuer && !is_among(crl, &seen);
            doubts.unseen.extend(series.crls().filter(is_unseen).cloned());
            doubts.unreadable = doubts.unreadable.take().or_else(|| series.unreadable(directory, hash));
            self.keep(key, series, Vec::new());
            false
        });
        doubts
    }

    fn origins(&self) -> Vec<Origin> {
        self.contents.read(|contents| contents.origins.clone())
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        Some(&self.memory)
    }
}
