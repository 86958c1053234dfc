//! What the application's callback has changed in the host's context. Each is `None` if it is as `before`.

#![expect(unsafe_code)]

use std::sync::Arc;

use super::job::read_params;
use super::objects::Objects;
use crate::cert::Crl;
use crate::ffi::hosted::context::State;
use crate::ffi::hosted::functions::Opaque;
use crate::verify::{Chain, Params};

pub fn params(objects: &Objects, before: &Params) -> Option<Params> {
    let (now, aside) = read_params(objects.context, objects.verifier);
    let now = objects.noting_unreadable(aside.is_none().then_some(now))?;
    (now != *before).then_some(now)
}

/// The context must have been given `before`.
pub fn chain(objects: &Objects, before: &Chain) -> Option<Chain> {
    let (context, host) = (objects.context, objects.context.host);
    // SAFETY: the context owns its chain, which is NULL or a stack of certificates.
    let now = || unsafe { host.items(context.chain()) };
    if now().eq(objects.objects_of(before)) {
        return None;
    }
    let hold = |(depth, object): (usize, Opaque)| {
        let object = (!object.is_null()).then_some(object)?;
        // SAFETY: the chain holds this certificate.
        unsafe { objects.hold(object, depth >= before.untrusted) }
    };
    let certificates: Vec<_> = objects.noting_unreadable(host.quietly(|| now().enumerate().map(hold).collect()))?;
    Some(Chain { untrusted: before.untrusted.min(certificates.len()), certificates })
}

pub fn crls(objects: &Objects, state: &State, before: &[Arc<Crl>]) -> Option<Vec<Arc<Crl>>> {
    let host = objects.context.host;
    // SAFETY: the application keeps the stack that it set alive, and the CRLs in it.
    let now = objects.noting_unreadable(host.quietly(|| unsafe { objects.hold_crls(host.items(state.crls.get())) }))?;
    (!now.iter().map(Arc::as_ptr).eq(before.iter().map(Arc::as_ptr))).then_some(now)
}
