//! Our judgement of the leaf's names, while the host judges the chain.

use super::pending::NAME_ERRORS;
use super::release::Release;
use crate::identity::log::{Mode, Outcome};
use crate::identity::settings::{ClientHints, Settings};
use crate::identity::{MailForm, Mismatch, Policy, Presented, Reference, Rules, check, reads_subject};
use crate::verify::VerifyError;

/// The identities that the getters of the host's parameters show.
#[derive(Debug)]
pub struct Wanted<'a> {
    pub hosts: Vec<Reference<'a>>,
    pub mailbox: Option<Reference<'a>>,
    pub address: Option<Vec<u8>>,
    pub flags: u32,
}

impl Wanted<'_> {
    pub fn is_empty(&self) -> bool {
        self.hosts.is_empty() && self.mailbox.is_none() && self.address.is_none()
    }
}

/// The TLS connection behind a verification, if there is one.
pub trait Tls {
    /// Whether a DANE record of the key alone authenticates the peer, so that the host checks no name (RFC 7671, 5.1).
    fn is_exempt_from_names(&self) -> bool;

    /// What a client knows of its server, unless DANE has authenticated that.
    fn unnamed_server(&self) -> Option<ClientHints>;
}

/// The error that we find with the leaf's names of one `kind`, which is among [`NAME_ERRORS`].
/// What concerns no kind comes with the first. A raw public key (RFC 7250) is no `leaf`, and has no names.
pub fn refusal(
    kind: VerifyError,
    settings: &Settings,
    release: Release,
    leaf: Option<&impl Presented>,
    wanted: &Wanted,
    tls: &impl Tls,
) -> Option<VerifyError> {
    let is_first = kind == NAME_ERRORS[0];
    let Some(leaf) = leaf else {
        return (is_first && settings.fault.is_some()).then_some(VerifyError::APPLICATION_VERIFICATION);
    };
    let host_rules = release.rules(wanted.flags);
    if wanted.is_empty() {
        return is_first.then(|| without_identity(settings, leaf, host_rules, tls))?;
    }
    let address = wanted.address.as_deref().map(Reference::Ip);
    let (references, rules) = match (kind, wanted.mailbox) {
        (VerifyError::HOSTNAME_MISMATCH, _) => (&wanted.hosts[..], host_rules),
        (VerifyError::EMAIL_MISMATCH, Some(mailbox)) if release.has_identity_lists() => {
            (wanted.mailbox.as_slice(), Rules { mail: MailForm::of(mailbox.bytes()), ..host_rules })
        }
        (VerifyError::EMAIL_MISMATCH, _) => (wanted.mailbox.as_slice(), Rules::default()),
        _ => (address.as_slice(), Rules::default()),
    };
    let first = *references.first()?;
    // Asking libssl costs more than a plain check, which leaves no trace and so can come first.
    let is_exempt = || settings.fault.is_none() && tls.is_exempt_from_names();
    let is_partial = release.has_identity_lists() && !is_first && settings.fault.is_none();
    if (!settings.is_plain() && is_exempt()) || (is_partial && is_left_to_host(leaf, first, rules, settings.policy)) {
        return None;
    }
    (settings.decide(Mode::Hosted, leaf, references, rules).is_err() && !is_exempt()).then_some(kind)
}

/// The getters show only the first entry of a list, so a miss on it settles nothing.
/// The host's verdict on the rest stands, unless it could rest on a subject that the policy forbids.
fn is_left_to_host(leaf: &impl Presented, first: Reference, rules: Rules, policy: Policy) -> bool {
    let may_use_subject = matches!(first, Reference::Mail(_)) && reads_subject(leaf, first, rules);
    check(leaf, first, rules).is_err() && (policy == Policy::Compat || !may_use_subject)
}

fn without_identity(settings: &Settings, leaf: &impl Presented, rules: Rules, tls: &impl Tls) -> Option<VerifyError> {
    if settings.fault.is_some() {
        settings.log_event(Mode::Hosted, Outcome::Refuse, "chain", None, Mismatch::InvalidSettings.rule_text());
        return Some(VerifyError::APPLICATION_VERIFICATION);
    }
    let hints = settings.require_name.then(|| tls.unnamed_server())??;
    (!settings.decide_required(Mode::Hosted, leaf, &hints, rules)).then(|| VerifyError::for_required_name(&hints))
}
