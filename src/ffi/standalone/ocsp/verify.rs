//! Whether an answer is authentic: its signer and its nonce.

use super::constants::*;
use super::request::OCSP_REQUEST;
use super::response::OCSP_BASICRESP;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::context::{X509_STORE_CTX, X509_STORE_CTX_init, X509_STORE_CTX_set_purpose};
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::ffi::standalone::x509::verify::X509_verify_cert;
use crate::ocsp::{BasicResponse, Error, Request, signer};
use crate::verify::purpose::Purpose;
use crate::verify::{VerifyError, VerifyFlags};

#[derive(Clone, Copy)]
struct Flags(c_ulong);

impl Flags {
    fn has(self, flag: c_int) -> bool {
        self.0 & flag as c_ulong != 0
    }
}

/// The signer's verified chain. The store's parameters and callback apply, as to any other.
fn signer_chain(
    signer: &Arc<X509>,
    untrusted: Vec<Arc<X509>>,
    store: Ptr<X509_STORE>,
    flags: Flags,
) -> Result<Vec<Arc<X509>>, Error> {
    let untrusted = OwnedStack::new(untrusted);
    let context = X509_STORE_CTX::default();
    // SAFETY: the store, the signer and the stack outlive the context.
    let (pointer, is_ready) = unsafe {
        let (pointer, leaf) = (Ptr::from_raw(lend(&context)), Ptr::from_raw(lend_arc(Some(signer))));
        (pointer, X509_STORE_CTX_init(pointer, store, leaf, Ptr::from_raw(untrusted.lend())) == 1)
    };
    if !is_ready || X509_STORE_CTX_set_purpose(pointer, Purpose::OcspHelper as c_int) != 1 {
        return Err(Error::UntrustedSigner(VerifyError::INVALID_CALL));
    }
    context.with_param(|param| {
        crate::ffi::standalone::x509::param::set(param, |params| {
            if flags.has(OCSP_PARTIAL_CHAIN) {
                params.flags |= VerifyFlags::PARTIAL_CHAIN;
            }
            if signer::is_exempt_from_revocation(signer) {
                params.flags -= VerifyFlags::CRL_CHECK;
            }
        })
    });
    let is_valid = X509_verify_cert(pointer) == 1;
    let progress = context.progress.borrow();
    let chain = progress.chain.as_ref().filter(|_| is_valid).map(OwnedStack::to_arcs);
    chain.ok_or(Error::UntrustedSigner(VerifyError(progress.error)))
}

fn verify(answer: &BasicResponse, given: &[Arc<X509>], store: Ptr<X509_STORE>, flags: Flags) -> Result<(), Error> {
    let given_signer = signer::find(answer, given);
    let enclosed_signer = || signer::find(answer, answer.certificates()).filter(|_| !flags.has(OCSP_NOINTERN));
    let leaf = given_signer.or_else(enclosed_signer).ok_or(Error::SignerNotFound)?;
    if !flags.has(OCSP_NOSIGS) {
        signer::check_signature(answer, leaf)?;
    }
    if flags.has(OCSP_NOVERIFY) || (flags.has(OCSP_TRUSTOTHER) && given_signer.is_some()) {
        return Ok(());
    }
    let untrusted = if flags.has(OCSP_NOCHAIN) { Vec::new() } else { [answer.certificates(), given].concat() };
    let chain = signer_chain(leaf, untrusted, store, flags)?;
    if flags.has(OCSP_NOCHECKS) {
        return Ok(());
    }
    match signer::check_authority(answer, &chain) {
        Err(error @ (Error::MissingSigningUsage | Error::UnauthorizedSigner)) if !flags.has(OCSP_NOEXPLICIT) => {
            if signer::has_local_authority(&chain) {
                return Ok(());
            }
            if error == Error::MissingSigningUsage {
                Fault::from(error).raise();
            }
            Err(Error::UnauthorizedSigner)
        }
        verdict => verdict,
    }
}

/// Every failure gives 0, because callers that test only for zero would take -1 for success.
pub extern "C-unwind" fn OCSP_basic_verify(
    basic: Ptr<OCSP_BASICRESP>,
    certificates: Ptr<Stack<X509>>,
    store: Ptr<X509_STORE>,
    flags: c_ulong,
) -> c_int {
    guard(0, || {
        let given = certificates.get().map(Stack::to_arcs).unwrap_or_default();
        verify(&basic.need()?.answer, &given, store, Flags(flags))?;
        Ok(1)
    })
}

pub extern "C-unwind" fn OCSP_resp_get0_signer(
    basic: Ptr<OCSP_BASICRESP>,
    mut out: Out<*mut X509>,
    certificates: Ptr<Stack<X509>>,
) -> c_int {
    out.set(null_mut());
    guard(0, || {
        let (answer, given) = (&basic.need()?.answer, certificates.get().map(Stack::to_arcs).unwrap_or_default());
        let found = signer::find(answer, &given).or_else(|| signer::find(answer, answer.certificates()));
        out.set(lend_arc(found));
        Ok(found.is_some().into())
    })
}

pub extern "C-unwind" fn OCSP_check_nonce(request: Ptr<OCSP_REQUEST>, basic: Ptr<OCSP_BASICRESP>) -> c_int {
    guard(0, || {
        Ok(match (request.need()?.read(Request::nonce), &basic.need()?.answer.nonce) {
            (Some(sent), Some(received)) => (sent == *received).into(),
            (None, None) => 2,
            (None, Some(_)) => 3,
            (Some(_), None) => -1,
        })
    })
}
