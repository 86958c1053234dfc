//! One verification, from the flags to the findings.

use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use x509check::cert::Certificate;
use x509check::cert::time::now;
use x509check::explain::{self, Explanation, Failure};
use x509check::identity::MailForm;
use x509check::identity::peer::Peer;
use x509check::identity::settings::Settings;
use x509check::verify::params::Terminated;
use x509check::verify::purpose::Purpose;
use x509check::verify::{Params, Request, Store, VerifyError, VerifyFlags};

use super::fetch::Fetcher;
use super::flags::{Checks, Use};
use super::material::Material;
use super::render::Findings;
use super::staple::Staple;
use super::{advice, ocsp, revocation, warnings};
use crate::answer::Answer;
use crate::environment;
use crate::input::Files;
use crate::name::Name;
use crate::output::Result;
use crate::remarks::Remarks;

pub struct Subject<'a> {
    pub leaf: Arc<Certificate>,
    /// The certificates that came with it.
    pub others: Vec<Arc<Certificate>>,
    /// For a live server: the OCSP response that it stapled, if any.
    pub staple: Option<Option<&'a [u8]>>,
}

/// All that the flags give. Bad input shows here, before anything uses the network.
pub struct Job<'a> {
    checks: &'a Checks,
    name: Option<Name<'a>>,
    purpose: Use,
    settings: Settings,
    material: Material,
    ocsp: Option<ocsp::Source<'a>>,
}

impl<'a> Job<'a> {
    pub fn prepare(checks: &'a Checks, name: Option<Name<'a>>, usual: Option<Use>, files: &mut Files) -> Result<Self> {
        let names_server =
            name.as_ref().is_some_and(|name| !matches!(name.peer(), Some(Peer::Mailbox(_) | Peer::Uri(_))));
        Ok(Self {
            purpose: checks.purpose.or(usual).unwrap_or(if names_server { Use::Server } else { Use::Any }),
            settings: Settings { policy: environment::settings(&checks.rules)?.policy, ..Settings::default() },
            material: Material::read(checks, files)?,
            ocsp: ocsp::Source::choose(&checks.ocsp)?,
            checks,
            name,
        })
    }

    pub fn trust(&self) -> &Store {
        &self.material.store
    }

    pub fn judge(&self, subject: Subject, mut remarks: Remarks) -> Findings<'_> {
        let Self { checks, material, settings, .. } = self;
        let mut fetcher = Fetcher::new(checks.fetch_timeout);
        let params = self.parameters();
        let mut untrusted = [&subject.others[..], &material.intermediates].concat();
        let (leaf, trust) = (&subject.leaf, &material.store);
        let request = Request { leaf, untrusted: &[], crls: &[], trust, params: &params, settings, client: None };
        if checks.fetch_issuers {
            fetcher.issuers(request, &mut untrusted, &mut remarks);
        }
        let request = Request { untrusted: &untrusted, ..request };

        let mut crls = material.crls.clone();
        let fetched_crls = checks.crl_fetch && fetcher.crls(request, &mut crls, &mut remarks);
        let checks_crls = !checks.crl.is_empty() || fetched_crls;
        let mut params = params.clone();
        params.flags.set(VerifyFlags::CRL_CHECK | VerifyFlags::USE_DELTAS, checks_crls);
        params.flags.set(VerifyFlags::CRL_CHECK_ALL, checks_crls && checks.crl_all);
        let request = Request { crls: &crls, params: &params, ..request };

        let Explanation { chain, mut failures, turned_down, backtracked, .. } =
            explain::examine(request, &material.sources);
        let name = self.name.as_ref().map(|name| Answer::new(leaf, name, settings.policy));
        if let Some(answer) = name.as_ref().filter(|answer| !answer.matches()) {
            self.explain_name(&mut failures, answer.sentence());
        }
        if checks_crls && !checks.crl_all {
            failures.extend(revocation::of_issuers(request, &chain, fetched_crls, &mut remarks.notes));
        }
        let ocsp = self.ocsp.as_ref().filter(|_| failures.is_empty()).map(|source| source.check(request, &chain));
        let staple = subject.staple.map(|response| Staple::judge(response, request, &chain, &failures, &mut remarks));
        failures.extend(ocsp.as_ref().and_then(ocsp::Status::failure).or(staple.as_ref().and_then(Staple::failure)));
        warnings::foresee(checks, request, &chain, &failures, backtracked.as_ref(), &mut remarks);

        let notes = &mut remarks.notes;
        notes.extend(name.is_none().then(|| "no name was checked; give one with --name".to_owned()));
        if checks.purpose.is_none() && matches!(self.purpose, Use::Any) {
            notes.extend(advice::unchecked_purpose(leaf));
        }
        notes.extend(advice::origin_of_trust(&failures, &material.sources));
        match (&self.ocsp, &ocsp) {
            (None, _) if !checks_crls && !checks.crl_fetch && !staple.as_ref().is_some_and(Staple::is_conclusive) => {
                notes.push("revocation was not checked".to_owned());
            }
            (Some(_), None) => {
                notes.push("OCSP was not checked, because the certificate has already failed".to_owned())
            }
            _ => {}
        }
        let (purpose, policy, time, fetched) = (self.purpose, settings.policy, params.time, fetcher.log);
        Findings { checks, purpose, policy, time, chain, failures, turned_down, name, ocsp, staple, fetched, remarks }
    }

    fn parameters(&self) -> Params {
        let purpose = match self.purpose {
            Use::Server => Some(Purpose::SslServer),
            Use::Client => Some(Purpose::SslClient),
            Use::Email => Some(Purpose::SmimeSign),
            Use::Any => None,
        };
        let mut params = Params { purpose, trust: purpose.and_then(Purpose::trust), ..Params::standard() };
        params.set_time(self.checks.at.unwrap_or_else(now));
        params.flags.set(VerifyFlags::PARTIAL_CHAIN, self.checks.partial_chain);
        params.flags.set(VerifyFlags::X509_STRICT, self.checks.strict);
        params.auth_level = self.checks.security_level.map_or(params.auth_level, Into::into);
        let Some(name) = &self.name else { return params };
        let wanted = &mut params.identities;
        match name.peer() {
            None => wanted.hosts.push(Terminated::new(name.typed.as_bytes())),
            Some(Peer::Dns(name)) => wanted.hosts.push(Terminated::new(name.as_bytes())),
            Some(Peer::Ip(address)) => wanted.addresses.push(address.clone()),
            Some(Peer::Mailbox(spellings)) => {
                wanted.mailboxes.extend(spellings.iter().map(|text| (MailForm::Any, Terminated::new(text.as_bytes()))));
            }
            // The verifier knows no such names; the caller checks them, as an application would.
            Some(Peer::Uri(_) | Peer::Srv(_)) => {}
        }
        params
    }

    /// Puts `why` on the verifier's name error, or adds one for a name that only an application would refuse.
    fn explain_name(&self, failures: &mut Vec<Failure>, why: String) {
        let errors = [VerifyError::HOSTNAME_MISMATCH, VerifyError::EMAIL_MISMATCH, VerifyError::IP_ADDRESS_MISMATCH];
        match failures.iter_mut().find(|failure| errors.contains(&failure.error)) {
            Some(failure) => failure.detail = why,
            None => failures.push(Failure::new(0, VerifyError::APPLICATION_VERIFICATION, why)),
        }
    }
}
