//! A host's context, read into a request for our verifier.

#![expect(unsafe_code)]

use std::sync::Arc;

use super::functions::Verifier;
use super::objects::Objects;
use super::params;
use crate::cert::{Certificate, Crl};
use crate::ffi::environment::settings;
use crate::ffi::hosted::context::Context;
use crate::identity::settings::ClientHints;
use crate::preload::aside::Aside;
use crate::preload::names::Tls;
use crate::verify::{Params, Request, VerifyFlags};

pub fn read_params(context: Context, verifier: &Verifier) -> (Params, Option<Aside>) {
    let hosts = params::read(&verifier.functions, context);
    context.with_wanted(|wanted| hosts.translate(wanted, context.host.release))
}

pub struct Job {
    pub objects: Objects,
    pub leaf: Arc<Certificate>,
    pub params: Params,
    untrusted: Vec<Arc<Certificate>>,
    crls: Vec<Arc<Crl>>,
    client: Option<ClientHints>,
}

impl Job {
    /// `None` if we cannot read the leaf, or a CRL that the application wants checked.
    pub fn new(context: Context, verifier: &'static Verifier, params: Params) -> Option<Self> {
        let (host, objects) = (context.host, Objects::new(context, verifier));
        let crls = context.state().map(|state| state.crls.get()).filter(|_| params.has(VerifyFlags::CRL_CHECK));
        // SAFETY: the context's leaf and stacks are live.
        let (leaf, untrusted, crls) = host.quietly(|| unsafe {
            let leaf = objects.hold(Some(context.leaf()).filter(|leaf| !leaf.is_null())?, false)?;
            let untrusted = host.items(context.untrusted()).filter(|object| !object.is_null()).filter_map(|object| {
                if object == context.leaf() { Some(leaf.clone()) } else { objects.hold(object, false) }
            });
            let untrusted = untrusted.collect();
            Some((leaf, untrusted, objects.hold_crls(host.items(crls.unwrap_or_default()))?))
        })?;
        let client =
            (settings().require_name && params.identities.is_empty()).then(|| context.unnamed_server()).flatten();
        Some(Self { objects, leaf, params, untrusted, crls, client })
    }

    pub fn request(&self) -> Request<'_> {
        Request {
            leaf: &self.leaf,
            untrusted: &self.untrusted,
            crls: &self.crls,
            trust: &self.objects,
            params: &self.params,
            settings: settings(),
            client: self.client.as_ref(),
        }
    }
}
