//! Whether an answer is authentic: its signer and its nonce.

#![expect(unsafe_code)]

use super::constants::*;
use super::request::OCSP_REQUEST;
use super::response::OCSP_BASICRESP;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::ffi::standalone::x509::certificate::X509;
use crate::ffi::standalone::x509::context::{X509_STORE_CTX, X509_STORE_CTX_init, X509_STORE_CTX_set_purpose};
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::ffi::standalone::x509::verify::X509_verify_cert;
use crate::ocsp::authenticity::{self, Skipped};
use crate::ocsp::{Error, Request, signer};
use crate::verify::purpose::Purpose;
use crate::verify::{VerifyError, VerifyFlags};

#[derive(Clone, Copy)]
struct Flags(c_ulong);

impl Flags {
    fn has(self, flag: c_int) -> bool {
        self.0 & flag as c_ulong != 0
    }

    fn skipped(self) -> Skipped {
        Skipped {
            enclosed_signer: self.has(OCSP_NOINTERN),
            signature: self.has(OCSP_NOSIGS),
            untrusted_issuers: self.has(OCSP_NOCHAIN),
            chain: self.has(OCSP_NOVERIFY),
            chain_of_given_signer: self.has(OCSP_TRUSTOTHER),
            authority: self.has(OCSP_NOCHECKS),
            local_authority: self.has(OCSP_NOEXPLICIT),
        }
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

/// Every failure gives 0, because callers that test only for zero would take -1 for success.
pub extern "C-unwind" fn OCSP_basic_verify(
    basic: Ptr<OCSP_BASICRESP>,
    certificates: Ptr<Stack<X509>>,
    store: Ptr<X509_STORE>,
    flags: c_ulong,
) -> c_int {
    guard(0, || {
        let given = certificates.get().map(Stack::to_arcs).unwrap_or_default();
        let verify_chain = |signer: &Arc<X509>, untrusted| signer_chain(signer, untrusted, store, Flags(flags));
        let (answer, enclosed) = (&basic.need()?.answer, basic.need()?.enclosed());
        let Err(refusal) = authenticity::check(answer, &enclosed, &given, Flags(flags).skipped(), verify_chain) else {
            return Ok(1);
        };
        refusal.cause.into_iter().map(Fault::from).for_each(Fault::raise);
        Err(refusal.error.into())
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
        let enclosed = basic.need()?.enclosed();
        let found = signer::find(answer, &given).or_else(|| signer::find(answer, &enclosed));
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
