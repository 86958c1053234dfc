//! The host's store, as the source of our verifier's trust.

#![expect(unsafe_code)]

use std::sync::Arc;

use super::directories::{self, Kind};
use super::objects::{ByName, Objects};
use crate::cert::name::CanonicalName;
use crate::cert::{Certificate, Crl};
use crate::ffi::environment::crls;
use crate::ffi::hosted::functions::{Opaque, X509_LU_X509};
use crate::ffi::hosted::object::Owned;
use crate::identity::log::Mode;
use crate::preload::signatures::is_for_host;
use crate::verify::TrustSource;
use crate::verify::store::{Origin, Revocation, SignatureMemory};

impl Objects {
    /// # Safety
    /// Each object is a live certificate of the host.
    unsafe fn hold_stored(&self, objects: impl Iterator<Item = Opaque>) -> Vec<Arc<Certificate>> {
        // SAFETY: the caller's promise.
        self.noting_unreadable(objects.map(|object| unsafe { self.hold(object, true) }).collect()).unwrap_or_default()
    }

    /// # Safety
    /// Each object is a CRL of the host.
    unsafe fn hold_stored_crls(&self, objects: &[Owned], issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        // SAFETY: the caller's promise.
        let crls = unsafe { self.hold_crls(objects.iter().map(Owned::raw)) };
        let mut crls = self.noting_unreadable(crls).unwrap_or_default();
        crls.retain(|crl| crl.canonical_issuer() == issuer);
        crls
    }

    fn ask_for_certificates(&self, subject: &CanonicalName) -> Option<Vec<Arc<Certificate>>> {
        let (context, functions, name) = (self.context, &self.verifier.functions, self.name_object(subject)?);
        let (host, crypto) = (context.host, &context.host.crypto);
        // SAFETY: the context and the name are live, the application keeps its stack alive, and we own the rest.
        unsafe {
            let is_named = |object: &Opaque| (crypto.X509_NAME_cmp)((crypto.X509_get_subject_name)(*object), name) == 0;
            if let Some(stack) = self.trusted_stack {
                return Some(self.hold_stored(host.items(stack).filter(is_named)));
            }
            let first = (functions.X509_STORE_CTX_get_obj_by_subject)(context.raw(), X509_LU_X509, name);
            let first = Owned::new(first, crypto.X509_OBJECT_free)?;
            let all = Kind::Certificate.look_up(context, functions, name);
            // An application's lookup need not leave its answer in the store.
            let only =
                all.is_empty().then(|| (crypto.X509_OBJECT_get0_X509)(first.raw())).filter(|only| !only.is_null());
            Some(self.hold_stored(all.iter().map(Owned::raw).chain(only).filter(is_named)))
        }
    }

    fn ask_for_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        let Some(name) = self.name_object(issuer) else { return Vec::new() };
        // SAFETY: we hold the name's certificate, and the answer is CRLs.
        unsafe { self.hold_stored_crls(&Kind::Crl.look_up(self.context, &self.verifier.functions, name), issuer) }
    }

    /// A callback may have added to the store.
    pub fn forget_crl_answers(&self) {
        self.answers.crls.borrow_mut().clear();
        self.answers.peeked_crls.borrow_mut().clear();
    }

    /// See [`directories::peek`].
    fn peek(&self, kind: Kind, name: &CanonicalName) -> Option<Vec<Owned>> {
        // SAFETY: we hold the name's certificate.
        unsafe { directories::peek(self.context, &self.verifier.functions, kind, self.name_object(name)?) }
    }
}

fn remembered<T>(answers: &ByName<T>, name: &CanonicalName, ask: impl FnOnce() -> Vec<Arc<T>>) -> Vec<Arc<T>> {
    if let Some(known) = answers.borrow().get(name) {
        return known.clone();
    }
    let answer = ask();
    answers.borrow_mut().insert(name.clone(), answer.clone());
    answer
}

impl TrustSource for Objects {
    fn certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        remembered(&self.answers.certificates, subject, || self.ask_for_certificates(subject).unwrap_or_default())
    }

    fn crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        remembered(&self.answers.crls, issuer, || self.ask_for_crls(issuer))
    }

    fn peek_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        if self.trusted_stack.is_some() || self.answers.certificates.borrow().contains_key(subject) {
            return self.certificates(subject);
        }
        remembered(&self.answers.peeked_certificates, subject, || match self.peek(Kind::Certificate, subject) {
            // SAFETY: they are certificates.
            Some(found) => unsafe { self.hold_stored(found.iter().map(Owned::raw)) },
            None => self.certificates(subject),
        })
    }

    fn shadowed_certificates(&self, subject: &CanonicalName) -> Vec<Arc<Certificate>> {
        remembered(&self.answers.shadowed, subject, || {
            let seen = self.peek_certificates(subject);
            let name = self.name_object(subject).filter(|_| !seen.is_empty() && self.trusted_stack.is_none());
            let Some(name) = name else { return Vec::new() };
            // SAFETY: we hold the name's certificate, and the answers are certificates.
            let mut found = unsafe {
                let each = directories::read_each(self.context, &self.verifier.functions, Kind::Certificate, name);
                self.hold_stored(each.flatten().collect::<Vec<_>>().iter().map(Owned::raw))
            };
            found.retain(|copy| !seen.contains(copy));
            found
        })
    }

    fn peek_crls(&self, issuer: &CanonicalName) -> Vec<Arc<Crl>> {
        if self.answers.crls.borrow().contains_key(issuer) {
            return self.crls(issuer);
        }
        remembered(&self.answers.peeked_crls, issuer, || match self.peek(Kind::Crl, issuer) {
            // SAFETY: they are CRLs.
            Some(found) => unsafe { self.hold_stored_crls(&found, issuer) },
            None => self.crls(issuer),
        })
    }

    fn origins(&self) -> Vec<Origin> {
        self.origins.clone()
    }

    fn signature_memory(&self) -> Option<&SignatureMemory> {
        Some(&self.verifier.memory)
    }

    fn mode(&self) -> Mode {
        Mode::Hosted
    }

    fn judge_certificate(&self, subject: &Arc<Certificate>, issuer: &Arc<Certificate>) -> Option<bool> {
        let verify = self.verifier.functions.X509_verify;
        is_for_host(subject.signed(), issuer).then(|| self.ask_host(verify, self.object_of(subject, false), issuer))
    }

    fn judge_crl(&self, crl: &Arc<Crl>, signer: &Arc<Certificate>) -> Option<bool> {
        let verify = self.verifier.functions.X509_CRL_verify;
        is_for_host(crl.signed(), signer).then(|| self.ask_host(verify, self.object_of_crl(crl), signer))
    }

    fn revoked(&self, path: &[Arc<Certificate>], time: Option<i64>, silent: bool) -> Option<Revocation> {
        crls::revoked(Mode::Hosted, path, time, silent)
    }
}
