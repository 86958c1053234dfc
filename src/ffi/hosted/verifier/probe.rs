//! What we learn about a host from a context of our own.

#![expect(unsafe_code)]

use std::ffi::CStr;
use std::ptr::null_mut;

use super::functions::Functions;
use super::params::{is_laid_out_as_expected, set_peername};
use crate::ffi::hosted::context::Context;
use crate::ffi::hosted::functions::VerifyCallback;
use crate::ffi::hosted::host::Host;
use crate::ffi::hosted::object::Owned;

/// The addresses of the functions that a program can replace in a store or context.
type Steps = [usize; 10];

/// A context that the program has not changed.
pub struct Defaults {
    with_store: Steps,
    with_trusted_stack: Steps,
    callback: VerifyCallback,
}

fn steps(functions: &Functions, context: Context) -> Steps {
    let getters = [
        functions.X509_STORE_CTX_get_cert_crl,
        functions.X509_STORE_CTX_get_check_crl,
        functions.X509_STORE_CTX_get_check_issued,
        functions.X509_STORE_CTX_get_check_policy,
        functions.X509_STORE_CTX_get_check_revocation,
        functions.X509_STORE_CTX_get_get_crl,
        functions.X509_STORE_CTX_get_get_issuer,
        functions.X509_STORE_CTX_get_lookup_certs,
        functions.X509_STORE_CTX_get_lookup_crls,
        functions.X509_STORE_CTX_get_verify,
    ];
    // SAFETY: the context is live.
    getters.map(|get| unsafe { get(context.raw()) })
}

impl Defaults {
    pub fn probe(host: &Host, functions: &Functions) -> Option<Self> {
        const NAME: &CStr = c"probe";
        // SAFETY: the context is ours, and owns its parameters.
        unsafe {
            let owned = Owned::new((functions.X509_STORE_CTX_new)(), functions.X509_STORE_CTX_free)?;
            ((functions.X509_STORE_CTX_init)(owned.raw(), null_mut(), null_mut(), null_mut()) == 1).then_some(())?;
            let context = Context::new(Host::numbered(host.number)?, owned.raw())?;
            is_laid_out_as_expected(host, functions, context.param()).then_some(())?;
            set_peername(context, NAME.to_bytes());
            let peername = (functions.X509_VERIFY_PARAM_get0_peername)(context.param());
            (!peername.is_null() && CStr::from_ptr(peername) == NAME).then_some(())?;

            let with_store = steps(functions, context);
            (host.crypto.X509_STORE_CTX_set0_trusted_stack)(owned.raw(), null_mut());
            Some(Self { with_store, with_trusted_stack: steps(functions, context), callback: context.callback() })
        }
    }

    /// This also notices a trusted stack whose setter went past us.
    pub fn are_in_place(&self, functions: &Functions, context: Context, has_trusted_stack: bool) -> bool {
        steps(functions, context) == if has_trusted_stack { self.with_trusted_stack } else { self.with_store }
    }

    /// Whether `callback` is the one that only returns its argument.
    pub fn is_no_callback(&self, callback: VerifyCallback) -> bool {
        callback.zip(self.callback).is_none_or(|(callback, default)| std::ptr::fn_addr_eq(callback, default))
    }
}
