//! Downloads the issuers and the CRLs that a chain names. Nothing that comes is trusted.

use std::sync::Arc;
use std::time::Duration;

use x509check::cert::crl::MAX_CRL_BYTES;
use x509check::cert::{Certificate, Crl};
use x509check::explain::addresses::{crl_urls, delta_urls, issuer_urls};
use x509check::explain::words::{self, title};
use x509check::explain::{self, Failure, Lack, Sources};
use x509check::ocsp::http::{self, Deadline, DownloadError};
use x509check::verify::{Chain, Request, VerifyError, VerifyFlags};

use super::progress::Progress;
use super::{delta, pinned};
use crate::output::Result;
use crate::remarks::{Concern, Remarks};
use crate::saved::{self, Contents};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind {
    /// The stable name that JSON output uses.
    pub name: &'static str,
    words: &'static str,
    max_bytes: usize,
    max_downloads: usize,
}

const ISSUER: Kind = Kind { name: "issuer", words: "issuer", max_bytes: 1 << 20, max_downloads: 8 };
const CRL: Kind = Kind { name: "crl", words: "CRL", max_bytes: MAX_CRL_BYTES, max_downloads: 16 };
/// A PKCS#7 file may hold a whole mesh of CAs.
const MAX_ISSUERS_PER_DOWNLOAD: usize = 32;
/// RFC 5280, 4.2.1.13 asks for just one. Every check of the chain goes through all that are kept.
const MAX_CRLS_PER_DOWNLOAD: usize = 32;

pub struct Download {
    pub kind: Kind,
    pub url: Vec<u8>,
    /// The size, or why nothing came.
    pub outcome: Result<usize>,
}

pub struct Fetcher {
    deadline: Deadline,
    /// Of all downloads together, since all are kept.
    bytes_left: usize,
    pub log: Vec<Download>,
    /// So many of the first downloads were for other certificates, and may be repeated.
    settled: usize,
}

impl Fetcher {
    pub fn new(timeout: Duration) -> Self {
        Self { deadline: Deadline::after(timeout), bytes_left: MAX_CRL_BYTES, log: Vec::new(), settled: 0 }
    }

    /// Adds to `untrusted` for as long as the path breaks off at a certificate that names its issuer's address.
    pub fn issuers(&mut self, request: Request, untrusted: &mut Vec<Arc<Certificate>>, remarks: &mut Remarks) {
        let given = untrusted.clone();
        let chain = loop {
            let (chain, failures) = explain::failures(Request { untrusted, ..request }, &Sources::default());
            let is_open = failures.iter().any(|failure| matches!(failure.lack, Some(Lack::Issuer)));
            let Some(top) = chain.certificates.last().filter(|_| is_open) else { break chain };
            let urls = issuer_urls(top);
            if urls.is_empty() {
                remarks.notes.push(format!("{} names no address for its issuer", title(top)));
            }
            let issuers = |contents: Contents| {
                let certificates = Vec::from_iter(contents.certificates.iter().take(MAX_ISSUERS_PER_DOWNLOAD).cloned());
                match certificates.first() {
                    _ if certificates.iter().any(|ca| ca.canonical_subject() == top.canonical_issuer()) => {
                        Ok(certificates)
                    }
                    Some(other) => Err(format!("it holds {}, which is not the issuer", title(other))),
                    None => Err(contents.instead_of("a certificate")),
                }
            };
            match by_preference(urls).iter().find_map(|url| self.get(ISSUER, url, issuers, remarks)) {
                Some(certificates) => untrusted.extend(certificates),
                None => break chain,
            }
        };
        remark_on_fetched(&chain, &given, remarks);
    }

    /// Adds to `crls`. It returns false, and fetches nothing, unless the chain is valid: no stranger's
    /// certificate chooses where a large download comes from.
    pub fn crls(&mut self, request: Request, crls: &mut Vec<Arc<Crl>>, remarks: &mut Remarks) -> bool {
        let (chain, failures) = explain::failures(request, &Sources::default());
        if !failures.is_empty() {
            remarks.notes.push("no CRL was fetched, because the certificate has already failed".to_owned());
            return false;
        }
        let below_anchor = (chain.certificates.len() - 1).max(1);
        // From the top, so that a revoked CA cannot stand in for its issuer's address with an older CRL.
        for (depth, certificate) in chain.certificates[..below_anchor].iter().enumerate().rev() {
            // One file may hold the CRLs of several CAs.
            self.settled = self.log.len();
            let only_crls = |contents| crls_for(certificate, contents);
            let urls = by_preference(crl_urls(certificate));
            // Several addresses are mirrors, or parts of the whole.
            for url in urls.iter().take(CRL.max_downloads) {
                if is_covered(Request { crls, ..request }, &chain, depth) {
                    break;
                }
                let Some(found) = self.get(CRL, url, only_crls, remarks) else { continue };
                let lists = found.iter().map(|crl| crl.extensions()).chain([certificate.extensions()]);
                let deltas = by_preference(lists.flat_map(delta_urls).collect());
                let update = |contents| delta::check(&found, only_crls(contents)?, &chain, depth, request.params.time);
                let delta = deltas.iter().find_map(|url| self.get(CRL, url, update, remarks));
                // Without its delta, a list says nothing of the latest revocations.
                if delta.is_some() || deltas.is_empty() {
                    crls.extend(found.into_iter().chain(delta.into_iter().flatten()));
                } else {
                    let sentence = format!("the CRL from {} was not used, for want of its delta CRL", words::text(url));
                    remarks.warn(Concern::Fetch, sentence);
                }
            }
        }
        true
    }

    /// `None` after a failure, which becomes a warning, and for an address that was tried before.
    fn get<T>(
        &mut self,
        kind: Kind,
        url: &[u8],
        pick: impl FnOnce(Contents) -> Result<T>,
        remarks: &mut Remarks,
    ) -> Option<T> {
        if self.log[self.settled..].iter().any(|download| download.kind == kind && download.url == url) {
            return None;
        }
        if self.log.iter().filter(|download| download.kind == kind).count() == kind.max_downloads {
            let sentence = format!("stopped at the limit of {} {} downloads", kind.max_downloads, kind.words);
            remarks.warn(Concern::Fetch, sentence);
            return None;
        }
        let result = self.download(kind, url).and_then(|body| Ok((pick(saved::read(&body)?)?, body.len())));
        if let Err(cause) = &result {
            remarks.warn(Concern::Fetch, format!("no {} came from {}: {cause}", kind.words, words::text(url)));
        }
        self.log.push(Download {
            kind,
            url: url.to_vec(),
            outcome: result.as_ref().map(|found| found.1).map_err(Clone::clone),
        });
        result.ok().map(|found| found.0)
    }

    fn download(&mut self, kind: Kind, url: &[u8]) -> Result<Vec<u8>> {
        if !url.starts_with(b"http://") {
            return Err("only plain http is fetched".to_owned());
        }
        let mut progress = Progress::new(kind.words);
        let limit = kind.max_bytes.min(self.bytes_left);
        let body = http::download(url, limit, self.deadline, &mut |received, total| progress.update(received, total));
        let body = body.map_err(|error| match error {
            DownloadError::Http(http::Error::TimedOut) => "timed out; --fetch-timeout allows longer".to_owned(),
            other => other.to_string(),
        })?;
        self.bytes_left -= body.len();
        Ok(body)
    }
}

/// Windows CAs list an LDAP address first.
pub fn by_preference(mut urls: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    for url in &mut urls {
        url.iter_mut().take_while(|byte| **byte != b':').for_each(u8::make_ascii_lowercase);
    }
    urls.sort_by_key(|url| !url.starts_with(b"http://"));
    urls
}

/// An address speaks only for the certificate that names it.
fn crls_for(certificate: &Certificate, contents: Contents) -> Result<Vec<Arc<Crl>>> {
    let own = contents.crls.iter().filter(|crl| crl.canonical_issuer() == certificate.canonical_issuer());
    let own: Vec<_> = own.cloned().collect();
    match (own.len(), contents.crls.first()) {
        (_, None) => Err(contents.instead_of("a CRL")),
        (0, Some(other)) => Err(format!("it holds a CRL of {}, which is not the issuer", words::name(other.issuer()))),
        (..=MAX_CRLS_PER_DOWNLOAD, _) => Ok(own),
        (count, _) => Err(format!("it holds {count} CRLs; the limit is {MAX_CRLS_PER_DOWNLOAD}")),
    }
}

fn is_covered(request: Request, chain: &Chain, depth: usize) -> bool {
    let flags = VerifyFlags::CRL_CHECK | VerifyFlags::CRL_CHECK_ALL | VerifyFlags::USE_DELTAS;
    let is_gap = |failure: &Failure| failure.depth == depth && failure.error != VerifyError::CERT_REVOKED;
    !pinned::new_failures(request, chain, |params| params.flags |= flags).iter().any(is_gap)
}

/// Tells an omitted intermediate from an unknown CA.
fn remark_on_fetched(chain: &Chain, given: &[Arc<Certificate>], remarks: &mut Remarks) {
    let is_anchored = chain.untrusted < chain.certificates.len();
    let untrusted = chain.certificates[..chain.untrusted].iter().enumerate().skip(1);
    for (depth, certificate) in untrusted.filter(|(_, certificate)| !given.contains(certificate)) {
        let lesson = match certificate.profile().self_signed {
            true => {
                "it is a root that is not trusted here, so the CA is unknown, and a download cannot make it trusted"
            }
            false if is_anchored => {
                "the CA is trusted, but this intermediate is missing from the chain, and OpenSSL does not fetch it"
            }
            false => "it is missing from the chain, and does not lead to a trusted CA either",
        };
        remarks.warn_at(Concern::Fetch, Some(depth), format!("{} had to be fetched: {lesson}", title(certificate)));
    }
}
