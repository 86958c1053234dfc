//! The leaf's names against the host names, mailboxes and addresses in the parameters.

use super::VerifyError;
use super::report::{Checked, Report};
use super::run::Run;
use crate::identity::log::{Mode, Outcome};
use crate::identity::peer::Peer;
use crate::identity::settings::{ClientHints, Settings};
use crate::identity::{MailForm, Mismatch, Reference, Rules};

impl VerifyError {
    /// The error for a certificate that lacks the name which `X509CHECK_REQUIRE_NAME` chose.
    pub fn for_required_name(hints: &ClientHints) -> Self {
        if matches!(hints.peer(), Ok(Peer::Ip(_))) { Self::IP_ADDRESS_MISMATCH } else { Self::HOSTNAME_MISMATCH }
    }
}

pub(super) fn check(run: &Run, report: &mut Report) -> Checked {
    let leaf = &*report.chain.certificates[0];
    let wanted = &run.params.identities;
    // OpenSSL holds a CRL's signer to the same names, but that is no decision to log.
    let unlogged = Settings::default();
    let settings = if report.nested { &unlogged } else { run.request.settings };
    let decide = |references: Vec<Reference>, rules| settings.decide(Mode::Standalone, leaf, &references, rules);
    let host_rules = Rules::from_flags(run.params.host_flags);

    if !wanted.hosts.is_empty() {
        let verdict = decide(wanted.hosts.iter().map(|host| Reference::Dns(host.bytes())).collect(), host_rules);
        if !report.nested {
            report.observer.peername(verdict.as_deref().ok());
        }
        report.fail_if(verdict.is_err(), 0, VerifyError::HOSTNAME_MISMATCH)?;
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
        report.fail_if(!matched, 0, VerifyError::EMAIL_MISMATCH)?;
    }
    if !wanted.addresses.is_empty() {
        let references = wanted.addresses.iter().map(|address| Reference::Ip(address)).collect();
        report.fail_if(decide(references, Rules::default()).is_err(), 0, VerifyError::IP_ADDRESS_MISMATCH)?;
    }
    if !wanted.is_empty() || report.nested {
        return Ok(());
    }

    let refusal = match run.request.client {
        _ if settings.fault.is_some() => Some((Mismatch::InvalidSettings, VerifyError::APPLICATION_VERIFICATION)),
        _ if wanted.refused => Some((Mismatch::MalformedReference, VerifyError::HOSTNAME_MISMATCH)),
        Some(hints) if settings.require_name => {
            let allowed = settings.decide_required(Mode::Standalone, leaf, hints, host_rules);
            return report.fail_if(!allowed, 0, VerifyError::for_required_name(hints));
        }
        _ => None,
    };
    let Some((reason, error)) = refusal else { return Ok(()) };
    settings.log_event(Mode::Standalone, Outcome::Refuse, "chain", None, reason.rule_text());
    report.fail(0, error)
}
