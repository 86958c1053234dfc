//! The `X509_STORE_CTX` in which a chain is verified.

#![expect(unsafe_code)]

use super::prelude::*;
use super::trust;
use crate::ffi::standalone::x509::context::{X509_STORE_CTX, X509_STORE_CTX_init};
use crate::ffi::standalone::x509::param_table::named;
use crate::ffi::standalone::x509::store::X509_STORE;
use crate::ffi::standalone::x509::verify::with_request;
use crate::verify::{Params, Status, StopAtFirstError, verify};

/// Runs `action` on a context for `chain`, whose first certificate is the leaf.
pub fn with_context<T>(
    store: Option<&Arc<X509_STORE>>,
    chain: &[Arc<X509>],
    action: impl FnOnce(&X509_STORE_CTX, Ptr<X509_STORE_CTX>) -> Option<T>,
) -> Option<T> {
    let untrusted = OwnedStack::new(chain.iter().cloned());
    let context = X509_STORE_CTX::default();
    // SAFETY: all four objects outlive the verification.
    let handle = unsafe {
        let handle = Ptr::from_raw(lend(&context));
        let (store, leaf) = (Ptr::from_raw(lend_arc(store)), Ptr::from_raw(lend_arc(chain.first())));
        (X509_STORE_CTX_init(handle, store, leaf, Ptr::from_raw(untrusted.lend())) == 1).then_some(handle)?
    };
    action(&context, handle)
}

/// The same, with the store and the parameters that `ssl` holds its peer to.
pub fn for_peer<T>(
    ssl: &SSL,
    chain: &[Arc<X509>],
    action: impl FnOnce(&X509_STORE_CTX, Ptr<X509_STORE_CTX>) -> Option<T>,
) -> Option<T> {
    with_context(trust::store_for_peers(ssl).as_ref(), chain, |context, handle| {
        let preset = named(if ssl.is_server() { c"ssl_client" } else { c"ssl_server" })?;
        let level = ssl.settings().config.security_level;
        context.with_param(|param| {
            param.get().map(|param| {
                param.edit(|fields| {
                    fields.params.auth_level = level;
                    fields.params.inherit(&preset);
                    ssl.param().read(|ours| fields.params.copy_from(&ours.params));
                })
            })
        })?;
        action(context, handle)
    })
}

/// Whether the store accepts a peer's chain now, names aside. No verify callback hears of it.
pub fn is_trusted(ssl: &SSL, chain: &[Arc<X509>]) -> bool {
    let status = for_peer(ssl, chain, |context, _| {
        let params = context.with_param(|param| param.get().map(|param| param.params()))?;
        let (params, observer) =
            (Params { identities: Default::default(), ..params }, &mut StopAtFirstError::default());
        Some(with_request(context, chain.first()?, &params, |request| verify(request, observer).status))
    });
    status == Some(Status::Accepted)
}
