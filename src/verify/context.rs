//! What a verification is given, and what its checks share.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::budget::{Budget, MAX_PATH_LEN};
use super::webpki_rule::Rule;
use super::{Params, TrustSource, signature};
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};
use crate::identity::settings::{ClientHints, Settings};

/// Everything that a verification reads.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub leaf: &'a Arc<Certificate>,
    pub untrusted: &'a [Arc<Certificate>],
    /// Tried before the trust source's CRLs.
    pub crls: &'a [Arc<Crl>],
    pub trust: &'a dyn TrustSource,
    pub params: &'a Params,
    pub settings: &'a Settings,
    /// Set when a TLS client is verifying its server.
    pub client: Option<&'a ClientHints>,
}

/// A subject, an issuer, and whether the signature is good.
pub(super) type KnownSignature = (Arc<Certificate>, Arc<Certificate>, bool);

/// A request, with what its checks share.
pub(super) struct Run<'a> {
    pub request: Request<'a>,
    pub params: &'a Params,
    pub time: Option<i64>,
    pub budget: Budget,
    pub signatures: RefCell<Vec<KnownSignature>>,
    /// The checks are now where OpenSSL might not go, so the store must remember nothing of them.
    pub peeks: Cell<bool>,
    pub broken_rule: Cell<Option<(Rule, usize)>>,
}

impl<'a> Run<'a> {
    pub fn new(request: Request<'a>) -> Self {
        Self {
            request,
            params: request.params,
            time: request.params.check_time(),
            budget: Budget::default(),
            signatures: RefCell::default(),
            peeks: Cell::default(),
            broken_rule: Cell::default(),
        }
    }

    /// Runs `check` as a part of this run, but on another request.
    #[cold]
    pub fn go_on_with<T>(&self, request: Request, check: impl FnOnce(&Run) -> T) -> T {
        let part = Run { peeks: self.peeks.clone(), ..Run::new(request) };
        let swap_state = || {
            self.budget.swap(&part.budget);
            self.signatures.swap(&part.signatures);
            self.broken_rule.swap(&part.broken_rule);
        };
        swap_state();
        let result = check(&part);
        swap_state();
        result
    }

    pub fn stored_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        let trust = self.request.trust;
        if self.peeks.get() { trust.peek_certificates(subject) } else { trust.certificates(subject) }
    }

    pub fn stored_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        if self.peeks.get() { self.request.trust.peek_crls(issuer) } else { self.request.trust.crls(issuer) }
    }

    /// Runs `check` with `peeks` switched on if asked, and then puts it back as it was.
    pub fn peeking<T>(&self, peeks: bool, check: impl FnOnce() -> T) -> T {
        let before = self.peeks.replace(self.peeks.get() || peeks);
        let result = check();
        self.peeks.set(before);
        result
    }

    /// Only certificates with sound keys enter the signature memory, which saves the arithmetic.
    pub fn is_off_curve(&self, certificate: &Certificate) -> bool {
        *certificate.is_off_curve.get_or_init(|| {
            !self.request.trust.signature_memory().is_some_and(|memory| memory.knows(certificate.der()))
                && signature::is_off_curve(certificate)
        })
    }

    /// Whether the key is a point that OpenSSL does not decode, so that to it the certificate has no key.
    pub fn has_bad_point(&self, certificate: &Certificate) -> bool {
        self.is_off_curve(certificate) && certificate.public_key().is_some_and(signature::is_bad_point)
    }

    /// The most certificates in a path: the depth counts neither the leaf nor the anchor.
    pub fn max_path_len(&self) -> usize {
        usize::try_from(self.params.depth.saturating_add(2)).unwrap_or(0).min(MAX_PATH_LEN)
    }

    /// The trust source's own copy of `certificate`.
    pub fn trusted_copy(&self, certificate: &Certificate) -> Option<Arc<Certificate>> {
        self.stored_certificates(certificate.canonical_subject()).into_iter().find(|copy| **copy == *certificate)
    }
}
