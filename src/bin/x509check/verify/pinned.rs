//! Checks one path again under other parameters, without letting the verifier choose another.

use x509check::explain::{self, Failure, Sources};
use x509check::verify::{Chain, Params, Request, Store};

/// The failures that `chain` has under the `stricter` parameters, and not under those of `request`.
pub fn new_failures(request: Request, chain: &Chain, stricter: impl FnOnce(&mut Params)) -> Vec<Failure> {
    let (untrusted, trusted) = chain.certificates.split_at(chain.untrusted);
    let store = Store::default();
    trusted.iter().for_each(|certificate| store.add_certificate(certificate.clone()));
    let failures_under = |params: &Params| {
        explain::failures(Request { untrusted, trust: &store, params, ..request }, &Sources::default()).1
    };
    let known = failures_under(request.params);
    let mut params = request.params.clone();
    stricter(&mut params);
    failures_under(&params).into_iter().filter(|failure| !known.contains(failure)).collect()
}
