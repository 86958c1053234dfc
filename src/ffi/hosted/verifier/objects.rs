//! The host's certificates and CRLs in one verification, each with our view of it.

#![expect(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::Arc;

use super::edits::Getters;
use super::functions::Verifier;
use crate::cert::algorithm::SignatureAlgorithm;
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};
use crate::ffi::hosted::context::Context;
use crate::ffi::hosted::functions::Opaque;
use crate::ffi::hosted::object::Owned;
use crate::verify::Chain;
use crate::verify::store::Origin;

struct Held {
    view: Arc<Certificate>,
    object: Owned,
    is_trusted: bool,
}

pub(super) type ByName<T> = RefCell<BTreeMap<CanonicalName, Vec<Arc<T>>>>;

/// What the store has said so far. Asked again, a host may find the first part of a damaged file after all.
#[derive(Default)]
pub(super) struct Answers {
    pub certificates: ByName<Certificate>,
    pub crls: ByName<Crl>,
    pub peeked_certificates: ByName<Certificate>,
    pub peeked_crls: ByName<Crl>,
    pub shadowed: ByName<Certificate>,
}

/// No `RefCell` is borrowed while the host runs, since its lookups may be the application's.
pub struct Objects {
    pub context: Context,
    pub verifier: &'static Verifier,
    /// It takes the place of the store's certificates.
    pub trusted_stack: Option<Opaque>,
    pub origins: Vec<Origin>,
    /// The store or the callback has given something that we cannot read, and that may be the reason to refuse.
    pub met_unreadable: Cell<bool>,
    certificates: RefCell<Vec<Held>>,
    crls: RefCell<Vec<(Arc<Crl>, Owned)>>,
    pub(super) answers: Answers,
}

impl Objects {
    pub fn new(context: Context, verifier: &'static Verifier) -> Self {
        let trusted_stack = context.state().and_then(|state| state.trusted_stack.get());
        let (met_unreadable, certificates, crls, answers) = Default::default();
        Self { context, verifier, trusted_stack, origins: Vec::new(), met_unreadable, certificates, crls, answers }
    }

    pub(super) fn noting_unreadable<T>(&self, read: Option<T>) -> Option<T> {
        self.met_unreadable.update(|earlier| earlier || read.is_none());
        read
    }

    /// Our view of a certificate; `None` if we cannot read it, or it has been edited.
    ///
    /// # Safety
    /// `object` is a live certificate of the host.
    pub unsafe fn hold(&self, object: Opaque, is_trusted: bool) -> Option<Arc<Certificate>> {
        let (host, functions) = (self.context.host, &self.verifier.functions);
        // SAFETY: the caller's promise.
        unsafe {
            let view = host.with_der(functions.i2d_X509_AUX, object, |encoded| {
                self.verifier.certificates.get(encoded, || self.parse(object, encoded))
            })?;
            (Getters { host, functions }).is_certificate_as_encoded(object, &view).then_some(())?;
            ((host.crypto.X509_up_ref)(object) == 1).then_some(())?;
            let object = Owned::new(object, host.crypto.X509_free)?;
            self.certificates.borrow_mut().push(Held { view: view.clone(), object, is_trusted });
            Some(view)
        }
    }

    /// The host rates the algorithms that only it knows.
    ///
    /// # Safety
    /// `object` is a live certificate of the host.
    unsafe fn parse(&self, object: Opaque, encoded: &[u8]) -> Option<Certificate> {
        let (mut view, functions) = (Certificate::parse_with_trust(encoded).ok()?.0, &self.verifier.functions);
        // SAFETY: the certificate owns its key, and the other places for a result may be NULL.
        self.context.host.quietly(|| unsafe {
            if view.public_key().is_none() {
                let key = (functions.X509_get0_pubkey)(object);
                let bits = (!key.is_null()).then(|| (functions.EVP_PKEY_get_security_bits)(key));
                view.foreign.key_bits = bits.and_then(|bits| bits.try_into().ok());
            }
            let mut bits: c_int = 0;
            if view.inner_algorithm().and_then(SignatureAlgorithm::identify).is_none()
                && view.signed().map(|signed| signed.algorithm) == view.inner_algorithm()
                && (functions.X509_get_signature_info)(object, null_mut(), null_mut(), &mut bits, null_mut()) == 1
            {
                view.foreign.signature_bits = bits.try_into().ok();
            }
        });
        Some(view)
    }

    /// Our views of all these CRLs; `None` if one is unreadable, so that no older one vouches in its place.
    ///
    /// # Safety
    /// Each object is a live CRL of the host.
    pub unsafe fn hold_crls(&self, objects: impl Iterator<Item = Opaque>) -> Option<Vec<Arc<Crl>>> {
        let (host, functions) = (self.context.host, &self.verifier.functions);
        // SAFETY: the caller's promise.
        let hold = |object| unsafe {
            if let Some((view, _)) = self.crls.borrow().iter().find(|(_, held)| held.raw() == object) {
                return Some(view.clone());
            }
            let view = host.with_der(functions.i2d_X509_CRL, object, |encoded| {
                self.verifier.crls.get(encoded, || Some(Crl::parse_prefix(encoded).ok()?.0))
            })?;
            (Getters { host, functions }).is_crl_as_encoded(object, &view).then_some(())?;
            ((functions.X509_CRL_up_ref)(object) == 1).then_some(())?;
            self.crls.borrow_mut().push((view.clone(), Owned::new(object, functions.X509_CRL_free)?));
            Some(view)
        };
        objects.map(hold).collect()
    }

    /// The host's object, which lives as long as `self`. The peer and the store may each have a copy.
    pub fn object_of(&self, view: &Arc<Certificate>, is_trusted: bool) -> Option<Opaque> {
        let held = self.certificates.borrow();
        let copies = held.iter().filter(|held| Arc::ptr_eq(&held.view, view));
        copies.min_by_key(|held| held.is_trusted != is_trusted).map(|held| held.object.raw())
    }

    /// The host's object for each certificate of `chain`, or NULL.
    pub fn objects_of(&self, chain: &Chain) -> impl Iterator<Item = Opaque> {
        let views = chain.certificates.iter().enumerate();
        views.map(|(depth, view)| self.object_of(view, depth >= chain.untrusted).unwrap_or_default())
    }

    pub fn object_of_crl(&self, view: &Arc<Crl>) -> Option<Opaque> {
        self.crls.borrow().iter().find(|(held, _)| Arc::ptr_eq(held, view)).map(|(_, object)| object.raw())
    }

    /// The host's form of a name, which is always the subject or issuer of a certificate at hand.
    pub(super) fn name_object(&self, name: &CanonicalName) -> Option<Opaque> {
        self.certificates.borrow().iter().find_map(|held| {
            let get = match &held.view {
                view if view.canonical_issuer() == name => self.verifier.functions.X509_get_issuer_name,
                view if view.canonical_subject() == name => self.context.host.crypto.X509_get_subject_name,
                _ => return None,
            };
            // SAFETY: we hold the certificate, which owns its names.
            Some(unsafe { get(held.object.raw()) })
        })
    }

    fn key_of(&self, signer: &Arc<Certificate>) -> Option<Opaque> {
        // SAFETY: we hold the certificate, which owns its key.
        let key = unsafe { (self.verifier.functions.X509_get0_pubkey)(self.object_of(signer, true)?) };
        (!key.is_null()).then_some(key)
    }

    pub fn can_host_use_key(&self, certificate: &Arc<Certificate>) -> bool {
        self.context.host.quietly(|| self.key_of(certificate).is_some())
    }

    /// `verify` is the host's function for the type of `signed`, an object that we hold.
    pub(super) fn ask_host(
        &self,
        verify: unsafe extern "C-unwind" fn(Opaque, Opaque) -> c_int,
        signed: Option<Opaque>,
        signer: &Arc<Certificate>,
    ) -> bool {
        // SAFETY: we hold both objects.
        let is_good = |(signed, key)| unsafe { verify(signed, key) } == 1;
        self.context.host.quietly(|| signed.zip(self.key_of(signer)).is_some_and(is_good))
    }
}
