//! `X509CHECK_CRLS`: a folder of CRLs that apply to every chain.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;

use crate::cert::algorithm::Hash;
use crate::cert::crl::{MAX_CRL_BYTES, REMOVE_FROM_CRL};
use crate::cert::{Certificate, Crl, der, pem, time};
use crate::identity::log::{Event, Mode, Outcome};
use crate::identity::settings::Settings;
use crate::verify::store::{Revocation, Stamp};
use crate::verify::{Chain, VerifyError, revoked_by, signature};

/// So many files are looked at for every chain. With more, one rewritten in place may wait for [`PATIENCE`].
const FEW_FILES: usize = 64;
const PATIENCE: Duration = Duration::from_secs(1);
/// A check time this recent is the clock's.
const PRESENT_SECONDS: i64 = 60;
/// The largest CRL, as PEM.
const MAX_FILE_BYTES: u64 = MAX_CRL_BYTES as u64 / 2 * 3;

#[derive(Clone, Default)]
struct CrlFile {
    stamp: Option<Stamp>,
    crls: Vec<Arc<Crl>>,
    /// Of each of the CRLs, one after another.
    digests: Vec<u8>,
    is_damaged: bool,
}

/// The folder as it was last seen.
struct Listing {
    stamp: Option<Stamp>,
    made: Instant,
    files: BTreeMap<PathBuf, CrlFile>,
    crls: Vec<Arc<Crl>>,
}

/// The first certificate of `path` that the folder revokes.
/// A folder that cannot be listed refuses every chain. Under audit it only logs, unless `silent`.
pub fn revoked(
    settings: &Settings,
    mode: Mode,
    path: &[Arc<Certificate>],
    time: Option<i64>,
    silent: bool,
) -> Option<Revocation> {
    let folder = settings.crls.as_deref()?;
    let (depth, error, crl, rule) = match current(folder, settings, mode) {
        Ok(listing) => {
            let chain = Chain { certificates: path.to_vec(), untrusted: 0 };
            // A CRL that is ahead of our clock counts, unless the application asks about the past.
            let time = time.filter(|time| *time < time::now() - PRESENT_SECONDS);
            let proven = revoked_by(&chain, &listing.crls, time).map(|refused| (refused.depth, refused.crl));
            let (depth, crl) = proven.or_else(|| unprovable_revocation(path, &listing.crls, time))?;
            (depth, VerifyError::CERT_REVOKED, crl, "cert_revoked")
        }
        Err(_) => (0, VerifyError::UNABLE_TO_GET_CRL, None, "unable_to_get_crl"),
    };
    if settings.refusal() == Outcome::Refuse {
        return Some((depth, error, crl));
    }
    if !silent {
        let subject = path.get(depth).map(|certificate| certificate.subject().display()).unwrap_or_default();
        let sentence = format!("{subject}: {} (X509CHECK_CRLS)", error.message().to_string_lossy());
        let event = Event::new(Outcome::Audit, "chain", rule);
        settings.report(mode, Event { sentence: Some(&sentence), error: Some(error.0), depth: Some(depth), ..event });
    }
    None
}

/// A listing in a CRL whose signature we cannot check: the signer is above a partial chain, or we lack
/// its algorithm. The folder is the operator's, so a CRL in the issuer's name is believed.
fn unprovable_revocation(
    path: &[Arc<Certificate>],
    crls: &[Arc<Crl>],
    time: Option<i64>,
) -> Option<(usize, Option<Arc<Crl>>)> {
    path.iter().enumerate().find_map(|(depth, certificate)| {
        let signer = path.get(depth + 1).or(certificate.profile().self_signed.then_some(certificate));
        let is_unprovable = |crl: &Crl| {
            let means = signer.and_then(|signer| signer.public_key()).zip(crl.signed());
            means.is_none_or(|(key, signed)| signature::lacks(signed.algorithm, key))
        };
        let lists = |crl: &Crl| {
            let entry = crl.find(certificate.canonical_issuer(), certificate.serial());
            crl.canonical_issuer() == certificate.canonical_issuer()
                && entry.is_some_and(|entry| entry.reason() != Ok(Some(REMOVE_FROM_CRL)))
                && time.zip(crl.this_update().seconds()).is_none_or(|(time, start)| start <= time)
        };
        crls.iter().find(|crl| lists(crl) && is_unprovable(crl)).map(|crl| (depth, Some(crl.clone())))
    })
}

/// Names the CRLs that are in the folder now, alike in every process; `None` unless they are enforced.
/// A verdict holds for a resumed session only while this stays the same.
pub fn edition(settings: &Settings, mode: Mode) -> Option<Vec<u8>> {
    let folder = settings.crls.as_deref().filter(|_| settings.refusal() == Outcome::Refuse)?;
    let Ok(listing) = current(folder, settings, mode) else { return Some(b"unlisted".to_vec()) };
    let digests: Vec<u8> = listing.files.values().flat_map(|file| &file.digests).copied().collect();
    Some(Hash::Sha256.digest(&digests).as_ref().to_vec())
}

fn report_damage(file: &Path, settings: &Settings, mode: Mode) {
    let sentence = "a file in X509CHECK_CRLS cannot be read whole; what it revoked before stays revoked";
    let event = Event::new(Outcome::Unverified, "chain", "unreadable_crl");
    settings.report(mode, Event { reference: Some(file.as_os_str().as_bytes()), sentence: Some(sentence), ..event });
}

/// No lock is taken, so a fork finds none held. Two threads may both read a new file.
fn current(folder: &Path, settings: &Settings, mode: Mode) -> io::Result<Arc<Listing>> {
    static LAST: ArcSwapOption<Listing> = ArcSwapOption::const_empty();
    let (last, stamp) = (LAST.load_full(), Stamp::of(&fs::metadata(folder)?));
    if let Some(last) = last.as_ref().filter(|last| last.files.len() > FEW_FILES && last.made.elapsed() < PATIENCE)
        && stamp.is_some_and(|stamp| last.stamp == Some(stamp))
    {
        return Ok(last.clone());
    }
    let (made, mut files) = (Instant::now(), BTreeMap::new());
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let earlier = last.as_ref().and_then(|last| last.files.get(&path)).cloned().unwrap_or_default();
        let was_damaged = earlier.is_damaged;
        let file = match fs::metadata(&path) {
            Ok(metadata) if !metadata.is_file() => continue,
            Ok(metadata) => refreshed(&path, Stamp::of(&metadata), earlier),
            Err(_) => CrlFile { stamp: None, is_damaged: true, ..earlier },
        };
        if file.is_damaged && !was_damaged {
            report_damage(&path, settings, mode);
        }
        files.insert(path, file);
    }
    let crls = files.values().flat_map(|file| file.crls.iter().cloned()).collect();
    let listing = Arc::new(Listing { stamp, made, files, crls });
    LAST.store(Some(listing.clone()));
    Ok(listing)
}

/// A file that is damaged, or caught half written, keeps the CRLs that it had.
fn refreshed(path: &Path, stamp: Option<Stamp>, earlier: CrlFile) -> CrlFile {
    if stamp.is_some() && stamp == earlier.stamp {
        return earlier;
    }
    let mut bytes = Vec::new();
    if File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)).is_err() {
        return CrlFile { stamp: None, is_damaged: true, ..earlier };
    }
    let (mut crls, is_whole) = parse(&bytes);
    let is_damaged = !is_whole || (crls.is_empty() && !earlier.crls.is_empty());
    if is_damaged {
        let lost: Vec<_> =
            earlier.crls.into_iter().filter(|old| crls.iter().all(|new| new.der() != old.der())).collect();
        crls.extend(lost);
    }
    let digests = crls.iter().flat_map(|crl| Hash::Sha256.digest(crl.der()).as_ref().to_vec()).collect();
    CrlFile { stamp, crls, digests, is_damaged }
}

/// The CRLs of a DER or PEM file, and whether that is all of them. Certificates and text are passed over.
fn parse(bytes: &[u8]) -> (Vec<Arc<Crl>>, bool) {
    let (mut crls, mut rest) = (Vec::new(), bytes);
    while let Ok((crl, length)) = Crl::parse_prefix(rest) {
        crls.push(Arc::new(crl));
        rest = &rest[length..];
    }
    let mut is_whole = rest.first() != Some(&der::SEQUENCE) || Certificate::parse(rest).is_ok();
    // Without its zero bytes, the text of UTF-16 is ASCII.
    let rest: Vec<u8> = rest.iter().copied().filter(|byte| *byte != 0).collect();
    // An editor's byte-order mark, or a file glued on without a newline, must not hide a block.
    let starts: Vec<_> = memchr::memmem::find_iter(&rest, b"-----BEGIN X509 CRL-----").collect();
    for (number, start) in starts.iter().enumerate() {
        let mut block = &rest[*start..starts.get(number + 1).copied().unwrap_or(rest.len())];
        match pem::read_block(&mut block).ok().flatten().and_then(|block| Crl::parse_prefix(&block.data).ok()) {
            Some((crl, _)) => crls.push(Arc::new(crl)),
            None => is_whole = false,
        }
    }
    (crls, is_whole)
}
