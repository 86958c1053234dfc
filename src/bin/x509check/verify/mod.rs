//! `x509check verify`: runs the library's verifier, and keeps every error instead of the first.

mod candidates;
mod failure;
mod flags;
mod material;
mod ocsp;
mod render;

use std::sync::Arc;

use x509check::cert::Certificate;
use x509check::cert::time::now;
use x509check::identity::MailForm;
use x509check::identity::peer::Peer;
use x509check::identity::settings::Settings;
use x509check::verify::params::Terminated;
use x509check::verify::purpose::Purpose;
use x509check::verify::{Chain, Params, Request, Store, VerifyError, VerifyFlags};

use crate::environment;
use crate::matching::{Answer, Name};
use crate::output::{Report, Result};
use failure::Failure;
pub use flags::Arguments;
use flags::Use;
use material::Material;
use render::Findings;

pub fn report(arguments: &Arguments) -> Result<Report> {
    let settings = Settings { policy: environment::settings(&arguments.rules)?.policy, ..Settings::default() };
    let name = arguments.name.as_deref().map(|text| Name::parse(text, arguments.kind)).transpose()?;
    let peer = name.as_ref().map(|name| &name.peer);
    let mut notes = Vec::new();
    let material = Material::read(arguments, &mut notes)?;
    let ocsp_source = ocsp::Source::choose(&arguments.ocsp)?;
    let names_server = matches!(peer, Some(Peer::Dns(_) | Peer::Ip(_) | Peer::Srv(_)));
    let purpose = arguments.purpose.unwrap_or(if names_server { Use::Server } else { Use::Any });
    let params = parameters(arguments, purpose, peer);
    let request = Request {
        leaf: &material.leaf,
        untrusted: &material.intermediates,
        crls: &material.crls,
        trust: &material.store,
        params: &params,
        settings: &settings,
        client: None,
    };

    let (chain, mut failures) = failure::collect(request);
    let turned_down = candidates::turned_down(request, &material, &chain);
    let name = name.as_ref().map(|name| Answer::new(&material.leaf, name, settings.policy));
    if let Some(answer) = name.as_ref().filter(|answer| !answer.matches()) {
        failure::explain_name(&mut failures, answer.sentence());
    }
    if !arguments.crl.is_empty() && !arguments.crl_all {
        failures.extend(revoked_issuers(request, &chain, &mut notes));
    }
    let ocsp = ocsp_source.as_ref().filter(|_| failures.is_empty()).map(|source| source.check(request, &chain));
    failures.extend(ocsp.as_ref().and_then(ocsp::Status::failure));
    if name.is_none() {
        notes.push("no name was checked; give one with --name".to_owned());
    }
    match (&ocsp_source, &ocsp) {
        (None, _) if arguments.crl.is_empty() => notes.push("revocation was not checked".to_owned()),
        (Some(_), None) => notes.push("OCSP was not checked, because the certificate has already failed".to_owned()),
        _ => {}
    }
    Ok(Findings { request, purpose, chain, failures, turned_down, name, ocsp, notes }.report())
}

fn parameters(arguments: &Arguments, purpose: Use, peer: Option<&Peer>) -> Params {
    let purpose = match purpose {
        Use::Server => Some(Purpose::SslServer),
        Use::Client => Some(Purpose::SslClient),
        Use::Email => Some(Purpose::SmimeSign),
        Use::Any => None,
    };
    let mut params = Params { purpose, trust: purpose.and_then(Purpose::trust), ..Params::standard() };
    params.set_time(arguments.at.unwrap_or_else(now));
    params.flags.set(VerifyFlags::PARTIAL_CHAIN, arguments.partial_chain);
    params.flags.set(VerifyFlags::CRL_CHECK | VerifyFlags::USE_DELTAS, !arguments.crl.is_empty());
    params.flags.set(VerifyFlags::CRL_CHECK_ALL, arguments.crl_all);
    let wanted = &mut params.identities;
    match peer {
        Some(Peer::Dns(name)) => wanted.hosts.push(Terminated::new(name.as_bytes())),
        Some(Peer::Ip(address)) => wanted.addresses.push(address.clone()),
        Some(Peer::Mailbox(spellings)) => {
            wanted.mailboxes.extend(spellings.iter().map(|text| (MailForm::Any, Terminated::new(text.as_bytes()))));
        }
        // The verifier knows no such names; the caller checks them, as an application would.
        Some(Peer::Uri(_) | Peer::Srv(_)) | None => {}
    }
    params
}

/// Checks the chain's CAs against the CRLs too: one that is given must count, though none is required.
fn revoked_issuers(request: Request, chain: &Chain, notes: &mut Vec<String>) -> Vec<Failure> {
    let (untrusted, trusted): (&[Arc<Certificate>], _) = chain.certificates.split_at(chain.untrusted);
    let store = Store::default();
    trusted.iter().for_each(|certificate| store.add_certificate(certificate.clone()));
    let failures_with = |flags| {
        let params = Params { flags: request.params.flags | flags, ..request.params.clone() };
        failure::collect(Request { untrusted, trust: &store, params: &params, ..request }).1
    };
    let known = failures_with(VerifyFlags::empty());
    let new = failures_with(VerifyFlags::CRL_CHECK_ALL).into_iter().filter(|failure| !known.contains(failure));
    let (uncovered, failures): (Vec<_>, _) = new.partition(|failure| failure.error == VerifyError::UNABLE_TO_GET_CRL);
    let below_top = uncovered.iter().filter(|failure| failure.depth + 1 < chain.certificates.len());
    notes.extend(
        below_top.map(|failure| format!("no CRL covers certificate {}; --crl-all requires one", failure.depth)),
    );
    failures
}
