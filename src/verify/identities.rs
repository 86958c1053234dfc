//! The leaf's names against the host names, mailboxes and addresses in the parameters.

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

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let leaf = &*report.chain.certificates[0];
    let wanted = &run.params.identities;
    // OpenSSL holds a CRL's signer to the same names, but that is no decision to log.
    let unlogged = Settings::default();
    let settings = if report.nested { &unlogged } else { run.request.settings };
    let decide =
        |references: Vec<Reference>, rules| settings.decide(run.request.trust.mode(), leaf, &references, rules);
    let host_rules = Rules::from_flags(run.params.host_flags);
    let mismatch = |kind, wanted: Vec<&[u8]>, rules: Rules| match &settings.fault {
        Some(fault) => Refusal::NameUnderBadSettings(kind, fault.clone()),
        None => Refusal::Name {
            kind,
            wanted: wanted.into_iter().map(Vec::from).collect(),
            rules: if settings.audit { rules } else { rules.narrowed(settings.policy) },
        },
    };

    if !wanted.hosts.is_empty() {
        let verdict = decide(wanted.hosts.iter().map(|host| Reference::Dns(host.bytes())).collect(), host_rules);
        if !report.nested {
            report.observer.peername(verdict.as_deref().ok());
        }
        report.fail_if(verdict.is_err(), 0, || {
            mismatch(NameKind::Host, wanted.hosts.iter().map(|host| host.bytes()).collect(), host_rules)
        })?;
    }
    if !wanted.mailboxes.is_empty() {
        let matches_as = |form: MailForm| {
            let mailboxes = wanted.mailboxes.iter().filter(|entry| entry.0 == form);
            let references: Vec<_> = mailboxes.map(|entry| Reference::Mail(entry.1.bytes())).collect();
            // The setters of OpenSSL 4 bring its rule that host flags apply to mail.
            let rules = if form == MailForm::Any { Rules::default() } else { Rules { mail: form, ..host_rules } };
            !references.is_empty() && decide(references, rules).is_ok()
        };
        let matched = [MailForm::Any, MailForm::Rfc822, MailForm::Utf8].into_iter().any(matches_as);
        report.fail_if(!matched, 0, || {
            mismatch(
                NameKind::Mailbox,
                wanted.mailboxes.iter().map(|entry| entry.1.bytes()).collect(),
                Rules::default(),
            )
        })?;
    }
    if !wanted.addresses.is_empty() {
        let references = wanted.addresses.iter().map(|address| Reference::Ip(address)).collect();
        report.fail_if(decide(references, Rules::default()).is_err(), 0, || {
            mismatch(NameKind::Address, wanted.addresses.iter().map(Vec::as_slice).collect(), Rules::default())
        })?;
    }
    if !wanted.is_empty() || report.nested {
        return Ok(());
    }

    let (reason, refusal) = match (&settings.fault, run.request.client) {
        (Some(fault), _) => (Mismatch::InvalidSettings, Refusal::BadSettings(fault.clone())),
        _ if wanted.refused => (Mismatch::MalformedReference, Refusal::NameNotSet),
        (_, Some(hints)) if settings.require_name => {
            let allowed = settings.decide_required(run.request.trust.mode(), leaf, hints, host_rules);
            let rules = host_rules.narrowed(settings.policy);
            return report.fail_if(!allowed, 0, || Refusal::RequiredName { hints: hints.clone(), rules });
        }
        _ => return Ok(()),
    };
    settings.log_event(run.request.trust.mode(), Outcome::Refuse, "chain", None, reason.rule_text());
    report.fail(0, refusal)
}
