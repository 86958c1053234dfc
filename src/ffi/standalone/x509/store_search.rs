//! Looking up a store's certificates and CRLs by name.

use super::certificate::X509;
use super::context::X509_STORE_CTX;
use super::crl::X509_CRL;
use super::name::X509_NAME;
use super::object::{X509_LOOKUP_TYPE, X509_LU_CRL, X509_LU_X509, X509_OBJECT};
use crate::cert::name::CanonicalName;
use crate::ffi::standalone::crypto::stack::Stack;
use crate::ffi::standalone::prelude::*;
use crate::verify::{Store, TrustSource};

type Find<T> = fn(&Store, &CanonicalName) -> Vec<Arc<T>>;

fn named<T>(context: Option<&X509_STORE_CTX>, name: Option<&X509_NAME>, find: Find<T>) -> Vec<Arc<T>> {
    guard(Vec::new(), || {
        context.need()?.store.get().need()?.store.filling(|store| Ok(find(store, name.need()?.canonical())))
    })
}

fn stack_or_null<T: Counted>(items: Vec<Arc<T>>) -> *mut Stack<T> {
    if items.is_empty() { null_mut() } else { Stack::handed_over(items) }
}

pub extern "C-unwind" fn X509_STORE_CTX_get1_certs(
    context: Ptr<X509_STORE_CTX>,
    subject: Option<&X509_NAME>,
) -> *mut Stack<X509> {
    stack_or_null(named(context.get(), subject, Store::certificates))
}

pub extern "C-unwind" fn X509_STORE_CTX_get1_crls(
    context: Option<&X509_STORE_CTX>,
    issuer: Option<&X509_NAME>,
) -> *mut Stack<X509_CRL> {
    stack_or_null(named(context, issuer, Store::crls))
}

pub extern "C-unwind" fn X509_STORE_CTX_get_obj_by_subject(
    context: Ptr<X509_STORE_CTX>,
    kind: X509_LOOKUP_TYPE,
    name: Option<&X509_NAME>,
) -> *mut X509_OBJECT {
    let object = match kind {
        X509_LU_X509 => {
            named(context.get(), name, Store::certificates).into_iter().next().map(X509_OBJECT::Certificate)
        }
        X509_LU_CRL => named(context.get(), name, Store::crls).into_iter().next().map(X509_OBJECT::Crl),
        _ => None,
    };
    object.map_or(null_mut(), boxed)
}
