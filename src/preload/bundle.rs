//! A file of CA certificates, indexed by subject so that the host need parse only those that it asks for.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Mutex};

use memchr::memmem;

use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, der};

/// Below this, about five certificates, the host has little to save.
pub const MIN_BUNDLE_BYTES: u64 = 8 << 10;
/// About ten thousand certificates. The text of a bundle is kept.
const MAX_BUNDLE_BYTES: u64 = 16 << 20;
/// How many indexes outlive their stores, for a program that makes a context for each request.
const KEPT_BUNDLES: usize = 4;
/// MIME's line length. OpenSSL splits much longer lines.
const MAX_LINE_BYTES: usize = 76;
const BEGIN: &[u8] = b"-----BEGIN CERTIFICATE-----";
const END: &[u8] = b"-----END CERTIFICATE-----";
const VERSIONS: Range<i64> = 0..3;

/// Why a file is left to the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    Missing,
    /// It may give the host certificates, and we cannot say which.
    NotPlain,
}

#[derive(Debug)]
struct Entry {
    subject: CanonicalName,
    base64: Range<usize>,
}

#[derive(Debug)]
pub struct Bundle {
    text: Vec<u8>,
    /// In the file's order.
    entries: Vec<Entry>,
    /// Places in `entries`, sorted by subject and then by place.
    by_subject: Vec<usize>,
}

impl Bundle {
    /// Reads the file, and shares an earlier index if the bytes are the same.
    pub fn load(path: &Path, min_bytes: u64) -> Result<Arc<Self>, Unfit> {
        // Nobody waits for this lock, which a fork may have left held.
        static RECENT: Mutex<Vec<Arc<Bundle>>> = Mutex::new(Vec::new());
        let text = read(path, min_bytes)?;
        let recent = RECENT.try_lock().map(|recent| recent.clone()).unwrap_or_default();
        if let Some(same) = recent.into_iter().find(|bundle| bundle.text == text) {
            return Ok(same);
        }
        let bundle = Arc::new(Self::index(text).ok_or(Unfit::NotPlain)?);
        if bundle.text.len() as u64 >= MIN_BUNDLE_BYTES
            && let Ok(mut recent) = RECENT.try_lock()
        {
            recent.insert(0, bundle.clone());
            recent.truncate(KEPT_BUNDLES);
        }
        Ok(bundle)
    }

    /// `None` unless `text` is comments and plain certificates that every host surely reads as we do.
    pub fn index(text: Vec<u8>) -> Option<Self> {
        let (mut entries, mut body, mut start) = (Vec::new(), None, 0);
        for end in memchr::memchr_iter(b'\n', &text).chain([text.len()]) {
            let line = &text[start..end];
            match (body, line.strip_suffix(b"\r").unwrap_or(line)) {
                (None, BEGIN) => body = Some(end + 1),
                (None, comment) => is_comment(comment).then_some(())?,
                (Some(first), END) => {
                    entries
                        .push(Entry { subject: plain_subject(&decode(&text[first..start])?)?, base64: first..start });
                    body = None;
                }
                (Some(_), base64) => (1..=MAX_LINE_BYTES).contains(&base64.len()).then_some(())?,
            }
            start = end + 1;
        }
        let mut by_subject: Vec<_> = (0..entries.len()).collect();
        by_subject.sort_by_key(|place| &entries[*place].subject);
        (body.is_none() && !entries.is_empty()).then_some(Self { text, entries, by_subject })
    }

    pub fn subjects(&self) -> impl Iterator<Item = &CanonicalName> {
        self.entries.iter().map(|entry| &entry.subject)
    }

    /// Every certificate as DER, in the file's order.
    pub fn certificates(&self) -> impl Iterator<Item = Vec<u8>> {
        self.entries.iter().filter_map(|entry| decode(&self.text[entry.base64.clone()]))
    }

    /// Those with this subject, in the file's order.
    pub fn named(&self, subject: &CanonicalName) -> impl Iterator<Item = Vec<u8>> {
        self.entries_named(subject).filter_map(|entry| decode(&self.text[entry.base64.clone()]))
    }

    pub fn count_named(&self, subject: &CanonicalName) -> usize {
        self.entries_named(subject).count()
    }

    fn entries_named(&self, subject: &CanonicalName) -> impl Iterator<Item = &Entry> {
        let first = self.by_subject.partition_point(|place| self.entries[*place].subject < *subject);
        let rest = self.by_subject[first..].iter().map(|place| &self.entries[*place]);
        rest.take_while(move |entry| entry.subject == *subject)
    }
}

/// A pipe is not even opened, since it would serve only its first reader.
fn read(path: &Path, min_bytes: u64) -> Result<Vec<u8>, Unfit> {
    let metadata = fs::metadata(path)
        .map_err(|error| if error.kind() == ErrorKind::NotFound { Unfit::Missing } else { Unfit::NotPlain })?;
    if !metadata.is_file() || !(min_bytes..MAX_BUNDLE_BYTES).contains(&metadata.len()) {
        return Err(Unfit::NotPlain);
    }
    let mut text = Vec::with_capacity(metadata.len() as usize + 1);
    match File::open(path).and_then(|file| file.take(MAX_BUNDLE_BYTES).read_to_end(&mut text)) {
        Ok(length) if (length as u64) < MAX_BUNDLE_BYTES => Ok(text),
        _ => Err(Unfit::NotPlain),
    }
}

fn is_comment(line: &[u8]) -> bool {
    !line.contains(&0) && memmem::find(line, b"-----BEGIN").is_none() && memmem::find(line, b"-----END").is_none()
}

fn decode(lines: &[u8]) -> Option<Vec<u8>> {
    let (mut base64, mut start) = (Vec::with_capacity(lines.len()), 0);
    for end in memchr::memchr_iter(b'\n', lines) {
        let line = &lines[start..end];
        base64.extend_from_slice(line.strip_suffix(b"\r").unwrap_or(line));
        start = end + 1;
    }
    let length = base64_simd::STANDARD.decode_inplace(&mut base64).ok()?.len();
    base64.truncate(length);
    Some(base64)
}

/// Releases differ in the oddities that they read, so a plain certificate has none.
fn plain_subject(encoded: &[u8]) -> Option<CanonicalName> {
    let certificate = Certificate::parse(encoded).ok()?;
    let is_text = |tag| {
        matches!(
            tag,
            der::PRINTABLE_STRING | der::UTF8_STRING | der::IA5_STRING | der::TELETEX_STRING | der::BMP_STRING
        )
    };
    let names = [certificate.subject(), certificate.issuer()];
    let is_plain = certificate.der() == encoded
        && VERSIONS.contains(&certificate.version())
        && [certificate.not_before(), certificate.not_after()].iter().all(|time| time.strict_seconds().is_some())
        && names.iter().flat_map(|name| name.attributes()).all(|attribute| is_text(attribute.value.tag))
        && certificate.signed()?.signature.unused == 0
        && certificate.key_info()?.key.unused == 0
        && certificate.public_key().is_some();
    Some(certificate.subject().canonical()).filter(|subject| is_plain && !subject.is_empty())
}
