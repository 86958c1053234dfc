//! What an `X509_STORE_CTX` shows during and after a verification.

use super::certificate::X509;
use super::context::X509_STORE_CTX;
use super::crl::X509_CRL;
use crate::ffi::standalone::crypto::stack::{OwnedStack, Stack};
use crate::ffi::standalone::prelude::*;
use crate::verify::{Refused, VerifyError};

#[derive(Default)]
pub struct Progress {
    pub error: c_int,
    pub depth: c_int,
    pub certificate: Option<Arc<X509>>,
    pub issuer: Option<Arc<X509>>,
    pub crl: Option<Arc<X509_CRL>>,
    pub chain: Option<OwnedStack<X509>>,
    pub untrusted: c_int,
    /// The facts of the last error that the verifier gave.
    pub refused: Option<Box<Refused>>,
}

fn get<T: Default>(context: Option<&X509_STORE_CTX>, read: impl FnOnce(&Progress) -> T) -> T {
    context.map(|context| read(&context.progress.borrow())).unwrap_or_default()
}

fn set(context: Ptr<X509_STORE_CTX>, change: impl FnOnce(&mut Progress)) {
    if let Some(context) = context.get() {
        change(&mut context.progress.borrow_mut());
    }
}

pub extern "C-unwind" fn X509_STORE_CTX_get_error(context: Option<&X509_STORE_CTX>) -> c_int {
    context.map_or(VerifyError::INVALID_CALL.0, |context| context.progress.borrow().error)
}

pub extern "C-unwind" fn X509_STORE_CTX_set_error(context: Ptr<X509_STORE_CTX>, error: c_int) {
    set(context, |progress| progress.error = error);
}

pub extern "C-unwind" fn X509_STORE_CTX_get_error_depth(context: Option<&X509_STORE_CTX>) -> c_int {
    get(context, |progress| progress.depth)
}

pub extern "C-unwind" fn X509_STORE_CTX_set_error_depth(context: Ptr<X509_STORE_CTX>, depth: c_int) {
    set(context, |progress| progress.depth = depth);
}

pub extern "C-unwind" fn X509_STORE_CTX_get_current_cert(context: Option<&X509_STORE_CTX>) -> *mut X509 {
    get(context, |progress| lend_arc(progress.certificate.as_ref()))
}

pub extern "C-unwind" fn X509_STORE_CTX_set_current_cert(context: Ptr<X509_STORE_CTX>, certificate: Ptr<X509>) {
    set(context, |progress| progress.certificate = certificate.arc());
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_current_issuer(context: Option<&X509_STORE_CTX>) -> *mut X509 {
    get(context, |progress| lend_arc(progress.issuer.as_ref()))
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_current_crl(context: Option<&X509_STORE_CTX>) -> *mut X509_CRL {
    get(context, |progress| lend_arc(progress.crl.as_ref()))
}

pub extern "C-unwind" fn X509_STORE_CTX_get0_chain(context: Option<&X509_STORE_CTX>) -> *mut Stack<X509> {
    get(context, |progress| progress.chain.as_ref().map_or(null_mut(), OwnedStack::lend))
}

pub extern "C-unwind" fn X509_STORE_CTX_get1_chain(context: Option<&X509_STORE_CTX>) -> *mut Stack<X509> {
    get(context, |progress| progress.chain.as_ref().map_or(null_mut(), |chain| Stack::handed_over(chain.to_arcs())))
}

pub extern "C-unwind" fn X509_STORE_CTX_set0_verified_chain(
    context: Ptr<X509_STORE_CTX>,
    chain: Option<Box<Stack<X509>>>,
) {
    set(context, |progress| progress.chain = chain.map(OwnedStack::adopt));
}

pub extern "C-unwind" fn X509_STORE_CTX_get_num_untrusted(context: Option<&X509_STORE_CTX>) -> c_int {
    get(context, |progress| progress.untrusted)
}

pub extern "C-unwind" fn X509_verify_cert_error_string(error: c_long) -> *const c_char {
    VerifyError(error as c_int).message().as_ptr()
}
