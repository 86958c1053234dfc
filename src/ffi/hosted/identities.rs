//! Our judgement of the identities in a host's `X509_STORE_CTX`.

use std::ffi::CStr;
use std::ptr;

use super::certificate::HostCertificate;
use super::client::Connection;
use super::host::{Host, Opaque};
use crate::ffi::environment::settings;
use crate::identity::log::{Mode, Outcome};
use crate::identity::{MailForm, Mismatch, Policy, Reference, Rules, check, ip};
use crate::verify::VerifyError;

/// The identities that the host's getters show.
struct Wanted<'a> {
    hosts: Vec<Reference<'a>>,
    mailbox: Option<Reference<'a>>,
    address: Option<Vec<u8>>,
    flags: u32,
}

impl Wanted<'_> {
    /// # Safety
    /// `param` is the host's, and is not changed while the result lives.
    unsafe fn read(host: &Host, param: Opaque) -> Self {
        let crypto = &host.crypto;
        // SAFETY: the getters return NULL or C strings; only the address is ours to free.
        unsafe {
            let text = |text: *const std::ffi::c_char| (!text.is_null()).then(|| CStr::from_ptr(text).to_bytes());
            let (mailbox, address_text) = host.quietly(|| {
                ((crypto.X509_VERIFY_PARAM_get0_email)(param), (crypto.X509_VERIFY_PARAM_get1_ip_asc)(param))
            });
            // An address that we cannot read back matches nothing.
            let address =
                text(address_text).map(|text| ip::parse(text, ip::Grammar::Loose).map(ip::octets).unwrap_or_default());
            (crypto.CRYPTO_free)(address_text.cast(), ptr::null(), 0);
            Self {
                hosts: (0..)
                    .map_while(|index| text((crypto.X509_VERIFY_PARAM_get0_host)(param, index)))
                    .map(Reference::Dns)
                    .collect(),
                mailbox: text(mailbox).map(Reference::Mail),
                address,
                flags: (crypto.X509_VERIFY_PARAM_get_hostflags)(param),
            }
        }
    }
}

/// The errors that we find with the leaf's names, in the order in which OpenSSL reports them.
///
/// # Safety
/// `context` is a live `X509_STORE_CTX` of `host`.
pub unsafe fn refusals(host: &Host, context: Opaque) -> Vec<VerifyError> {
    // SAFETY: the context owns its parameters and holds its certificate.
    let (wanted, leaf) = unsafe {
        let leaf = HostCertificate::new(host, (host.crypto.X509_STORE_CTX_get0_cert)(context));
        (Wanted::read(host, (host.crypto.X509_STORE_CTX_get0_param)(context)), leaf)
    };
    let settings = settings();
    // A raw public key (RFC 7250) has no names.
    let Some(leaf) = leaf else {
        return settings.fault.iter().map(|_| VerifyError::APPLICATION_VERIFICATION).collect();
    };
    // SAFETY: the caller's promise.
    let connection = || unsafe { Connection::of(host, context) };
    if settings.fault.is_none()
        && !settings.is_plain()
        && connection().is_some_and(|found| found.is_exempt_from_names())
    {
        return Vec::new();
    }

    let host_rules = host.rules(wanted.flags);
    let mail_rules = match wanted.mailbox.filter(|_| host.has_identity_lists()) {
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
    for (references, rules, error) in checks.iter().filter(|(references, ..)| !references.is_empty()) {
        let is_partial =
            host.has_identity_lists() && *error != VerifyError::HOSTNAME_MISMATCH && settings.fault.is_none();
        if is_partial && is_left_to_host(&leaf, references[0], *rules, settings.policy) {
            continue;
        }
        errors.extend(settings.decide(Mode::Hosted, &leaf, references, *rules).is_err().then_some(*error));
    }
    if checks.iter().any(|(references, ..)| !references.is_empty()) {
        let exempt = settings.fault.is_none()
            && !errors.is_empty()
            && connection().is_some_and(|found| found.is_exempt_from_names());
        return if exempt { Vec::new() } else { errors };
    }

    if settings.fault.is_some() {
        settings.log_event(Mode::Hosted, Outcome::Refuse, "chain", None, Mismatch::InvalidSettings.rule_text());
        return vec![VerifyError::APPLICATION_VERIFICATION];
    }
    let client = settings.require_name.then(connection).flatten().filter(|found| !found.matched_dane());
    let hints = client.and_then(|client| client.client_hints());
    let refused = hints.filter(|hints| !settings.decide_required(Mode::Hosted, &leaf, hints, host_rules));
    refused.iter().map(VerifyError::for_required_name).collect()
}

/// The getters show only the first entry of a list, so a miss on it settles nothing.
/// The host's verdict on the rest stands, unless it could rest on a subject that the policy forbids.
fn is_left_to_host(leaf: &HostCertificate, first: Reference, rules: Rules, policy: Policy) -> bool {
    let may_use_subject = matches!(first, Reference::Mail(_)) && crate::identity::reads_subject(leaf, first, rules);
    check(leaf, first, rules).is_err() && (policy == Policy::Compat || !may_use_subject)
}

/// Under `X509CHECK_REQUIRE_NAME`, logs a client that will go on whatever the verdict is.
///
/// # Safety
/// As for [`refusals`].
pub unsafe fn note_unverified_client(host: &Host, context: Opaque) {
    // SAFETY: the caller's promise.
    let connection = settings().require_name.then(|| unsafe { Connection::of(host, context) }).flatten();
    if let Some(hints) = connection.filter(|found| !found.verifies_peer()).and_then(|found| found.client_hints()) {
        settings().note_unverified(Mode::Hosted, &hints);
    }
}
