//! The leaf's names against the host names, mailboxes and addresses in the parameters.

use std::sync::LazyLock;

use super::amended::{self, Check};
use super::context::Run;
use super::refusal::{NameKind, Refusal};
use super::report::{Chain, Checked, Report, StopAtFirstError};
use crate::identity::log::Outcome;
use crate::identity::settings::Settings;
use crate::identity::{MailForm, Mismatch, Reference, Rules};

/// Whether the leaf has the names asked for, whatever the settings. Nothing is logged.
pub(super) fn pass_in_openssl(run: &Run) -> bool {
    let chain = &Chain { certificates: vec![run.request.leaf.clone()], untrusted: 1 };
    check(run, &mut Report { chain, observer: &mut StopAtFirstError::default(), nested: true, silent: true }).is_ok()
}

/// The observer may answer one kind of mismatch by asking for a name of the next kind.
pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    if run.params.identities.is_empty() {
        return if report.nested { Ok(()) } else { check_unnamed(run, report) };
    }
    let checks: [Check; 3] = [check_hosts, check_mailboxes, check_addresses];
    checks.into_iter().try_for_each(|check| amended::with_params(run, report, check))
}

/// OpenSSL holds a CRL's signer to the same names, but that is no decision to log.
fn settings_for<'r>(run: &Run<'r>, report: &Report) -> &'r Settings {
    static UNLOGGED: LazyLock<Settings> = LazyLock::new(Settings::default);
    if report.nested { &UNLOGGED } else { run.request.settings }
}

fn mismatch<'n>(settings: &Settings, kind: NameKind, wanted: impl Iterator<Item = &'n [u8]>, rules: Rules) -> Refusal {
    match &settings.fault {
        Some(fault) => Refusal::NameUnderBadSettings(kind, fault.clone()),
        None => Refusal::Name {
            kind,
            wanted: wanted.map(Vec::from).collect(),
            rules: if settings.audit { rules } else { rules.narrowed(settings.policy) },
        },
    }
}

fn check_hosts(run: &Run, report: &mut Report) -> Checked {
    let hosts = run.params.identities.hosts.iter().map(|host| host.bytes());
    let references: Vec<_> = hosts.clone().map(Reference::Dns).collect();
    if references.is_empty() {
        return Ok(());
    }
    let (settings, rules) = (settings_for(run, report), Rules::from_flags(run.params.host_flags));
    let verdict = settings.decide(run.request.trust.mode(), &*report.chain.certificates[0], &references, rules);
    if !report.nested {
        report.observer.peername(verdict.as_deref().ok());
    }
    report.fail_if(verdict.is_err(), 0, || mismatch(settings, NameKind::Host, hosts, rules))
}

fn check_mailboxes(run: &Run, report: &mut Report) -> Checked {
    let (mailboxes, settings) = (&run.params.identities.mailboxes, settings_for(run, report));
    let matches_as = |form: MailForm| {
        let of_form = mailboxes.iter().filter(|entry| entry.0 == form);
        let references: Vec<_> = of_form.map(|entry| Reference::Mail(entry.1.bytes())).collect();
        // The setters of OpenSSL 4 bring its rule that host flags apply to mail.
        let rules = match form {
            MailForm::Any => Rules::default(),
            mail => Rules { mail, ..Rules::from_flags(run.params.host_flags) },
        };
        let leaf = &*report.chain.certificates[0];
        !references.is_empty() && settings.decide(run.request.trust.mode(), leaf, &references, rules).is_ok()
    };
    let is_met = mailboxes.is_empty() || [MailForm::Any, MailForm::Rfc822, MailForm::Utf8].into_iter().any(matches_as);
    let wanted = mailboxes.iter().map(|entry| entry.1.bytes());
    report.fail_if(!is_met, 0, || mismatch(settings, NameKind::Mailbox, wanted, Rules::default()))
}

fn check_addresses(run: &Run, report: &mut Report) -> Checked {
    let addresses = run.params.identities.addresses.iter().map(Vec::as_slice);
    let references: Vec<_> = addresses.clone().map(Reference::Ip).collect();
    let (settings, leaf, rules) = (settings_for(run, report), &*report.chain.certificates[0], Rules::default());
    let is_met = references.is_empty() || settings.decide(run.request.trust.mode(), leaf, &references, rules).is_ok();
    report.fail_if(!is_met, 0, || mismatch(settings, NameKind::Address, addresses, rules))
}

/// With no name to check, the settings or a setter that failed may still refuse the leaf.
fn check_unnamed(run: &Run, report: &mut Report) -> Checked {
    let (settings, mode) = (run.request.settings, run.request.trust.mode());
    let (reason, refusal) = match (&settings.fault, run.request.client) {
        (Some(fault), _) => (Mismatch::InvalidSettings, Refusal::BadSettings(fault.clone())),
        _ if run.params.identities.refused => (Mismatch::MalformedReference, Refusal::NameNotSet),
        (_, Some(hints)) if settings.require_name => {
            let host_rules = Rules::from_flags(run.params.host_flags);
            let allowed = settings.decide_required(mode, &*report.chain.certificates[0], hints, host_rules);
            let rules = host_rules.narrowed(settings.policy);
            return report.fail_if(!allowed, 0, || Refusal::RequiredName { hints: hints.clone(), rules });
        }
        _ => return Ok(()),
    };
    settings.log_event(mode, Outcome::Refuse, "chain", None, reason.rule_text());
    report.fail(0, refusal)
}
