//! Our judgement of the leaf's names, while the host judges the chain.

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

/// The errors that we find with the leaf's names, in the order in which OpenSSL reports them.
/// A raw public key (RFC 7250) is no `leaf`, and has no names.
pub fn refusals(
    settings: &Settings,
    release: Release,
    leaf: Option<&impl Presented>,
    wanted: &Wanted,
    tls: &impl Tls,
) -> Vec<VerifyError> {
    let Some(leaf) = leaf else {
        return settings.fault.iter().map(|_| VerifyError::APPLICATION_VERIFICATION).collect();
    };
    if wanted.is_empty() {
        return without_identity(settings, leaf, release.rules(wanted.flags), tls).into_iter().collect();
    }
    // Asking libssl costs more than a plain check, which leaves no trace and so can come first.
    let is_exempt = || settings.fault.is_none() && tls.is_exempt_from_names();
    if !settings.is_plain() && is_exempt() {
        return Vec::new();
    }
    let errors = mismatches(settings, release, leaf, wanted);
    if !errors.is_empty() && is_exempt() { Vec::new() } else { errors }
}

fn mismatches(settings: &Settings, release: Release, leaf: &impl Presented, wanted: &Wanted) -> Vec<VerifyError> {
    let host_rules = release.rules(wanted.flags);
    let mail_rules = match wanted.mailbox.filter(|_| release.has_identity_lists()) {
        Some(mailbox) => Rules { mail: MailForm::of(mailbox.bytes()), ..host_rules },
        None => Rules::default(),
    };
    let address = wanted.address.as_deref().map(Reference::Ip);
    let checks = [
        (&wanted.hosts[..], host_rules, VerifyError::HOSTNAME_MISMATCH),
        (wanted.mailbox.as_slice(), mail_rules, VerifyError::EMAIL_MISMATCH),
        (address.as_slice(), Rules::default(), VerifyError::IP_ADDRESS_MISMATCH),
    ];
    let mut errors = Vec::new();
    for (references, rules, error) in checks {
        let Some(first) = references.first() else { continue };
        let is_partial =
            release.has_identity_lists() && error != VerifyError::HOSTNAME_MISMATCH && settings.fault.is_none();
        if !(is_partial && is_left_to_host(leaf, *first, rules, settings.policy)) {
            errors.extend(settings.decide(Mode::Hosted, leaf, references, rules).is_err().then_some(error));
        }
    }
    errors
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
